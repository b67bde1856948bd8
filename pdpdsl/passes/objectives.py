"""What is optimised: one crisp objective, or the goals of a compromise."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import chain
from operator import neg

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, first_true
from pdpdsl.base.diagnostics import fault, number_text
from pdpdsl.base.settings import Ideals, Method, Spreads
from pdpdsl.ir.program import Algebra, Objective, Program
from pdpdsl.ir.uncertainty.limits import missing_setting
from pdpdsl.ir.uncertainty.values import Values
from pdpdsl.passes.assembly import LARGEST_RATE


@dataclass(frozen=True, eq=False)
class CrispObjective:
    """An objective as a solver takes it: a cost for each column. A compromise has several."""

    name: str
    maximize: bool
    cost: Floats
    offset: float
    both_ways: bool = False  # its worst value is sought too

    def widened(self, column_count: int) -> CrispObjective:
        """With more columns, which cost nothing."""
        return replace(self, cost=np.pad(self.cost, (0, column_count - len(self.cost))))

    @property
    def gains(self) -> Bools:
        """The columns that some solve would like to raise."""
        if self.both_ways:
            return np.not_equal(self.cost, 0)
        return self.cost > 0 if self.maximize else self.cost < 0


def crisp_objectives(program: Program) -> list[CrispObjective]:
    settings, objectives = program.settings, program.objectives
    if len(objectives) == 1 and settings.objective == Method.MAXMIN:
        crisp = _triangle(objectives[0], program)
    else:
        crisp = [point_objective(objective, program) for objective in objectives]
    return [replace(one, both_ways=len(crisp) > 1 and settings.ideals != Ideals.PAYOFF) for one in crisp]


def expected_objective(program: Program) -> CrispObjective:
    objective = program.objectives[0]
    return _crisp(objective.name, objective.maximize, objective, program, Values.expected)


def point_objective(objective: Objective, program: Program) -> CrispObjective:
    return _crisp(objective.name, objective.maximize, objective, program, point_reading(objective, program))


def point_reading(objective: Objective, program: Algebra) -> Callable[[Values], Floats]:
    """The one number that each uncertain cost counts as."""
    method, alpha = program.settings.objective, program.settings.alpha
    reading: Callable[[Values], Floats] = Values.likely if method == Method.LIKELY else Values.expected
    if method == Method.WORST:
        if alpha is None:
            raise missing_setting("alpha", "the objective is `worst`", objective.span)
        program.refuse_fuzzy_on_signed(objective.linear, objective.span)
        reading = lambda values: values.ends(alpha)[not objective.maximize]  # noqa: E731
    return reading


def _triangle(objective: Objective, program: Program) -> list[CrispObjective]:
    """Lai and Hwang's three goals for a fuzzy objective: its risk, its likely value and its upside."""
    together = program.settings.spreads == Spreads.TOGETHER
    if not together:
        program.refuse_fuzzy_on_signed(objective.linear, objective.span)

    def below(values: Values) -> Floats:
        return _difference(values.likely(), values.ends(0.0, together)[0])

    def above(values: Values) -> Floats:
        return _difference(values.ends(0.0, together)[1], values.likely())

    likely = _crisp("likely", objective.maximize, objective, program, Values.likely)
    risk, upside = (below, above) if objective.maximize else (above, below)
    return [
        _crisp("risk", False, objective, program, risk),
        likely,
        _crisp("upside", True, objective, program, upside),
    ]


def _difference(larger: Floats, smaller: Floats) -> Floats:
    """Without the rounding error that would give a crisp cost a spread."""
    return np.where(np.isclose(larger, smaller, rtol=1e-14, atol=0), 0, larger - smaller)


def _crisp(
    name: str, maximize: bool, objective: Objective, program: Program, reading: Callable[[Values], Floats]
) -> CrispObjective:
    formula, cost = objective.formula, np.zeros(program.column_count)
    constants = []
    for part in chain(formula.added, map(neg, formula.subtracted)):  # one by one, to avoid a copy of all
        np.add.at(cost, part.columns, reading(part.coefficients))
        constants.append(part.constant)
    offset = float(reading(sum(constants[1:], constants[0])).sum())
    if (column := first_true(~(np.abs(cost) < LARGEST_RATE))) is not None:
        variable, row = program.variable_of(column)
        message = (
            f"`{variable.name}`{variable.frame.describe(row)} counts {number_text(abs(cost[column]))} "
            f"in `{objective.name}`, which a solver cannot work with"
        )
        raise fault(
            "number-range", message, variable.span, "keep costs below 1e20; to rule a choice out, bound it"
        )
    if not np.isfinite(offset):
        raise fault("wrong-value", f"`{objective.name}` has a part that is `inf`", objective.span)
    return CrispObjective(name, maximize, cost, offset)
