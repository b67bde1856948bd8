"""A genetic algorithm and an ant colony over the committed routes."""

import math

import numpy as np

from pdpdsl.base.arrays import Bools, Floats
from pdpdsl.solver.futures.descent import CutDescent

_POPULATION = 12
_ANTS = 5
_EVAPORATION = 0.2


class RouteGenetics:
    def __init__(self, descent: CutDescent, shares: Floats, random: np.random.Generator) -> None:
        """`shares` says how far the relaxation opens each route."""
        self._descent, self._shares, self._random = descent, shares, random
        self._members: list[Bools] = []  # the fittest first

    def step(self) -> None:
        """One child. All are judged anew, since its cuts may tell against the others."""
        random, members = self._random, self._members
        genes = self._shares
        if len(members) >= _POPULATION // 2:
            genes = np.mean([members[random.integers(len(members), size=2).min()] for _ in range(2)], axis=0)
        child = _drawn(genes, random)
        members.append(self._descent.improved(child)[1])
        distinct = {member.tobytes(): member for member in members}.values()
        ranked = sorted(((self._descent.judge(one)[0], one) for one in distinct), key=lambda pair: pair[0])
        self._members = [member for cost, member in ranked[:_POPULATION] if cost < math.inf]


class RouteColony:
    def __init__(self, descent: CutDescent, shares: Floats, random: np.random.Generator) -> None:
        """The first trails are `shares`: how far the relaxation opens each route."""
        self._descent, self._pheromone, self._random = descent, shares.copy(), random
        self._returned: list[tuple[float, Bools]] = []

    def step(self) -> None:
        """One ant. When all are back, the best lays its trail."""
        self._returned.append(self._descent.improved(_drawn(self._pheromone, self._random)))
        if len(self._returned) == _ANTS:
            cost, winner = min(self._returned, key=lambda ant: ant[0])
            self._pheromone += _EVAPORATION * (winner - self._pheromone) * (cost < math.inf)
            self._returned = []


def _drawn(chances: Floats, random: np.random.Generator) -> Bools:
    """Beside what the chances say, about one route is closed and one is opened."""
    opened = random.random(len(chances)) < chances
    flipped: Bools = random.random(len(chances)) * (1 + np.where(opened, opened.sum(), (~opened).sum())) < 1
    return opened ^ flipped
