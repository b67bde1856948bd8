"""What a branch on each column has added to the bound so far, for each unit that the column moved."""

import numpy as np

from pdpdsl.base.arrays import Floats, Ints

DOWN, UP = 0, 1


class Pseudocosts:
    """Until a column has its own, they follow its cost."""

    def __init__(self, cost: Floats, usual_cost: float) -> None:
        self._sizes = np.abs(cost) + 1e-3 * usual_cost + 1e-9
        self._gains, self.trials = np.zeros((2, 2, len(cost)))

    def learn(self, direction: int, column: int, rate: float) -> None:
        self._gains[direction, column] += rate
        self.trials[direction, column] += 1

    def scores(self, columns: Ints, point: Floats) -> Floats:
        """The product of what both branches should gain."""
        usual = (self._gains.sum(axis=1) + 1e-9) / (self.trials @ self._sizes + 1e-9)
        trials, guesses = self.trials[:, columns], usual[:, None] * self._sizes[columns]
        rates = np.where(trials > 0, self._gains[:, columns] / np.maximum(trials, 1), guesses)
        share = point[columns] % 1
        scores: Floats = (rates[DOWN] * share + 1e-9) * (rates[UP] * (1 - share) + 1e-9)
        return scores
