"""A hybrid genetic search over the routes, after Vidal et al. (2012)."""

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.solver.incumbent import Incumbent, Plan
from pdpdsl.solver.search.crossover import partition_crossover
from pdpdsl.solver.search.proposal import Proposal, mutated

_POPULATION, _ELITE, _NEIGHBOURS = 10, 4, 3
_WINDOW = 0.15  # of the gap: a plan that is further behind the best is of no use as a parent
_PATIENCE = 20  # proposals without a better plan, after which the best is no more a mother than the rest
_EXPLORING = 0.8
_CROSSING = 0.5
_APART = 0.05  # of their routes: parents that differ less have nothing to give each other


class Genetic:
    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self._population: list[Plan] = []  # the fittest first
        self._best: Plan | None = None
        self._idle = 0

    def propose(self, best: Plan, lp_score: Floats, random: np.random.Generator) -> Proposal:
        if best is not self._best:
            self._best, self._idle = best, 0
            self._admit(best)
        self._idle += 1
        mother = self._select(random) if random.random() < min(_EXPLORING, self._idle / _PATIENCE) else best
        father = self._select(random)
        genes = np.mean([member.opened for member in self._population], axis=0)
        if (
            father.opened != mother.opened
        ).sum() > _APART * mother.opened.sum() and random.random() < _CROSSING:
            return Proposal(mother, father.opened, lp_score + genes, mate=father)
        return Proposal(mother, mutated(mother.opened, lp_score, random), lp_score + genes)

    def learn(self, proposal: Proposal, result: Plan, random: np.random.Generator) -> None:
        if result.cost != proposal.start.cost and self._best is not None:
            for parent in dict.fromkeys((proposal.start, self._best)):
                result = partition_crossover(self._incumbent, parent, result) or result
            self._admit(result)

    def _select(self, random: np.random.Generator) -> Plan:
        """The fitter of two."""
        return self._population[int(random.integers(len(self._population), size=2).min())]

    def _admit(self, plan: Plan) -> None:
        """Fitness is a plan's rank by cost, plus its rank by how far it is from its nearest kin."""
        incumbent = self._incumbent
        dearest = incumbent.cost + _WINDOW * min(incumbent.cost - incumbent.bound, abs(incumbent.cost))
        members = sorted([plan, *self._population], key=lambda member: member.cost)
        members = members[:1] + [member for member in members[1:] if member.cost <= dearest]
        counts = np.array([member.values[incumbent.problem.routes] for member in members], dtype=np.float32)
        apart = np.array([np.abs(counts - own).sum(axis=1) for own in counts])
        kept = np.flatnonzero(~np.tril(apart == 0, -1).any(axis=1))  # no clones
        nearest = np.sort(apart[np.ix_(kept, kept)], axis=1)[:, : 1 + _NEIGHBOURS].sum(axis=1)
        diversity = np.argsort(np.argsort(-nearest, kind="stable"))
        fitness = np.arange(len(kept)) + max(0.0, 1 - _ELITE / len(kept)) * diversity
        fitness[0] = -1
        self._population = [members[kept[one]] for one in np.argsort(fitness, kind="stable")[:_POPULATION]]
