"""The columns that a committed binary holds at zero while it is 0, at once or through the balances."""

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import Ints
from pdpdsl.solver.bounds.propagation import one_sided
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.reformulation.gates import pattern

_STEPS = 6  # rows that lie between a binary and a column


def shut_by(problem: Problem, binaries: Ints) -> csr_array:
    """Columns by `binaries`."""
    matrix, limits, _ = one_sided(problem)
    loads, feeds = pattern(matrix.maximum(0)), pattern(matrix.minimum(0))
    # Such a row holds all of its loads at zero once all of its feeds are.
    rows = np.flatnonzero((limits <= 0) & (loads @ (problem.lower < 0).astype(float) == 0))
    loads, feeds = loads[rows].T.tocsr(), feeds[rows]
    places = binaries, np.arange(len(binaries))
    shut = csr_array((np.ones(len(binaries)), places), shape=(len(problem.cost), len(binaries)))
    for _ in range(_STEPS):
        dry = feeds @ shut
        dry.data = (dry.data == np.repeat(np.diff(feeds.indptr), np.diff(dry.indptr))).astype(float)
        more = pattern(shut + loads @ dry)
        if more.nnz == shut.nnz:
            break
        shut = more
    return shut
