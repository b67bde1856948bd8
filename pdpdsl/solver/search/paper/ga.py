"""The published genetic algorithm."""

from collections.abc import Iterator

import numpy as np

from pdpdsl.solver.search.paper.fitness import POPULATION, Fitness, merit

_MUTATION = 0.01


def evolve(fitness: Fitness, iterations: int, random: np.random.Generator) -> Iterator[None]:
    population = random.random((POPULATION, fitness.size)) < 0.5
    middle = fitness.size // 2
    for _ in range(iterations):
        costs = [fitness.cost(individual) for individual in population]
        yield
        wheel = np.array([merit(cost, min(costs)) for cost in costs])
        parents = population[
            random.choice(POPULATION, POPULATION, p=wheel / wheel.sum() if wheel.any() else None)
        ]
        partners = parents[np.arange(POPULATION) ^ 1]
        population = np.hstack([parents[:, :middle], partners[:, middle:]])
        population ^= random.random(population.shape) < _MUTATION
