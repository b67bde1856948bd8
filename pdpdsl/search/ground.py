"""What every move needs to know of the problem."""

import numpy as np

from pdpdsl.arrays import Bools, marked
from pdpdsl.search.evaluator import Evaluator
from pdpdsl.search.moves.region import Region, Regions
from pdpdsl.search.record import Record
from pdpdsl.search.relaxation import Relaxation
from pdpdsl.search.switches import find_switches
from pdpdsl.search.trial import Trial


class Ground:
    def __init__(self, record: Record) -> None:
        self.record = record
        self.problem = record.problem
        self.switches = find_switches(self.problem)
        self.relaxation = Relaxation(record, self.switches)
        self.evaluator = Evaluator(record, self.switches)
        self.has_vehicles = bool((self.problem.upper[self.switches.routes] > 1).any())
        self.reformulates = False  # whether the tight formulation has proved worth its size
        self._regions = Regions(self.problem, self.switches)

    def region(
        self,
        trial: Trial,
        allowed: Bools,
        detour: float,
        random: np.random.Generator,
        reluctance: float = 0.5,
    ) -> Region:
        """The allowed routes and all that they leave usable, around one that the trial would change."""
        routes, start = self.problem.routes, trial.start
        barred = marked(routes[~allowed], len(start.values))
        usable = ~barred & ~self.switches.cut_off(barred) & (self.problem.lower < self.problem.upper)
        wishes = (trial.choice != start.opened, start.opened, allowed)
        foci = next((found for wish in wishes if len(found := routes[wish & usable[routes]])), None)
        if foci is None:
            return Region(np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64))
        return self._regions.around(
            int(random.choice(foci)), usable, start.values, detour, reluctance, random
        )
