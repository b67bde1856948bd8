"""An uncertain program: its limits stand as written, until passes choose their numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

from pdpdsl.base.arrays import Floats, Ints
from pdpdsl.base.diagnostics import Span
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Algebra, Program, Rule, Sense, UncertainLimit
from pdpdsl.ir.staging import Staging


@dataclass(frozen=True, eq=False)
class UncertainRule:
    """`left <= limit` (or another sense). The other fields are those of `Rule`."""

    left: Linear
    sense: Sense
    limit: UncertainLimit
    rows: Ints | None = None  # of the limit, if the rule holds for some only
    is_bound: bool = False
    switches: Ints | None = None
    cut: Floats | None = None

    @property
    def name(self) -> str:
        return self.limit.name

    @property
    def span(self) -> Span:
        return self.limit.span


@dataclass(frozen=True, eq=False)
class DerivedRules:
    """Rules whose numbers are worked out from limits, such as a share of a demand.

    `add` appends them to a program in which those limits are crisp. It may append variables too.
    """

    limits: tuple[UncertainLimit, ...]
    add: Callable[[Program], None]


@dataclass
class UncertainProgram(Algebra):
    limits: list[UncertainLimit] = field(default_factory=list)
    rules: list[Rule | UncertainRule | DerivedRules] = field(default_factory=list)
    readings: dict[UncertainLimit, Floats] = field(default_factory=dict)  # of the limits settled so far
    # The variable of each lower bound that takes the place of the usual 0, if it is below that.
    lower_bounds: dict[UncertainLimit, str] = field(default_factory=dict)
    staging: Staging | None = None  # with futures. The program then speaks of any one, until it is unfolded.

    @property
    def unsettled(self) -> list[UncertainLimit]:
        return [limit for limit in self.limits if not limit.written.is_crisp and limit not in self.readings]

    def add_limit(self, limit: UncertainLimit) -> UncertainLimit:
        self.limits.append(limit)
        return limit

    def keep_to(
        self, limit: UncertainLimit, left: Linear, is_bound: bool = False, switches: Ints | None = None
    ) -> None:
        self.rules.append(UncertainRule(left, limit.sense, limit, is_bound=is_bound, switches=switches))

    def derive(self, limits: Iterable[UncertainLimit], add: Callable[[Program], None]) -> None:
        self.rules.append(DerivedRules(tuple(limits), add))

    def settled(self, readings: Mapping[UncertainLimit, Floats]) -> UncertainProgram:
        """A new program, in which these limits have these numbers."""
        variables = dict(self.variables)
        for limit, numbers in readings.items():
            if name := self.lower_bounds.get(limit):
                variables[name] = replace(variables[name], signed=bool((numbers < 0).any()))
        return replace(self, variables=variables, readings={**self.readings, **readings})
