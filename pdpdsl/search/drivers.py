"""The way in: solve one problem with the driver that the settings name."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from pdpdsl.arrays import Floats
from pdpdsl.search.dispatch import run_driver, settings_in_force
from pdpdsl.search.record import Record
from pdpdsl.search.supervisor import supervise
from pdpdsl.search.tuned import ALL_PARTS, Parts
from pdpdsl.settings import Driver, SolverSettings
from pdpdsl.solve.clock import Clock
from pdpdsl.solve.problem import Problem, Progress, Solution, Status, Watcher


def solve_problem(
    problem: Problem,
    settings: SolverSettings,
    watcher: Watcher | None = None,
    starts: Sequence[Floats] = (),
    parts: Parts = ALL_PARTS,
) -> Solution:
    """`starts` are plans to begin from; those that break a rule are mended or ignored."""
    clock = Clock()
    job = partial(Solve, problem, settings, starts=tuple(starts), parts=parts)
    solution, interrupted = supervise(job, problem, settings.seconds, watcher)
    return replace(solution, seconds=clock.elapsed, interrupted=interrupted)


class Solve:
    """One solve, as a job for the supervisor."""

    def __init__(
        self,
        problem: Problem,
        settings: SolverSettings,
        clock: Clock,
        starts: Sequence[Floats] = (),
        parts: Parts = ALL_PARTS,
    ) -> None:
        settings = settings_in_force(problem, settings, clock)
        self.record = Record(problem, settings.gap, clock)
        self.record.driver = (Driver.EXACT if settings.driver is Driver.AUTO else settings.driver).value
        self._settings, self._starts, self._parts = settings, starts, parts

    def run(self) -> None:
        record, problem = self.record, self.record.problem
        if _contradicts_itself(problem):
            record.declare(Status.INFEASIBLE)
            return
        if not len(problem.cost):
            record.offer(np.zeros(0))
        record.prove(_bound_from_columns(problem), "column bounds")
        for start in self._starts:
            record.offer(start)

        if not record.settled:
            run_driver(record, self._settings, self._parts)

    def progress(self) -> Progress:
        now = self.record.solution()
        return Progress(now.seconds, now.iterations, now.value, now.bound, now.gap, self.record.stage)

    def result(self) -> Solution:
        return self.record.solution()


def _contradicts_itself(problem: Problem) -> bool:
    """Limits that cross or that no number meets, and rows without columns that are false."""
    lower = np.concatenate([problem.lower, problem.row_lower])
    upper = np.concatenate([problem.upper, problem.row_upper])
    empty = np.diff(problem.matrix.indptr) == 0
    false = empty & ((problem.row_lower > 1e-6) | (problem.row_upper < -1e-6))
    return bool(false.any() or ((lower > upper + 1e-6) | (lower == np.inf) | (upper == -np.inf)).any())


def _bound_from_columns(problem: Problem) -> float:
    """Weak, but there before any LP is solved."""
    cheapest = np.where(problem.cost > 0, problem.lower, np.where(problem.cost < 0, problem.upper, 0.0))
    return float(np.sum(problem.cost * cheapest)) + problem.offset
