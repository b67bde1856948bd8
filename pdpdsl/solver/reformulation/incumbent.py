"""The incumbent of a solve, as seen from a reformulation of its problem."""

from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.solver.core.problem import Status
from pdpdsl.solver.core.verify import completed
from pdpdsl.solver.incumbent import Incumbent, Plan
from pdpdsl.solver.reformulation.assignments import implied_integers
from pdpdsl.solver.reformulation.substitution import Reformulation


class ReformulatedIncumbent(Incumbent):
    """Passes plans and bounds on to the original's incumbent, which has the last word on them."""

    def __init__(self, original: Incumbent, reformulation: Reformulation) -> None:
        problem = reformulation.problem
        self._implied = implied_integers(problem)
        super().__init__(
            replace(problem, integer=problem.integer & ~self._implied), original.gap, original.clock
        )
        self._original, self._reformulation = original, reformulation
        self._followed: Plan | None = None

    def offer(self, values: Floats, mend: bool = True) -> Plan | None:
        if (np.abs(values - values.round())[self._implied] > 1e-6).any():  # a tie, which a vertex breaks
            vertex = completed(self.problem, values, self.clock)
            values = values if vertex is None else vertex
        plan = self._original.offer(self._reformulation.restored(values), mend)
        if plan is None:
            return None
        if plan is self._original.best:
            self._followed = plan
        return self.keep(values)

    def latest(self) -> Plan | None:
        best, origins = self._original.best, self._reformulation.origins
        if best is not None and best is not self._followed:
            self._followed = best
            values = completed(self.problem, np.where(origins >= 0, best.values[origins], 0.0), self.clock)
            if values is not None:
                self.offer(values)
        return self.best

    def prove(self, bound: float, source: str) -> None:
        self._original.prove(bound, f"reformulated, {source}")

    def declare(self, verdict: Status) -> None:
        """A verdict is left to a solve of the original."""

    @property
    def cost(self) -> float:
        return self._original.cost

    @property
    def bound(self) -> float:
        return self._original.bound

    def closes(self, bound: float) -> bool:
        return self._original.closes(bound)
