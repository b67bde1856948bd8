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
from pdpdsl.solver.search.context import SearchContext

_LEAST_GAIN = 1e-4
_LEAST_SHARE = 1e-3


def rounded_plan(context: SearchContext, clock: Clock) -> Plan | None:
    """With every route open that the relaxation uses."""
    rounded = context.switches.rounded_up(context.problem, context.relaxation.guide)
    plan = context.incumbent.offer(rounded, mend=False)
    if plan is None and (values := completed(context.problem, rounded, clock)) is not None:
        plan = context.incumbent.offer(values)
    return plan


def find_first_plan(context: SearchContext, clock: Clock, seed: int) -> Plan | None:
    """Returns the rounded relaxation, where that is a plan."""
    incumbent, problem = context.incumbent, context.problem
    options = MipOptions(seed=seed)
    plan = rounded_plan(context, clock)
    if plan is not None or incumbent.best is not None:
        return plan

    # Rounding up breaks rules such as single sourcing. HiGHS chooses among the routes that the LP uses.
    first_only = replace(options, plans=1)
    rounded = context.switches.rounded_up(problem, context.relaxation.guide)
    unused = problem.routes[rounded[problem.routes] == 0]
    outcome = solve_mip(with_fixed(problem, unused, 0.0), clock.share(0.3), replace(first_only, nodes=500))
    if outcome.plan is not None:
        incumbent.offer(outcome.plan)
    for attempt in (first_only, options):
        if incumbent.best is None:
            run_exact(incumbent, problem, clock, attempt)
    return None


def consolidate(context: SearchContext, clock: Clock) -> Iterator[Plan | None]:
    """Slope scaling, among the routes that are still in use.

    The LP pays only for the share of a route that it uses. Each round raises a route's price until its last
    share would pay for all of it, which drives the flow out of the least used.
    """
    problem, point = context.problem, context.relaxation.point
    price, least = problem.cost[problem.routes], np.inf
    rounded = context.switches.rounded_up(problem, point)
    while (cost := float(problem.cost @ rounded)) < least - _LEAST_GAIN * abs(cost):
        shares = (point / np.maximum(rounded, 1))[problem.routes].clip(_LEAST_SHARE, 1)
        prices = np.where(price > 0, price / shares, price)
        found = context.evaluator.relaxed(rounded[problem.routes] > 0, prices, clock)
        if found is None:
            break
        point, rounded, least = found, context.switches.rounded_up(problem, found), cost
        yield context.incumbent.offer(rounded, mend=False)
    yield context.evaluator.evaluate(rounded[problem.routes], clock)  # the flows at their true costs
