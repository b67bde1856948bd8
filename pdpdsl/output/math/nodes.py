"""Constructors for the syntax trees of generated formulas."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import reduce

from pdpdsl.base.diagnostics import Span, number_text
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Index

NOWHERE = Span("")


def symbol(name: str, subscripts: Iterable[tree.Node] = ()) -> tree.Reference:
    return tree.Reference(NOWHERE, name, None, tuple(subscripts) or None)


def member(owner: str, name: str, subscripts: Iterable[tree.Node] = ()) -> tree.Reference:
    """`owner.name[subscripts]`."""
    return tree.Reference(NOWHERE, owner, name, tuple(subscripts) or None)


def number(value: float) -> tree.Node:
    return tree.Number(NOWHERE, number_text(value))


def call(function: str, *arguments: tree.Node) -> tree.Node:
    return tree.Call(NOWHERE, function, arguments)


def plus(terms: Sequence[tree.Node]) -> tree.Node:
    if len(terms) < 2:
        return terms[0] if terms else number(0)
    return tree.Sum(NOWHERE, (1,) * len(terms), tuple(terms))


def minus(one: tree.Node, other: tree.Node) -> tree.Node:
    return tree.Sum(NOWHERE, (1, -1), (one, other))


def times(*factors: tree.Node) -> tree.Node:
    return reduce(lambda left, right: tree.Binary(NOWHERE, "*", left, right), factors)


def compared(left: tree.Node, operator: str, right: tree.Node) -> tree.Node:
    return tree.Comparison(NOWHERE, (operator,), (left, right))


def summed(body: tree.Node, binders: Sequence[tree.Binder], filters: Sequence[tree.Node] = ()) -> tree.Node:
    return call("sum", tree.Generator(NOWHERE, body, tuple(binders), tuple(filters))) if binders else body


@dataclass
class Letters:
    """A running index for each index's name: `t` for the period, else the shortest start that is free."""

    taken: set[str]
    _given: dict[str, str] = field(default_factory=dict)

    def of(self, index: Index) -> str:
        if index.name not in self._given:
            starts = [index.name[:length] for length in range(1, len(index.name) + 1)]
            wanted = ["t"] if index.set.kind == "periods" else [start for start in starts if start != "t"]
            letter = next((one for one in wanted if one not in self.taken and not one.isdigit()), index.name)
            while letter in self.taken:
                letter += "_"
            self._given[index.name] = letter
            self.taken.add(letter)
        return self._given[index.name]

    def binder(self, index: Index, is_primed: bool = False) -> tree.Binder:
        letter = self.of(index) + "'" * is_primed
        return tree.Binder(NOWHERE, tree.Word(NOWHERE, letter), tree.Word(NOWHERE, index.set.name))


def running(binder: tree.Binder) -> tree.Node:
    return tree.Reference(NOWHERE, binder.name.text)
