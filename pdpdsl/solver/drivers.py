"""The way in: solve one problem with the driver that the settings name."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from pdpdsl.base.arrays import Floats
from pdpdsl.base.settings import SolverSettings
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.magnitudes import is_ordinary
from pdpdsl.solver.core.problem import Problem, Progress, Solution, Watcher
from pdpdsl.solver.core.residue import without_residue
from pdpdsl.solver.dispatch import settings_in_force, with_all_routes
from pdpdsl.solver.incumbent import Incumbent
from pdpdsl.solver.runtime.supervisor import supervise
from pdpdsl.solver.search.parts import ALL_PARTS, Parts
from pdpdsl.solver.stages import Stages, driver_name, ran_out, start_driver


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
    """One solve, as a job for the supervisor. An ordinary problem goes to its driver as it stands."""

    def __init__(
        self,
        problem: Problem,
        settings: SolverSettings,
        clock: Clock,
        starts: Sequence[Floats] = (),
        parts: Parts = ALL_PARTS,
    ) -> None:
        problem = with_all_routes(without_residue(problem), settings)
        self._settings = settings = settings_in_force(problem, settings, clock)
        self.clock = clock.within()
        self.incumbent = Incumbent(problem, settings.gap, self.clock)
        self.incumbent.driver = driver_name(settings)
        self._problem, self._starts, self._parts = problem, starts, parts
        self._stages: Stages | None = None

    def run(self) -> None:
        incumbent, as_it_stands = self.incumbent, is_ordinary(self._problem)
        if as_it_stands:
            start_driver(incumbent, self._settings, self._parts, self._starts)
            if ran_out(incumbent, self._settings, self.clock) or incumbent.settled_without_constant:
                return
        stages = Stages(self._problem, self._settings, self.clock, self._parts)
        if as_it_stands:
            stages.follow(incumbent)
        self._stages = stages
        stages.run(self._starts)

    def progress(self) -> Progress:
        now = self.result()
        stage = (self._stages or self.incumbent).stage
        return Progress(now.seconds, now.iterations, now.value, now.bound, now.gap, stage)

    def result(self) -> Solution:
        return (self._stages or self.incumbent).solution()
