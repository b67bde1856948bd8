"""A problem in two stages: some columns are decided now, and the rest once the future is known."""

from collections.abc import Sequence
from dataclasses import dataclass

from pdpdsl.base.arrays import Floats, Ints
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.futures.risk import blend


@dataclass(frozen=True, eq=False)
class TwoStage:
    """Each future is a whole problem, whose cost includes that of the committed columns.

    All have the same columns, integers, routes and sense. The sequence may build them on demand: the solver
    reads it in order, on one thread.
    """

    futures: Sequence[Problem]
    probabilities: Floats
    committed: Ints
    risk_weight: float = 0.0
    risk_level: float = 0.95

    def objective(self, values: Floats, maximize: bool = False) -> float:
        """From the value of each future."""
        return blend(values, self.probabilities, self.risk_weight, self.risk_level, maximize)
