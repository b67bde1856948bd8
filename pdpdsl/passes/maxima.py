"""The most that sums of columns can come to in a problem's linear relaxation."""

from dataclasses import replace

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array, hstack
from scipy.sparse.csgraph import connected_components

from pdpdsl.base.arrays import Bools, Floats, Ints, in_order, run_starts, totals
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.core.lp import LiveLp
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.reshape import with_columns, with_rows

MOST_WORK = 3_000_000  # linear programmes times their entries
MARGIN = 1e-4  # far more than the solver's tolerances


def parts_of(problem: Problem) -> Ints:
    """The connected component of each column: no row joins columns of different ones."""
    graph = block_array([[None, problem.matrix.T], [problem.matrix, None]], format="csr")
    return np.asarray(connected_components(graph, directed=False)[1][: len(problem.cost)], dtype=np.int64)


def highest(problem: Problem, cost: Floats) -> float:
    """The maximum of `cost @ x` in the linear relaxation, or `inf` if none is found."""
    lp = LiveLp(replace(problem, cost=-cost))
    return -lp.value if lp.solve(Clock()) is Termination.SOLVED else np.inf


def maxima(problem: Problem, sums: csr_array) -> Floats:
    """No less than each sum can be, or `inf`. A sum has positive weights, and lies within one part.

    One programme serves a sum of every part. In a large problem it serves several of a part, each of which
    is at most their total.
    """
    floors = sums @ problem.lower
    found = np.full(len(floors), np.inf)
    is_wanted = np.isfinite(floors) & (np.diff(sums.indptr) > 0)
    lp = LiveLp(replace(problem, cost=-(is_wanted.astype(float) @ sums)))
    if lp.solve(Clock()) is not Termination.SOLVED:
        is_wanted &= sums @ _endless(problem).astype(float) == 0
    wanted = np.flatnonzero(is_wanted)
    parts = parts_of(problem)[sums.indices[sums.indptr[wanted]]]
    turns = _ranks(parts) % max(1, MOST_WORK // (1 + problem.matrix.nnz))
    for turn in range(turns.max(initial=-1) + 1):
        rows, own = wanted[turns == turn], parts[turns == turn]
        lp.set_costs(np.arange(len(problem.cost)), -sums[rows].sum(axis=0))
        if lp.solve(Clock()) is Termination.SOLVED:
            rises = np.maximum(sums[rows] @ lp.plan - floors[rows], 0)
            found[rows] = floors[rows] + totals(own, rises, 0)[own]
    return np.asarray(found + MARGIN * np.abs(found))


def _ranks(groups: Ints) -> Ints:
    """How many before each one are of its group."""
    ordered, order = in_order(groups)
    places, ranks = np.arange(len(groups)), np.zeros(len(groups), np.int64)
    ranks[order] = places - np.maximum.accumulate(places * run_starts(ordered))
    return ranks


def _endless(problem: Problem) -> Bools:
    """The columns with a lower bound that can rise for ever. Directions add up, so one raises them all."""
    count = len(problem.cost)
    directions = replace(
        problem,
        row_lower=np.where(np.isfinite(problem.row_lower), 0, -np.inf),
        row_upper=np.where(np.isfinite(problem.row_upper), 0, np.inf),
        lower=np.where(np.isfinite(problem.lower), 0, -np.inf),
        upper=np.where(np.isfinite(problem.upper), 0, np.inf),
        cost=np.zeros(count),
    )
    # Each column gets a mark from 0 to 1, which is no more than its rise.
    marks = csr_array((problem.matrix.shape[0], count))
    directions = with_columns(directions, marks, np.ones(count), -np.ones(count))
    below = csr_array(hstack([-eye_array(count), eye_array(count)], format="csr"))
    most = np.where(np.isfinite(problem.lower), 0, np.inf)
    lp = LiveLp(with_rows(directions, below, np.full(count, -np.inf), most))
    return lp.plan[count:] > 0.5 if lp.solve(Clock()) is Termination.SOLVED else np.ones(count, dtype=bool)
