"""Partition crossover: where two plans differ in separate places, a child takes the better half of each."""

import numpy as np
from scipy.sparse import block_array
from scipy.sparse.csgraph import connected_components

from pdpdsl.base.arrays import totals
from pdpdsl.solver.incumbent import Incumbent, Plan

_SLACK = 1e-7


def partition_crossover(incumbent: Incumbent, mother: Plan, father: Plan) -> Plan | None:
    """None unless the child is better than both."""
    problem, change = incumbent.problem, father.values - mother.values
    columns = np.flatnonzero(np.abs(change) > 1e-9)
    if len(columns) < 2:
        return None
    if (problem.cost * change)[columns].min() >= 0:
        return None
    moves = problem.matrix[:, columns]
    moves.data *= change[columns][moves.indices]
    activity = problem.matrix @ mother.values
    # A row joins its columns only if some mixture of the parents could break it.
    most, least = (activity + part.sum(axis=1) for part in (moves.maximum(0), moves.minimum(0)))
    joins = moves[np.flatnonzero((most > problem.row_upper + _SLACK) | (least < problem.row_lower - _SLACK))]
    count, groups = connected_components(block_array([[None, joins.T], [joins, None]]), directed=False)
    groups = groups[: len(columns)]
    gains = -totals(groups, (problem.cost * change)[columns], count)
    noise = 1e-9 * abs(mother.cost)
    if gains.clip(min=0).sum() <= max(0.0, gains.sum()) + noise:
        return None
    child, taken = mother.values.copy(), columns[gains[groups] > 0]
    child[taken] = father.values[taken]
    return incumbent.offer(child, mend=False)
