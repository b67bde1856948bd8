"""Following costs along the links until they come to rest. Circles make that a system of equations."""

import numpy as np
from scipy.sparse import csc_array, eye_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from pdpdsl.base.arrays import Bools, Floats, marked, totals
from pdpdsl.output.results.money.links import Links

SEALED = 1e-9  # a circle that lets out less than this share is closed: the rest is a solver's rounding
DAMPING = 1 - 1e-15  # within circles, so that shares which round to 1 cannot make the equations singular


class Tracer:
    """What passes through a place is its own cost, plus its shares of what passes through others."""

    def __init__(self, links: Links, count: int) -> None:
        sources, targets, weights = links
        shares = weights / totals(sources, weights, count)[sources]
        graph = csc_array((shares, (sources, targets)), (count, count))
        group_count, groups = connected_components(graph, connection="strong")
        leaves = groups[sources] != groups[targets]
        is_closed = totals(groups[sources[leaves]], shares[leaves], group_count) < SEALED
        self.is_end: Bools = is_closed[groups]  # costs that get here stay here
        self.is_circle: Bools = self.is_end & marked(sources, count)
        del graph

        # The groups come in the order of the flow, or against it. In that order the factors stay sparse.
        self._order = np.argsort(groups, kind="stable")
        ranks = np.empty(count, np.int32)
        ranks[self._order] = np.arange(count)
        shares[~leaves] *= DAMPING
        goes_on = ~self.is_end[sources]
        passed = csc_array(
            (shares[goes_on], (ranks[targets[goes_on]], ranks[sources[goes_on]])), (count, count)
        )
        self._factors = splu(
            eye_array(count, format="csc") - passed, "NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1
        )

    def at_rest(self, costs: Floats) -> Floats:
        """Where costs that arise at these places end up."""
        passing = np.empty(len(costs))
        passing[self._order] = self._factors.solve(costs[self._order])
        return np.where(self.is_end, passing, 0)
