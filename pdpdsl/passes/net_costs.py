"""Net costs: which columns improve an objective once the goods that they use are paid for.

Scrap that earns 1 and costs 5 to buy is no gain. Give each item a price at each site and period, charge each
column for what it takes there, and credit it with what it brings. The balances hold, so every plan costs what
it did, and the argument of `flows` may use these net costs. Any prices are sound; LP duals are useful ones.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import Bools, Floats
from pdpdsl.passes.flows import Flows
from pdpdsl.passes.objectives import CrispObjective
from pdpdsl.passes.sparse import Sparse
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.core.lp import LiveLp
from pdpdsl.solver.core.problem import Problem

ROUNDING = 1e-13  # of the size of a net cost's terms


def net_gains(
    sparse: Sparse, flows: Flows, is_balance: Bools, upper: Floats, objectives: Sequence[CrispObjective]
) -> Bools:
    """In the place of `CrispObjective.gains`, for all objectives. Every plan keeps to `upper`."""
    count = len(upper)
    matrix = csr_array((sparse.values, sparse.columns, sparse.row_starts), (sparse.row_count, count))
    balances = matrix[np.flatnonzero(is_balance & (sparse.row_lower == sparse.row_upper))]
    is_surplus = (flows.items >= 0) & ~(flows.is_sale & np.isfinite(upper))
    zeros = np.zeros(balances.shape[0])
    surplus = Problem(
        balances,
        zeros,
        zeros,
        np.zeros(count),
        np.where(is_surplus, upper, 0),
        np.zeros(count, dtype=bool),
        np.zeros(0, np.int64),
        np.zeros(count),
    )
    gains = np.zeros(count, dtype=bool)
    for objective in objectives:
        for maximize in (False, True) if objective.both_ways else (objective.maximize,):
            gains |= _gains(replace(surplus, cost=-objective.cost if maximize else objective.cost))
    return gains


def _gains(surplus: Problem) -> Bools:
    """The columns with a negative net cost, at the duals of the LP that only moves surplus goods."""
    cost = surplus.cost
    if not (cost[np.isinf(surplus.upper)] < 0).any():
        return cost < 0
    lp = LiveLp(surplus)
    if lp.solve(Clock()) is not Termination.SOLVED:
        return cost < 0
    prices = lp.duals[0]
    error = ROUNDING * (np.abs(cost) + np.abs(prices) @ abs(surplus.matrix))
    return np.asarray(cost - prices @ surplus.matrix < -error)
