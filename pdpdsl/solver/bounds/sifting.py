"""Solves a large LP on a working set of its columns and rows, which grows until the rest cannot matter."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, hstack

from pdpdsl.base.arrays import Bools, Floats, Ints, marked, ranked
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination, cost_scale
from pdpdsl.solver.core.lp import LiveLp
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.reformulation.gates import find_capacity_rows, switching_integers

_PER_ROW = 12  # columns that may enter in one round, for each equation
_MOST_RAISES = 3
_TOLERANCE = 1e-7


class SiftedLp:
    """Each row that is broken when nothing flows gets a dear artificial column, so that it can be met.

    They relax the problem, so `value` is a bound even while `is_true` is not.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, self._by_column = problem, problem.matrix.tocsc()
        height, width = problem.matrix.shape
        capacity = find_capacity_rows(problem)
        self.lower, self.upper = problem.lower.copy(), problem.upper.copy()
        is_equation = problem.row_lower == problem.row_upper
        self._lazy = marked(capacity.rows, height) & ~is_equation
        entries = problem.matrix.tocoo()
        in_equation = is_equation[entries.coords[0]]
        self._home = np.full(width, -1)
        self._home[entries.coords[1][in_equation][::-1]] = entries.coords[0][in_equation][::-1]
        at_once = switching_integers(problem) | (problem.lower != 0) | (self._home < 0)

        self._columns, self._rows = np.flatnonzero(at_once), np.zeros(0, np.int64)
        self._place, self._has_row = np.full(width, -1), np.zeros(height, dtype=bool)
        needy = np.flatnonzero((problem.row_lower > 0) | (problem.row_upper < 0))
        self._artificial = np.arange(len(needy))
        size = np.abs(np.where(problem.row_lower > 0, problem.row_lower, problem.row_upper))[needy]
        signs = np.where(problem.row_lower[needy] > 0, size, -size)
        self._penalty = 4 * (float(np.abs(problem.cost).max(initial=0)) or 1.0)
        self._scale = cost_scale(problem.cost)
        self._raises = 0
        self._extra = csr_array((signs, (needy, self._artificial)), shape=(height, len(needy)))
        self._place[self._columns] = len(needy) + np.arange(len(self._columns))
        count = len(needy) + len(self._columns)
        self._lp = LiveLp(
            replace(
                problem,
                matrix=csr_array((0, count)),
                row_lower=np.zeros(0),
                row_upper=np.zeros(0),
                lower=np.append(np.zeros(len(needy)), problem.lower[self._columns]),
                upper=np.append(np.full(len(needy), np.inf), problem.upper[self._columns]),
                integer=np.zeros(count, dtype=bool),
                cost=np.append(np.full(len(needy), self._penalty), problem.cost[self._columns]),
            ),
            presolve=False,
            scale=self._scale,
        )
        self._add_rows(np.flatnonzero(~self._lazy))
        self.point, self.reduced = np.zeros(width), problem.cost.copy()
        self.value, self.is_true = -np.inf, False

    @property
    def core(self) -> Bools:
        """The columns of the working set."""
        return self._place >= 0

    def solve(self, clock: Clock, cutoff: float = np.inf) -> Termination:
        """It may stop, as solved, once the value is sure to reach the cutoff."""
        problem = self._problem
        while (termination := self._solve_working_set(clock)) is Termination.SOLVED:
            values, prices = self._lp.plan, np.zeros(len(self._has_row))
            self.point = np.zeros(len(self._place))
            self.point[self._columns] = values[len(self._artificial) :]
            prices[self._rows] = self._lp.prices
            self.reduced = problem.cost - self._by_column.T @ prices
            activity = problem.matrix @ self.point
            miss = np.maximum(activity - problem.row_upper, problem.row_lower - activity)
            broken = np.flatnonzero(~self._has_row & (miss > _TOLERANCE))
            gaining = np.flatnonzero(
                (self._place < 0) & (self.reduced * self._scale < -_TOLERANCE) & (self.upper > 0)
            )
            self.value = self._lp.value + float(self.reduced[gaining] @ self.upper[gaining])
            self.is_true = not (values[self._artificial] > _TOLERANCE).any()
            if self.value >= cutoff:
                break
            if not len(broken) and not len(gaining) and (self.is_true or not self._raise_penalty()):
                break
            self._add_columns(self._best_of(gaining))
            self._add_rows(broken)
        return termination

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        changed = np.flatnonzero((lower != self.lower) | (upper != self.upper))
        self.lower, self.upper = lower.copy(), upper.copy()
        self._add_columns(changed[(self._place[changed] < 0) & (lower[changed] != 0)])
        changed = changed[self._place[changed] >= 0]
        self._lp.set_bounds(self._place[changed], lower[changed], upper[changed])

    def _solve_working_set(self, clock: Clock) -> Termination:
        """It is infeasible only if no column outside it could help, as one can with a minimum load."""
        while (termination := self._lp.solve(clock)) is Termination.INFEASIBLE:
            rows = self._lp.conflicting_rows
            conflict = self._problem.matrix[self._rows if rows is None else self._rows[rows]]
            helping = np.flatnonzero(
                marked(conflict.indices, len(self._place)) & ~self.core & (self.upper > 0)
            )
            if not len(helping):
                break
            self._add_columns(helping)
        return termination

    def _raise_penalty(self) -> bool:
        if self._raises == _MOST_RAISES:
            return False
        self._penalty, self._raises = 20 * self._penalty, self._raises + 1
        self._lp.set_costs(self._artificial, np.full(len(self._artificial), self._penalty))
        return True

    def _best_of(self, gaining: Ints) -> Ints:
        ordered = gaining[np.lexsort((self.reduced[gaining], self._home[gaining]))]
        first, home = ranked(self._home[ordered])
        return ordered[np.arange(len(ordered)) - first[home] < _PER_ROW]

    def _add_columns(self, columns: Ints) -> None:
        if len(columns):
            self._place[columns] = len(self._artificial) + len(self._columns) + np.arange(len(columns))
            self._columns = np.append(self._columns, columns)
            entries = self._by_column[:, columns][self._rows]
            self._lp.add_columns(
                entries, self._problem.cost[columns], self.lower[columns], self.upper[columns]
            )

    def _add_rows(self, rows: Ints) -> None:
        if len(rows):
            self._rows, self._has_row[rows] = np.append(self._rows, rows), True
            entries = hstack([self._extra[rows], self._problem.matrix[rows][:, self._columns]], format="csr")
            self._lp.add_rows(entries, self._problem.row_upper[rows], self._problem.row_lower[rows])
