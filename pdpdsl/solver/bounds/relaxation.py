"""The LP relaxation, tightened by rounds of cuts: a bound, first plans, and an opinion of each route."""

from functools import cached_property
from itertools import islice

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import Floats, totals
from pdpdsl.solver.bounds.cuts import Cuts, Separator, joined, with_cuts
from pdpdsl.solver.bounds.lagrangian import Lagrangian
from pdpdsl.solver.bounds.projection import Projection
from pdpdsl.solver.bounds.propagation import implied_upper
from pdpdsl.solver.bounds.vehicles import VehicleSeparator
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.core.lp import LiveLp
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.incumbent import Incumbent, Plan
from pdpdsl.solver.switches import Switches

HUGE = 250_000  # columns: there is then no time for cuts, and so no need for the routes in the LP
_WEAK = 0.1  # the gap above which the LP has opened far too many routes, each a little
_MOST_STEPS, _TRIAL_STEPS = 400, 30  # of the Lagrangian, and of those in which it must first gain
_MOST_ROUNDS = 50
_DIVE_SHARE, _RATHER_UP = 0.3, 0.4
_LEAST_PROGRESS = 0.02  # of the gap, or of what the cuts have gained: a round that gains less is slow


class Relaxation:
    """One worker tightens it, while the others read `lp_score` and `cuts`."""

    def __init__(self, incumbent: Incumbent, switches: Switches) -> None:
        problem = incumbent.problem
        self._incumbent, self._switches = incumbent, switches
        self._usage = np.zeros(len(problem.routes))
        self.cuts = Cuts(csr_array((0, len(problem.cost))), np.zeros(0))
        self.lp_score: Floats = np.ones(len(problem.routes))
        self.point: Floats = np.zeros(len(problem.cost))
        self.guide = self.point  # the point of the strongest relaxation
        self.value = -np.inf
        self.best_value = -np.inf  # of all the relaxations that have given their opinion

    @cached_property
    def _projection(self) -> Projection | None:
        problem = self._incumbent.problem
        return Projection(problem, self._switches) if len(problem.cost) > HUGE else None

    @cached_property
    def _lp(self) -> LiveLp:
        return (
            LiveLp(self._projection.problem, plain=True)
            if self._projection
            else LiveLp(self._incumbent.problem)
        )

    @cached_property
    def upper(self) -> Floats:
        return implied_upper(self._incumbent.problem)

    @property
    def is_bounded(self) -> bool:
        return bool(np.isfinite(self.upper).all() and np.isfinite(self._incumbent.problem.lower).all())

    def problem_with_cuts(self) -> Problem:
        return with_cuts(self._incumbent.problem, self.cuts)

    def follow(self, value: float, point: Floats, reduced: Floats) -> None:
        """Take the opinion of a stronger relaxation."""
        self.best_value, self.guide, self._usage = value, point, 0 * self._usage
        self._rank(point, reduced)

    def solve(self, clock: Clock) -> Termination:
        termination = self._lp.solve(clock)
        if termination is Termination.SOLVED:
            self.point = self._projection.restored(self._lp.plan) if self._projection else self._lp.plan
            self.value = self._lp.value
            self._incumbent.prove(self.value, f"relaxation with {len(self.cuts)} cuts")
            if self.value >= self.best_value:
                self.best_value, self.guide = self.value, self.point
                self._rank(self.point, self._regrets())
        return termination

    def price_rows(self, clock: Clock) -> Floats | None:
        """Where sites make the LP weak, cuts would be too many. Returns how open each route should be."""
        incumbent, problem = self._incumbent, self._incumbent.problem
        if (
            len(problem.cost) > HUGE
            or not self.is_bounded
            or incumbent.cost - self.best_value < _WEAK * abs(incumbent.cost)
        ):
            return None
        estimates = Lagrangian(problem, self._switches, self.upper).estimates(
            self._lp.duals[0], incumbent.cost
        )
        opening, known = None, self.best_value
        for step, estimate in enumerate(islice(estimates, _MOST_STEPS)):
            if estimate.bound - known > _LEAST_PROGRESS * (incumbent.cost - known):
                incumbent.prove(estimate.bound, "priced rows")
                self.best_value, opening = estimate.bound, estimate.point[problem.routes]
                self.lp_score = opening.clip(0, 1) ** 0.3 * 0.998 + 0.002
            if clock.over or (opening is None and step == _TRIAL_STEPS):
                break
        return opening

    def tighten(self, clock: Clock) -> None:
        if self._projection:
            return
        incumbent, first, slow_rounds = self._incumbent, self.value, 0
        for _ in range(_MOST_ROUNDS):
            if clock.over or slow_rounds == 2:
                return
            if not len(found := self.broken_by(self.point)):
                return
            slack = self.cuts.upper - self.cuts.matrix @ self.point > 1e-5
            self._lp.remove_rows(len(incumbent.problem.row_lower) + np.flatnonzero(slack))
            self._lp.add_rows(found.matrix, found.upper)
            self.cuts, before = joined([self.cuts[np.flatnonzero(~slack)], found]), self.value
            if self.solve(clock) is not Termination.SOLVED:
                return
            incumbent.offer(self._switches.rounded_up(incumbent.problem, self.point), mend=False)
            enough = _LEAST_PROGRESS * min(incumbent.cost - self.value, self.value - first)
            slow_rounds = slow_rounds + 1 if self.value - before <= enough else 0

    def dive(self, clock: Clock) -> Plan | None:
        """Round the routes that are nearest to whole, solve again, and so on. This uses the LP up."""
        problem, routes, point = self._incumbent.problem, self._incumbent.problem.routes, self.point
        lower, upper = problem.lower[routes], problem.upper[routes]
        while (doubt := np.abs(point - point.round())[routes]).max() > 1e-6:
            order = np.flatnonzero(doubt > 1e-6)
            chosen = order[np.argsort(doubt[order], kind="stable")][: 1 + int(_DIVE_SHARE * len(order))]
            if len(found := self.broken_by(point)):
                self._lp.add_rows(found.matrix, found.upper)
            values, least, most = point[routes[chosen]], lower[chosen], upper[chosen]
            for up in (values % 1 > _RATHER_UP, values > 0):
                lower[chosen] = np.where(up, np.ceil(values), least)
                upper[chosen] = np.where(up, most, np.floor(values))
                self._lp.set_bounds(routes[chosen], lower[chosen], upper[chosen])
                if (termination := self._lp.solve(clock)) is not Termination.INFEASIBLE:
                    break
            if termination is not Termination.SOLVED:
                break
            point = self._lp.plan
        return self._incumbent.offer(self._switches.rounded_up(problem, point))

    @cached_property
    def _separators(self) -> list[Separator | VehicleSeparator]:
        problem = self._incumbent.problem
        counts = (problem.upper[self._switches.routes] > 1).any()
        return [
            Separator(problem, self._switches, self.upper),
            *([VehicleSeparator(problem)] if counts else []),
        ]

    def broken_by(self, point: Floats) -> Cuts:
        return joined([separator.broken_by(point) for separator in self._separators])

    def _rank(self, point: Floats, regret: Floats) -> None:
        """First the routes that the LP has used, then the others by what opening each would cost it."""
        routes = self._incumbent.problem.routes
        self._usage = 0.7 * self._usage + self._switches.in_use(point)[routes] + point[routes]
        rank = np.empty(len(routes))
        rank[np.lexsort((regret[routes], -self._usage * (self._usage > 1e-6)))] = np.arange(len(routes))
        self.lp_score = (1 + rank / max(1, int((point[routes] > 1e-9).sum()))) ** -3.0

    def _regrets(self) -> Floats:
        problem, switches = self._incumbent.problem, self._switches
        width = len(problem.cost)
        # Reduced costs without the share of a route's cost that its switch row passes on to the flows.
        prices = self._lp.duals[0]
        height = len(switches.rows)
        reduced = (
            problem.cost
            - (prices[:height] * ~switches.rows) @ problem.matrix
            - prices[height:] @ self.cuts.matrix
        )
        flowing = self.point[switches.flows]
        typical_flow = np.median(flowing[flowing > 1e-9]) if (flowing > 1e-9).any() else 0.0
        margin = reduced[switches.flows] * np.minimum(typical_flow, self.upper[switches.flows])
        least_loss = np.full(width, np.inf)
        np.minimum.at(least_loss, switches.routes, margin.clip(min=0) / 4)  # it need not run full
        gains = totals(switches.routes, margin.clip(max=0), width)
        regrets: Floats = reduced + gains + np.nan_to_num(least_loss, posinf=0)
        return regrets
