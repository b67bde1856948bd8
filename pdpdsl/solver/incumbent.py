"""The best plan and the best bound so far, shared by every worker of one solve."""

import math
import threading
from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Bools, Floats
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.problem import Problem, Solution, Status
from pdpdsl.solver.core.reshape import minimizing
from pdpdsl.solver.core.verify import checked_plan, value_of

_LAST_DIGITS = 1e-15


@dataclass(frozen=True, eq=False)
class Plan:
    """Values that have passed the check. Less cost is better."""

    values: Floats
    cost: float
    opened: Bools  # over the routes


class Incumbent:
    """Everything here minimizes; `solution` turns back to the problem's own sense.

    The clock stops as soon as the gap closes or there is a verdict, and that is what ends the workers.
    """

    def __init__(self, problem: Problem, gap: float, clock: Clock) -> None:
        self.problem = minimizing(problem)
        self.gap = gap
        self.clock = clock.within()
        self.best: Plan | None = None
        self.driver = ""
        self.stage = ""
        self.iterations = 0
        self._sign = -1.0 if problem.maximize else 1.0
        self._bounds: dict[str, float] = {}
        self.verdict: Status | None = None
        # Costs are equal if they differ by this share of their size, plus this much.
        self.precision = 1e-9
        self.least_difference = 1e-6 * min(1.0, float(np.abs(problem.cost).max(initial=0.0)))
        self._lock = threading.Lock()

    def offer(self, values: Floats, mend: bool = True) -> Plan | None:
        """Check the values, and keep them if they are the best plan yet. To `mend` them may take an LP."""
        # A plan found in the last moment still deserves the short LP that may be needed to clean it.
        checked = checked_plan(self.problem, values, Clock(max(self.clock.left, 0.5)) if mend else None)
        return None if checked is None else self.keep(checked)

    def keep(self, checked: Floats, is_better: bool = False) -> Plan:
        """For values that are known to be a plan, and perhaps to be better by less than their cost shows."""
        plan = Plan(checked, value_of(self.problem, checked), checked[self.problem.routes] > 0.5)
        with self._lock:
            if self.best is None or is_better or self._beats(plan, self.best):
                self.best = plan
            if self.verdict is Status.INFEASIBLE:
                self.verdict = None
        self._stop_if_settled()
        return plan

    def latest(self) -> Plan | None:
        """The best plan that anyone has found, in this incumbent's columns."""
        return self.best

    def prove(self, bound: float, source: str) -> None:
        """No plan costs less than this."""
        with self._lock:
            self._bounds[source] = max(bound, self._bounds.get(source, -math.inf))
        self._stop_if_settled()

    def revise(self, bound: float, source: str) -> None:
        """In the place of all that this source has proved."""
        with self._lock:
            self._bounds[source] = bound
        self._stop_if_settled()

    def declare(self, verdict: Status) -> None:
        """The problem is proved infeasible or unbounded."""
        if verdict is Status.UNBOUNDED or self.best is None:
            self.verdict = verdict
            self.clock.stop()

    @property
    def cost(self) -> float:
        return math.inf if self.best is None else self.best.cost

    @property
    def bound(self) -> float:
        """A source whose bound a checked plan has beaten is in numerical trouble, and is not believed."""
        with self._lock:
            cost, bounds = self.cost, list(self._bounds.values())
        doubt = self.least_difference + 1e-6 * abs(cost - self.problem.offset) + _LAST_DIGITS * abs(cost)
        credible = [bound for bound in bounds if bound <= cost + doubt]
        return min(cost, max(credible, default=-math.inf))

    def closes(self, bound: float) -> bool:
        """Would this bound prove the best plan optimal, within the gap?"""
        cost = self.cost
        return cost < math.inf and cost - bound <= self.gap * abs(cost) + self._rounding(cost)

    @property
    def settled(self) -> bool:
        return self.verdict is not None or self.closes(self.bound)

    @property
    def settled_without_constant(self) -> bool:
        """A constant that is nearly all of the objective would put any plan within the gap."""
        if self.verdict is not None or not self.settled:
            return self.settled
        cost = self.cost
        return cost - self.bound <= 10 * self.gap * abs(cost - self.problem.offset) + self._rounding(cost)

    def solution(self) -> Solution:
        seconds = self.clock.elapsed
        if self.verdict is Status.UNBOUNDED or (self.verdict and self.best is None):
            return Solution(self.verdict, self.driver, seconds, iterations=self.iterations)
        bound = self.bound
        best = self.best
        while bound != (latest := self.bound) or best is not self.best:  # a worker came in between
            bound, best = latest, self.best
        if best is not None and best.cost == 0 and self.closes(bound):
            bound = 0.0  # and not its rounding error
        shown = self._sign * bound + 0.0 if math.isfinite(bound) else None
        if best is None:
            return Solution(Status.NO_PLAN, self.driver, seconds, bound=shown, iterations=self.iterations)
        return Solution(
            Status.OPTIMAL if self.closes(bound) else Status.FEASIBLE,
            self.driver,
            seconds,
            plan=best.values,
            value=self._sign * best.cost + 0.0,
            bound=shown,
            gap=self._gap_between(best.cost, bound),
            iterations=self.iterations,
        )

    def _beats(self, plan: Plan, other: Plan) -> bool:
        if plan.cost == other.cost and self.problem.offset:  # the constant may hide the difference
            return bool(self.problem.cost @ (plan.values - other.values) < 0)
        return plan.cost < other.cost

    def _rounding(self, cost: float) -> float:
        size = min(abs(cost), abs(cost - self.problem.offset))
        return self.precision * size + _LAST_DIGITS * abs(cost) + self.least_difference

    def _gap_between(self, cost: float, bound: float) -> float | None:
        if cost - bound <= self.least_difference:
            return 0.0
        return (cost - bound) / abs(cost) if cost != 0 and math.isfinite(bound) else None

    def _stop_if_settled(self) -> None:
        if self.settled:
            self.clock.stop()
