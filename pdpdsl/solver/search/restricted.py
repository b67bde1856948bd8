"""HiGHS on the problem with most of its columns held, in the strongest formulation that has been found."""

from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.core.mip import MipOptions, solve_mip
from pdpdsl.solver.core.reshape import free_part
from pdpdsl.solver.core.verify import completed
from pdpdsl.solver.incumbent import Plan
from pdpdsl.solver.reformulation.formulations import Reformulator
from pdpdsl.solver.reformulation.presolve import without_fixed
from pdpdsl.solver.search.context import SearchContext

_NODES = 100
_SMALL = 2500  # columns
_MOST_PARTS = 40_000


def solve_restricted(
    context: SearchContext, lower: Floats, upper: Floats, start: Plan | None, clock: Clock, seed: int
) -> tuple[Plan | None, Termination]:
    """The best plan within these bounds that a short search finds."""
    whole = context.problem if context.reformulates else context.relaxation.problem_with_cuts()
    part = free_part(replace(whole, lower=lower, upper=upper))
    if not len(part.columns):
        return context.incumbent.offer(part.fixed_values), Termination.SOLVED
    small = (
        Reformulator(part.problem, _MOST_PARTS).build(contract=len(part.columns) > _SMALL)
        if context.reformulates
        else without_fixed(part.problem)
    )
    values, termination = np.zeros(0), Termination.SOLVED
    if len(small.problem.cost):
        known = None if start is None else start.values[part.columns][small.origins]
        if known is not None and context.reformulates:
            known = completed(small.problem, known, clock)
        options = MipOptions(context.incumbent.gap / 10, seed, nodes=_NODES, light=True)
        outcome = solve_mip(small.problem, clock, options, known)
        if outcome.plan is None:
            return None, outcome.termination
        values, termination = outcome.plan, outcome.termination
    return context.incumbent.offer(part.whole(small.restored(values))), termination


def round_by_sub_mip(context: SearchContext, clock: Clock, seed: int) -> Plan | None:
    """The best rounding of the relaxation's point, which Berthold (2014) calls RENS."""
    problem, point = context.problem, context.relaxation.guide
    lower = np.where(problem.integer, np.floor(point + 1e-6), -np.inf).clip(problem.lower, problem.upper)
    upper = np.ceil(context.switches.rounded_up(problem, point) - 1e-6)
    upper = np.where(problem.integer, upper, np.inf).clip(lower, problem.upper)
    return solve_restricted(context, lower, upper, None, clock, seed)[0]
