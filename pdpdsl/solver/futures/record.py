"""The best plan and the best bound of a solve that goes future by future."""

import math
from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.base.settings import Driver, SolverSettings
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.incumbent import Incumbent, Plan


class Record(Incumbent):
    """Its plans hold each future's columns in turn."""

    def __init__(self, future: Problem, settings: SolverSettings, clock: Clock) -> None:
        super().__init__(replace(future, offset=0.0), settings.gap, clock)
        self.precision = 1e-8  # a cut is a sum of many LPs' values
        self.searches, self.rounds = settings.driver in (Driver.GA, Driver.ACO), 0
        self.driver = (settings.driver if self.searches else Driver.BENDERS).value
        self._most_iterations = settings.iterations or math.inf

    def count_round(self) -> None:
        """An iteration is a round of cuts, or in a search a child or an ant."""
        self.rounds += 1
        self.iterations += not self.searches

    def keep_futures(self, plans: list[Floats], cost: float) -> None:
        """Each of the plans has been checked in its future."""
        if cost < self.cost:
            with self._lock:
                self.best = Plan(np.concatenate(plans), cost, np.zeros(0, bool))
            self._stop_if_settled()

    @property
    def is_over(self) -> bool:
        """The number of iterations ends no solve that still lacks a plan."""
        return self.clock.over or (self.best is not None and self.iterations >= self._most_iterations)

    @property
    def cutoff(self) -> float:
        """What is bounded by this need not be looked at."""
        cost = self.cost
        return cost - 0.98 * self.gap * abs(cost) - 0.5 * self._rounding(cost) if cost < math.inf else cost
