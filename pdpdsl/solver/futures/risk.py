"""The conditional value at risk (CVaR): the mean of the worst outcomes."""

import numpy as np

from pdpdsl.base.arrays import Floats


def tail_shares(costs: Floats, probabilities: Floats, level: float) -> Floats:
    """How much of each future lies among the dearest 1 - `level` of the probability: 0, 1 or a part."""
    order = np.argsort(-costs, kind="stable")
    chances = probabilities[order]
    room = (1 - level) - (np.cumsum(chances) - chances)
    shares = np.zeros(len(costs))
    shares[order] = np.divide(room.clip(0, chances), chances, out=np.zeros(len(costs)), where=chances > 0)
    return shares


def cvar(values: Floats, probabilities: Floats, level: float, maximize: bool = False) -> float:
    weights = probabilities * tail_shares(-values if maximize else values, probabilities, level)
    return float(weights @ values / weights.sum())


def blend(
    values: Floats, probabilities: Floats, weight: float, level: float, maximize: bool = False
) -> float:
    """(1 - weight) times the mean, plus weight times the CVaR."""
    mean = float(probabilities @ values)
    return (1 - weight) * mean + weight * cvar(values, probabilities, level, maximize) if weight else mean
