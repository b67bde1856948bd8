"""One solve that goes future by future, as a job for the supervisor."""

import math
from collections.abc import Sequence
from contextlib import closing

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.base.settings import Driver, SolverSettings
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.problem import Progress, Solution, Status
from pdpdsl.solver.futures.benders import Benders
from pdpdsl.solver.futures.bundle import Bundle
from pdpdsl.solver.futures.descent import CutDescent
from pdpdsl.solver.futures.master import Relaxed
from pdpdsl.solver.futures.pool import CutPool
from pdpdsl.solver.futures.problem import TwoStage
from pdpdsl.solver.futures.record import Record
from pdpdsl.solver.futures.search import RouteColony, RouteGenetics
from pdpdsl.solver.futures.second_stage import SecondStage
from pdpdsl.solver.futures.stage import take_apart
from pdpdsl.solver.futures.subproblem import joined
from pdpdsl.solver.futures.tree import BranchAndCut
from pdpdsl.solver.futures.workers import ClusterError, Workers

_COLUMNS_A_SOLVE = 500  # so many columns of the futures take about as long as one solve of the master
_SEARCHING, _PROVING = 3, 50  # steps of the tree for each child or ant
_NEARLY = 1e-6  # a gap that is not worth another method


class Abandoned(Exception):
    """Cuts cannot settle the problem, for the reason in the message. `solution` is how far they came."""

    def __init__(self, reason: str, solution: Solution) -> None:
        super().__init__(reason)
        self.solution = solution


class ClusterLost(Abandoned):
    """The message is the cluster's own."""


class _Stuck(Exception):
    """For the reason in the message, or else because the solve is over."""


class Decomposed:
    def __init__(
        self,
        problem: TwoStage,
        settings: SolverSettings,
        workers: Workers,
        starts: Sequence[Floats],
        clock: Clock,
    ) -> None:
        self._problem, self._settings, self._workers, self._starts = problem, settings, workers, starts
        self._record = Record(problem.futures[0], settings, clock)

    def run(self) -> None:
        try:
            with closing(self._workers):
                self._solve(self._prepare())
        except _Stuck as stuck:
            if not self._record.is_over:
                raise Abandoned(str(stuck), self.result()) from None
        except ClusterError as error:
            raise ClusterLost(str(error), self.result()) from error

    def progress(self) -> Progress:
        now = self.result()
        return Progress(now.seconds, now.iterations, now.value, now.bound, now.gap, self._record.stage)

    def result(self) -> Solution:
        return self._record.solution()

    def _prepare(self) -> Benders:
        problem, workers, record = self._problem, self._workers, self._record
        if (parts := take_apart(problem, workers.count, record.clock)) is None:
            raise _Stuck("some numbers are too large or too small for cuts")
        first, bundles = parts
        if (first.lower > first.upper).any():
            raise _Stuck("the futures' limits on a committed variable contradict each other")
        workers.hold(bundles)
        answers = workers.each(range(len(bundles)), record.clock, Bundle.floors) or []
        floors = [answer.optimality for answer in answers if answer.optimality]
        if len(floors) < len(bundles):
            raise _Stuck("some future has no best plan of its own to start the cuts from")
        pool = CutPool(joined(floors), first.binary)
        second = SecondStage(problem, [len(bundle) for bundle in bundles], workers, pool, record)
        return Benders(problem, first, second, record, np.random.default_rng(self._settings.seed))

    def _solve(self, benders: Benders) -> None:
        record, first = self._record, benders.first
        for start in self._starts:
            benders.start_from(np.where(first.integer, start.round(), start).clip(first.lower, first.upper))
        record.stage = "cuts"
        root = benders.solve_root()
        record.stage = "search" if record.searches else "tree"
        columns = len(self._problem.futures) * len(record.problem.cost)
        tree, search = (
            BranchAndCut(benders, root, 1 + columns / _COLUMNS_A_SOLVE),
            self._search(benders, root),
        )
        steps, period = (0, _SEARCHING) if record.searches else (1, _PROVING)
        while not (tree.is_done or record.is_over):
            if search and steps % period == 0:
                search.step()
                record.iterations += record.searches
            tree.step()
            steps += 1
        if tree.is_done and tree.bound == math.inf:
            record.declare(Status.INFEASIBLE)
        elif not record.cost - record.bound <= _NEARLY * abs(record.bound) < math.inf:
            raise _Stuck("the cuts have stopped short of a proof")

    def _search(self, benders: Benders, root: Relaxed) -> RouteGenetics | RouteColony | None:
        descent = CutDescent(benders)
        if root.point is None or not len(descent.routes):
            return None
        kind = RouteColony if self._settings.driver is Driver.ACO else RouteGenetics
        return kind(descent, root.point[descent.routes], benders.random)
