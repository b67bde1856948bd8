"""Why futures that were solved apart have no plan. If they are too many to explain at once, a few will do."""

from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Ints
from pdpdsl.base.diagnostics import Diagnostic, counted
from pdpdsl.base.settings import Driver, SolverSettings
from pdpdsl.compiler.edits import Edits, problem_of
from pdpdsl.compiler.pipeline import Compiled, with_matrix
from pdpdsl.explain.failure import explain_failure
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.problem import Status
from pdpdsl.solver.drivers import solve_problem

MOST_TERMS = 200_000  # in the futures that are explained together
MOST_TERMS_IN_ALL = 5_000_000  # where no few futures fail on their own


def explain_futures(compiled: Compiled, status: Status, seconds: float) -> tuple[Diagnostic, ...]:
    model, clock = compiled.futures, Clock(seconds)
    assert model is not None
    if status not in (Status.INFEASIBLE, Status.UNBOUNDED):
        return ()
    step = max(2, MOST_TERMS // model.terms)
    if len(model) > step and (chosen := _failing(compiled, status, step, clock.share(0.5))) is not None:
        part = _part(compiled, chosen)
        first, *others = explain_failure(
            part, Edits.none(part), status, clock.left, lambda *new: _part(compiled.recompiled(*new), chosen)
        )
        caveat = f"this looks at {counted(len(chosen), 'future')} only, and the others may need more"
        return (replace(first, hint=f"{first.hint}; {caveat}" if first.hint else caveat), *others)
    if len(model) * model.terms <= MOST_TERMS_IN_ALL:
        return explain_failure(compiled, Edits.none(compiled), status, clock.left, compiled.recompiled)
    message = "no plan can keep all the rules in all the futures together"
    if status is Status.UNBOUNDED:
        message = "the objective can improve without end"
    hint = "with fewer futures or a longer --time-limit, the cause can be named"
    return (Diagnostic(str(status), message, model.staging.futures.span, hint),)


def _part(compiled: Compiled, chosen: Ints) -> Compiled:
    model = compiled.futures
    assert model is not None
    return with_matrix(compiled, model.with_big_ms(model.extensive_of(chosen)))


def _failing(compiled: Compiled, status: Status, step: int, clock: Clock) -> Ints | None:
    """The first few futures in a row that fail as all do."""
    assert compiled.futures is not None
    everyone = np.arange(len(compiled.futures))
    for start in range(0, len(everyone), step):
        if clock.over:
            break
        part = _part(compiled, chosen := everyone[start : start + step])
        problem = problem_of(part, Edits.none(part))
        if status is Status.INFEASIBLE:  # any plan will do
            problem = replace(problem, cost=np.zeros_like(problem.cost))
        found = solve_problem(problem, SolverSettings(Driver.EXACT, time_limit=clock.left, gap=1))
        if found.status is status:
            return chosen
        if found.interrupted:
            clock.stop()
    return None
