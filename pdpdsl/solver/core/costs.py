"""Objectives whose costs lie too far apart for one solve, such as a penalty of 1e12 beside freight in cents.

Everything here minimizes.
"""

import math
from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.core.lp import LiveLp
from pdpdsl.solver.core.magnitudes import WIDEST_COSTS, extremes
from pdpdsl.solver.core.problem import Problem

DETERRENT = 2.0**10  # a cost so many times any other is as good as prohibitive
_LOWEST_CAP = 2.0**20  # times the smallest cost
_FAINT = 2.0**-4  # a solver sees a smaller cost to fewer than six digits
_TOLERANCE = 1e-7  # on reduced costs, and on amounts


def is_wide(cost: Floats) -> bool:
    cheapest, dearest = extremes(cost)
    return dearest > WIDEST_COSTS * cheapest


def cheapest_ends(problem: Problem) -> Floats:
    """Where each column would be, if there were no rows."""
    return np.where(problem.cost > 0, problem.lower, np.where(problem.cost < 0, problem.upper, 0.0))


def capped(problem: Problem, cap: float) -> Problem:
    """No plan costs more than before, and one that avoids the capped costs just as much. So bounds hold.

    What a fixed column costs goes into the offset.
    """
    ends = cheapest_ends(problem)
    ceilings = np.where(problem.lower == problem.upper, 0, np.where(np.isfinite(ends), cap, np.inf))
    cost = problem.cost.clip(-ceilings, ceilings)
    cut = np.flatnonzero(cost != problem.cost)
    offset = math.fsum([problem.offset, *(problem.cost[cut] * ends[cut]), *(-cost[cut] * ends[cut])])
    return replace(problem, cost=cost, offset=offset)


def dearest_paid(problem: Problem, plan: Floats) -> float:
    return extremes(problem.cost[np.abs(plan - cheapest_ends(problem)) > _TOLERANCE])[1]


def cap_above(problem: Problem, plan: Floats) -> float:
    cheapest = extremes(problem.cost[problem.lower < problem.upper])[0]
    return max(DETERRENT * dearest_paid(problem, plan), _LOWEST_CAP * cheapest)


def first_cap(problem: Problem, clock: Clock) -> float:
    """Far above every cost that the relaxation pays. Each solve sees costs that the one before could not."""
    cap = math.inf
    while is_wide((proposal := capped(problem, cap)).cost):
        lp = LiveLp(replace(proposal, offset=0.0))
        if lp.solve(clock) is not Termination.SOLVED:
            break
        lower = cap_above(problem, lp.plan)
        if 2 * lower >= extremes(proposal.cost)[1] or lower >= cap:
            break
        cap = lower
    return cap


def money_unit(cost: Floats) -> float:
    """A power of two in which the smallest cost is near 1, as far as the largest allows."""
    dearest = extremes(cost)[1]
    if not dearest:
        return 1.0
    cheapest = extremes(cost[np.abs(cost) >= dearest * _FAINT / 2**30])[0]
    return 2.0 ** math.floor(math.log2(min(max(dearest / 2**20, cheapest), cheapest / _FAINT)))


def blur(problem: Problem, amounts: Floats, plan: Floats | None) -> float:
    """By how much a solver's bound may be too high, because of the costs that are too faint for it.

    A better plan can save no more of them than this one pays, and gain no more than the `amounts` allow.
    """
    faint = np.flatnonzero((problem.cost != 0) & (np.abs(problem.cost) < _FAINT))
    moved = amounts[faint]
    if plan is not None:
        paid = np.abs(plan - cheapest_ends(problem))[faint]
        moved = np.minimum(paid, np.abs(plan[faint]) + moved)
    return float(np.minimum(np.abs(problem.cost[faint]), _TOLERANCE) @ moved)


def narrowed_gulf(problem: Problem, plan: Floats) -> Problem | None:
    """The large costs come down together until they only just deter, and what the plan pays of them is free.

    What is left to minimize is the rest, and a gap is relative to that. None where there is no such gulf.
    """
    sizes = np.unique(np.abs(problem.cost[problem.cost != 0]))
    if not is_wide(sizes):
        return None
    step = int(np.argmax(sizes[1:] / sizes[:-1]))
    factor = 2.0 ** math.ceil(math.log2(16 * DETERRENT * sizes[step] / sizes[step + 1]))
    is_large = np.abs(problem.cost) > sizes[step]
    cost = np.where(is_large, min(factor, 1) * problem.cost, problem.cost)
    return replace(problem, cost=cost, offset=-math.fsum(cost[is_large] * plan[is_large]))
