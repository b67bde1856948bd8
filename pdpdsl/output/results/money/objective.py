"""The cost table: each objective as lines that add up to it. Each line is worked out from its own formula."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from pdpdsl.base.arrays import Floats, totals
from pdpdsl.base.settings import Method
from pdpdsl.frontend.semantics.symbol_table import SymbolTable
from pdpdsl.frontend.semantics.terms import summands
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.printing.formulas import expression_text
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Expression, Objective, Program
from pdpdsl.ir.uncertainty.values import Values
from pdpdsl.passes.objectives import CrispObjective, point_reading

# For each total of all blocks, the sign of each kind of line in it.
GRAND_TOTALS = {"cost": {"cost": 1}, "revenue": {"revenue": 1}, "profit": {"revenue": 1, "cost": -1}}
MEMBERS = {"cost": "total", "revenue": "revenue"}
Part = tuple[str, str, float]  # a line without its objective


class Line(NamedTuple):
    objective: str
    name: str
    kind: str  # cost, revenue, term or adjustment
    value: float


def lines_of(
    symbols: SymbolTable, program: Program, plan: Floats, probabilities: Floats | None = None
) -> Iterator[Line]:
    """At their expected values. With futures each formula has a row for each of `probabilities`."""
    reader = _Reader(symbols, program, plan, np.ones(1) if probabilities is None else probabilities)
    for objective in program.objectives:
        yield from (Line(objective.name, *line) for line in reader.lines_of(objective))
        if (method := program.settings.objective) in (Method.LIKELY, Method.WORST):
            step = reader.value(objective.linear, point_reading(objective, program))
            step -= reader.value(objective.linear)
            yield Line(objective.name, f"{method} value less expected value", "adjustment", step)


def changed_in_linopy(own: CrispObjective, replaced: CrispObjective, plan: Floats) -> Line:
    change = (replaced.cost - own.widened(len(plan)).cost) @ plan + replaced.offset - own.offset
    return Line(own.name, "changed in the linopy model", "adjustment", float(change))


class _Reader:
    def __init__(self, symbols: SymbolTable, program: Program, plan: Floats, weights: Floats) -> None:
        self._symbols, self._expressions, self._plan = symbols, program.expressions, plan
        self._weights = weights
        self._holds_blocks = cache(self._adds_up_blocks)

    def lines_of(self, objective: Objective) -> Iterator[Part]:
        if written := self._symbols.objectives.get(objective.name):
            yield from self._terms(objective.formula, written.value, 1, is_all=True)
        elif self._symbols.blocks:
            yield from self._blocks(GRAND_TOTALS[objective.name], 1)
        else:  # a model from linopy
            yield objective.name, "term", self.value(objective.linear)

    def value(self, linear: Linear, reading: Callable[[Values], Floats] = Values.expected) -> float:
        terms = reading(linear.coefficients) * self._plan[linear.columns]
        return float((reading(linear.constant) + totals(linear.rows, terms, len(linear))) @ self._weights)

    def _terms(self, formula: Expression, written: tree.Node, outer: int, is_all: bool) -> Iterator[Part]:
        """A `let` keeps its name, unless it is all of the objective or hides the blocks' money."""
        is_all &= len(formula.terms) == 1
        for (sign, node), linear in zip(summands(written, outer), formula.terms, strict=True):
            inner = self._let(node)
            if isinstance(node, tree.Reference) and (signs := self._signs(node)):
                yield from self._blocks(signs, sign, None if node.name == "total" else node.name)
            elif inner and (self._holds_blocks(inner[0].name) or (is_all and isinstance(inner[1], tree.Sum))):
                yield from self._terms(*inner, sign, is_all)
            else:
                yield expression_text(node), "term", sign * self.value(linear)

    def _let(self, node: tree.Node) -> tuple[Expression, tree.Node] | None:
        """The formula of a `let` without indices, and how it is written."""
        found = self._expressions.get(node.path) if isinstance(node, tree.Reference) else None
        if found is None or not found.terms:
            return None
        return found, self._written(found.name)

    def _adds_up_blocks(self, name: str) -> bool:
        return any(
            self._holds_blocks(inner[0].name) if (inner := self._let(node)) else bool(self._signs(node))
            for _, node in summands(self._written(name))
        )

    def _written(self, name: str) -> tree.Node:
        statement = self._symbols.values[name]
        assert isinstance(statement, tree.Formula)
        return statement.value

    def _signs(self, node: tree.Node) -> Mapping[str, int]:
        """Empty unless the node is the money of one block, or of all."""
        if not isinstance(node, tree.Reference) or node.path not in self._expressions:
            return {}
        if node.name == "total":
            return GRAND_TOTALS.get(node.member or "", {})
        return {kind: 1 for kind, member in MEMBERS.items() if node.member == member}

    def _blocks(self, signs: Mapping[str, int], outer: int, only: str | None = None) -> Iterator[Part]:
        for kind, sign in signs.items():
            for block in [only] if only else self._symbols.blocks:
                if total := self._expressions.get(f"{block}.{MEMBERS[kind]}"):
                    yield block, kind, outer * sign * sum(map(self.value, total.added))
