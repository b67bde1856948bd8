"""Problems whose rows may give: each slack column moves one row's limit up or down."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import Floats, Ints, totals
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.reshape import with_columns


@dataclass(frozen=True, eq=False)
class Elastic:
    problem: Problem
    columns: Ints  # the slacks
    rows: Ints  # of each slack
    signs: Floats  # 1 where it raises its row's limit, -1 where it lowers it

    def changes(self, plan: Floats) -> Floats:
        """How far each row's limit has to move for the plan, without the solver's rounding."""
        problem, slacks = self.problem, plan[self.columns]
        limits = np.where(self.signs > 0, problem.row_upper[self.rows], problem.row_lower[self.rows])
        is_real = slacks > 1e-7 + 1e-13 * np.abs(limits)
        return totals(self.rows, self.signs * slacks * is_real, len(problem.row_lower))


def elastic(
    problem: Problem, prices: Floats, most_lowered: Floats | None = None, followers: csr_array | None = None
) -> Elastic:
    """Each row that has a price may give, at that price for a unit."""
    raised = np.flatnonzero((prices > 0) & np.isfinite(problem.row_upper))
    lowered = np.flatnonzero((prices > 0) & np.isfinite(problem.row_lower))
    rows, signs = np.append(raised, lowered), np.repeat([1.0, -1.0], [len(raised), len(lowered)])
    slacks, upper = np.arange(len(rows)), np.full(len(rows), np.inf)
    if most_lowered is not None:
        upper[len(raised) :] = most_lowered[lowered]
    columns = csr_array((-signs, (rows, slacks)), (len(prices), len(rows)))
    if followers is not None:
        columns += followers @ columns.minimum(0)
    return Elastic(
        with_columns(problem, columns, upper, prices[rows]), slacks + len(problem.cost), rows, signs
    )
