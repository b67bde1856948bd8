"""Simulated annealing over the routes."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.solver.incumbent import Plan
from pdpdsl.solver.search.proposal import Proposal, mutated

# Temperatures are shares of a small setback, as recent proposals have shown one, so they suit any costs.
_HOT, _COLD = 0.7, 0.1


class Annealing:
    def __init__(self, first: Plan, progress: Callable[[], float]) -> None:
        """`progress` goes from 0 to 1 over the run."""
        self._progress = progress
        self._best = self._current = first
        self._setbacks: deque[float] = deque(maxlen=50)

    def propose(self, best: Plan, lp_score: Floats, random: np.random.Generator) -> Proposal:
        if best is not self._best:
            self._best = self._current = best
        return Proposal(self._current, mutated(self._current.opened, lp_score, random), lp_score)

    def learn(self, proposal: Proposal, result: Plan, random: np.random.Generator) -> None:
        if result.cost > proposal.start.cost and (result.opened != proposal.start.opened).any():
            self._setbacks.append(result.cost - proposal.start.cost)
        small_setback = float(np.quantile(self._setbacks or [0.0], 0.25))
        temperature = small_setback * _HOT * (_COLD / _HOT) ** self._progress()
        if result.cost - self._current.cost <= -temperature * math.log(1 - random.random()):
            self._current = result
