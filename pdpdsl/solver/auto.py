"""The drivers that have HiGHS on the whole model: `exact`, and `auto`, which races it against the search.

HiGHS is told of every better plan, and moves to a stronger formulation when one is found. Under `auto` one
worker searches beside it. HiGHS is dropped once the search leads and a proof is out of reach.
"""

import time
from dataclasses import replace

from pdpdsl.base.settings import Driver, SolverSettings
from pdpdsl.solver.core.mip import MipOptions
from pdpdsl.solver.incumbent import Incumbent
from pdpdsl.solver.prover import Prover
from pdpdsl.solver.runtime.threads import side_by_side
from pdpdsl.solver.search.context import SearchContext
from pdpdsl.solver.search.lns import Search
from pdpdsl.solver.search.parts import Parts
from pdpdsl.solver.search.root import Root

SEARCH = Driver.GA
MOST_COLUMNS = 500_000  # with more, HiGHS would only take a core and gigabytes, and there is no race
_SMALL = 3_000  # entries in the matrix
_HEAD_START = 0.3  # seconds: enough for most small problems, which then need nothing else
# The share of the time before which HiGHS is never dropped. With few integers a proof can come suddenly.
_SHORT_TRIAL, _LONG_TRIAL, _FEW_INTEGERS = 0.1, 0.65, 500
_SLOWING = 0.3  # a bound rises ever more slowly: this share of its mean pace so far is hoped for


def run_strengthened(incumbent: Incumbent, settings: SolverSettings, parts: Parts, workers: int) -> None:
    clock, prover = incumbent.clock, _first_prover(incumbent, settings, workers)

    def strengthen() -> None:
        root = Root(
            SearchContext(incumbent), replace(parts, tree=False, sub_mips=False), prover, lambda plan: None
        )
        root.find_plan(clock, settings.seed)
        root.improve(clock, settings.seed)
        while not clock.over and not prover.is_done:
            prover.wait(0.05)

    if not clock.over and not prover.is_done:
        side_by_side([strengthen], clock)
    prover.wait(0 if incumbent.settled else 0.25)


def run_auto(incumbent: Incumbent, settings: SolverSettings, parts: Parts, workers: int) -> None:
    clock, prover = incumbent.clock, _first_prover(incumbent, settings, max(1, workers - 1))
    if not clock.over:
        race = _Race(incumbent, Search(incumbent, replace(settings, driver=SEARCH), parts, prover), prover)

        def take_over() -> None:
            if race.highs_loses():
                prover.stop()
                incumbent.driver = SEARCH.value
                side_by_side([lambda: race.search.help(clock)] * (workers - 1), clock)

        side_by_side([lambda: race.search.lead(clock), take_over], clock)
        if race.search_leads and not incumbent.settled:
            incumbent.driver = SEARCH.value
    prover.wait(0 if incumbent.settled else 0.25)


def _first_prover(incumbent: Incumbent, settings: SolverSettings, threads: int) -> Prover:
    prover = Prover(incumbent, MipOptions(seed=settings.seed, threads=threads))
    if incumbent.problem.matrix.nnz <= _SMALL or len(incumbent.problem.cost) > MOST_COLUMNS:
        prover.start(incumbent, incumbent.problem)
        prover.wait(min(_HEAD_START, incumbent.clock.left / 20))
    return prover


class _Race:
    def __init__(self, incumbent: Incumbent, search: Search, prover: Prover) -> None:
        self._incumbent, self.search, self._prover = incumbent, search, prover

    @property
    def search_leads(self) -> bool:
        return self._incumbent.best is not None and self.search.found <= self._incumbent.cost

    def highs_loses(self) -> bool:
        """Waits until that is clear, or the time is up."""
        incumbent, clock, prover = self._incumbent, self._incumbent.clock, self._prover
        trial = _LONG_TRIAL if incumbent.problem.integer.sum() <= _FEW_INTEGERS else _SHORT_TRIAL
        while not clock.over and not prover.is_done:
            spent = clock.elapsed - prover.since
            if self.search.is_past_root and self.search_leads and spent > trial * (spent + clock.left):
                pace = (incumbent.bound - max(prover.first_bound, self.search.first_bound)) / spent
                if not incumbent.closes(incumbent.bound + _SLOWING * pace * clock.left):
                    break
            time.sleep(0.02)
        return not clock.over
