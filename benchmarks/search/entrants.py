"""Who runs: the drivers, HiGHS alone, the published algorithms, and the search with one part left out."""

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.base.settings import Driver, Preset
from pdpdsl.solver.incumbent import Plan
from pdpdsl.solver.search.parts import Parts
from pdpdsl.solver.search.proposal import Proposal, mutated

_PATIENCE = 15  # proposals without a gain, after which a restart begins


class Restarts:
    """The same moves with no memory: descend from the first plan, and begin again when stuck."""

    def __init__(self, first: Plan) -> None:
        self._first = self._current = first
        self._failures = 0

    def propose(self, best: Plan, lp_score: Floats, random: np.random.Generator) -> Proposal:
        if self._failures >= _PATIENCE:
            self._current, self._failures = self._first, 0
        choice = mutated(self._current.opened, lp_score, random)
        return Proposal(self._current, choice, lp_score)

    def learn(self, proposal: Proposal, result: Plan, random: np.random.Generator) -> None:
        if result.cost < self._current.cost - 1e-9 * abs(result.cost):
            self._current, self._failures = result, 0
        else:
            self._failures += 1


ENTRANTS: dict[str, tuple[Driver, Preset, Parts]] = {
    "restarts": (Driver.GA, Preset.TUNED, Parts(algorithm=Restarts)),
    "highs": (Driver.EXACT, Preset.TUNED, Parts(reformulation=False, cuts=False)),
    **{driver.value: (driver, Preset.TUNED, Parts()) for driver in Driver},
}
for driver in (Driver.GA, Driver.ACO, Driver.SA):
    ENTRANTS[f"{driver}-paper"] = (driver, Preset.PAPER, Parts())
    ENTRANTS[f"{driver}-no-cuts"] = (driver, Preset.TUNED, Parts(cuts=False))
    ENTRANTS[f"{driver}-no-pivots"] = (driver, Preset.TUNED, Parts(pivots=False))
    ENTRANTS[f"{driver}-no-sub-mips"] = (driver, Preset.TUNED, Parts(sub_mips=False))
