"""Lets HiGHS choose among the routes of one region, with the rest of the plan held."""

from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Bools, marked
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.core.mip import MipOptions
from pdpdsl.solver.exact import run_exact
from pdpdsl.solver.incumbent import Plan
from pdpdsl.solver.search.context import SearchContext
from pdpdsl.solver.search.proposal import Proposal, draw
from pdpdsl.solver.search.restricted import solve_restricted

_BREADTH = (1.5, 5.0)
_ON_DISPUTE = 0.7  # how often a region starts where the plan differs from its mate or from the relaxation
_ALONG_ITEMS = 2.5
_WINDOW = (2, 6)  # times the integers that may move
_UNDISPUTED = 0.15
_NODES = 1000  # for the whole problem


@dataclass(frozen=True)
class Shape:
    """Of a region."""

    reluctance: float  # to pass through a row that many columns share
    flows: int  # that may move, for each integer that may
    scatter: int = 0  # given, the integers lie around several disputed routes, about so many around each


SHAPES = (Shape(0.5, 150), Shape(0.1, 4, scatter=8), Shape(_ALONG_ITEMS, 10))


class SubMip:
    """The region grows while HiGHS finishes it. Once it is the whole problem, finishing it is a proof."""

    promise, usual_seconds = 1.0, 0.25

    def __init__(self, context: SearchContext, shape: Shape) -> None:
        self._context, self._shape = context, shape
        self._size = 40.0  # integer columns

    def available(self, clock: Clock) -> bool:
        return True

    def improve(self, proposal: Proposal, clock: Clock, random: np.random.Generator) -> Plan | None:
        context, problem, incumbent = self._context, self._context.problem, self._context.incumbent
        clock = clock.within(max(1.0, clock.left / 20))
        seed = int(random.integers(2**31))
        if self._size >= problem.integer.sum():
            whole = context.relaxation.problem_with_cuts()
            run_exact(incumbent, whole, clock, MipOptions(seed=seed, nodes=_NODES))
            self._size = 0.5 * problem.integer.sum()
            return incumbent.best

        free, values = self._region(proposal, clock, random), proposal.start.values
        lower, upper = np.where(free, problem.lower, values), np.where(free, problem.upper, values)
        plan, termination = solve_restricted(context, lower, upper, proposal.start, clock, seed)
        if termination is not Termination.SOLVED or (
            clock.elapsed > 2 * self.usual_seconds and not clock.endless
        ):
            self._size = max(8.0, 0.8 * self._size)
        elif plan is None or plan.cost >= proposal.start.cost - 1e-9 * abs(plan.cost):
            self._size *= 1.15
        return plan

    def _region(self, proposal: Proposal, clock: Clock, random: np.random.Generator) -> Bools:
        context, shape, values, size = self._context, self._shape, proposal.start.values, int(self._size)
        problem, disputed = context.problem, context.disputed(proposal)
        allowed = proposal.shortlist(random.uniform(*_BREADTH), random, least=2 * size) | disputed
        usable, detour = context.usable(allowed), random.uniform(1, 3)
        wishes = (disputed, proposal.choice != proposal.start.opened, proposal.start.opened, allowed)
        focus = context.focus(wishes[int(random.random() > _ON_DISPUTE) :], usable, random)
        near = context.regions.around(focus, usable, values, detour, shape.reluctance, random).columns
        window = near[:0]
        if shape.scatter:
            window = near[np.cumsum(problem.integer[near]) <= size * random.uniform(*_WINDOW)]
            inside = marked(window, len(values))
            weights = (disputed + _UNDISPUTED) * (inside & (values > 0))[problem.routes] + 1e-9
            foci = problem.routes[draw(weights, 1 + size // shape.scatter, random) & inside[problem.routes]]
            near = context.regions.around(foci, inside, values, 1.0, _ALONG_ITEMS, random).columns
            window = window[context.evaluator.is_pliable(proposal.start, clock)[window]]
        free = marked(near[problem.integer[near]][:size], len(values))
        movable = ~problem.integer & ~context.switches.cut_off(~free & (values == 0))
        free[near[movable[near]][: size * shape.flows]] = free[window[movable[window]]] = True
        return free & (problem.lower < problem.upper)
