"""The published simulated annealing."""

import math
from collections.abc import Iterator

import numpy as np

from pdpdsl.solver.search.paper.fitness import POPULATION, Fitness

_FLIP = 0.01
_HOT, _COLD = 1e-2, 1e-5  # as shares of the first feasible value


def anneal(fitness: Fitness, iterations: int, random: np.random.Generator) -> Iterator[None]:
    current = random.random(fitness.size) < 0.5
    cost, scale = fitness.cost(current), 0.0
    for temperature in np.geomspace(_HOT, _COLD, iterations):
        for _ in range(POPULATION):
            flips = random.random(fitness.size) < _FLIP
            flips[random.integers(fitness.size)] = True
            rival = fitness.cost(current ^ flips)
            scale = scale or (abs(cost) if cost < math.inf else 0.0)
            if cost == math.inf or rival - cost <= -scale * temperature * math.log(1 - random.random()):
                current, cost = current ^ flips, rival
        yield
