"""Builds a plan from a rough point: on the routes that it uses, and more wherever a demand is left short."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import Bools, Floats, marked
from pdpdsl.solver.bounds.projection import Projection
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.core.lp import LiveLp
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.reshape import activity_range, free_part, with_columns, with_fixed
from pdpdsl.solver.incumbent import Plan
from pdpdsl.solver.reformulation.presolve import singleton_bounds, without_fixed
from pdpdsl.solver.search.context import SearchContext

_USED, _SURE = 0.02, 0.5  # how far a route is open
_DETERRENT = 10  # times the dearest cost, for a unit left short


def constructed(context: SearchContext, point: Floats, clock: Clock) -> Plan | None:
    problem, switches = context.problem, context.switches
    opening, cost = point[problem.routes], problem.cost.copy()
    # A route that the point is sure of is as good as paid for. The less open another is, the more it deters.
    price = cost[problem.routes]
    cost[problem.routes] = np.where(price > 0, price * (opening < _SURE) / opening.clip(_USED, 1), price)
    projection = Projection(replace(problem, cost=cost), switches)
    allowed, deterrent = opening > _USED, _DETERRENT * np.abs(problem.cost).max()
    tried = allowed
    while (found := _elastic(context, projection.problem, allowed, deterrent, clock)) is not None:
        values, short = found
        if not short.any():
            return context.incumbent.offer(switches.rounded_up(problem, projection.restored(values)))
        if allowed.all():
            return None
        sizes = abs(problem.matrix)
        for _ in range(2):  # the flows that could make it up, or else those that could relieve them
            flows = short.astype(float) @ sizes
            near = switches.in_use(flows)[problem.routes]
            if (near & ~tried).any():
                break
            short = sizes @ flows > 0
        in_use = switches.rounded_up(problem, projection.restored(values))[problem.routes] > 0
        allowed = in_use | near if (near & ~tried).any() else np.ones_like(near)
        tried = tried | near
    return None


def _elastic(
    context: SearchContext, problem: Problem, allowed: Bools, deterrent: float, clock: Clock
) -> tuple[Floats, Bools] | None:
    """The LP's optimum on these routes, and the rows that it leaves short."""
    height = len(problem.row_lower)
    part = free_part(with_fixed(problem, ~context.usable(allowed) & (problem.lower == 0), 0.0))
    small = part.problem
    activity = small.matrix @ np.where(np.isfinite(small.lower), small.lower, 0.0)
    signs = np.sign(activity.clip(small.row_lower, small.row_upper) - activity)
    # A demand with one way to meet it needs no LP, unless that overloads some row.
    single = np.diff(small.matrix.indptr) == 1
    lower, upper = singleton_bounds(small)
    overloaded = activity_range(small.matrix, lower, upper)[0] > small.row_upper + 1e-9
    doubtful = (overloaded.astype(float) @ abs(small.matrix) > 0) | (lower > upper)
    for settled in (single & (abs(small.matrix) @ doubtful.astype(float) == 0), np.zeros_like(single)):
        rows = np.flatnonzero((signs != 0) & ~settled)
        slacks = csr_array((signs[rows], (rows, np.arange(len(rows)))), shape=(len(signs), len(rows)))
        elastic = without_fixed(
            with_columns(small, slacks, np.full(len(rows), np.inf), np.full(len(rows), deterrent))
        )
        elastic = elastic.then(without_fixed(elastic.problem))
        lp = LiveLp(elastic.problem) if len(elastic.problem.cost) else None
        if lp is None or lp.solve(clock) is Termination.SOLVED:
            values = elastic.shift if lp is None else elastic.restored(lp.plan)
            short = part.rows[rows[values[len(small.cost) :] > 1e-7]]
            return part.whole(values[: len(small.cost)]), marked(short, height)
    return None
