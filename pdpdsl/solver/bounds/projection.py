"""The relaxation with its plain routes folded into the costs of their flows: far less work for the LP."""

from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.switches import Switches


class Projection:
    """In `load <= M * route` the LP pays for just `load / M` of the route, so each unit can pay instead."""

    def __init__(self, problem: Problem, switches: Switches) -> None:
        by_column = problem.matrix.tocsc()
        simple = (np.diff(by_column.indptr) == 1) & (problem.lower == 0) & (problem.upper == 1)
        routes = np.flatnonzero(switches.plain & simple & (problem.cost >= 0))
        entries = by_column.indptr[routes]
        entries, self._routes = entries[by_column.data[entries] != 0], routes[by_column.data[entries] != 0]
        self._shares = (
            problem.matrix[by_column.indices[entries]].multiply(-1 / by_column.data[entries][:, None]).tocsr()
        )
        lower = problem.lower.copy()
        lower[self._routes] = 1
        # A route's share of itself is -1, so its own cost cancels.
        self.problem = replace(
            problem, cost=problem.cost + problem.cost[self._routes] @ self._shares, lower=lower
        )

    def restored(self, point: Floats) -> Floats:
        whole = point.copy()
        whole[self._routes] += self._shares @ point
        return whole
