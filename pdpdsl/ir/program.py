"""What a spec comes down to: variables, rules and objectives, each with its place in the spec."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints, narrowed
from pdpdsl.base.diagnostics import Span, fault
from pdpdsl.base.settings import UncertaintySettings
from pdpdsl.ir.indices import Frame, check_size
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.uncertainty.limits import Side, crisp_limit
from pdpdsl.ir.uncertainty.values import Values

Sense = Literal["<=", ">=", "=="]
SIDES = {"<=": Side.CEILING, ">=": Side.REQUIREMENT}


@dataclass(frozen=True, eq=False)
class Variable:
    """One column of the matrix for each row of its frame, which is in the sets' order."""

    name: str
    span: Span
    frame: Frame
    first_column: int
    type: str  # real, integer, binary or route
    signed: bool  # without the usual lower bound of 0
    hidden: bool  # the compiler's own: results leave it out

    @property
    def is_binary(self) -> bool:
        return self.type in ("binary", "route")

    @property
    def column_slice(self) -> slice:
        return slice(self.first_column, self.first_column + self.frame.size)

    @property
    def columns(self) -> Ints:
        return narrowed(np.arange(self.first_column, self.first_column + self.frame.size))

    def columns_at(self, wanted: Frame) -> Ints:
        """-1 where the variable does not exist."""
        if wanted is self.frame:
            return self.columns
        rows = self.frame.find(wanted)
        return np.where(rows < 0, -1, rows + self.first_column)

    def at(self, wanted: Frame) -> Linear:
        return Linear.of_columns(self.columns_at(wanted))

    def times(self, coefficients: Values) -> Linear:
        return Linear.of_columns(np.where(coefficients.nonzero, self.columns, -1), coefficients)


@dataclass(frozen=True, eq=False)
class Expression:
    """A `let`, or a block's total."""

    name: str
    span: Span
    frame: Frame
    added: tuple[Linear, ...]  # kept apart, so that a total is no copy of its parts
    subtracted: tuple[Linear, ...] = ()
    is_data: bool = False  # its formula has no variable

    @property
    def linear(self) -> Linear:
        return Linear.added([*self.added, *(-part for part in self.subtracted)])

    def at(self, wanted: Frame) -> Linear:
        rows = self.frame.find(wanted)
        found = np.flatnonzero(rows >= 0)
        return self.linear.take(rows[found]).placed(found, wanted.size)


@dataclass(frozen=True, eq=False)
class Limit:
    """The right side of a rule: as it was written, and as the crisp numbers used."""

    name: str
    span: Span
    frame: Frame
    side: Side
    written: Values
    numbers: Floats

    def take(self, rows: Ints) -> Limit:
        if len(rows) == self.frame.size:
            return self
        return Limit(
            self.name,
            self.span,
            self.frame.take(rows),
            self.side,
            self.written.take(rows),
            self.numbers[rows],
        )


@dataclass(frozen=True, eq=False)
class Rule:
    """`left <= right` (or another sense) for each row of the frame. `left` has no constant."""

    name: str
    span: Span
    frame: Frame
    left: Linear
    sense: Sense
    right: Floats
    limit: Limit | None = None  # where `right` comes straight from the spec
    is_bound: bool = False  # each row holds one bare variable at most
    # A binary column for each row, or -1. It multiplies the right side, for which a big M may stand in.
    switches: Ints | None = None
    is_balance: bool = False

    @property
    def needs_big_m(self) -> bool:
        return self.sense == "<=" and self.switches is not None and bool((self.switches >= 0).any())


@dataclass(frozen=True, eq=False)
class Objective:
    name: str
    span: Span
    maximize: bool
    formula: Expression

    @property
    def linear(self) -> Linear:
        return self.formula.linear


@dataclass
class Program:
    settings: UncertaintySettings
    variables: dict[str, Variable] = field(default_factory=dict)
    expressions: dict[str, Expression] = field(default_factory=dict)
    limits: list[Limit] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    objectives: list[Objective] = field(default_factory=list)
    column_count: int = 0

    def add_variable(
        self,
        name: str,
        span: Span,
        frame: Frame,
        type: str = "real",
        signed: bool = False,
        hidden: bool = False,
    ) -> Variable:
        check_size(self.column_count + frame.size, span)
        variable = Variable(name, span, frame, self.column_count, type, signed, hidden)
        self.variables[name] = variable
        self.column_count += frame.size
        return variable

    def add_total(self, name: str, span: Span, *parts: Linear) -> None:
        summed = (part if len(part) == 1 else part.total() for part in parts)
        self.expressions[name] = Expression(name, span, Frame(), (Linear.zeros(1), *summed))

    def add_limit(
        self, name: str, span: Span, frame: Frame, written: Values, side: Side, least: float = -np.inf
    ) -> Limit:
        numbers = crisp_limit(written, side, self.settings, name, span)
        if not written.is_crisp:
            numbers = np.maximum(numbers, least)
        self.limits.append(Limit(name, span, frame, side, written, numbers))
        return self.limits[-1]

    def keep_to(
        self, limit: Limit, left: Linear, is_bound: bool = False, switches: Ints | None = None
    ) -> None:
        sense: Sense = "<=" if limit.side == Side.CEILING else ">="
        self.rules.append(
            Rule(limit.name, limit.span, limit.frame, left, sense, limit.numbers, limit, is_bound, switches)
        )

    def limits_named(self, name: str) -> list[Limit]:
        return [limit for limit in self.limits if limit.name == name]

    def variable_of(self, column: int) -> tuple[Variable, int]:
        """The variable that has this column, and the row of its frame."""
        variable = next(
            variable
            for variable in self.variables.values()
            if column < variable.first_column + variable.frame.size
        )
        return variable, column - variable.first_column

    def refuse_fuzzy_on_signed(self, linear: Linear, span: Span) -> None:
        """Which end of a fuzzy coefficient hurts would depend on the variable's sign."""
        signed = [variable for variable in self.variables.values() if variable.signed]
        if not signed or linear.coefficients.is_crisp:
            return
        columns = linear.columns[linear.coefficients.fuzzy]
        for variable in signed:
            inside: Bools = np.isin(columns, variable.columns)
            if inside.any():
                message = (
                    f"`{variable.name}` may be negative, so a fuzzy coefficient on it has no linear form"
                )
                hint = "split it into two variables that are not negative, or use `expected(…)`"
                raise fault("no-crisp-form", message, span, hint)
