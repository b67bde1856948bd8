"""The parts of a block's definition: its attributes, variables and rules, with their words and their math."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from enum import Enum, auto
from types import MappingProxyType
from typing import TYPE_CHECKING, Literal, NamedTuple, Never

if TYPE_CHECKING:
    from pdpdsl.frontend.blocks.builder import Builder

ENDLESS = float("inf")
NOTHING: Mapping[str, Never] = MappingProxyType({})


class Varies(Enum):
    """Which of its block's indices an attribute can vary with."""

    EACH = auto()  # all of them
    SHARED = auto()  # all but the item
    POOLED = auto()  # all but the item and the index after `by`
    ORDER = auto()  # all but the index after `by`
    ONCE = auto()  # all but the period
    SINGLE = auto()  # none


class Unit(Enum):
    """What an attribute's values are, and so how they are checked. Only money may be negative."""

    AMOUNT = auto()
    MONEY = auto()
    RATE = auto()  # it multiplies a variable in a rule, so it may be fuzzy but not random
    SHARE = auto()  # from 0 to 1
    COUNT = auto()
    PERIODS = auto()  # whole ones
    TRUTH = auto()
    WORD = auto()  # one of its `choices`


class Effect(Enum):
    """What a rule does, as far as an explanation needs to know."""

    LIMIT = auto()  # a number to stay under or to reach
    THRESHOLD = auto()  # either nothing, or at least the number
    DEMAND = auto()  # a quantity that is asked for
    SHARE = auto()  # a share of its block's demand
    INFLOW = auto()  # an amount that is there from the start
    OPTION = auto()  # it is on or off
    SAFEGUARD = auto()  # it follows from beta, and has no number that a planner could change
    ACCOUNTING = auto()  # it only works out the value of the variable `defines`


class AttributeDefinition(NamedTuple):
    name: str
    meaning: str  # for the manual
    unit: Unit = Unit.AMOUNT
    varies: Varies = Varies.EACH
    default: float = 0.0
    side: Literal["ceiling", "requirement"] | None = None  # of a limit
    charged_on: str = ""  # of a cost: the variable that it is paid for
    choices: tuple[str, ...] = ()  # the first is the default
    may_be_endless: bool = False  # it may anyway if that is its default
    must_be_crisp: bool = False
    absent_is_zero: bool = False  # its table may leave combinations out
    rewards_sales: bool = False
    brackets: str = ""  # for the manual, where it has indices of its own
    follows_periods: bool = False  # in a block `by period`, it varies with the period too
    since: int = 1  # the first language in which a `data` column of its name fills it


class VariableDefinition(NamedTuple):
    name: str
    meaning: str  # for `math`
    type: str = "real"
    in_algebra: bool = True  # a spec's formulas may name it, and a result adds it up
    needs: str = ""  # the attribute without which a block does not have it
    remedy: str = ""  # in the place of its block's, if that would not stop this variable from growing
    hidden: bool = False  # results leave it out
    chart: tuple[str, str] | None = None  # in the report: the title, and what to say if all is 0


class RuleDefinition(NamedTuple):
    """`math` reads a rule's terms from the rule itself. This gives names to the numbers in them."""

    name: str
    meaning: str  # for `math`
    effect: Effect = Effect.LIMIT
    # For an explanation, if "allows at most" or "asks for at least" will not do. It may hold `{amount}`.
    says: str = ""
    defines: str = ""
    # The symbol before each variable, where that is not simply 1. A key with `-` is for the right side.
    coefficients: Mapping[str, str] = NOTHING
    right: Mapping[str, tuple[str, ...]] = NOTHING  # by sense: the factors, if they are not one attribute
    big_m: str = "M"
    # Where it adds up several periods: those "within" the shelf life, or those of batches "under way".
    window: Literal["", "within", "under way"] = ""
    # These two hold only in a block that has the variable which is their key.
    further_terms: Mapping[str, str] = NOTHING  # on the right side
    further_factors: Mapping[str, tuple[str, str]] = NOTHING  # a variable, and a second symbol before it


class BlockDefinition:
    def __init__(
        self,
        kind: str,
        *,
        header: Mapping[str, str],
        attributes: tuple[AttributeDefinition, ...],
        variables: tuple[VariableDefinition, ...],
        rules: tuple[RuleDefinition, ...],
        lower: Callable[[Builder], None],
        summary: str,
        symbols: Mapping[str, str] = NOTHING,
        totals: tuple[str, ...] = ("total",),
        remedy: str = "a `limit`",
        is_lowered_last: bool = False,
        finish: Callable[[Builder], None] | None = None,
    ) -> None:
        self.kind = kind
        self.header = header  # each word of it, and how it is written. All but `by` must be there.
        self.attributes = {one.name: one for one in attributes}
        self.variables = {one.name: one for one in variables}  # the first is the block's main one
        self.rules = {one.name: one for one in rules}
        self.rules.setdefault("total", RuleDefinition("total", "its cost"))
        self.lower = lower
        self.summary = summary  # of a plan: `{sites}` are those in use, and `{NAME}` is a variable's total
        self.symbols = {
            "M": "a big M, derived from the data for each row",
            **symbols,
        }  # other than attributes
        self.totals = totals
        self.remedy = remedy  # what to give it if its variables can grow without end
        self.is_lowered_last = is_lowered_last
        self.finish = finish  # what it adds once every block is lowered

    @property
    def form(self) -> str:
        """The header as a hint shows it: `stock NAME: ITEMS at ECHELON`."""
        return f"`{self.kind} NAME: {' '.join(text for word, text in self.header.items() if word != 'by')}`"

    @property
    def main_variable(self) -> VariableDefinition:
        return next(iter(self.variables.values()))

    def costs_of(self, variable: str) -> list[str]:
        return [name for name, one in self.attributes.items() if one.charged_on == variable]


ITEMS_AT_SITES = {"items": "ITEMS", "at": "at ECHELON"}
