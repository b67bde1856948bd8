"""The passes that lead from a problem to its tight formulation, in order."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.reshape import with_rows
from pdpdsl.solver.reformulation.assignments import assignment_equations
from pdpdsl.solver.reformulation.commodities import Commodities
from pdpdsl.solver.reformulation.gates import find_gates
from pdpdsl.solver.reformulation.network import find_network, with_markets, without_dumps
from pdpdsl.solver.reformulation.presolve import presolved, without_fixed
from pdpdsl.solver.reformulation.substitution import Reformulation, from_zero, widened

MOST_PARTS = 500_000  # columns that the commodities may add


class Reformulator:
    """Sizes up the tight formulation of a minimisation first, so that a caller can do without building it."""

    def __init__(self, problem: Problem, most_parts: int = MOST_PARTS) -> None:
        result = without_fixed(problem)
        result = result.then(from_zero(result.problem))
        result = result.then(widened(with_markets(result.problem), len(result.problem.cost)))
        network = find_network(result.problem)
        self._prepared = replace(result, problem=without_dumps(result.problem, network))
        self._commodities = Commodities(self._prepared.problem, network, find_gates(self._prepared.problem))
        self._nodes, self.is_whole = self._commodities.nodes_within(most_parts)
        self.parts = int(np.diff(network.inflows.indptr)[self._nodes.indices].sum())

    @cached_property
    def is_stronger(self) -> bool:
        """Not so where each route carries one flow to one demand, as in fixed-charge transportation."""
        return self._commodities.limits_within(self._nodes) > 0 or self._assignments.shape[0] > 0

    @cached_property
    def _assignments(self) -> csr_array:
        return assignment_equations(self._prepared.problem)

    def build(self, contract: bool = True) -> Reformulation:
        """In a small problem, HiGHS is the quicker to `contract` chains of flows into paths."""
        split = self._commodities.split(self._nodes)
        rows, sides = split.rows(self._assignments, np.zeros(self._assignments.shape[0]))
        result = self._prepared.then(replace(split, problem=with_rows(split.problem, rows, sides, sides)))
        return result.then((presolved if contract else without_fixed)(result.problem))
