"""The ways in for a problem with futures."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pdpdsl.base.arrays import Floats, marked
from pdpdsl.base.settings import Driver, Preset, SolverSettings
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.problem import Solution, Watcher
from pdpdsl.solver.futures.job import Decomposed
from pdpdsl.solver.futures.problem import TwoStage
from pdpdsl.solver.futures.replanning import Replanning
from pdpdsl.solver.futures.workers import workers_for
from pdpdsl.solver.runtime.supervisor import supervise

_FEWEST_FUTURES = 5
_SMALL, _SMALL_LP, _HUGE = 2_000, 100_000, 500_000  # columns of the extensive form
_MANY, _MANY_BESIDE_ROUTES = 1_000, 20  # committed columns


@dataclass(frozen=True)
class Verdict:
    decomposes: bool
    reason: str = ""  # why not, where the settings asked for it


def decomposition(problem: TwoStage, settings: SolverSettings, on_cluster: bool = False) -> Verdict:
    """Whether to solve future by future, or else the extensive form."""
    future, committed = problem.futures[0], problem.committed
    later, is_asked = ~marked(committed, len(future.cost)), settings.driver is Driver.BENDERS or on_cluster
    binary = future.binary[committed]
    if settings.driver is Driver.EXACT or settings.preset is Preset.PAPER:
        return Verdict(False, "`exact` and the preset `paper` solve all futures as one model" * on_cluster)
    if future.integer[later].any() and not binary.all():
        reason = (
            "some later decisions are whole numbers, and then every committed variable must be binary; "
            "all futures are solved as one model"
        )
        return Verdict(False, reason * is_asked)
    if not later.any():
        return Verdict(False, "everything is committed, so all futures are solved as one model" * is_asked)
    columns = len(problem.futures) * int(later.sum())
    if is_asked or columns > _HUGE:
        return Verdict(True)
    if settings.driver is not Driver.AUTO:
        return Verdict(bool(binary.any()) and len(committed) <= _MANY)
    # Cuts say little of later routes, so the tree would try nearly every choice.
    most = _MANY_BESIDE_ROUTES if later[future.routes].any() else _MANY
    is_large = columns > (_SMALL if future.integer.any() else _SMALL_LP)
    return Verdict(is_large and len(problem.futures) >= _FEWEST_FUTURES and len(committed) <= most)


def solve_futures(
    problem: TwoStage,
    settings: SolverSettings,
    watcher: Watcher | None = None,
    starts: Sequence[Floats] = (),
    cluster: object = None,
) -> Solution:
    """The plan has each future's columns in turn. `starts` are values for the committed columns.

    `cluster` is a Dask client. Raises `Abandoned` where cuts cannot settle the problem.
    """
    clock = Clock()
    job = partial(Decomposed, problem, settings, workers_for(settings, cluster), starts)
    solution, interrupted = supervise(job, None, settings.seconds, watcher)
    return replace(solution, seconds=clock.elapsed, interrupted=interrupted)


def replan(problem: TwoStage, committed: Floats, settings: SolverSettings) -> list[Solution]:
    """The best plan of each future, with the committed columns at these values."""
    exact = replace(settings, driver=Driver.EXACT)
    return Replanning(problem, np.asarray(committed, float), exact, workers_for(settings, None)).solutions()
