"""A plan to start the search from, or the proof that there is none."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.mip import MipOptions, solve_mip
from pdpdsl.solver.core.reshape import with_fixed
from pdpdsl.solver.core.verify import completed
from pdpdsl.solver.exact import run_exact
from pdpdsl.solver.incumbent import Plan
from pdpdsl.solver.search.context import Ground

_LEAST_GAIN = 1e-4
_LEAST_SHARE = 1e-3


def rounded_plan(ground: Ground, clock: Clock) -> Plan | None:
    """With every route open that the relaxation uses."""
    rounded = ground.switches.rounded_up(ground.problem, ground.relaxation.guide)
    plan = ground.record.offer(rounded, mend=False)
    if plan is None and (values := completed(ground.problem, rounded, clock)) is not None:
        plan = ground.record.offer(values)
    return plan


def find_first_plan(ground: Ground, clock: Clock, seed: int) -> Plan | None:
    """Returns the rounded relaxation, where that is a plan."""
    record, problem = ground.record, ground.problem
    options = MipOptions(seed=seed)
    plan = rounded_plan(ground, clock)
    if plan is not None or record.best is not None:
        return plan

    # Rounding up breaks rules such as single sourcing. HiGHS chooses among the routes that the LP uses.
    first_only = replace(options, plans=1)
    rounded = ground.switches.rounded_up(problem, ground.relaxation.guide)
    unused = problem.routes[rounded[problem.routes] == 0]
    outcome = solve_mip(with_fixed(problem, unused, 0.0), clock.share(0.3), replace(first_only, nodes=500))
    if outcome.plan is not None:
        record.offer(outcome.plan)
    for attempt in (first_only, options):
        if record.best is None:
            run_exact(record, problem, clock, attempt)
    return None


def consolidate(ground: Ground, clock: Clock) -> Iterator[Plan | None]:
    """Slope scaling, among the routes that are still in use.

    The LP pays only for the share of a route that it uses. Each round raises a route's price until its last
    share would pay for all of it, which drives the flow out of the least used.
    """
    problem, point = ground.problem, ground.relaxation.point
    price, least = problem.cost[problem.routes], np.inf
    rounded = ground.switches.rounded_up(problem, point)
    while (cost := float(problem.cost @ rounded)) < least - _LEAST_GAIN * abs(cost):
        shares = (point / np.maximum(rounded, 1))[problem.routes].clip(_LEAST_SHARE, 1)
        prices = np.where(price > 0, price / shares, price)
        found = ground.evaluator.relaxed(rounded[problem.routes] > 0, prices, clock)
        if found is None:
            break
        point, rounded, least = found, ground.switches.rounded_up(problem, found), cost
        yield ground.record.offer(rounded, mend=False)
    yield ground.evaluator.evaluate(rounded[problem.routes], clock)  # the flows at their true costs
