"""Runs one of the published algorithms."""

import numpy as np

from pdpdsl.base.settings import Driver, SolverSettings
from pdpdsl.solver.bounds.relaxation import Relaxation
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.core.mip import MipOptions
from pdpdsl.solver.exact import run_exact
from pdpdsl.solver.incumbent import Incumbent
from pdpdsl.solver.search.evaluator import Evaluator
from pdpdsl.solver.search.paper import aco, ga, sa
from pdpdsl.solver.search.paper.fitness import Fitness
from pdpdsl.solver.switches import find_switches

_ITERATIONS = 250
_ALGORITHMS = {Driver.GA: ga.evolve, Driver.ACO: aco.forage, Driver.SA: sa.anneal}


def run_paper(incumbent: Incumbent, settings: SolverSettings) -> None:
    switches = find_switches(incumbent.problem)
    incumbent.stage = "relaxation"  # for the bound alone: the published algorithms take no hint from it
    if Relaxation(incumbent, switches).solve(incumbent.clock) is not Termination.SOLVED:
        run_exact(incumbent, incumbent.problem, incumbent.clock, MipOptions())
        return
    incumbent.stage = "search"
    fitness = Fitness(incumbent, Evaluator(incumbent, switches))
    iterations = _ITERATIONS if settings.iterations is None else settings.iterations
    for _ in _ALGORITHMS[settings.driver](fitness, iterations, np.random.default_rng(settings.seed % 2**63)):
        incumbent.iterations += 1
        if incumbent.clock.over:
            return
