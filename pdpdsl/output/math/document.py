"""What there is to print, in any format. Formulas are syntax trees, like those of a spec."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pdpdsl.frontend.syntax import tree

Piece = tuple[str, tree.Node]  # an operator, or "" at the start, and what follows it


@dataclass(frozen=True)
class Equation:
    node: tree.Node
    binders: tuple[tree.Binder, ...] = ()  # it holds for each of these
    filters: tuple[tree.Node, ...] = ()
    remark: str = ""


@dataclass(frozen=True)
class Paragraph:
    name: str
    note: str  # names in it stand between backticks
    formulas: Sequence[Equation] = ()


@dataclass(frozen=True)
class Section:
    title: str
    entries: Sequence[Paragraph]
    note: str = ""


@dataclass(frozen=True)
class Document:
    title: str
    sections: Sequence[Section]


def lines_of(node: tree.Node, width_of: Callable[[tree.Node], int], most: int) -> list[list[Piece]]:
    """A long formula is broken before a comparison, or between its terms."""
    sides = [("", node)]
    if isinstance(node, tree.Comparison):
        sides = list(zip(("", *node.operators), node.operands, strict=True))
    lines: list[list[Piece]] = []
    used = 0
    for operator, side in sides:
        for place, piece in enumerate(_terms(operator, side)):
            width = width_of(piece[1]) + len(" <= ")
            needed = width if place else width_of(side)
            if not lines or used + needed > most:
                lines.append([])
                used = 0
            lines[-1].append(piece)
            used += width
    return lines


def _terms(operator: str, side: tree.Node) -> list[Piece]:
    if not isinstance(side, tree.Sum) or len(side.terms) == 1:
        return [(operator, side)]
    first = tree.Sum(side.span, side.signs[:1], side.terms[:1]) if side.signs[0] < 0 else side.terms[0]
    signs = ("+" if sign > 0 else "-" for sign in side.signs[1:])
    return [(operator, first), *zip(signs, side.terms[1:], strict=True)]


def is_bracketed(piece: Piece) -> bool:
    """`a - (b + c)` keeps its brackets when it is taken apart."""
    return piece[0] in ("+", "-") and isinstance(piece[1], tree.Sum)
