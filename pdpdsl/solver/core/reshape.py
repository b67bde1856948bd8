"""New problems made from old ones."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from pdpdsl.base.arrays import Bools, Floats, Ints, marked
from pdpdsl.solver.core.problem import Problem


def minimizing(problem: Problem) -> Problem:
    """The same plans in the same order of merit, with less being better."""
    if not problem.maximize:
        return problem
    return replace(problem, cost=-problem.cost, offset=-problem.offset, maximize=False)


def with_rows(problem: Problem, rows: csr_array, lower: Floats, upper: Floats) -> Problem:
    return replace(
        problem,
        matrix=vstack([problem.matrix, rows], format="csr"),
        row_lower=np.concatenate([problem.row_lower, lower]),
        row_upper=np.concatenate([problem.row_upper, upper]),
    )


def with_columns(problem: Problem, columns: csr_array, upper: Floats, cost: Floats) -> Problem:
    """The new columns are real, and not negative."""
    return replace(
        problem,
        matrix=hstack([problem.matrix, columns], format="csr"),
        lower=np.pad(problem.lower, (0, len(cost))),
        upper=np.append(problem.upper, upper),
        integer=np.pad(problem.integer, (0, len(cost))),
        cost=np.append(problem.cost, cost),
    )


def without_rows(problem: Problem, rows: Bools) -> Problem:
    """They keep their places, and hold nothing."""
    return replace(
        problem,
        row_lower=np.where(rows, -np.inf, problem.row_lower),
        row_upper=np.where(rows, np.inf, problem.row_upper),
    )


def with_fixed(problem: Problem, columns: Ints | Bools, values: Floats | float) -> Problem:
    lower, upper = problem.lower.copy(), problem.upper.copy()
    lower[columns] = upper[columns] = values
    return replace(problem, lower=lower, upper=upper)


@dataclass(frozen=True, eq=False)
class Part:
    """A problem without its fixed columns and the rows that cannot bind, and the way back to the whole."""

    problem: Problem
    columns: Ints
    fixed_values: Floats  # over the whole problem's columns
    rows: Ints

    def whole(self, plan: Floats) -> Floats:
        values = self.fixed_values.copy()
        values[self.columns] = plan
        return values


def free_part(problem: Problem) -> Part:
    free = problem.lower != problem.upper
    columns = np.flatnonzero(free)
    fixed_values = np.where(free, 0.0, problem.lower)
    taken = problem.matrix @ fixed_values
    matrix = problem.matrix[:, columns]
    lower, upper = problem.lower[columns], problem.upper[columns]
    row_lower, row_upper = problem.row_lower - taken, problem.row_upper - taken
    least, most = activity_range(matrix, lower, upper)
    rows = np.flatnonzero((least < row_lower - 1e-9) | (most > row_upper + 1e-9))
    part = Problem(
        matrix=matrix[rows],
        row_lower=row_lower[rows],
        row_upper=row_upper[rows],
        lower=lower,
        upper=upper,
        integer=problem.integer[columns],
        routes=np.flatnonzero(marked(problem.routes, len(free))[columns]),
        cost=problem.cost[columns],
        offset=problem.offset + float(problem.cost @ fixed_values),
        maximize=problem.maximize,
    )
    return Part(part, columns, fixed_values, rows)


def activity_range(matrix: csr_array, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The least and the most that each row can come to within the bounds."""
    positive, negative = matrix.maximum(0), matrix.minimum(0)
    return positive @ lower + negative @ upper, positive @ upper + negative @ lower


def only_rows(problem: Problem, kept: Bools) -> Problem:
    if kept.all():
        return problem
    rows = np.flatnonzero(kept)
    return replace(
        problem,
        matrix=problem.matrix[rows],
        row_lower=problem.row_lower[rows],
        row_upper=problem.row_upper[rows],
    )
