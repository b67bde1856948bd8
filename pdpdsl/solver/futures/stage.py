"""The first stage of a two-stage problem, gathered while its futures are sorted into bundles."""

import math
from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import marked
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.magnitudes import is_ordinary
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.reshape import minimizing, only_rows
from pdpdsl.solver.core.residue import without_residue
from pdpdsl.solver.futures.bundle import Bundle
from pdpdsl.solver.futures.problem import TwoStage

_BUNDLE = 5_000  # columns
_LOADED = 500_000  # columns that stay in HiGHS. The others keep only their basis, which is a fifth slower.


def bundle_size(problem: TwoStage, workers: int) -> int:
    most = math.ceil(len(problem.futures) / (4 * workers))
    return max(1, min(_BUNDLE // max(1, len(problem.futures[0].cost)), most))


def take_apart(problem: TwoStage, workers: int, clock: Clock) -> tuple[Problem, list[Bundle]] | None:
    """The committed columns with their mean costs and the rows that hold no others, and the bundles.

    All of them minimize. None if some numbers are too large or too small as they stand, or time is up.
    """
    committed, first = problem.committed, minimizing(without_residue(problem.futures[0]))
    width, count = len(first.cost), len(problem.futures)
    size, own = bundle_size(problem, workers), _own_part(first, problem)
    lower, upper, cost = own.lower, own.upper, np.zeros(len(committed))
    futures, bundles = [], list[Bundle]()
    for number, future in enumerate(minimizing(without_residue(one)) for one in problem.futures):
        if clock.over or not is_ordinary(future):
            return None
        lower, upper = np.maximum(lower, future.lower[committed]), np.minimum(upper, future.upper[committed])
        cost += problem.probabilities[number] * future.cost[committed]
        futures.append(future)
        if len(futures) == size or number == count - 1:
            bundles.append(Bundle(futures, committed, number * width < _LOADED))
            futures = []
    lower = np.where(own.integer, np.ceil(lower - 1e-9), lower)
    upper = np.where(own.integer, np.floor(upper + 1e-9), upper)
    return replace(own, lower=lower, upper=upper, cost=cost), bundles


def _own_part(future: Problem, problem: TwoStage) -> Problem:
    """Rows of this kind that only other futures have come back as feasibility cuts."""
    committed = problem.committed
    later = ~marked(committed, len(future.cost))
    rows = only_rows(future, abs(future.matrix) @ later.astype(float) == 0)
    return replace(
        rows,
        matrix=rows.matrix[:, committed],
        lower=future.lower[committed],
        upper=future.upper[committed],
        integer=future.integer[committed],
        routes=np.flatnonzero(marked(future.routes, len(later))[committed]),
        cost=future.cost[committed],
        offset=0.0,
    )
