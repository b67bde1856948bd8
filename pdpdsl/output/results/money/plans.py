"""The money of a plan, with futures or without."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.base.diagnostics import Log
from pdpdsl.compiler.futures import FutureModel
from pdpdsl.compiler.passes import made_crisp
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.frontend.semantics.symbol_table import SymbolTable
from pdpdsl.output.results.futures import future_values, in_batches
from pdpdsl.output.results.money.books import Books
from pdpdsl.output.results.money.objective import Line, changed_in_linopy, lines_of
from pdpdsl.output.results.money.sections import Money, money_in
from pdpdsl.output.results.money.subtotals import one_amount
from pdpdsl.output.results.result import Column
from pdpdsl.passes.objectives import CrispObjective
from pdpdsl.passes.unfolding import Unfolding
from pdpdsl.solver.futures.risk import cvar


def money_of(
    compiled: Compiled,
    plan: Floats,
    columns: Mapping[str, Column],
    replaced: CrispObjective | None = None,
    plans: Floats | None = None,
) -> Money:
    """`columns` has the result's rows. The other arguments are those of `cost_table`."""
    lines = cost_table(compiled, plan, replaced, plans)
    if compiled.futures is None:
        return money_in([Books(compiled.symbols, compiled.program, plan)], lines, columns)
    assert plans is not None
    return money_in(_side_by_side(compiled.symbols, compiled.futures, plans), lines, columns)


def cost_table(
    compiled: Compiled, plan: Floats, replaced: CrispObjective | None, plans: Floats | None = None
) -> list[Line]:
    """`replaced` is an objective that was changed in linopy. With futures, `plans` has a row for each."""
    if model := compiled.futures:
        assert plans is not None
        lines = list(_expected_lines(compiled.symbols, model, plans))
    else:
        lines = list(lines_of(compiled.symbols, compiled.program, plan))
    if replaced:
        lines.append(changed_in_linopy(compiled.objectives[0], replaced, plan))
    values: dict[tuple[str, str, str], float] = defaultdict(float)
    for line in lines:
        values[line.objective, line.name, line.kind] += line.value
    return [Line(*key, one_amount(value)) for key, value in values.items() if value or key[2] == "term"]


def _expected_lines(symbols: SymbolTable, model: FutureModel, plans: Floats) -> Iterator[Line]:
    probabilities, settings = model.staging.probabilities, model.template.settings
    for chosen, (program, plan) in zip(model.batches(), in_batches(model, plans), strict=True):
        yield from lines_of(symbols, program, plan, probabilities[chosen])
    if settings.risk_weight:
        objective, values = model.template.objectives[0], future_values(model, plans)[0]
        worst = cvar(values, probabilities, settings.risk_level, objective.maximize)
        risk = settings.risk_weight * float(worst - probabilities @ values)
        yield Line(objective.name, "weight of the worst futures", "adjustment", risk)


def _side_by_side(symbols: SymbolTable, model: FutureModel, plans: Floats) -> Iterator[Books]:
    """Each future is costed on its own, and bears all that is committed."""
    money = {name: one for name, one in model.template.expressions.items() if one.origin.block}
    template = replace(model.template, expressions=money, objectives=[])
    for chosen in model.batches() if symbols.blocks else ():
        unfolding = Unfolding(template, chosen)
        with np.errstate(over="ignore", invalid="ignore"):
            program = made_crisp(unfolding.program(), Log()).program
        yield Books(symbols, program, plans[chosen].T.ravel(), model.staging.probabilities)
