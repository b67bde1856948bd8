"""Starts the driver that the settings name."""

from dataclasses import replace

import numpy as np

from pdpdsl.base.settings import Driver, Preset, SolverSettings
from pdpdsl.solver import auto
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.mip import MipOptions
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.exact import run_exact
from pdpdsl.solver.incumbent import Incumbent
from pdpdsl.solver.runtime.threads import cores
from pdpdsl.solver.search.lns import Search
from pdpdsl.solver.search.paper.run import run_paper
from pdpdsl.solver.search.parts import Parts
from pdpdsl.solver.switches import find_switches


def with_all_routes(problem: Problem, settings: SolverSettings) -> Problem:
    """To the search, every integer that switches capacity on is a route: a count of trucks too."""
    if settings.preset is Preset.PAPER or problem.integer.sum() == len(problem.routes):
        return problem
    switching = find_switches(replace(problem, routes=np.flatnonzero(problem.integer))).routes
    return replace(problem, routes=np.union1d(problem.routes, switching))


def settings_in_force(problem: Problem, settings: SolverSettings, clock: Clock) -> SolverSettings:
    """`auto` is a plain search where there can be no race: a race does not repeat, and the paper has none."""
    if settings.driver is Driver.BENDERS:  # a single matrix has no futures to take apart
        return replace(settings, driver=Driver.EXACT)
    no_race = clock.endless or settings.preset is Preset.PAPER or len(problem.cost) > auto.MOST_COLUMNS
    if settings.driver is Driver.AUTO and len(problem.routes) and no_race:
        return replace(settings, driver=auto.SEARCH)
    return settings


def run_driver(incumbent: Incumbent, settings: SolverSettings, parts: Parts) -> None:
    problem, workers = incumbent.problem, settings.workers or cores()
    is_exact = settings.driver is Driver.EXACT
    if not len(problem.routes) or (is_exact and not (parts.reformulation or parts.cuts)):
        threads = 1 if incumbent.clock.endless and not is_exact else workers
        run_exact(incumbent, problem, incumbent.clock, MipOptions(seed=settings.seed, threads=threads))
    elif is_exact:
        auto.run_strengthened(incumbent, settings, parts, workers)
    elif settings.driver is Driver.AUTO:
        auto.run_auto(incumbent, settings, parts, workers)
    elif settings.preset is Preset.PAPER:
        run_paper(incumbent, settings)
    else:
        Search(incumbent, settings, parts).run(incumbent.clock, workers)
