"""The money of a plan, with futures or without."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.base.diagnostics import Log
from pdpdsl.compiler.futures import FutureModel
from pdpdsl.compiler.passes import made_crisp
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.frontend.semantics.symbol_table import SymbolTable
from pdpdsl.output.results.futures import in_batches
from pdpdsl.output.results.money.books import Books
from pdpdsl.output.results.money.objective import Line, lines_of
from pdpdsl.output.results.money.sections import Money, money_in
from pdpdsl.output.results.result import Column
from pdpdsl.passes.unfolding import Unfolding
from pdpdsl.solver.futures.risk import cvar


def money_of(compiled: Compiled, plan: Floats, columns: Mapping[str, Column], more: list[Line]) -> Money:
    """`columns` has the result's rows, and `more` has further lines for the cost table."""
    symbols, program = compiled.symbols, compiled.program
    return money_in([Books(symbols, program, plan)], [*lines_of(symbols, program, plan), *more], columns)


def expected_money(
    compiled: Compiled, plans: Floats, values: Floats, columns: Mapping[str, Column], more: list[Line]
) -> Money:
    """Each future is costed on its own, committed costs included. `values` has the objective in each."""
    model, symbols = compiled.futures, compiled.symbols
    assert model is not None
    probabilities, settings = model.staging.probabilities, model.template.settings
    lines = [
        line
        for chosen, (program, plan) in zip(model.batches(), in_batches(model, plans), strict=True)
        for line in lines_of(symbols, program, plan, probabilities[chosen])
    ]
    if settings.risk_weight:
        objective = model.template.objectives[0]
        worst = cvar(values, probabilities, settings.risk_level, objective.maximize)
        risk = settings.risk_weight * float(worst - probabilities @ values)
        lines.append(Line(objective.name, "weight of the worst futures", "adjustment", risk))
    return money_in(_side_by_side(symbols, model, plans), [*lines, *more], columns)


def _side_by_side(symbols: SymbolTable, model: FutureModel, plans: Floats) -> Iterator[Books]:
    money = {name: one for name, one in model.template.expressions.items() if one.origin.block}
    template = replace(model.template, expressions=money, objectives=[])
    for chosen in model.batches() if symbols.blocks else ():
        unfolding = Unfolding(template, chosen)
        with np.errstate(over="ignore", invalid="ignore"):
            program = made_crisp(unfolding.program(), Log()).program
        yield Books(symbols, program, plans[chosen].T.ravel(), model.staging.probabilities)
