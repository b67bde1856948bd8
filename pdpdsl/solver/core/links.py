"""A closed route carries exactly nothing, however light the goods are beside its big M."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import Floats, marked, totals
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.reshape import activity_range, with_rows

_LIGHT = 2.0**-13  # of a big M: so small a load comes near what a route that is 0.000001 open lets through
_MARGIN = 1 + 1e-9


def with_forced(problem: Problem) -> Problem:
    """A row with no room to spare holds each of its columns at a bound, and a bound has no tolerance."""
    least, most = activity_range(problem.matrix, problem.lower, problem.upper)
    lower, upper = problem.lower.copy(), problem.upper.copy()
    for is_full, sign in ((least >= problem.row_upper, 1), (most <= problem.row_lower, -1)):
        entries = problem.matrix[np.flatnonzero(is_full)]
        falling, rising = (entries.indices[side * entries.data > 0] for side in (sign, -sign))
        upper[falling] = lower[falling]
        lower[rising] = upper[rising]
    crossed = problem.lower > problem.upper  # these leave no plan, and must go on saying so
    lower[crossed], upper[crossed] = problem.lower[crossed], problem.upper[crossed]
    return replace(problem, lower=lower, upper=upper)


def with_own_links(problem: Problem, reach: Floats) -> Problem:
    """In `heavy + light <= M * open`, the light column gets the row `light <= reach * open`."""
    entries = problem.matrix.tocoo()
    rows, columns, values = entries.row, entries.col, entries.data
    height, width = entries.shape
    is_switch = (values < 0) & problem.integer[columns] & (problem.upper[columns] <= 1)
    is_load = (values > 0) & (problem.lower[columns] >= 0)
    is_link = (problem.row_upper == 0) & (problem.row_lower == -np.inf)
    is_link &= (np.bincount(rows[is_switch], minlength=height) == 1) & ~marked(
        rows[~is_switch & ~is_load], height
    )
    switches, big_ms = np.zeros(height, np.int64), np.zeros(height)
    switches[rows[is_switch]], big_ms[rows[is_switch]] = columns[is_switch], -values[is_switch]
    is_load &= is_link[rows]
    loads = np.zeros(len(values))
    loads[is_load] = values[is_load] * reach[columns[is_load]]
    is_light = is_load & (loads < _LIGHT * big_ms[rows])
    if not is_light.any():
        return problem

    # Where all that can be loaded fits, the row was no capacity, and need not count the light columns.
    kept = ~(is_light & (totals(rows, loads, height) <= _MARGIN * big_ms)[rows])
    matrix = csr_array((values[kept], (rows[kept], columns[kept])), shape=entries.shape)
    light, count = columns[is_light], int(is_light.sum())
    places = np.tile(np.arange(count), 2), np.append(light, switches[rows[is_light]])
    links = csr_array((np.append(np.ones(count), -reach[light]), places), shape=(count, width))
    links.eliminate_zeros()
    return with_rows(replace(problem, matrix=matrix), links, np.full(count, -np.inf), np.zeros(count))
