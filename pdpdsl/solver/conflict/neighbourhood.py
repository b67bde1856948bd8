"""A clash around one row, for a problem whose whole LP may take longer than there is time."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from pdpdsl.base.arrays import Floats, Ints, marked
from pdpdsl.solver.conflict.iis import Conflict, Narrowing, Rules
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.reshape import activity_range

MOST_ENTRIES = 100_000
MOST_STEPS = 30


def nearby_clashes(rules: Rules, upper: Floats, clock: Clock) -> Iterator[Conflict]:
    """Ever smaller ones, around the row that asks for the largest share of what these bounds let it have."""
    problem = rules.problem
    asking = np.flatnonzero(problem.row_lower > 0)
    if not len(asking):
        return
    _, most = activity_range(problem.matrix[asking], problem.lower, upper)
    rows = _around(problem, int(asking[np.argmin(most / problem.row_lower[asking])]))
    columns = np.unique(problem.matrix[rows].indices)
    part = replace(
        problem,
        matrix=problem.matrix[rows][:, columns],
        row_lower=problem.row_lower[rows],
        row_upper=problem.row_upper[rows],
        lower=problem.lower[columns],
        upper=problem.upper[columns],
        integer=np.zeros(len(columns), dtype=bool),
        cost=problem.cost[columns],
    )
    owners = rules.owners[rows]
    narrowing = Narrowing(replace(rules, problem=part, owners=owners))  # without integers it reads no more
    for clash in chain(narrowing.by_rules(owners >= 0, clock, is_known=False), narrowing.by_rows(clock)):
        yield replace(clash, rows=rows[clash.rows])


def _around(problem: Problem, start: int) -> Ints:
    """The rows that share columns with it, those that share columns with them, and so on."""
    pattern, lengths = abs(problem.matrix), np.diff(problem.matrix.indptr)
    rows = np.array([start])
    for _ in range(MOST_STEPS):
        wider = np.flatnonzero(pattern @ marked(pattern[rows].indices, len(problem.cost)))
        if len(wider) <= len(rows) or lengths[wider].sum() > MOST_ENTRIES:
            break
        rows = wider
    return rows
