"""A random neighbourhood of some columns, measured through the rows that columns share."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pdpdsl.base.arrays import Bools, Floats, Ints
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.switches import Switches

_BESIDE = 1e-3
_APART = 1e9  # the distance to what no chain of rows reaches
_MOST_LANE_FLOWS = 32  # a route with more is taken for a site


@dataclass(frozen=True, eq=False)
class Region:
    """The columns that may be used, nearest first."""

    columns: Ints
    balances: Ints  # how many balance rows lie as near as each


class Regions:
    def __init__(self, problem: Problem, switches: Switches) -> None:
        self._switches = switches
        self._by_column = problem.matrix.T.tocsr()
        self._is_balance = (problem.row_lower == problem.row_upper) & ~switches.rows
        self._is_lane = np.bincount(switches.routes)[switches.routes] <= _MOST_LANE_FLOWS

    def around(
        self,
        foci: Ints,
        usable: Bools,
        values: Floats,
        detour: float,
        reluctance: float,
        random: np.random.Generator,
    ) -> Region:
        """A step through a column that the plan does not use is `detour` times as long as any other.

        A step through a row is as long as its count of columns, to the power `reluctance`. With little, a
        region takes in all the items that share a capacity in a few periods; with much, few items for long.
        """
        if not len(foci):
            return Region(foci, foci)
        columns = np.flatnonzero(usable)
        links = self._by_column[columns]
        count, height = links.shape
        owners = np.repeat(np.arange(count), np.diff(links.indptr))
        # A column brings its rows with it at once. A row leads on the more slowly, the more columns it has.
        by_row = links.tocsc()
        crowding = np.diff(by_row.indptr)
        row_length = crowding**reluctance * random.uniform(0.3, 1.7, height)
        column_length = np.where(values[columns] != 0, 1.0, detour) * random.uniform(0.5, 1.5, count)
        lengths = np.repeat(row_length, crowding) * column_length[by_row.indices]
        lengths[np.repeat(self._switches.rows & (crowding <= _MOST_LANE_FLOWS + 1), crowding)] = _BESIDE
        graph = csr_array(
            (
                np.concatenate([np.full(links.nnz, _BESIDE), lengths]),
                np.concatenate([links.indices + count, by_row.indices]).astype(np.int32),
                np.concatenate([links.indptr, links.nnz + by_row.indptr[1:]]).astype(np.int32),
            ),
            shape=(count + height, count + height),
        )
        distance = dijkstra(graph, indices=np.searchsorted(columns, foci), min_only=True).clip(max=_APART)
        to_column, to_row = distance[:count], distance[count:]

        # A column can move only with all of its balances, so it is as far as the farthest of them.
        in_balance = self._is_balance[links.indices]
        farthest = np.full(count, -1.0)
        np.maximum.at(farthest, owners[in_balance], to_row[links.indices[in_balance]])
        far = np.full(len(usable), np.inf)
        far[columns] = np.where(farthest >= 0, farthest, to_column)
        far = self._with_routes(far, usable)[columns]

        order = np.argsort(far, kind="stable")
        return Region(columns[order], np.searchsorted(np.sort(to_row[self._is_balance]), far[order], "right"))

    def _with_routes(self, far: Floats, usable: Bools) -> Floats:
        """A lane can close only if all its flows move, so they stay together. A site is too wide for that."""
        flows, routes = self._switches.flows, self._switches.routes
        lane = self._is_lane & usable[flows]
        site = ~self._is_lane & usable[flows]
        far[routes[site]] = np.inf
        np.minimum.at(far, routes[site], far[flows[site]])
        far[routes[lane]] = 0.0
        np.maximum.at(far, routes[lane], far[flows[lane]])
        far[flows[lane]] = far[routes[lane]]
        return far
