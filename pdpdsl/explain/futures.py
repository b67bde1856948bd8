"""Why futures that were solved apart have no plan."""

from pdpdsl.base.diagnostics import Diagnostic
from pdpdsl.compiler.edits import Edits
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.explain.failure import explain_failure
from pdpdsl.solver.core.problem import Status


def explain_futures(compiled: Compiled, status: Status, seconds: float) -> tuple[Diagnostic, ...]:
    if status not in (Status.INFEASIBLE, Status.UNBOUNDED):
        return ()
    return explain_failure(compiled, Edits.none(compiled), status, seconds, compiled.recompiled)
