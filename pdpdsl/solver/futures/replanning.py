"""The later decisions of many futures, for committed values that are given."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from pdpdsl.base.arrays import Floats
from pdpdsl.base.settings import SolverSettings
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.magnitudes import is_ordinary
from pdpdsl.solver.core.problem import Problem, Solution, Status
from pdpdsl.solver.core.reshape import minimizing, with_fixed
from pdpdsl.solver.core.residue import without_residue
from pdpdsl.solver.drivers import solve_problem
from pdpdsl.solver.futures.bundle import Bundle, Effort, Recourse
from pdpdsl.solver.futures.problem import TwoStage
from pdpdsl.solver.futures.stage import bundle_size
from pdpdsl.solver.futures.workers import Workers
from pdpdsl.solver.incumbent import Incumbent

_AT_ONCE = 16  # bundles for each worker
_LEAST_SECONDS = 1.0  # for one future, and beyond the limit for the futures that have been begun
_LEEWAY = 1e-9


class Replanning:
    def __init__(self, problem: TwoStage, point: Floats, settings: SolverSettings, workers: Workers) -> None:
        self._problem, self._point, self._settings, self._workers = problem, point, settings, workers
        self._clock, self._overtime = Clock(settings.seconds), Clock(settings.seconds + _LEAST_SECONDS)
        self._size = bundle_size(problem, workers.count)

    def solutions(self) -> list[Solution]:
        """Futures that the time limit leaves out have no plan, and no verdict."""
        clock, workers, count = self._clock, self._workers, len(self._problem.futures)
        futures, solutions = map(without_residue, self._problem.futures), list[Solution]()
        try:
            while not clock.over and (batch := list(islice(futures, _AT_ONCE * workers.count * self._size))):
                share = clock.left * workers.count / (count - len(solutions))
                solutions += self._solved(batch, max(_LEAST_SECONDS, min(share, clock.left)))
        finally:  # after Ctrl-C too
            self._overtime.stop()
            workers.close()
        return solutions + [self._without_plan(Status.NO_PLAN)] * (count - len(solutions))

    def _solved(self, batch: list[Problem], seconds: float) -> Iterator[Solution]:
        fixed = [with_fixed(future, self._problem.committed, self._point) for future in batch]
        fits = [self._fits(future) for future in batch]
        quick = [number for number, future in enumerate(batch) if fits[number] and is_ordinary(future)]
        found = dict(zip(quick, self._in_bundles([fixed[number] for number in quick], seconds), strict=False))
        for number, future in enumerate(fixed):
            recourse = found.get(number, Recourse(None, math.inf, -math.inf))
            if not fits[number] or recourse.is_infeasible:
                yield self._without_plan(Status.INFEASIBLE)
            elif recourse.plan is not None:
                yield self._solution(future, recourse.plan, recourse.bound)
            elif self._clock.over:
                yield self._without_plan(Status.NO_PLAN)
            else:
                alone = solve_problem(future, replace(self._settings, time_limit=seconds))
                if alone.interrupted:
                    raise KeyboardInterrupt
                yield alone

    def _in_bundles(self, futures: list[Problem], seconds: float) -> list[Recourse]:
        """Empty if the time runs out."""
        groups = [futures[start : start + self._size] for start in range(0, len(futures), self._size)]
        self._workers.hold(
            [Bundle([*map(minimizing, one)], self._problem.committed, False) for one in groups]
        )
        effort = Effort(self._settings.gap, None, seconds)
        answers = self._workers.each(range(len(groups)), self._overtime, Bundle.recourse, self._point, effort)
        return [recourse for answer in answers or [] for recourse in answer]

    def _fits(self, future: Problem) -> bool:
        committed, point = self._problem.committed, self._point
        nearest = point.clip(future.lower[committed], future.upper[committed])
        return bool((abs(nearest - point) <= _LEEWAY * (1 + abs(point))).all())

    def _solution(self, future: Problem, plan: Floats, bound: float) -> Solution:
        incumbent = Incumbent(future, self._settings.gap, Clock())
        incumbent.driver = self._settings.driver.value
        incumbent.keep(plan)
        incumbent.prove(bound, "recourse")
        return incumbent.solution()

    def _without_plan(self, status: Status) -> Solution:
        return Solution(status, self._settings.driver.value, 0.0)
