"""The cost table: each objective as lines that add up to it. Each line is worked out from its own formula."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from pdpdsl.base.arrays import Floats
from pdpdsl.base.settings import Method
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.frontend.semantics.terms import summands
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.printing.formulas import expression_text
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Expression, Objective
from pdpdsl.output.results.money.numbers import one_amount
from pdpdsl.passes.objectives import CrispObjective, expected_objective

# For each total of all blocks, the sign of each kind of line in it.
GRAND_TOTALS = {"cost": {"cost": 1}, "revenue": {"revenue": 1}, "profit": {"revenue": 1, "cost": -1}}
MEMBERS = {"cost": "total", "revenue": "revenue"}
ROUNDING = 1e-12


class Line(NamedTuple):
    name: str
    kind: str  # cost, revenue, term or adjustment
    value: float


def cost_table(compiled: Compiled, plan: Floats, replaced: CrispObjective | None) -> list[dict[str, Any]]:
    """`replaced` is the objective that was solved, if it was changed in the linopy model."""
    reader, rows = _Reader(compiled, plan), []
    for number, objective in enumerate(compiled.program.objectives):
        values: dict[tuple[str, str], float] = {}
        lines = list(reader.lines_of(objective))
        for name, kind, value in [*lines, *_adjustments(compiled, number, plan, replaced, lines)]:
            values[name, kind] = values.get((name, kind), 0) + value
        rows += [
            {"objective": objective.name, "name": name, "kind": kind, "value": one_amount(value)}
            for (name, kind), value in values.items()
            if value or kind == "term"
        ]
    return rows


def _adjustments(
    compiled: Compiled, number: int, plan: Floats, replaced: CrispObjective | None, lines: list[Line]
) -> Iterator[Line]:
    """The lines are expected values, and the objective may have been read otherwise."""
    program = compiled.program
    if replaced:
        name, solved = "changed in the linopy model", replaced
    elif program.settings.objective in (Method.LIKELY, Method.WORST):
        name, solved = f"{program.settings.objective} value less expected value", compiled.objectives[number]
    else:
        return
    expected = expected_objective(program, number).widened(len(solved.cost))
    change = float((solved.cost - expected.cost) @ plan[: len(solved.cost)]) + solved.offset - expected.offset
    if abs(change) > ROUNDING * sum(abs(line.value) for line in lines):
        yield Line(name, "adjustment", change)


class _Reader:
    def __init__(self, compiled: Compiled, plan: Floats) -> None:
        self._symbols, self._plan = compiled.symbols, plan
        self._expressions: Mapping[str, Expression] = compiled.program.expressions

    def lines_of(self, objective: Objective) -> Iterator[Line]:
        if written := self._symbols.objectives.get(objective.name):
            yield from self._terms(objective.formula, written.value, 1, is_all=True)
        elif self._symbols.blocks:
            yield from self._blocks(GRAND_TOTALS[objective.name], 1)
        else:  # a model from linopy
            yield Line(objective.name, "term", self._value(objective.linear))

    def _terms(self, formula: Expression, written: tree.Node, outer: int, is_all: bool) -> Iterator[Line]:
        """A `let` keeps its name, unless it is all of the objective or hides the blocks' money."""
        is_all &= len(formula.terms) == 1
        for (sign, node), linear in zip(summands(written, outer), formula.terms, strict=True):
            inner = self._let(node)
            if isinstance(node, tree.Reference) and (signs := self._signs(node)):
                yield from self._blocks(signs, sign, None if node.name == "total" else node.name)
            elif inner and (self._holds_blocks(inner[1]) or (is_all and isinstance(inner[1], tree.Sum))):
                yield from self._terms(*inner, sign, is_all)
            else:
                yield Line(expression_text(node), "term", sign * self._value(linear))

    def _let(self, node: tree.Node) -> tuple[Expression, tree.Node] | None:
        """The formula of a `let` without indices, and how it is written."""
        found = self._expressions.get(node.path) if isinstance(node, tree.Reference) else None
        if found is None or not found.terms:
            return None
        statement = self._symbols.values[found.name]
        assert isinstance(statement, tree.Formula)
        return found, statement.value

    def _holds_blocks(self, written: tree.Node) -> bool:
        return any(
            self._holds_blocks(inner[1]) if (inner := self._let(node)) else bool(self._signs(node))
            for _, node in summands(written)
        )

    def _signs(self, node: tree.Node) -> Mapping[str, int]:
        """Empty unless the node is the money of one block, or of all."""
        if not isinstance(node, tree.Reference) or node.path not in self._expressions:
            return {}
        if node.name == "total":
            return GRAND_TOTALS.get(node.member or "", {})
        return {kind: 1 for kind, member in MEMBERS.items() if node.member == member}

    def _blocks(self, signs: Mapping[str, int], outer: int, only: str | None = None) -> Iterator[Line]:
        for kind, sign in signs.items():
            for block in [only] if only else self._symbols.blocks:
                if total := self._expressions.get(f"{block}.{MEMBERS[kind]}"):
                    yield Line(block, kind, outer * sign * sum(map(self._value, total.added)))

    def _value(self, linear: Linear) -> float:
        return float(
            linear.constant.expected()[0] + linear.coefficients.expected() @ self._plan[linear.columns]
        )
