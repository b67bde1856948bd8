"""What the lowering of every block needs: its attributes, checked, and short ways to state its rules."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints, first_true
from pdpdsl.base.diagnostics import Log, Span, fault, number_text
from pdpdsl.frontend.blocks.ledger import Ledger, Movement, Role
from pdpdsl.frontend.semantics.blocks import Block
from pdpdsl.frontend.semantics.origins import origin
from pdpdsl.frontend.syntax.vocabulary import DEFAULTS
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Origin, Program, Rule, Sense, UncertainLimit, Variable
from pdpdsl.ir.uncertain_program import UncertainProgram
from pdpdsl.ir.uncertainty.limits import Side
from pdpdsl.ir.uncertainty.rounding import share_if_near, snapped, whole_if_near
from pdpdsl.ir.uncertainty.values import Values

MONEY = ("cost", "setup_cost", "fixed_cost", "open_cost", "price", "penalty")
COEFFICIENTS = ("time", "setup_time", "space", "load")
MAY_BE_ENDLESS = ("limit", "capacity", "quantity", "final_backlog", "max_open")
NEVER_UNCERTAIN = ("uses", "lead_time", "single_source")
COUNTS = ("lead_time", "single_source", "min_open", "max_open")


def _without_residue(name: str, values: Values) -> Values:
    """A table's cell may bring a residue along from the spreadsheet that worked it out."""
    numbers = values.constant
    if name in COUNTS:
        numbers = whole_if_near(numbers, scale=1)
    elif name == "min_fill":
        numbers = share_if_near(numbers)
    elif name not in MONEY and (numbers < 0).any():
        # What it was left of is not known, so the attribute's other entries give the scale.
        scale = float(np.clip(numbers.max(where=np.isfinite(numbers), initial=0), 1, 1e6))
        numbers = snapped(numbers, np.maximum(numbers, 0), scale)
    else:
        return values
    return replace(values, constant=np.where(values.uncertain, values.constant, numbers))


@dataclass
class Builder:
    block: Block
    program: UncertainProgram
    ledger: Ledger
    mentioned: Collection[str]  # the dotted names that the spec's algebra uses
    seeks_profit: bool  # and nothing else in the spec looks at the revenue
    log: Log
    costs: list[Linear] = field(default_factory=list)

    # Indices

    @property
    def extent(self) -> Frame:
        return self.block.extent(self.block.span)

    @property
    def item(self) -> str:
        return self.block.roles["items"].name

    @property
    def period_count(self) -> int:
        return len(self.block.roles["period"].set) if "period" in self.block.roles else 1

    def periods(self, frame: Frame) -> Ints:
        return frame["period"] if "period" in self.block.roles else np.zeros(frame.size, np.int64)

    def in_period(self, frame: Frame, periods: Ints) -> Frame:
        return (
            frame.with_column(self.block.roles["period"], periods) if "period" in self.block.roles else frame
        )

    def timeless(self, frame: Frame) -> tuple[Frame, Ints]:
        return (frame.without("period") if "period" in self.block.roles else frame).distinct()

    def startable(self) -> tuple[Frame, Ints]:
        """The combinations that end within the horizon, and the period in which each ends."""
        extent = self.extent
        if not self.is_given("lead_time"):
            return extent, self.periods(extent)
        lead = self.values("lead_time", extent).constant
        ends = self.periods(extent) + np.minimum(lead, self.period_count).astype(np.int64)
        in_time = ends < self.period_count
        if extent.size and not in_time.any():
            message = f"nothing in `{self.block.name}` can start, since it would end after the last period"
            hint = None if "period" in self.block.roles else "a lead time needs `periods`"
            self.log.warn("never-starts", message, self.span_of("lead_time"), hint)
        return extent.where(in_time), ends[in_time]

    # Attributes

    def path(self, name: str) -> str:
        return f"{self.block.name}.{name}"

    def origin(self, role: str) -> Origin:
        return Origin(self.block.name, self.block.kind, role)

    def is_given(self, name: str) -> bool:
        return self.block.is_given(name)

    def span_of(self, name: str) -> Span:
        return self.block.attribute(name, self.block.span).span

    def locate(self, name: str, frame: Frame, row: int) -> Span:
        param = self.block.attribute(name, self.block.span)
        return origin(param, frame.take(np.array([row])).only(index.name for index in param.indices))

    def values(self, name: str, frame: Frame) -> Values:
        """After a fault, the default: the block's other attributes are still worth checking."""
        with self.log.attempt():
            return self.read(name, frame)
        return Values.repeated(DEFAULTS.get(name, 0.0), frame.size)

    def read(self, name: str, frame: Frame) -> Values:
        param = self.block.attribute(name, self.block.span)
        names = tuple(index.name for index in param.indices)
        values = param.values(frame if frame.names == names else frame.only(names))
        if param.clauses:
            return self.checked(name, values, frame, partial(self.locate, name, frame))
        return values

    def checked(self, name: str, values: Values, frame: Frame, locate: partial[Span]) -> Values:
        hint: str | None
        values = _without_residue(name, values)
        numbers = values.ends(0.0)[0] if name in COEFFICIENTS else values.constant
        plain = True if name in COEFFICIENTS else ~values.uncertain

        def refuse(wrong: Bools, code: str, cause: str, hint: str | None = None) -> None:
            if (row := first_true(wrong)) is not None:
                place = "" if wrong.all() and frame.size > 1 else frame.describe(row)
                shown = number_text(numbers[row])
                if float(
                    shown
                ).is_integer():  # all the digits, lest "is 3" be the reason that it is not whole
                    shown = shown if numbers[row].is_integer() else repr(float(numbers[row]))
                message = f"`{self.path(name)}`{place} {cause.format(shown)}"
                raise fault(code, message, locate(row), hint)

        if name in NEVER_UNCERTAIN:
            refuse(
                values.uncertain, "no-crisp-form", "cannot be uncertain", "take one number with `expected(…)`"
            )
        if name in COEFFICIENTS:
            hint = "a random coefficient has no linear form: use `fuzzy`, or make the capacity random"
            refuse(values.random, "no-crisp-form", "cannot be random", hint)
        if name not in MONEY:
            refuse((numbers < 0) & plain, "wrong-value", "cannot be negative, but is {}")
        if name not in MAY_BE_ENDLESS:
            hint = "to rule a combination out, use `where` or a `limit` of 0" if name in MONEY else None
            refuse(~np.isfinite(values.expected()), "wrong-value", "cannot be `inf`", hint)
        if name == "lead_time":
            refuse(numbers != np.round(numbers), "wrong-value", "is in whole periods, but is {}")
        if name == "min_fill":
            refuse((numbers > 1) & plain, "wrong-value", "is a share from 0 to 1, but is {}")
        if name == "single_source":
            refuse((numbers != 0) & (numbers != 1), "wrong-value", "is `true` or `false`, not {}")
        return values

    # Variables and rules

    def variable(
        self,
        name: str,
        frame: Frame,
        type: str = "real",
        hidden: bool = False,
        program: Program | None = None,
    ) -> Variable:
        """Derived rules name the crisp `program` that they add to."""
        origin = self.origin(name)
        return (program or self.program).add_variable(
            origin.name, self.block.span, frame, type, False, hidden, origin
        )

    def routes(self, name: str, frame: Frame, needed: Bools) -> Variable:
        """Binaries where the block needs them, or everywhere if the spec's algebra speaks of them."""
        return self.variable(
            name, frame if self.path(name) in self.mentioned else frame.where(needed), "route"
        )

    def limit(self, name: str, frame: Frame, side: Side, written: Values | None = None) -> UncertainLimit:
        written = self.values(name, frame) if written is None else written
        limit = UncertainLimit(self.path(name), self.span_of(name), frame, side, written, self.origin(name))
        return self.program.add_limit(limit)

    def rule(
        self,
        name: str,
        frame: Frame,
        left: Linear,
        sense: Sense,
        right: Floats | float,
        is_bound: bool = False,
    ) -> Rule:
        """A rule that an attribute brings about, but whose right side is not that attribute."""
        numbers, origin = np.full(frame.size, right, dtype=float), self.origin(name)
        return Rule(
            origin.name, self.span_of(name), frame, left, sense, numbers, None, is_bound, origin=origin
        )

    def bound(self, name: str, side: Side, variable: Variable, frame: Frame) -> None:
        if self.is_given(name):
            with self.log.attempt():
                self.program.keep_to(self.limit(name, frame, side), variable.at(frame), is_bound=True)

    def share_capacity(self, frame: Frame, use: Linear) -> None:
        """`capacity` holds for all the block's items together."""
        if self.is_given("capacity"):
            shared, groups = frame.without(self.item).distinct()
            with self.log.attempt():
                self.program.keep_to(
                    self.limit("capacity", shared, Side.CEILING), use.placed(groups, shared.size)
                )

    def only_if(self, name: str, frame: Frame, left: Linear, switches: Ints) -> None:
        """`left` is 0 unless its binary is 1."""
        unlimited, origin = np.broadcast_to(np.inf, frame.size), self.origin(name)
        self.program.rules.append(
            Rule(origin.name, self.block.span, frame, left, "<=", unlimited, switches=switches, origin=origin)
        )

    def charge(self, name: str, variable: Variable) -> None:
        if self.is_given(name):
            self.costs.append(variable.times(self.values(name, variable.frame)).total())

    def post(
        self, role: Role, frame: Frame, columns: Ints, site: str = "at", limit: UncertainLimit | None = None
    ) -> Movement:
        roles = [role for role in ("items", site, "period") if role in self.block.roles]
        places = frame.only(self.block.roles[role].name for role in roles)
        return self.ledger.post(role, self.block.name, self.block.span, places, columns, limit=limit)
