"""What the lowering of every block needs: its attributes, checked, and short ways to state its rules."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints
from pdpdsl.base.diagnostics import Log, Span
from pdpdsl.frontend.blocks.checks import checked, checked_in_futures
from pdpdsl.frontend.blocks.definition import BlockDefinition
from pdpdsl.frontend.blocks.ledger import Ledger, Movement
from pdpdsl.frontend.blocks.roles import Role
from pdpdsl.frontend.semantics.blocks import NetworkBlock
from pdpdsl.frontend.semantics.origins import origin
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Origin, Program, Rule, Sense, UncertainLimit, Variable
from pdpdsl.ir.uncertain_program import UncertainProgram
from pdpdsl.ir.uncertainty.limits import Side
from pdpdsl.ir.uncertainty.values import Values


@dataclass
class Builder:
    block: NetworkBlock
    program: UncertainProgram
    ledger: Ledger
    mentioned: Collection[str]  # the dotted names that the spec's algebra uses
    seeks_profit: bool  # and nothing else in the spec looks at the revenue
    log: Log
    costs: list[Linear] = field(default_factory=list)
    rates: dict[str, str] = field(default_factory=dict)  # as in `Expression`

    @property
    def definition(self) -> BlockDefinition:
        return self.block.definition

    # Indices

    @property
    def once(self) -> Frame:
        """The one row of a rule without indices."""
        return Frame()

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

    def in_period(self, frame: Frame, periods: Ints | int) -> Frame:
        if "period" not in self.block.roles:
            return frame
        column = np.full(frame.size, periods) if isinstance(periods, int) else periods
        return frame.with_column(self.block.roles["period"], column)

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

    def locate(self, name: str, frame: Frame, row: int, future: int = 0) -> Span:
        param = self.block.attribute(name, self.block.span)
        return origin(param, frame.take(np.array([row])).only(index.name for index in param.indices), future)

    def values(self, name: str, frame: Frame) -> Values:
        """After a fault, the default: the block's other attributes are still worth checking."""
        with self.log.attempt():
            return self.read(name, frame)
        return Values.repeated(self.definition.attributes[name].default, frame.size)

    def read(self, name: str, frame: Frame) -> Values:
        param = self.block.attribute(name, self.block.span)
        names = tuple(index.name for index in param.indices)
        values = param.values(frame if frame.names == names else frame.only(names))
        if param.clauses:
            return self.checked(name, values, frame, partial(self.locate, name, frame))
        return values

    def values_or_default(self, name: str, frame: Frame) -> Values:
        """For a frame that may hold more than the block's own combinations."""
        listed = frame.find(self.extent)
        others = np.full(frame.size, self.definition.attributes[name].default)
        others[listed] = 0
        return self.values(name, self.extent).placed(listed, frame.size) + Values(others)

    def share_kept(self, frame: Frame) -> Values:
        """What `loss` leaves of a unit."""
        whole = Values.repeated(1, frame.size)
        return whole + -self.values("loss", frame) if self.is_given("loss") else whole

    def checked(self, name: str, values: Values, frame: Frame, locate: Callable[..., Span]) -> Values:
        """`locate` takes a row and, if the spec has them, a future."""
        attribute, path = self.definition.attributes[name], self.path(name)
        if not values.is_crisp and (futures := self.block.futures):
            return checked_in_futures(attribute, path, values, frame, locate, futures)
        return checked(attribute, path, values, frame, locate)

    # Variables and rules

    def variable(self, name: str, frame: Frame, program: Program | None = None) -> Variable:
        """Derived rules name the crisp `program` that they add to."""
        defined, origin = self.definition.variables[name], self.origin(name)
        return (program or self.program).add_variable(
            origin.name, self.block.span, frame, defined.type, hidden=defined.hidden, origin=origin
        )

    def routes(self, name: str, frame: Frame, needed: Bools) -> Variable:
        """Binaries where they are needed or cost something, or everywhere if the algebra speaks of them."""
        for cost in self.definition.costs_of(name):
            needed = needed | self.values(cost, frame).nonzero
        return self.variable(name, frame if self.path(name) in self.mentioned else frame.where(needed))

    def charge(self, variable: Variable) -> None:
        """Add each cost that is `charged_on` the variable to the block's total."""
        for name in filter(self.is_given, self.definition.costs_of(variable.origin.role)):
            self.costs.append(variable.times(self.values(name, variable.frame)).total())

    def charge_at(self, variable: Variable, rates: Values, symbol: str) -> None:
        """Add a cost that the block has worked out itself. `math` prints it as `symbol`."""
        self.costs.append(variable.times(rates).total())
        self.rates[variable.name] = symbol

    def limit(
        self, name: str, frame: Frame, written: Values | None = None, side: Side | None = None
    ) -> UncertainLimit:
        """With the attribute's own values and side, unless others are given."""
        written = self.values(name, frame) if written is None else written
        side = side or Side(str(self.definition.attributes[name].side))
        limit = UncertainLimit(self.path(name), self.span_of(name), frame, side, written, self.origin(name))
        return self.program.add_limit(limit)

    def keep_to(self, name: str, frame: Frame, left: Linear, switches: Ints | None = None) -> None:
        """`left` keeps to the attribute, times its binary where it has one."""
        self.program.keep_to(self.limit(name, frame), left, switches=switches)

    def bound(self, name: str, variable: Variable, frame: Frame) -> None:
        """The variable keeps to the attribute, if that is given."""
        if self.is_given(name):
            self.program.keep_to(self.limit(name, frame), variable.at(frame), is_bound=True)

    def share_capacity(self, frame: Frame, use: Linear) -> None:
        """`capacity` holds for all the block's items together."""
        if self.is_given("capacity"):
            shared, groups = frame.only(one.name for one in self.block.indices_of("capacity")).distinct()
            self.keep_to("capacity", shared, use.placed(groups, shared.size))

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

    def only_if(self, name: str, frame: Frame, left: Linear, switches: Ints) -> None:
        """`left` is 0 unless its binary is 1."""
        unlimited, origin = np.broadcast_to(np.inf, frame.size), self.origin(name)
        self.program.rules.append(
            Rule(origin.name, self.block.span, frame, left, "<=", unlimited, switches=switches, origin=origin)
        )

    def post(
        self,
        role: Role,
        frame: Frame,
        moved: Ints | UncertainLimit,
        site: str = "at",
        amounts: Values | None = None,
    ) -> Movement:
        """Enter in the balances what moves in each row: a column, or else an amount that is given."""
        roles = [role for role in ("items", site, "period") if role in self.block.roles]
        places = frame.only(self.block.roles[role].name for role in roles)
        columns, limit = (
            (np.full(frame.size, -1), moved) if isinstance(moved, UncertainLimit) else (moved, None)
        )
        return self.ledger.post(role, self.block.name, self.block.span, places, columns, amounts, limit)
