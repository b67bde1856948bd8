"""What the futures say of a choice of the committed columns: their cuts, and their best plans."""

import math
from collections.abc import Sequence

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.solver.futures.barriers import VIOLATED
from pdpdsl.solver.futures.bundle import Bundle, Effort
from pdpdsl.solver.futures.pool import CutPool
from pdpdsl.solver.futures.problem import TwoStage
from pdpdsl.solver.futures.record import Record
from pdpdsl.solver.futures.risk import tail_shares
from pdpdsl.solver.futures.subproblem import joined
from pdpdsl.solver.futures.workers import Workers

_WAVE = 2  # bundles for each worker, before the first look at what they say


class SecondStage:
    def __init__(
        self, problem: TwoStage, sizes: Sequence[int], workers: Workers, pool: CutPool, record: Record
    ) -> None:
        """`sizes` are those of the bundles that the workers hold."""
        self._problem, self._workers, self.pool, self._record = problem, workers, pool, record
        self._members = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
        self._order = list(range(len(sizes)))  # those that last had no plan come first
        self.is_wary = False
        self.share_of_one = min(0.5, workers.count / sum(sizes) / 2)  # of the time that is left

    def estimate(self, point: Floats) -> float:
        """The least that the point can cost, by the cuts so far."""
        if (self.pool.barriers.at(point) > 2 * VIOLATED).any():
            return math.inf
        return self._problem.objective(self.pool.highest(point)[0])

    def slopes(self, point: Floats) -> Floats:
        """Of the estimate, at the point."""
        problem, (costs, layers) = self._problem, self.pool.highest(point)
        tail = tail_shares(costs, problem.probabilities, problem.risk_level) / (1 - problem.risk_level)
        weights = problem.probabilities * (1 - problem.risk_weight + problem.risk_weight * tail)
        slopes: Floats = weights @ self.pool.planes(layers).slopes
        return slopes

    def cut(self, point: Floats) -> bool:
        """One round of LPs. False if one gave no verdict, or the time is up.

        Once some future has had no plan, a round ends at the first ones that have none.
        """
        failed = False
        self._record.count_round()
        for wave in self._waves() if self.is_wary else [self._order]:
            answers = self._workers.each(wave, self._record.clock, Bundle.cuts, point)
            if answers is None:
                return False
            solved = {n: one.optimality for n, one in zip(wave, answers, strict=True) if one.optimality}
            stuck = {n: one.feasibility for n, one in zip(wave, answers, strict=True) if one.feasibility}
            if solved:
                futures = np.concatenate([self._members[number] for number in solved])
                self.pool.add(futures, joined(list(solved.values())), point)
            if stuck and self.pool.barriers.add(joined(list(stuck.values())), point):
                self._order = [*stuck, *(number for number in self._order if number not in stuck)]
                self.is_wary = True
                return True
            failed |= len(solved) < len(wave)
        return not failed

    def probe(self, point: Floats, random: np.random.Generator) -> None:
        """Looks for feasibility cuts alone, in a few futures."""
        count = min(len(self._order), self._workers.count)
        wave = random.choice(len(self._order), count, replace=False).tolist()
        answers = self._workers.each(wave, self._record.clock, Bundle.cuts, point) or []
        if cuts := [answer.feasibility for answer in answers if answer.feasibility]:
            self.pool.barriers.add(joined(cuts), point)

    def plan(self, point: Floats, effort: Effort, gives_up: bool) -> float:
        """Offers the point's plan, and gives its bound. If it `gives_up`, it does so at the cutoff."""
        record, bounds = self._record, self.pool.highest(point)[0]
        costs, plans = np.full(len(bounds), math.inf), dict[int, Floats]()
        for wave in self._waves(growth=1.3) if gives_up else [self._order]:
            answers = self._workers.each(wave, record.clock, Bundle.recourse, point, effort)
            if answers is None:
                break
            for number, outcomes in zip(wave, answers, strict=True):
                for future, outcome in zip(self._members[number], outcomes, strict=True):
                    bounds[future], costs[future] = max(bounds[future], outcome.bound), outcome.cost
                    if outcome.plan is not None:
                        plans[future] = outcome.plan
            if np.isinf(bounds).any():
                return math.inf
            if gives_up and self._problem.objective(bounds) >= record.cutoff:
                break
        if len(plans) == len(costs):
            record.keep_futures([plans[future] for future in sorted(plans)], self._problem.objective(costs))
        return self._problem.objective(np.minimum(bounds, costs))

    def _waves(self, growth: float = 3.0) -> list[list[int]]:
        waves, start, size = [], 0, float(_WAVE)
        while start < len(self._order):
            waves.append(self._order[start : (start := start + int(size) * self._workers.count)])
            size *= growth
        return waves
