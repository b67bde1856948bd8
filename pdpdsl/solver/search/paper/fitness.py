"""How the published algorithms judge a choice of routes."""

import math

from pdpdsl.base.arrays import Bools
from pdpdsl.solver.incumbent import Incumbent
from pdpdsl.solver.search.evaluator import Evaluator

POPULATION = 4  # the paper's for its GA; the colony and the annealing get as many LPs in an iteration


class Fitness:
    def __init__(self, incumbent: Incumbent, evaluator: Evaluator) -> None:
        self._incumbent, self._evaluator = incumbent, evaluator
        self.size = len(incumbent.problem.routes)

    def cost(self, choice: Bools) -> float:
        """The LP's optimum with these routes open, idle ones paid for too. Infinite if there is none."""
        plan = self._evaluator.evaluate(choice, self._incumbent.clock)
        if plan is None:
            return math.inf
        problem = self._incumbent.problem
        return plan.cost + float(problem.cost[problem.routes[choice & ~plan.opened]].sum())


def merit(cost: float, least: float) -> float:
    """The paper's z / z_best for a profit, carried over to costs and losses: 1 at best, 0 if infeasible."""
    if cost == math.inf:
        return 0.0
    if cost < 0:
        return cost / least
    return 1.0 if cost == least else abs(least) / (abs(least) + cost - least)
