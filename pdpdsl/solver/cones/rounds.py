"""Outer approximation: a driver solves the relaxed problem, with more cuts until its plan keeps the cones.

A relaxed problem gives only a bound. A plan counts once it has been checked against the true cones.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.base.settings import SolverSettings
from pdpdsl.solver.cones.tangents import Cones, Tangents
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.core.lp import LiveLp
from pdpdsl.solver.core.problem import Problem, Progress, Solution, Status, Watcher
from pdpdsl.solver.core.reshape import minimizing, with_fixed
from pdpdsl.solver.core.verify import without_idle_routes
from pdpdsl.solver.drivers import solve_problem
from pdpdsl.solver.incumbent import Incumbent

MOST_ROUNDS, MOST_LP_ROUNDS = 200, 40
ROOT_SHARE, SEARCH_SHARE, LAST_SHARE = 0.5, 0.7, 0.05  # of the time
ROOT_PRECISION, PRECISION = 1e-3, 1e-7  # the share of a norm that a length may lack
CAUTIONS = (1e-6, 1e-5, 1e-3)  # shares by which lengths are overstated, to end at a true plan
SEARCH_CAUTION = 0.01  # the same, for a search that has found no true plan in its time
LEAST_GAP = 1e-6  # cuts only come near a cone
GRACE = 1.0  # seconds


def solve_with_cones(
    problem: Problem, cones: Cones, settings: SolverSettings, watcher: Watcher, starts: Sequence[Floats] = ()
) -> Solution:
    """`unbounded` speaks of a relaxed problem only, and so proves nothing."""
    return _OuterApproximation(problem, cones, settings, watcher).run(starts)


class _OuterApproximation:
    def __init__(self, problem: Problem, cones: Cones, settings: SolverSettings, watcher: Watcher) -> None:
        self._settings, self._watcher, self._clock = settings, watcher, Clock(settings.seconds)
        self._incumbent = Incumbent(problem, max(settings.gap, LEAST_GAP), self._clock)
        self._tangents = Tangents(minimizing(problem), cones)

    def run(self, starts: Sequence[Floats]) -> Solution:
        try:
            is_interrupted = self._search(starts)
        except KeyboardInterrupt:
            is_interrupted = True
        return replace(self._incumbent.solution(), interrupted=is_interrupted)

    def _search(self, starts: Sequence[Floats]) -> bool:
        """Whether it was interrupted."""
        incumbent, tangents, clock = self._incumbent, self._tangents, self._clock
        for start in starts:
            self._offer(start)
        relaxed = tangents.relaxed()
        precision = ROOT_PRECISION if relaxed.integer.any() else PRECISION
        self._cut(LiveLp(relaxed), precision, clock.share(ROOT_SHARE))
        caution = 0.0
        for _ in range(MOST_ROUNDS):
            found = self._solved(caution)
            if found.status is Status.UNBOUNDED or (found.status is Status.INFEASIBLE and not caution):
                incumbent.declare(found.status)
            lacking = 0.0
            if found.plan is not None and not self._offer(found.plan):
                lacking = tangents.separate(found.plan)[1]
                self._mend(found.plan, Clock(GRACE if found.interrupted else max(clock.left, GRACE)))
            if found.interrupted or incumbent.settled:
                return found.interrupted
            if (found.status is Status.OPTIMAL or found.clashing) and lacking < LEAST_GAP and not caution:
                break  # another round would find the same
            is_cut_short = found.status in (Status.FEASIBLE, Status.NO_PLAN)
            if clock.endless and is_cut_short and (incumbent.best or found.plan is None):
                break
            if clock.left < LAST_SHARE * self._settings.seconds * (incumbent.best is not None) or clock.over:
                break
            caution = max(2 * caution, SEARCH_CAUTION) if is_cut_short and not incumbent.best else 0.0
        return False

    def _solved(self, caution: float) -> Solution:
        incumbent, settings = self._incumbent, self._settings
        relaxed, done = self._tangents.relaxed(caution), incumbent.iterations
        settings = replace(settings, gap=incumbent.gap / 2)
        if not self._clock.endless:
            share = SEARCH_SHARE if relaxed.integer.any() and not incumbent.best else 1 - LAST_SHARE / 2
            settings = replace(settings, time_limit=max(share * self._clock.left, 0.01))

        def watch(progress: Progress) -> None:
            if progress.bound is not None and not caution:
                incumbent.revise(progress.bound, "under way")
            now = incumbent.solution()
            self._watcher(replace(progress, value=now.value, bound=now.bound, gap=now.gap))

        starts = [self._tangents.lifted(incumbent.best.values)] if incumbent.best else []
        found = solve_problem(relaxed, settings, watch, starts)
        incumbent.driver, incumbent.iterations = found.driver, done + found.iterations
        incumbent.revise(-np.inf, "under way")
        if found.bound is not None and not caution:
            incumbent.prove(found.bound, "relaxed")
        return found

    def _mend(self, point: Floats, clock: Clock) -> None:
        """Seeks the best true plan with the point's whole numbers."""
        relaxed = self._tangents.relaxed()
        whole = np.round(point[relaxed.integer])
        lp = LiveLp(with_fixed(relaxed, relaxed.integer, whole))
        for caution in (0.0, *CAUTIONS):
            if caution:
                rows, lower = self._tangents.links(caution)
                lp.add_rows(rows, np.full(len(lower), np.inf), lower)
            if (found := self._cut(lp, caution / 2 or PRECISION, clock.share(0.6))) is None:
                return
            found[relaxed.integer] = whole
            if self._offer(found):
                return

    def _cut(self, lp: LiveLp, precision: float, clock: Clock) -> Floats | None:
        """Rounds of cuts on a warm LP. Its last optimum, if it has had any."""
        point, since = None, len(self._tangents.found)
        for _ in range(MOST_LP_ROUNDS):
            if (ending := lp.solve(clock)) is not Termination.SOLVED:
                return point if ending is Termination.STOPPED else None
            (rows, lower), lacking = self._tangents.separate(point := lp.plan)
            if lacking <= precision:
                break
            lp.add_rows(rows, np.full(len(lower), np.inf), lower)
        if point is not None and precision == PRECISION and not self._incumbent.problem.integer.any():
            self._tangents.forget_slack_cuts(point, since)
        return point

    def _offer(self, point: Floats) -> bool:
        if (plan := self._tangents.plan_in(point)) is not None:
            self._incumbent.keep(without_idle_routes(self._incumbent.problem, plan))
        return plan is not None
