"""The best plan for a given choice of routes."""

import hashlib
import threading
from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, marked
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.core.lp import LiveLp
from pdpdsl.solver.core.mip import MipOptions, solve_mip
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.reshape import free_part, with_fixed
from pdpdsl.solver.incumbent import Incumbent, Plan
from pdpdsl.solver.switches import Switches

_CACHE_BYTES = 2**27
_NODES = 200  # for the integers that are not routes
_LARGE, _MOST_PRICED = 5000, 20_000  # columns
_PLIABLE = 0.15  # the share of the idle columns


class Evaluator:
    """One LP stays alive, and only its bounds change. But where a choice shuts most of a large problem,
    solving the rest afresh is several times quicker."""

    def __init__(self, incumbent: Incumbent, switches: Switches) -> None:
        self._incumbent, self._problem, self._switches = incumbent, incumbent.problem, switches
        self._lp: LiveLp | None = None
        self._cache: dict[bytes, Plan | None] = {}
        self._pliable: tuple[Plan | None, Bools] = (None, np.zeros(0, dtype=bool))
        self._lp_lock, self._cache_lock = threading.Lock(), threading.Lock()

    def evaluate(self, choice: Bools | Floats, clock: Clock) -> Plan | None:
        """None if no plan has these routes, or so many of each. Idle ones are closed in the plan."""
        counts = choice.astype(np.float64)
        key = hashlib.sha1(counts.tobytes(), usedforsecurity=False).digest()
        with self._cache_lock:
            if key in self._cache:
                return self._cache[key]
        values = self._best_values(counts, clock)
        plan = None if values is None else self._incumbent.offer(values)
        if not clock.over:
            with self._cache_lock:
                if len(self._cache) * self._problem.cost.nbytes > _CACHE_BYTES:
                    del self._cache[next(iter(self._cache))]
                self._cache[key] = plan
        return plan

    def repaired(self, choice: Bools | Floats, spare: Bools, clock: Clock) -> Plan | None:
        """As `evaluate`, but where the choice allows no plan, the LP adds some of the spare routes."""
        if (plan := self.evaluate(choice, clock)) is not None:
            return plan
        problem, routes = self._problem, self._problem.routes
        deterrent = 100 * (np.abs(problem.cost[routes]) + np.abs(problem.cost).mean())
        counted = problem.upper[routes] > 1
        prices = np.where((choice > 0) & ~counted, 0.0, deterrent)
        point = self.relaxed((choice > 0) | spare, prices, clock, np.where(counted, choice, 0.0))
        if point is None:
            return None
        return self.evaluate(self._switches.rounded_up(problem, point)[routes], clock)

    def relaxed(
        self, allowed: Bools, prices: Floats, clock: Clock, given: Floats | float = 0.0
    ) -> Floats | None:
        """The LP's optimum where only these routes may open, at these prices, and may do so in part.

        The `given` ones are open already.
        """
        problem, cost = self._problem, self._problem.cost.copy()
        cost[problem.routes] = prices
        lower = problem.lower.copy()
        lower[problem.routes] = np.clip(given, lower[problem.routes], problem.upper[problem.routes])
        relaxed = replace(problem, cost=cost, lower=lower, integer=np.zeros_like(problem.integer))
        return self._solve_afresh(with_fixed(relaxed, self._shut(allowed), 0.0), clock)

    def is_pliable(self, plan: Plan, clock: Clock) -> Bools:
        """Over the columns: those that cost little to move, while the plan's integers are held."""
        known, pliable = self._pliable
        if known is not plan:
            part = free_part(
                with_fixed(self._problem, self._problem.integer, plan.values[self._problem.integer])
            )
            pliable = plan.values != 0
            if (
                0 < len(part.columns) <= _MOST_PRICED
                and (lp := LiveLp(part.problem)).solve(clock) is Termination.SOLVED
            ):
                self._incumbent.offer(part.whole(lp.plan), mend=False)
                reduced = np.abs(lp.duals[1])
                pliable[part.columns] |= reduced <= np.quantile(
                    reduced[reduced > 0].tolist() or [0], _PLIABLE
                )
            self._pliable = (plan, pliable)
        return pliable

    def _best_values(self, choice: Floats, clock: Clock) -> Floats | None:
        problem, routes = self._problem, self._problem.routes
        opened = choice.clip(problem.lower[routes], problem.upper[routes])
        shut = self._shut(choice > 0)
        if problem.integer.sum() > len(routes) or (len(shut) > _LARGE and shut.mean() > 0.6):
            return self._solve_afresh(with_fixed(with_fixed(problem, shut, 0.0), routes, opened), clock)
        with self._lp_lock:
            self._lp = self._lp or LiveLp(problem)
            self._lp.set_bounds(routes, opened, opened)
            return self._lp.plan if self._lp.solve(clock) is Termination.SOLVED else None

    def _shut(self, choice: Bools) -> Bools:
        """Over the columns: the routes that are not chosen, and their flows."""
        problem = self._problem
        closed = marked(problem.routes[~choice], len(problem.cost)) & (problem.lower == 0)
        shut: Bools = closed | (self._switches.cut_off(closed) & (problem.lower == 0))
        return shut

    def _solve_afresh(self, problem: Problem, clock: Clock) -> Floats | None:
        part = free_part(problem)
        if not len(part.columns):
            return part.fixed_values
        options = MipOptions(gap=self._incumbent.gap / 2, nodes=_NODES, light=True)
        plan = solve_mip(part.problem, clock, options).plan
        return None if plan is None else part.whole(plan)
