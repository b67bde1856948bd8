"""An ant colony over the routes."""

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.solver.incumbent import Incumbent, Plan
from pdpdsl.solver.search.proposal import Proposal, draw

_ANTS = 6
_EVAPORATION = 0.05
_HOMING = 0.1  # how often the colony sets out from the best plan again
_WINDOW = 0.15  # of the gap: an ant that is further behind the best plan lays no trail
_PULL = 0.1  # the share of its fixed cost by which a well-trodden route looks cheaper to the pivots


class Colony:
    """An ant gives up some of the leader's routes, the less trodden first, and draws others by trail."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self._pheromone = np.zeros(len(incumbent.problem.routes))
        self._returned: list[Plan] = []
        self._best: Plan | None = None

    def propose(self, best: Plan, lp_score: Floats, random: np.random.Generator) -> Proposal:
        if best is not self._best:
            self._best = self._leader = best
        weights, choice = lp_score + self._pheromone, self._leader.opened.copy()
        trodden, others = np.flatnonzero(choice), np.flatnonzero(~choice)
        given_up = int((len(trodden) + 1) ** random.random() ** 2) if random.random() < 0.7 else 0
        taken = int(random.integers(3)) if given_up else 1
        choice[trodden[draw(2.1 - weights[trodden], given_up, random)]] = False
        choice[others[draw(weights[others], taken, random)]] = True
        return Proposal(self._leader, choice, weights, slopes=1 - _PULL * self._pheromone)

    def learn(self, proposal: Proposal, result: Plan, random: np.random.Generator) -> None:
        """When all the ants are back, the best lays its trail, and the next ones set out from its plan."""
        incumbent = self._incumbent
        dearest = incumbent.cost + _WINDOW * min(incumbent.cost - incumbent.bound, abs(incumbent.cost))
        if (result.opened != proposal.start.opened).any() and result.cost <= dearest:
            self._returned.append(result)
        if len(self._returned) == _ANTS and self._best is not None:
            winner = min(self._returned, key=lambda plan: plan.cost)
            self._pheromone += _EVAPORATION * (winner.opened - self._pheromone)
            self._leader = self._best if random.random() < _HOMING else winner
            self._returned = []
