"""Assembly of the rules into a sparse matrix and column bounds. A row that can never hold is an error."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pdpdsl.base.arrays import (
    Bools,
    Floats,
    Ints,
    first_true,
    in_order,
    marked,
    narrowed,
    paired,
    picked,
    run_starts,
)
from pdpdsl.base.diagnostics import Log, counted, fault, number_text
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Program, Rule
from pdpdsl.ir.uncertainty.values import Values
from pdpdsl.passes.sparse import Sparse

ROUNDING = 1e-9
CANCELLED = 1e-14  # of the terms' size: what is left of 0.1 x + 0.2 x - 0.3 x
LARGEST_NUMBER = 1e15  # of a requirement or a big M: a larger amount has no digits left for single units
# A solve changes the units to suit any rate between these. Other solvers read 1e20 in an export as infinite.
SMALLEST_RATE, LARGEST_RATE = 1e-20, 1e20


@dataclass(frozen=True, eq=False)
class PlacedRule:
    """Where a rule went: the rows of its frame that became rows of the matrix, from `first_row` on."""

    rule: Rule
    first_row: int
    kept: Ints

    @property
    def rows(self) -> Ints:
        return np.arange(self.first_row, self.first_row + len(self.kept))


@dataclass(frozen=True, eq=False)
class Assembly:
    """The matrix before its big Ms: a row that needs one lacks its binary, and has the capacity as limit."""

    sparse: Sparse
    placed: list[PlacedRule]
    switches: Ints  # for each row, the binary that awaits its big M, or -1
    integer: Bools
    routes: Ints

    @property
    def is_balance(self) -> Bools:
        return self._rows_of(lambda rule: rule.is_balance)

    @property
    def follows_paths(self) -> Bools:
        """The rows that still hold when a unit's whole path is taken out of a plan: they force no flow."""
        return self._rows_of(lambda rule: rule.is_balance or rule.origin.role == "shelf_life")

    def _rows_of(self, is_chosen: Callable[[Rule], bool]) -> Bools:
        return np.repeat(
            np.array([is_chosen(placed.rule) for placed in self.placed], dtype=bool),
            np.array([len(placed.kept) for placed in self.placed], dtype=np.int64),
        )

    def rule_of(self, row: int) -> tuple[Rule, int]:
        """The rule that has this row, and the row of its frame."""
        placed = next(one for one in self.placed if row < one.first_row + len(one.kept))
        return placed.rule, int(placed.kept[row - placed.first_row])


class _EntryBuffer:
    """The matrix's entries, written in place rule by rule. Room that stays unwritten takes no memory."""

    def __init__(self, capacity: int) -> None:
        self._arrays: list[NDArray[Any]] = [
            np.empty(capacity, kind) for kind in (np.int32, np.int32, np.float64)
        ]
        self._count = 0

    def append(self, rows: Ints, columns: Ints, values: Floats) -> None:
        for array, part in zip(self._arrays, (rows, columns, values), strict=True):
            array[self._count : self._count + len(part)] = part
        self._count += len(values)

    def filled(self) -> tuple[Ints, Ints, Floats]:
        rows, columns, values = (array[: self._count] for array in self._arrays)
        return rows, columns, values


def assemble(program: Program, log: Log) -> tuple[Program, Assembly]:
    """The new program has the same columns, and its rules share their terms with the matrix."""
    lower, upper = np.zeros(program.column_count), np.full(program.column_count, np.inf)
    integer, is_route = np.zeros((2, program.column_count), dtype=bool)
    for variable in program.variables.values():
        own = variable.column_slice
        if variable.signed:  # zeros that are never written take no memory
            lower[own] = -np.inf
        upper[own] = 1 if variable.is_binary else np.inf
        integer[own], is_route[own] = variable.type != "real", variable.type == "route"

    placed: list[PlacedRule] = []
    sides = [(np.zeros(0), np.zeros(0), narrowed(np.zeros(0, np.int64)))]
    entries = _EntryBuffer(sum(len(rule.left.rows) + rule.frame.size for rule in program.rules))
    row_count = 0
    for rule in program.rules:
        with log.attempt():
            rows, columns, values = _terms(rule, program)
            right = _right(rule)
            has_terms = marked(rows, rule.frame.size)
            _judge(rule, right, has_terms)
            least = right if rule.sense != "<=" else np.full(len(right), -np.inf)
            most = right if rule.sense != ">=" else np.full(len(right), np.inf)
            if rule.is_bound:
                np.maximum.at(lower, columns, least[rows])  # a committed column has a row in each future
                np.minimum.at(upper, columns, most[rows])
                continue
            switches = (
                rule.switches if rule.switches is not None and rule.sense == "<=" else np.full(len(right), -1)
            )
            matters = has_terms & (np.isfinite(right) | (switches >= 0))
            if rule.switches is not None and rule.sense == ">=":
                matters &= rule.right > 0
            if not matters.all():
                kept = matters[rows]
                rows, columns, values = (np.cumsum(matters) - 1)[rows[kept]], columns[kept], values[kept]
            entries.append(rows + row_count, columns, values)
            del rows, columns, values  # before the next rule's are made
            sides.append((least[matters], most[matters], narrowed(switches[matters])))
            placed.append(PlacedRule(rule, row_count, narrowed(np.flatnonzero(matters))))
            row_count += len(placed[-1].kept)
    least, most, switches = (np.concatenate(part) for part in zip(*sides, strict=True))
    sparse = Sparse(*entries.filled(), least, most, lower, upper)
    shared = {one.rule: _sharing(one, sparse) for one in placed}
    placed = [replace(one, rule=shared[one.rule]) for one in placed]
    program = replace(program, rules=[shared.get(rule, rule) for rule in program.rules])
    return program, Assembly(sparse, placed, switches, integer, np.flatnonzero(is_route))


def _sharing(placed: PlacedRule, sparse: Sparse) -> Rule:
    """The rule with views of the matrix as its terms, if the matrix has them all. That saves memory."""
    rule = placed.rule
    is_whole = len(placed.kept) == rule.frame.size and rule.left.is_crisp and rule.switches is None
    if not (rule.is_balance or is_whole):
        return rule
    ends = narrowed(np.array([0, len(placed.kept)]) + placed.first_row)
    own = slice(*np.searchsorted(sparse.rows, ends))
    rows = placed.kept[sparse.rows[own] - placed.first_row]
    left = Linear(rule.left.constant, rows, sparse.columns[own], Values(sparse.values[own]))
    return replace(rule, left=left)


def _right(rule: Rule) -> Floats:
    """The right side. It is 0 for a minimum on an open route, which is a coefficient of the binary."""
    if rule.switches is None or rule.sense != ">=":
        return rule.right
    return np.where(rule.switches >= 0, 0, rule.right)


def _terms(rule: Rule, program: Program) -> tuple[Ints, Ints, Floats]:
    """Rows, columns and crisp coefficients: sorted, with duplicates summed and zeros dropped."""
    rows, columns, values = rule.left.rows, rule.left.columns, rule.coefficients
    if rule.switches is not None and rule.sense == ">=":
        switched = np.flatnonzero(rule.switches >= 0)
        rows, columns = np.append(rows, switched), np.append(columns, rule.switches[switched])
        values = np.append(values, -rule.right[switched])
    keys = paired(rows, columns, program.column_count)
    if not (keys[1:] > keys[:-1]).all():
        keys, order = in_order(keys)
        rows, columns, values = rows[order], columns[order], picked(values, order)
    if not (is_first := run_starts(keys)).all():
        firsts = np.flatnonzero(is_first)
        summed, size = np.add.reduceat(values, firsts), np.add.reduceat(np.abs(values), firsts)
        rows, columns = rows[firsts], columns[firsts]
        values = np.where(np.abs(summed) < CANCELLED * size, 0, summed)
    if not values.all():
        rows, columns, values = rows[values != 0], columns[values != 0], values[values != 0]
    sizes = np.abs(values)
    if (term := first_true(~((sizes > SMALLEST_RATE) & (sizes < LARGEST_RATE)))) is not None:
        variable, _ = program.variable_of(int(columns[term]))
        message = (
            f"in `{rule.name}`{rule.frame.describe(int(rows[term]))}, `{variable.name}` has the coefficient "
            f"{number_text(sizes[term])}, which a solver cannot work with"
        )
        raise fault(
            "number-range",
            message,
            rule.span,
            "keep coefficients between 1e-20 and 1e20, by a change of units",
        )
    return rows, columns, values


def _judge(rule: Rule, right: Floats, has_terms: Bools) -> None:
    too_high, too_low = (rule.sense != "<=") & (right > ROUNDING), (rule.sense != ">=") & (right < -ROUNDING)
    false = (too_high | too_low) & (~has_terms | np.isinf(right))
    if (row := first_true(false)) is not None:
        more = f" (and {counted(int(false.sum()) - 1, 'other case')})" if false.sum() > 1 else ""
        reads = f"{'…' if has_terms[row] else '0'} {rule.sense} {number_text(right[row])}"
        hint = None if has_terms[row] else "no variable is left in it there: none exists for those indices"
        message = f"`{rule.name}` can never hold{rule.frame.describe(row)}{more}: it comes to `{reads}`"
        raise fault("never-holds", message, rule.span, hint)
    if (row := first_true((too_high | too_low) & (np.abs(right) >= LARGEST_NUMBER))) is not None:
        message = (
            f"`{rule.name}` asks for {number_text(right[row])}{rule.frame.describe(row)}, which is too large"
        )
        raise fault("number-range", message, rule.span, "keep numbers below 1e15, by a change of units")
