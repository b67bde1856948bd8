"""The ways in for a problem with futures."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pdpdsl.base.arrays import Floats
from pdpdsl.base.settings import Driver, SolverSettings
from pdpdsl.solver.core.problem import Solution, Watcher
from pdpdsl.solver.core.reshape import with_fixed
from pdpdsl.solver.drivers import solve_problem
from pdpdsl.solver.futures.problem import TwoStage


@dataclass(frozen=True)
class Verdict:
    decomposes: bool
    reason: str = ""  # why not, where the settings asked for it


def decomposition(problem: TwoStage, settings: SolverSettings) -> Verdict:
    """Whether to solve future by future, or else the extensive form."""
    return Verdict(False)


def solve_futures(
    problem: TwoStage,
    settings: SolverSettings,
    watcher: Watcher | None = None,
    starts: Sequence[Floats] = (),
    cluster: object = None,
) -> Solution:
    """The plan has each future's columns in turn. `starts` are values for the committed columns."""
    raise NotImplementedError


def replan(
    problem: TwoStage, committed: Floats, settings: SolverSettings, cluster: object = None
) -> list[Solution]:
    """The best plan of each future, with the committed columns at these values."""
    exact = replace(settings, driver=Driver.EXACT)
    return [solve_problem(with_fixed(one, problem.committed, committed), exact) for one in problem.futures]
