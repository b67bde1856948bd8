"""A problem in other variables, and the way back to the original's."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, eye_array

from pdpdsl.base.arrays import Bools, Floats, Ints, marked
from pdpdsl.solver.core.problem import Problem

_CANCELLED = 1e-12  # a sum this small beside its terms is rounding


@dataclass(frozen=True, eq=False)
class Reformulation:
    """A plan z of `problem` stands for the original's `matrix @ z + shift`, at the same cost.

    Both have the same optimum. An integer column is never replaced: it is kept, or fixed.
    """

    problem: Problem
    matrix: csr_array
    shift: Floats
    origins: Ints  # for each column, the original's column that it is; -1 for a new one

    @staticmethod
    def unchanged(problem: Problem) -> Reformulation:
        return widened(problem, len(problem.cost))

    def restored(self, values: Floats) -> Floats:
        original: Floats = self.matrix @ values + self.shift
        return original

    def then(self, step: Reformulation) -> Reformulation:
        """`step` reformulates this one's problem."""
        origins = np.append(self.origins, -1)[step.origins]
        return Reformulation(step.problem, self.matrix @ step.matrix, self.restored(step.shift), origins)

    def rows(self, matrix: csr_array, limits: Floats) -> tuple[csr_array, Floats]:
        """Rows over the original's columns, as rows over these."""
        return clean_product(matrix, self.matrix), limits - matrix @ self.shift


def widened(problem: Problem, width: int) -> Reformulation:
    """For a problem whose first `width` columns are the original's."""
    columns = np.arange(len(problem.cost))
    matrix = eye_array(width, len(columns), format="csr")
    return Reformulation(problem, matrix, np.zeros(width), np.where(columns < width, columns, -1))


def substituted(problem: Problem, kept: Bools, formulas: csr_array, shift: Floats) -> Reformulation:
    """Each column is its shift, plus itself if it is kept, or else its formula in those that are."""
    columns = np.flatnonzero(kept)
    matrix = (formulas + eye_array(len(kept), format="csr").multiply(kept[:, None])).tocsr()[:, columns]
    matrix.eliminate_zeros()
    taken = problem.matrix @ shift
    noise = _CANCELLED * (abs(problem.matrix) @ np.abs(shift))
    row_lower, row_upper = (
        np.where(np.abs(side - taken) <= noise, 0.0, side - taken)
        for side in (problem.row_lower, problem.row_upper)
    )
    new = replace(
        problem,
        matrix=clean_product(problem.matrix, matrix) if formulas.nnz else problem.matrix[:, columns],
        row_lower=row_lower,
        row_upper=row_upper,
        lower=(problem.lower - shift)[columns],
        upper=(problem.upper - shift)[columns],
        integer=problem.integer[columns],
        routes=np.flatnonzero(marked(problem.routes, len(kept))[columns]),
        cost=problem.cost @ matrix,
        offset=problem.offset + float(problem.cost @ shift),
    )
    return Reformulation(new, matrix, shift, columns)


def shifted(problem: Problem, kept: Bools, shift: Floats) -> Reformulation:
    """The kept columns are measured from their shift, and the others are fixed at it."""
    return substituted(problem, kept, csr_array((len(kept), len(kept))), shift)


def from_zero(problem: Problem) -> Reformulation:
    """The same columns, with each real one measured from its lower bound."""
    real = ~problem.integer & np.isfinite(problem.lower)
    return shifted(problem, np.ones(len(real), dtype=bool), np.where(real, problem.lower, 0.0))


def eliminated(problem: Problem, rows: Ints, columns: Ints) -> Reformulation:
    """Solve each of these equations for its column, which none of the others holds.

    What is left of an equation keeps its column within its bounds.
    """
    width, equations = len(problem.cost), problem.matrix[rows].tocoo()
    owners, others = equations.coords
    is_pivot = others == columns[owners]
    pivots = np.zeros(len(rows))
    pivots[owners[is_pivot]] = equations.data[is_pivot]
    terms = (columns[owners[~is_pivot]], others[~is_pivot])
    formulas = csr_array(((-equations.data / pivots[owners])[~is_pivot], terms), shape=(width, width))
    shift = np.zeros(width)
    shift[columns] = problem.row_upper[rows] / pivots

    # The equation gives way to the row `lower <= column <= upper`.
    others_stay = problem.matrix.multiply(~marked(rows, len(problem.row_lower))[:, None])
    bounding = csr_array((np.ones(len(rows)), (rows, columns)), shape=problem.matrix.shape)
    row_lower, row_upper = problem.row_lower.copy(), problem.row_upper.copy()
    row_lower[rows], row_upper[rows] = problem.lower[columns], problem.upper[columns]
    bounded = replace(
        problem, matrix=(others_stay + bounding).tocsr(), row_lower=row_lower, row_upper=row_upper
    )
    return substituted(bounded, ~marked(columns, width), formulas, shift)


def clean_product(left: csr_array, right: csr_array) -> csr_array:
    """Without the entries that would cancel but for rounding, whose signs mean nothing."""
    # As one complex matrix, the sums and the sizes of their terms have their entries in step.
    sizes = abs(left) @ abs(right)
    both = left @ right + 1j * sizes
    values = np.where(np.abs(both.data.real) > _CANCELLED * both.data.imag, both.data.real, 0.0)
    product = csr_array((values, both.indices, both.indptr), shape=both.shape)
    product.eliminate_zeros()
    return product
