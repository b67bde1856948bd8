"""The rules that a baseline breaks, each at its line in the spec."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pdpdsl.base.arrays import Floats, Ints, grouped
from pdpdsl.base.diagnostics import Diagnostic, Span, counted
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.explain.phrases import amount, statement, title
from pdpdsl.explain.rulebook import Clause, Rulebook
from pdpdsl.frontend.blocks.catalog import rule_definition
from pdpdsl.frontend.blocks.definition import Effect
from pdpdsl.ir.indices import Frame
from pdpdsl.planning.baseline.actuals import Actuals
from pdpdsl.planning.baseline.pinning import Pins, is_absent
from pdpdsl.solver.core.rounding import rounded

MOST_LISTED = 1000  # cases of each rule
NOISE = 1e-7  # of an amount


@dataclass(frozen=True, eq=False)
class Breach:
    """One rule, and the cases in which it is broken. The worst comes first."""

    name: str
    span: Span
    frame: Frame
    used: Floats
    limits: Floats
    message: str  # about the worst case
    place: Span | None = None  # the row of the user's table that counts most in that case

    def entry(self) -> dict[str, Any]:
        cases = zip(rounded(self.used[:MOST_LISTED]).tolist(), rounded(self.limits).tolist(), strict=False)
        return {
            "name": self.name,
            "file": self.span.file,
            "line": self.span.line,
            "message": self.message,
            "table_file": self.place.file if self.place else None,
            "table_line": self.place.line if self.place else None,
            "count": self.frame.size,
            "excess": float(rounded(np.abs(self.used - self.limits).sum(keepdims=True))[0]),
            "cases": [
                {
                    "labels": dict(zip(self.frame.names, self.frame.labels(row), strict=True)),
                    "used": used,
                    "limit": limit,
                }
                for row, (used, limit) in enumerate(cases)
            ],
        }

    def warning(self) -> Diagnostic:
        more = f" (and {counted(self.frame.size - 1, 'more case')})" if self.frame.size > 1 else ""
        hint = f"its largest amount is at {self.place.file}:{self.place.line}" if self.place else None
        return Diagnostic("baseline-breaks", self.message + more, self.span, hint, "warning")


class Inspection:
    """A baseline's plan, held against the rules as they were written."""

    def __init__(
        self, compiled: Compiled, book: Rulebook, pins: Pins, tables: Sequence[Actuals], plan: Floats
    ) -> None:
        self._compiled, self._book, self._tables = compiled, book, tables
        self._plan = plan = np.append(plan, book.initial)
        problem, count = pins.on(book), len(book.owners)
        reached = book.problem.matrix @ plan
        excess = reached - np.clip(reached, problem.row_lower[:count], problem.row_upper[:count])
        doubts = NOISE * np.abs(plan) + _rounding(tables) * ((plan != 0) & ~book.problem.integer)
        self._excess = np.where(np.abs(excess) > abs(book.problem.matrix) @ doubts + 1e-9, excess, 0)
        self._is_shut = (book.switches >= 0) & (plan[book.switches] < 0.5)
        self.deliveries = self._broken_deliveries()
        self._count_surplus_as_delivered()

    def breaches(self) -> Iterator[Breach]:
        book, broken = self._book, np.flatnonzero(self._excess)
        broken = broken[np.argsort(-np.abs(self._excess[broken]), kind="stable")]
        owners = np.where(self._is_shut[broken], -1, book.owners[broken])
        for owner, own in grouped(owners):
            rows = broken[np.sort(own)]
            if owner >= 0:
                yield self._of_clause(book.clauses[owner], rows)
            else:
                yield from self._of_structure(rows)

    def _orders(self) -> list[Clause]:
        return [one for one in self._book.clauses if one.effect is Effect.DEMAND and one.sense == "=="]

    def _surpluses(self) -> Iterator[tuple[int, int]]:
        """Where goods are left over at a customer: the row of the balance, and that of the order."""
        book, program = self._book, self._compiled.program
        balances = np.flatnonzero(book.is_balance & (book.owners < 0) & (self._excess > 0))
        for clause in self._orders() if len(balances) else ():
            sold = program.variable(clause.origin.sibling("sold")).columns_at(clause.frame)
            rows, cases = book.problem.matrix[balances][:, sold].tocoo().coords
            yield from zip(balances[rows].tolist(), clause.rows[cases].tolist(), strict=True)

    def _broken_deliveries(self) -> Ints:
        """The rows that gave way because a customer got more or less than it asked for."""
        rows = [np.array([balance for balance, _ in self._surpluses()], dtype=np.int64)]
        rows += [clause.rows[self._excess[clause.rows] != 0] for clause in self._orders()]
        return np.unique(np.concatenate(rows))

    def _count_surplus_as_delivered(self) -> None:
        """Goods that are left over at a customer were not asked for, which is the rule to name."""
        for balance, order in self._surpluses():
            self._excess[order] += self._excess[balance]
            self._excess[balance] = 0

    def _of_clause(self, clause: Clause, rows: Ints) -> Breach:
        cases, excess = clause.cases(rows), self._excess[rows]
        limits = clause.numbers[cases]
        said, used = statement(self._compiled, clause, rows[:1]), amount(limits[0] + excess[0])
        if clause.effect in (Effect.DEMAND, Effect.SHARE):
            message = f"{said}, but the baseline delivers {used}"
        elif clause.origin.role == "single_source":
            message = f"{said}, but the baseline has {used}"
        elif clause.effect in (Effect.OPTION, Effect.SAFEGUARD) or clause.kind == "constraint":
            message = f"the baseline misses {title(clause)} by {amount(abs(excess[0]))}"
            message += clause.frame.describe(int(cases[0]))
        else:
            message = f"{said}, but the baseline has {used}"
        frame = clause.frame.take(cases)
        return Breach(clause.name, clause.span, frame, limits + excess, limits, message, self._place(rows[0]))

    def _of_structure(self, broken: Ints) -> Iterator[Breach]:
        """Balances, and closed routes that carry something."""
        for placed in self._compiled.assembly.placed:
            rows = broken[(broken >= placed.first_row) & (broken < placed.first_row + len(placed.kept))]
            if not len(rows):
                continue
            rule, excess = placed.rule, self._excess[rows]
            frame, size = rule.frame.take(placed.kept[rows - placed.first_row]), amount(abs(excess[0]))
            if rule.is_balance:
                what = "arrive than are sent on, used or stored" if excess[0] > 0 else "leave than are there"
                message = f"in the baseline {size} more units {what}{frame.describe(0)}"
            elif self._is_shut[rows[0]]:
                binary, row = self._compiled.program.variable_of(int(self._book.switches[rows[0]]))
                message = (
                    f"`{binary.name}` is 0{binary.frame.describe(row)}, but the baseline moves {size} there"
                )
            else:
                meaning = found.meaning if (found := rule_definition(rule.origin)) else rule.name
                message = f"the baseline misses `{rule.name}` ({meaning}) by {size}{frame.describe(0)}"
            yield Breach(rule.name, rule.span, frame, excess, 0 * excess, message, self._place(rows[0]))

    def _place(self, row: int) -> Span | None:
        matrix = self._book.problem.matrix
        columns = matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]]
        for actuals in self._tables:
            variable = self._compiled.program.variables[actuals.name]
            own = columns[np.isin(columns, variable.columns) & (self._plan[columns] != 0)]
            if len(own):
                largest = own[np.abs(self._plan[own]).argmax()] - variable.first_column
                return actuals.span(int(actuals.entries_of(variable)[largest]))
        return None


def _rounding(tables: Sequence[Actuals]) -> float:
    """Half of the last digit, if the amounts have two decimals or more. Shorter ones are taken as exact."""
    amounts = np.concatenate([actuals.amounts for actuals in tables])
    fits = (np.allclose(amounts, amounts.round(digits), 1e-13, 0) for digits in range(10))
    digits = next((digits for digits, fit in enumerate(fits) if fit), 0)
    return 0.5 / 10.0**digits if digits > 1 else 0.0


def outside_where(compiled: Compiled, wider: Compiled, actuals: Actuals) -> Iterator[Breach]:
    """What ran where the block's `where` allows nothing. `wider` is the spec without it."""
    variable = compiled.program.variables[actuals.name]
    is_outside = is_absent(actuals, variable) & ~is_absent(actuals, wider.program.variables[actuals.name])
    if not is_outside.any():
        return
    entries = np.flatnonzero(is_outside)
    entries = entries[np.argsort(-actuals.amounts[entries], kind="stable")]
    block, used, frame = variable.origin.block, actuals.amounts[entries], actuals.keys.take(entries)
    lines = compiled.symbols.blocks[block].attributes
    span = next((line.span for line in lines if line.head.path == "where"), variable.span)
    message = f"`{block}.where` allows nothing{frame.describe(0)}, but the baseline has {amount(used[0])}"
    yield Breach(f"{block}.where", span, frame, used, 0 * used, message, actuals.span(int(entries[0])))
