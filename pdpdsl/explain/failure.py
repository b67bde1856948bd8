"""Why a solve ended as infeasible or unbounded."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pdpdsl.base.diagnostics import Diagnostic, Span
from pdpdsl.compiler.edits import Edits
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.explain.conflicts import findings_of
from pdpdsl.explain.infeasible import infeasibility
from pdpdsl.explain.rulebook import rulebook_of
from pdpdsl.explain.unbounded import unboundedness
from pdpdsl.explain.uncertainty_levels import Recompile, level_causes, levels_in_use
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.problem import Status

_BARE = {
    Status.INFEASIBLE: "no plan can keep all the rules",
    Status.UNBOUNDED: "the objective can improve without end",
}


def explain_failure(
    compiled: Compiled, edits: Edits, status: Status, seconds: float, recompile: Recompile
) -> tuple[Diagnostic, ...]:
    """Nothing for any other status. With less time the answer is coarser, and still true."""
    if status not in _BARE:
        return ()
    clock, found = Clock(seconds), list[Diagnostic]()
    # The status is the result. It must reach the user even if, say, the memory runs out while explaining it.
    hint = None
    try:
        if status == Status.UNBOUNDED:
            found += unboundedness(compiled, edits, clock)
        else:
            found += _why_infeasible(compiled, edits, recompile, clock)
    except KeyboardInterrupt:
        hint = "the search for the cause was interrupted"
    except Exception as error:
        cause = ": ".join(filter(None, (type(error).__name__, str(error))))
        hint = f"the search for the cause failed: {cause}"
    if found and hint:  # what was found until then still holds
        found[0] = replace(found[0], hint=f"{found[0].hint}; after that, {hint}" if found[0].hint else hint)
    return tuple(found) or (Diagnostic(str(status), _BARE[status], Span(str(compiled.source.path)), hint),)


def _why_infeasible(
    compiled: Compiled, edits: Edits, recompile: Recompile, clock: Clock
) -> Iterator[Diagnostic]:
    book = rulebook_of(compiled, edits)
    findings = findings_of(compiled, edits, book, clock.share(0.7) if levels_in_use(compiled) else clock)
    messages = list(infeasibility(compiled, book, findings))
    yield from messages
    clashing = (owner for clash in findings.clashes for owner in np.unique(book.owners[clash.rows]))
    levels = levels_in_use(compiled, {book.clauses[owner].owner for owner in clashing} or None)
    yield from level_causes(compiled, edits, recompile, levels, messages[0].span, clock)
