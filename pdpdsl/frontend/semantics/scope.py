"""Where a formula stands: the combinations that it is evaluated for, and the names that it can see."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from pdpdsl.base.arrays import Bools, Floats, Ints, first_true
from pdpdsl.base.diagnostics import Span, SpecError, fault, listed, number_text
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Frame, Index, Set
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.uncertainty.values import Values

if TYPE_CHECKING:
    from pdpdsl.frontend.semantics.blocks import NetworkBlock
    from pdpdsl.frontend.semantics.environment import Environment
    from pdpdsl.frontend.semantics.tables.calls import TableCall


def cannot_vary(what: str, span: Span) -> SpecError:
    hint = "all futures have the same sets and variables; to rule something out in one, give it a limit of 0"
    return fault("varies-by-future", f"{what} cannot vary by future", span, hint)


class LacksIndex(Exception):
    """Raised when a formula needs an index that its frame lacks. The caller adds it and tries again."""

    def __init__(self, name: str) -> None:
        self.name = name


@dataclass(frozen=True, eq=False)
class Scope:
    """The combinations that a formula is evaluated for, and its running indices."""

    names: Environment
    frame: Frame = field(default_factory=Frame)
    owner: str = ""  # the param or attribute that the formula gives
    lacking: tuple[Index, ...] = ()  # running, but left out of the frame until they are needed
    # The names in the brackets on the left: the index that each runs with, and the set that it names.
    aliases: Mapping[str, Index] = field(default_factory=dict)
    axes: tuple[str, ...] = ()  # the aliases that no enclosing list or mapping has used up
    block: NetworkBlock | None = None
    takes_variables: bool = False
    absent_is_zero: bool = False
    words: tuple[str, ...] = ()  # what may stand for 0, 1, 2 and so on
    attribute: str = ""  # if the owner is one, its name within its block
    labels: Set | None = None  # if the owner's values are members of a set
    rows: tuple[TableCall, Ints] | None = None  # in a table's `where`: the table, and its row for each here

    @property
    def short_name(self) -> str:
        """Of the owner: `cost` for `ship.cost`."""
        return self.attribute or self.owner

    @property
    def size(self) -> int:
        return self.frame.size

    @property
    def indices(self) -> tuple[Index, ...]:
        return self.frame.indices + self.lacking

    @property
    def running(self) -> dict[str, Index]:
        return {**{index.name: index for index in self.indices}, **self.aliases}

    def over(self, frame: Frame) -> Scope:
        lacking = tuple(index for index in self.lacking if index.name not in frame.names)
        return replace(self, frame=frame, lacking=lacking, rows=None)

    def take(self, rows: Ints) -> Scope:
        """The scope of some of the rows, given in rising order."""
        if len(rows) == self.size:
            return self
        return replace(
            self, frame=self.frame.take(rows), rows=self.rows and (self.rows[0], self.rows[1][rows])
        )

    def positions(self, name: str, within: Set) -> Ints:
        """The members that an index of the frame runs through, as positions in a related set."""
        if name not in self.frame.names:
            raise LacksIndex(name)
        return self.frame.set_of(name).convert(self.frame[name], within)

    def align(self, wanted: Sequence[Index], span: Span, what: str) -> list[str | None]:
        """The running index that each wanted one means: by its name, else by its set, else by a subset."""
        running = self.running
        found: list[str | None] = [None] * len(wanted)
        for place, index in enumerate(wanted):
            named = running.get(index.name)
            if named and named.set.root is index.set.root and named.name not in found:
                found[place] = named.name
        bracketed = {alias.name for alias in self.aliases.values()}
        for fits in (lambda one, other: one is other, Set.is_nested_with):
            for place, index in enumerate(wanted):
                names = [i.name for i in self.indices if i.name not in found and fits(i.set, index.set)]
                names = [name for name in names if name in bracketed] or names
                if found[place] is None and len(names) > 1:
                    message = f"the `{index.name}` of {what} could mean {listed(names, 'or')}"
                    raise fault("ambiguous-index", message, span, "name the one that is meant")
                if found[place] is None and names:
                    found[place] = names[0]
        return found

    def value(self, node: tree.Node) -> Values | Linear:
        return self.names.evaluate(node, self)

    def data(self, node: tree.Node) -> Values:
        """The value of a formula in which no variable may stand."""
        found = self.value(node)
        if isinstance(found, Linear):
            hint = "a model is linear: variables can only be scaled and added"
            raise fault("not-linear", "a variable cannot stand here", node.span, hint)
        return found

    def crisp(self, node: tree.Node, role: str) -> Floats:
        return self.as_crisp(self.data(node), node, role)

    def as_crisp(self, found: Values, node: tree.Node, role: str) -> Floats:
        if not found.is_crisp:
            if (futures := self.names.futures) and not futures.is_sampled and futures.varies(found).any():
                raise cannot_vary(role, node.span)
            hint = "`expected(…)`, `likely(…)`, `low(…)` or `high(…)` makes it one number"
            raise fault("no-crisp-form", f"{role} cannot be uncertain", node.span, hint)
        return found.constant

    def refuse(self, wrong: Bools, span: Span, cause: str, numbers: Floats | None = None) -> None:
        """A fault at the first wrong row, if there is one. `cause` may show that row's number as {}."""
        if (row := first_true(wrong)) is not None:
            shown = cause if numbers is None else cause.replace("{}", number_text(numbers[row]))
            place = self.frame.describe(row) if not wrong.all() else ""
            raise fault("wrong-value", shown + (f" ({place.strip()})" if place else ""), span)
