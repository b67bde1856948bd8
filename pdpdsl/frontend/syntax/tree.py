"""The syntax tree. Every node has a span, which takes no part in equality."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, fields
from pathlib import Path

from pdpdsl.base.diagnostics import Position, Span

# The statements that declare a set of a fixed name.
OWN_SETS = {"periods": "period", "futures": "future"}


@dataclass(frozen=True)
class Node:
    span: Span = field(compare=False, repr=False)


@dataclass(frozen=True)
class Word(Node):
    """A name or a label where no formula can stand."""

    text: str
    quoted: bool = False


# Expressions


@dataclass(frozen=True)
class Number(Node):
    text: str  # as typed, since it may turn out to be a label


@dataclass(frozen=True)
class Text(Node):
    text: str


@dataclass(frozen=True)
class Reference(Node):
    """`name`, `name.member`, and either with `[subscripts]`."""

    name: str
    member: str | None = None
    subscripts: tuple[Node, ...] | None = None
    member_span: Span | None = field(default=None, compare=False, repr=False)

    @property
    def path(self) -> str:
        return self.name if self.member is None else f"{self.name}.{self.member}"


@dataclass(frozen=True)
class Sum(Node):
    """Kept flat, so that a long sum is not a deep tree. A negation is a sum of one term."""

    signs: tuple[int, ...]
    terms: tuple[Node, ...]


@dataclass(frozen=True)
class Binary(Node):
    operator: str  # * / ^
    left: Node
    right: Node


@dataclass(frozen=True)
class Comparison(Node):
    operators: tuple[str, ...]
    operands: tuple[Node, ...]


@dataclass(frozen=True)
class Logic(Node):
    operator: str  # and, or, not
    operands: tuple[Node, ...]


@dataclass(frozen=True)
class Keyword(Node):
    name: str
    value: Node


@dataclass(frozen=True)
class Call(Node):
    function: str
    arguments: tuple[Node, ...]
    keywords: tuple[Keyword, ...] = ()
    folder: Path = field(default=Path(), compare=False)  # where a path among the arguments starts from


@dataclass(frozen=True)
class Weighted(Node):
    value: Node
    weight: Node


@dataclass(frozen=True)
class Binder(Node):
    """A running index and its set. In `[plant]` the two have one name."""

    name: Word
    set: Word


@dataclass(frozen=True)
class Generator(Node):
    body: Node
    binders: tuple[Binder, ...]
    filters: tuple[Node, ...]


@dataclass(frozen=True)
class Sequence(Node):
    items: tuple[Node, ...]


@dataclass(frozen=True)
class Subset(Node):
    """`[s in shop if …]`"""

    binder: Binder
    filters: tuple[Node, ...]


@dataclass(frozen=True)
class Range(Node):
    first: Word
    last: Word


@dataclass(frozen=True)
class Entry(Node):
    key: Word | Range
    value: Node

    @property
    def is_else(self) -> bool:
        return isinstance(self.key, Word) and self.key.text == "else" and not self.key.quoted


@dataclass(frozen=True)
class Mapping(Node):
    entries: tuple[Entry, ...]


# Statements


@dataclass(frozen=True)
class Head(Node):
    """What stands left of `=` or `:`: `name.member[binders if filters]`."""

    name: Word
    member: Word | None = None
    binders: tuple[Binder, ...] = ()
    filters: tuple[Node, ...] = ()
    within: Word | None = None  # of a param whose values are labels: their set

    @property
    def path(self) -> str:
        return self.name.text if self.member is None else f"{self.name.text}.{self.member.text}"


@dataclass(frozen=True)
class Assignment(Node):
    head: Head
    value: Node
    merged: int = field(default=0, compare=False)  # by YAML's `<<`; a line yields to one with a lower number


@dataclass(frozen=True)
class Language(Node):
    version: str


@dataclass(frozen=True)
class Title(Node):
    text: str


@dataclass(frozen=True)
class Include(Node):
    path: str


@dataclass(frozen=True)
class Measure(Node):
    name: Word


@dataclass(frozen=True)
class SetDeclaration(Node):
    kind: str  # periods, futures, items, echelon, set
    name: Word
    parent: Word | None
    value: Node


@dataclass(frozen=True)
class Place(Node):
    """A set in a block's header, with the word that introduces it: items, at, from, to or by."""

    role: str
    binder: Binder


@dataclass(frozen=True)
class Block(Node):
    kind: str
    name: Word
    places: tuple[Place, ...]
    attributes: tuple[Assignment, ...]


@dataclass(frozen=True)
class Formula(Node):
    kind: str  # param, let, constraint, minimize, maximize
    head: Head
    value: Node


@dataclass(frozen=True)
class Bound(Node):
    operator: str
    value: Node


@dataclass(frozen=True)
class Var(Node):
    head: Head
    type: Word | None = None
    bounds: tuple[Bound, ...] = ()


@dataclass(frozen=True)
class Commit(Node):
    head: Head

    @property
    def variable(self) -> Reference:
        name, member = self.head.name, self.head.member
        if member is None:
            return Reference(name.span, name.text)
        return Reference(name.span, name.text, member.text, None, member.span)


@dataclass(frozen=True)
class Settings(Node):
    kind: str  # uncertainty, solver
    assignments: tuple[Assignment, ...]


@dataclass(frozen=True)
class Scenario(Node):
    name: Word
    assignments: tuple[Assignment, ...]


@dataclass(frozen=True)
class Broken(Node):
    """A statement that could not be read, and whose fault is already reported.

    `name` is what it would have declared. None means that it might have declared anything.
    """

    name: str | None = None


# The fields of each kind of node that may hold nodes, last first.
_BRANCHES = {
    kind: [
        part.name
        for part in reversed(fields(kind))
        if part.type not in ("Span", "Span | None", "Path", "str", "bool", "int")
    ]
    for kind in Node.__subclasses__()
}


def walk(*nodes: Node) -> Iterator[Node]:
    """The nodes and everything under them, in reading order."""
    waiting: list[object] = [nodes]
    while waiting:
        found = waiting.pop()
        if isinstance(found, Node):
            yield found
            for name in _BRANCHES[type(found)]:
                waiting.append(getattr(found, name))
        elif isinstance(found, tuple):
            waiting += reversed(found)


def extent(node: Node) -> tuple[Position, Position]:
    """Where a node starts and ends with all that is under it. In YAML a statement's own span is its key."""
    return node.span.start, max(part.span.end for part in walk(node))


def table_calls(*nodes: Node) -> list[Call]:
    return [node for node in walk(*nodes) if isinstance(node, Call) and node.function == "table"]


def set_names(statements: Iterable[Node]) -> set[str]:
    """The names by which a scenario changes a set. A param of the same name comes first."""
    sets, values = {"periods"}, set()
    for statement in statements:
        match statement:
            case SetDeclaration():
                sets.update([statement.name.text, *OWN_SETS.keys() & {statement.kind}])
            case Formula(kind="param"):
                values.add(statement.head.path)
    return sets - values


def keyword_of(statement: Node) -> str:
    """The word that a statement begins with."""
    if isinstance(statement, SetDeclaration | Block | Formula | Settings):
        return statement.kind
    return "model" if isinstance(statement, Title) else type(statement).__name__.lower()


def bare_word(node: Node) -> str | None:
    """The word, if the node is one word and no more."""
    if isinstance(node, Reference) and node.member is None and node.subscripts is None:
        return node.name
    return None


def label_text(node: Node) -> str | None:
    """The label that a word, a number or a string spells."""
    return node.text if isinstance(node, Number | Text | Word) else bare_word(node)
