"""The rows in which integers switch capacity on."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array

from pdpdsl.base.arrays import Bools, Floats, Ints, marked, ranked
from pdpdsl.solver.core.problem import Problem


@dataclass(frozen=True, eq=False)
class CapacityRows:
    """`loads @ x <= capacities @ x`, as in `3 a + 2 b <= 33 trucks + 12 vans`. No column is negative."""

    rows: Ints
    loads: csr_array
    capacities: csr_array  # on integer columns


@dataclass(frozen=True, eq=False)
class Gates:
    """A gate is a set of integer columns. While they are all 0, so is every column that passes it."""

    members: csr_array  # gates by columns
    passed: csr_array  # columns by gates


def find_capacity_rows(problem: Problem) -> CapacityRows:
    at_most, at_least = np.flatnonzero(problem.row_upper == 0), np.flatnonzero(problem.row_lower == 0)
    rows = np.concatenate([at_most, at_least])
    signs = np.repeat([1.0, -1.0], [len(at_most), len(at_least)])
    signed = (diags_array(signs, shape=(len(rows),) * 2) @ problem.matrix[rows]).tocsr()
    loads, capacities = signed.maximum(0), (-signed).maximum(0)
    negative = problem.lower < 0
    stray = loads @ negative.astype(float) + capacities @ (negative | ~problem.integer).astype(float)
    kept = np.flatnonzero((stray == 0) & (np.diff(loads.indptr) > 0) & (np.diff(capacities.indptr) > 0))
    return CapacityRows(rows[kept], loads[kept], capacities[kept])


def find_gates(problem: Problem) -> Gates:
    """Counts of vehicles are left out: rounding cuts serve them better than commodities do."""
    found = find_capacity_rows(problem)
    binary = np.flatnonzero(found.capacities @ (problem.upper > 1).astype(float) == 0)
    members = pattern(found.capacities[binary])
    first, gate_of_row = distinct_rows(members)
    members, count = members[first], len(gate_of_row)
    owners = csr_array((np.ones(count), (np.arange(count), gate_of_row)), shape=(count, len(first)))
    passed = pattern(found.loads[binary].T @ owners)
    # What passes a lane also passes the site without which the lane cannot open.
    inside = (members @ passed).tocoo()
    whole = inside.data == np.diff(members.indptr)[inside.coords[0]]
    implies = csr_array((whole.astype(float), inside.coords), shape=inside.shape)
    return Gates(members, pattern(passed + passed @ implies))


def pattern(matrix: csr_array) -> csr_array:
    """With a 1 for each entry that is not 0."""
    return csr_array(matrix != 0, dtype=float)


def distinct_rows(ones: csr_array) -> tuple[Ints, Ints]:
    """For a pattern: the first row of each kind, and each row's kind."""
    marks = np.random.default_rng(0).integers(2**62, size=ones.shape[1])
    sums = np.append(0, np.cumsum(marks[ones.indices]))  # these wrap around, and still differ exactly
    return ranked((sums[ones.indptr[1:]] - sums[ones.indptr[:-1]]) >> 1)


def row_maxima(matrix: csr_array) -> Floats:
    """Of the entries, which are positive; 0 for an empty row."""
    maxima, filled = np.zeros(matrix.shape[0]), np.diff(matrix.indptr) > 0
    if filled.any():
        maxima[filled] = np.maximum.reduceat(matrix.data, matrix.indptr[:-1][filled])
    return maxima


def switching_integers(problem: Problem) -> Bools:
    """Over the columns: the integers that switch on some capacity, which need not be used."""
    found = find_capacity_rows(problem)
    limits = np.flatnonzero((problem.row_lower != problem.row_upper)[found.rows])
    return marked(found.capacities[limits].indices, len(problem.cost))
