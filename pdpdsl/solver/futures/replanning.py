"""The later decisions of many futures, for committed values that are given."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from itertools import islice

from pdpdsl.base.arrays import Floats
from pdpdsl.base.settings import SolverSettings
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.magnitudes import is_ordinary
from pdpdsl.solver.core.problem import Problem, Solution, Status
from pdpdsl.solver.core.reshape import minimizing, with_fixed
from pdpdsl.solver.drivers import solve_problem
from pdpdsl.solver.futures.bundle import Bundle, Effort, Recourse
from pdpdsl.solver.futures.problem import TwoStage
from pdpdsl.solver.futures.stage import bundle_size
from pdpdsl.solver.futures.workers import Workers
from pdpdsl.solver.incumbent import Incumbent

_AT_ONCE = 16  # bundles for each worker
_LEAST_SECONDS = 1.0  # for one future
_LEEWAY = 1e-9


def replanned(problem: TwoStage, point: Floats, settings: SolverSettings, workers: Workers) -> list[Solution]:
    """Futures that the time limit leaves out have no plan, and no verdict."""
    clock, size = Clock(settings.seconds), bundle_size(problem, workers.count)
    futures, solutions = iter(problem.futures), list[Solution]()
    with closing(workers):
        while not clock.over and (batch := list(islice(futures, _AT_ONCE * workers.count * size))):
            seconds = max(
                _LEAST_SECONDS, clock.left * workers.count / (len(problem.futures) - len(solutions))
            )
            limits = replace(settings, time_limit=seconds)
            solutions += _solved(batch, problem, point, limits, workers, clock)
    left_out = Solution(Status.NO_PLAN, settings.driver.value, 0.0)
    return solutions + [left_out] * (len(problem.futures) - len(solutions))


def _solved(
    batch: list[Problem],
    problem: TwoStage,
    point: Floats,
    settings: SolverSettings,
    workers: Workers,
    clock: Clock,
) -> Iterator[Solution]:
    committed, size, leeway = (
        problem.committed,
        bundle_size(problem, workers.count),
        _LEEWAY * (1 + abs(point)),
    )
    fits = [
        ((one.lower[committed] <= point + leeway) & (point - leeway <= one.upper[committed])).all()
        for one in batch
    ]
    fixed = [with_fixed(future, committed, point) for future in batch]
    quick = [number for number, future in enumerate(batch) if fits[number] and is_ordinary(future)]
    groups = [quick[start : start + size] for start in range(0, len(quick), size)]
    workers.hold(
        [Bundle([minimizing(fixed[number]) for number in group], committed, False) for group in groups]
    )
    effort = Effort(settings.gap, None, settings.seconds)
    # A second beyond the limit lets the workers hand in what they have.
    answers = workers.each(
        range(len(groups)), Clock(clock.left + _LEAST_SECONDS), Bundle.recourse, point, effort
    )
    found = dict(zip(quick, (one for answer in answers or [] for one in answer), strict=False))
    for number, future in enumerate(fixed):
        if not fits[number] or (number in found and found[number].is_infeasible):
            yield Solution(Status.INFEASIBLE, settings.driver.value, 0.0)
        elif number in found and found[number].plan is not None:
            yield _as_solution(future, found[number], settings)
        elif clock.over:
            yield Solution(Status.NO_PLAN, settings.driver.value, 0.0)
        else:
            yield solve_problem(future, settings)


def _as_solution(future: Problem, recourse: Recourse, settings: SolverSettings) -> Solution:
    assert recourse.plan is not None
    incumbent = Incumbent(future, settings.gap, Clock())
    incumbent.driver = settings.driver.value
    incumbent.keep(recourse.plan)
    incumbent.prove(recourse.bound, "recourse")
    return incumbent.solution()
