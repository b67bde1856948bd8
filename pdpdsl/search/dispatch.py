"""Starts the driver that the settings name."""

from dataclasses import replace

from pdpdsl.search import auto
from pdpdsl.search.exact import run_exact
from pdpdsl.search.paper.run import run_paper
from pdpdsl.search.record import Record
from pdpdsl.search.threads import cores
from pdpdsl.search.tuned import Parts, Search
from pdpdsl.settings import Driver, Preset, SolverSettings
from pdpdsl.solve.clock import Clock
from pdpdsl.solve.mip import MipOptions
from pdpdsl.solve.problem import Problem


def settings_in_force(problem: Problem, settings: SolverSettings, clock: Clock) -> SolverSettings:
    """`auto` is a plain search where there can be no race: a race does not repeat, and the paper has none."""
    no_race = clock.endless or settings.preset is Preset.PAPER or len(problem.routes) > auto.MOST_ROUTES
    if settings.driver is Driver.AUTO and len(problem.routes) and no_race:
        return replace(settings, driver=auto.SEARCH)
    return settings


def run_driver(record: Record, settings: SolverSettings, parts: Parts) -> None:
    problem, workers = record.problem, settings.workers or cores()
    if settings.driver is Driver.EXACT or not len(problem.routes):
        threads = 1 if record.clock.endless and settings.driver is not Driver.EXACT else workers
        run_exact(record, problem, record.clock, MipOptions(seed=settings.seed, threads=threads))
    elif settings.driver is Driver.AUTO:
        auto.run_auto(record, settings, parts, workers)
    elif settings.preset is Preset.PAPER:
        run_paper(record, settings)
    else:
        Search(record, settings, parts).run(record.clock, workers)
