"""The published ant colony."""

import math
from collections.abc import Iterator

import numpy as np

from pdpdsl.solver.search.paper.fitness import POPULATION, Fitness, merit

_TOLERANCE = 0.01
_RAREST = 0.01  # no route is ever certain to be drawn, or certain not to be
_LEAST_MERIT = 0.1


def forage(fitness: Fitness, iterations: int, random: np.random.Generator) -> Iterator[None]:
    weights = np.full(fitness.size, iterations / 2)
    least = math.inf
    for _ in range(iterations):
        chances = (weights / iterations).clip(_RAREST, 1 - _RAREST)
        for choice in random.random((POPULATION, fitness.size)) < chances:
            cost = fitness.cost(choice)
            if cost < math.inf:
                least = min(least, cost)
                ratio = max(merit(cost, least), _LEAST_MERIT)
                weights[choice] += ratio if ratio >= 1 - _TOLERANCE else -1 / ratio
        yield
