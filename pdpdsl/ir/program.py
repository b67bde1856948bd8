"""A program: variables, rules with crisp right sides, and objectives, each with its place in the spec."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints, narrowed, totals
from pdpdsl.base.diagnostics import Span, fault
from pdpdsl.base.settings import UncertaintySettings
from pdpdsl.ir.indices import Frame, check_size
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.uncertainty.limits import Side
from pdpdsl.ir.uncertainty.values import Values

if TYPE_CHECKING:
    from pdpdsl.ir.promise import Promise

Sense = Literal["<=", ">=", "=="]
SIDES = {"<=": Side.CEILING, ">=": Side.REQUIREMENT}


@dataclass(frozen=True)
class Origin:
    """The block that a variable, limit, rule or total belongs to. All is empty for the spec's own algebra."""

    block: str = ""
    kind: str = ""  # of the block
    role: str = ""  # its name in the block's definition

    @property
    def name(self) -> str:
        return f"{self.block}.{self.role}"

    def sibling(self, role: str) -> Origin:
        return Origin(self.block, self.kind, role)


NO_BLOCK = Origin()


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
    origin: Origin = NO_BLOCK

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

    def where(self, kept: Bools) -> Linear:
        """In the rows of its frame, with nothing in those that are not kept."""
        return Linear.of_columns(np.where(kept, self.columns, -1))

    def times(self, coefficients: Values, wanted: Frame | None = None) -> Linear:
        columns = self.columns if wanted is None else self.columns_at(wanted)
        return Linear.of_columns(np.where(coefficients.nonzero, columns, -1), coefficients)


@dataclass(frozen=True, eq=False)
class Expression:
    """A `let`, or a block's total."""

    name: str
    span: Span
    frame: Frame
    added: tuple[Linear, ...]  # kept apart, so that a total is no copy of its parts
    subtracted: tuple[Linear, ...] = ()
    is_data: bool = False  # its formula has no variable
    origin: Origin = NO_BLOCK
    # For `math`: the symbol before each variable, where that is not the costs that are charged on it.
    rates: Mapping[str, str] = field(default_factory=dict)
    terms: tuple[
        Linear, ...
    ] = ()  # of the spec's own formula, if it has no indices: as written, without signs

    @property
    def linear(self) -> Linear:
        return Linear.added([*self.added, *(-part for part in self.subtracted)])

    def at(self, wanted: Frame) -> Linear:
        rows = self.frame.find(wanted)
        found = np.flatnonzero(rows >= 0)
        return self.linear.take(rows[found]).placed(found, wanted.size)


@dataclass(frozen=True, eq=False)
class UncertainLimit:
    """The right side of a rule, as it was written. Its values may be fuzzy, random, both or neither."""

    name: str
    span: Span
    frame: Frame
    side: Side
    written: Values
    origin: Origin = NO_BLOCK

    @property
    def least(self) -> float:
        """A block's limit is an amount, so a quantile or a cut below 0 counts as 0."""
        return 0.0 if self.origin.block else -np.inf

    @property
    def sense(self) -> Sense:
        return "<=" if self.side == Side.CEILING else ">="

    def at(self, reading: Floats) -> Limit:
        return Limit(self.name, self.span, self.frame, self.side, self.written, self.origin, reading=reading)


@dataclass(frozen=True, eq=False, kw_only=True)
class Limit(UncertainLimit):
    """A limit with the crisp numbers that stand for it."""

    reading: Floats  # as a pass chose them

    @cached_property
    def numbers(self) -> Floats:
        if self.written.is_crisp or (self.reading > self.least).all():
            return self.reading
        return np.maximum(self.reading, self.least)

    def take(self, rows: Ints) -> Limit:
        if len(rows) == self.frame.size:
            return self
        return replace(
            self, frame=self.frame.take(rows), written=self.written.take(rows), reading=self.reading[rows]
        )

    def raised(self, by: Floats) -> Limit:
        return replace(self, written=self.written + Values(by), reading=self.reading + by)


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
    origin: Origin = NO_BLOCK
    cut: Floats | None = None  # the crisp numbers for `left`'s coefficients, if those are fuzzy
    is_auxiliary: bool = False  # the compiler's own: it says what its own variables mean

    @property
    def coefficients(self) -> Floats:
        return self.left.coefficients.constant if self.cut is None else self.cut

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


@dataclass(frozen=True, eq=False)
class Deviations:
    """The standard deviations of a rule's rows with normal coefficients."""

    excess: Ints  # for each row a column: at least its deviation, less `of_limit`
    parts: Linear  # what each normal variable adds to a row, for a draw of 1
    owners: Ints  # the row of each part
    of_limit: Linear
    polygons: Ints  # the columns that serve only to state all this in linear rows

    def least_excess(self, plan: Floats) -> Floats:
        variances = totals(self.owners, self.parts.at(plan).constant ** 2, len(self.excess))
        return np.asarray(np.sqrt(variances) - self.of_limit.at(plan).constant)


@dataclass
class Algebra:
    """What an uncertain and a crisp program have in common: all but their limits and rules."""

    settings: UncertaintySettings
    variables: dict[str, Variable] = field(default_factory=dict)
    expressions: dict[str, Expression] = field(default_factory=dict)
    objectives: list[Objective] = field(default_factory=list)
    column_count: int = 0
    promise: Promise | None = field(default=None, kw_only=True)  # under `holds = together`
    deviations: list[Deviations] = field(default_factory=list, kw_only=True)

    def shift(self, limit: UncertainLimit) -> Linear:
        """What the plan adds to a limit's numbers, where those are decisions."""
        return self.promise.shift(limit) if self.promise else Linear.zeros(limit.frame.size)

    def utmost(self, shift: Linear) -> Floats:
        """How far from 0 a `shift` can be, with its sign."""
        return self.promise.utmost(shift) if self.promise else np.zeros(len(shift))

    def add_variable(
        self,
        name: str,
        span: Span,
        frame: Frame,
        type: str = "real",
        signed: bool = False,
        hidden: bool = False,
        origin: Origin = NO_BLOCK,
    ) -> Variable:
        check_size(self.column_count + frame.size, span)
        variable = Variable(name, span, frame, self.column_count, type, signed, hidden, origin)
        self.variables[name] = variable
        self.column_count += frame.size
        return variable

    def add_total(
        self, origin: Origin, span: Span, *parts: Linear, rates: Mapping[str, str] | None = None
    ) -> None:
        summed = (Linear.zeros(1), *(part if len(part) == 1 else part.total() for part in parts))
        self.expressions[origin.name] = Expression(
            origin.name, span, Frame(), summed, origin=origin, rates=rates or {}
        )

    def variable(self, origin: Origin) -> Variable:
        return self.variables[origin.name]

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


@dataclass
class Program(Algebra):
    """Every limit has its crisp numbers. What was written stays beside them, for results and simulation."""

    crisp: dict[UncertainLimit, Limit] = field(default_factory=dict)
    rules: list[Rule] = field(default_factory=list)

    @property
    def limits(self) -> list[Limit]:
        return list(self.crisp.values())

    def limits_named(self, name: str) -> list[Limit]:
        return [limit for limit in self.crisp.values() if limit.name == name]
