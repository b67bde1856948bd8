"""The lines whose numbers are too far apart for a solve to prove its plan."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pdpdsl.base.diagnostics import Diagnostic, Span, joined, number_text
from pdpdsl.compiler.edits import Edits
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.solver.core.magnitudes import extremes
from pdpdsl.solver.core.problem import ScalingFault


@dataclass(frozen=True)
class _Culprit:
    name: str
    span: Span
    says: str


def clashing_sizes(compiled: Compiled, edits: Edits, clashing: ScalingFault) -> Diagnostic:
    """Where the solve could blame nothing that the spec has, its most extreme numbers are named."""
    culprits = list(_culprits(compiled, edits, clashing)) or list(
        _culprits(compiled, edits, _most_extreme(compiled, edits))
    )
    span = culprits[0].span if culprits else compiled.program.objectives[0].span

    def told(culprit: _Culprit) -> str:
        file = "" if culprit.span.file == span.file else f"{culprit.span.file}, "
        return f"{culprit.name} ({file}line {culprit.span.line}) {culprit.says}"

    message = (
        "nothing could be proved optimal, since the solver cannot tell numbers of such different sizes apart"
    )
    if culprits:
        message += ": " + joined(list(dict.fromkeys(map(told, culprits))))
    hint = "bring the largest and the smallest nearer, or leave out what is too small to matter"
    return Diagnostic("number-range", message, span, hint, "warning")


def _culprits(compiled: Compiled, edits: Edits, clashing: ScalingFault) -> Iterator[_Culprit]:
    """Rows and columns that were added in linopy, or by a compromise, have no line."""
    program, sparse = compiled.program, compiled.assembly.sparse
    kept = np.delete(np.arange(sparse.row_count), edits.dropped)
    for row in (int(kept[row]) for row in clashing.rows if row < len(kept)):
        rule, case = compiled.assembly.rule_of(row)
        big_m = compiled.switches.sizes[compiled.switches.rows == row]
        sides = [sparse.row_lower[row], sparse.row_upper[row]]
        least, most = map(number_text, extremes(np.r_[sparse.values[sparse.rows == row], big_m, sides]))
        says = f"has the number {most}" if least == most else f"has numbers from {least} to {most}"
        yield _Culprit(f"`{rule.name}`{rule.frame.describe(case)}", rule.span, says)
    for column in (column for column in clashing.bounds if column < program.column_count):
        variable, case = program.variable_of(column)
        spans = (rule.span for rule in program.rules if rule.is_bound and column in rule.left.columns)
        size = max(sparse.lower[column], -sparse.upper[column])
        name = f"`{variable.name}`{variable.frame.describe(case)}"
        yield _Culprit(name, next(spans, variable.span), f"must reach {number_text(size)}")
    for column in (column for column in clashing.costs if column < program.column_count):
        variable, case = program.variable_of(column)
        size = max(abs(objective.cost[column]) for objective in edits.objectives(compiled))
        name = f"`{variable.name}`{variable.frame.describe(case)}"
        yield _Culprit(name, variable.span, f"counts {number_text(size)} in the objective")


def _most_extreme(compiled: Compiled, edits: Edits) -> ScalingFault:
    sparse = compiled.sparse
    sizes, cost = (
        np.abs(sparse.values),
        np.max([np.abs(objective.cost) for objective in edits.objectives(compiled)], axis=0),
    )
    (least, most), (cheapest, dearest) = extremes(sizes), extremes(cost)
    if dearest / cheapest > most / least:
        return ScalingFault(costs=tuple(int(np.argmax(cost == size)) for size in (cheapest, dearest)))
    if not most or len(edits.dropped):
        return ScalingFault()
    return ScalingFault(rows=tuple(int(sparse.rows[np.argmax(sizes == size)]) for size in (least, most)))
