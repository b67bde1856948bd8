"""What comes before the search in a problem too large for the simplex method."""

import math

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.solver.bounds.huge import HugeRelaxation
from pdpdsl.solver.bounds.propagation import implied_upper
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.incumbent import Plan
from pdpdsl.solver.reformulation.network import find_network, without_dumps
from pdpdsl.solver.reformulation.substitution import from_zero
from pdpdsl.solver.search.construction import constructed
from pdpdsl.solver.search.context import SearchContext

_ROUGH, _FINE = 2e-3, 1e-4  # how near the point's cost must come to the bound
_MOST_ROUNDS = 25
_CUT_ROUNDS = 20


def finite_upper(context: SearchContext) -> Floats | None:
    """Upper bounds that some best plan keeps, if every column has bounds."""
    problem, upper = context.problem, context.relaxation.upper
    if np.isinf(upper).any():
        measured = from_zero(problem)
        upper = (
            implied_upper(without_dumps(measured.problem, find_network(measured.problem))) + measured.shift
        )
    return upper if np.isfinite(upper).all() and np.isfinite(problem.lower).all() else None


class HugeRoot:
    def __init__(self, context: SearchContext, upper: Floats, workers: int) -> None:
        self._context, self._incumbent = context, context.incumbent
        self._lp = HugeRelaxation(context.problem, context.switches, upper, workers)
        self.bound = -math.inf

    def find_plan(self, clock: Clock) -> Plan | None:
        self._converge(_ROUGH, clock.share(0.3))
        self._incumbent.stage = "rounding"
        return constructed(self._context, self._lp.point, clock)

    def improve(self, clock: Clock, cuts: bool) -> Plan | None:
        context = self._context
        self._incumbent.stage, cutting = "cuts", clock.share(0.4)
        self._converge(_FINE, cutting)
        for _ in range(_CUT_ROUNDS * cuts):
            if cutting.over:
                break
            before, found = self.bound, context.relaxation.broken_by(self._lp.point)
            if not len(found) or cutting.over:
                break
            self._lp.add(found)
            self._converge(_FINE, cutting)
            if self.bound - before < 0.05 * (self._incumbent.cost - before):
                break
        self._incumbent.stage = "rounding"
        return constructed(context, self._lp.point, clock)

    def _converge(self, tolerance: float, clock: Clock) -> None:
        problem = self._context.problem
        for turn in range(_MOST_ROUNDS):
            self._lp.advance()
            if turn % 2 == 0 and not clock.over:
                continue
            (bound, regrets), point = self._lp.bound(), self._lp.point
            self._incumbent.prove(bound, "priced rows")
            self.bound = max(bound, self.bound)
            cost = float(problem.cost @ point)
            if clock.over or abs(cost + problem.offset - bound) <= tolerance * abs(cost):
                break
        self._context.relaxation.follow(self.bound, self._lp.point, regrets)
