"""Which columns each route switches off, read from the matrix."""

from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints, marked, totals
from pdpdsl.solver.core.problem import Problem


@dataclass(frozen=True, eq=False)
class Switches:
    """From rows like `3 a + 2 b <= 500 route`, in which a closed route holds a and b, its flows, at zero.

    `flows` and `routes` are pairs of columns; a flow may have several routes, or the same one twice.
    """

    flows: Ints
    routes: Ints
    rows: Bools  # the rows of that form
    plain: Bools  # over the columns: binaries that stand in no other row, so that opening one breaks nothing

    def in_use(self, values: Floats) -> Bools:
        """Over the columns: the routes that carry something."""
        return marked(self.routes[values[self.flows] > 1e-9], len(values))

    def rounded_up(self, problem: Problem, point: Floats) -> Floats:
        """A fractional point with every route open that it uses at all."""
        values, routes = point.copy(), problem.routes
        values[routes] = np.maximum(self.in_use(point)[routes], np.ceil(point[routes] - 1e-6))
        return values

    def cut_off(self, closed: Bools) -> Bools:
        """Over the columns: the flows of the closed routes."""
        return marked(self.flows[closed[self.routes]], len(closed))


def find_switches(problem: Problem) -> Switches:
    height, width = problem.matrix.shape
    entries = problem.matrix.tocoo()
    rows, columns = (index.astype(np.int64) for index in entries.coords)
    at_most = (problem.row_upper == 0) & (problem.row_lower == -np.inf)
    at_least = (problem.row_lower == 0) & (problem.row_upper == np.inf)
    signed = entries.data * (at_most.astype(float) - at_least)[rows]

    is_route = marked(problem.routes, width) & (problem.lower >= 0)
    as_route = (signed < 0) & is_route[columns]
    as_flow = (signed > 0) & (problem.lower[columns] >= 0)
    stray = ~as_route & ~as_flow & (entries.data != 0)
    switching = (totals(rows, as_route.astype(float), height) == 1) & ~marked(rows[stray], height)

    as_route &= switching[rows]
    as_flow &= switching[rows]
    route_of_row = np.zeros(height, dtype=np.int64)
    route_of_row[rows[as_route]] = columns[as_route]
    flows, routes = columns[as_flow], route_of_row[rows[as_flow]]
    plain = is_route & (problem.upper <= 1) & ~marked(columns[~as_route & (entries.data != 0)], width)
    return Switches(flows, routes, switching, plain)
