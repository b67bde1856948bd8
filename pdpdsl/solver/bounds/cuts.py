"""Rows that every plan keeps and that a fractional point breaks.

Each row of the model is read as a node of a network: `inflows - outflows <= limit`, with every column
measured from its lower bound. An outflow that is nearly full is replaced by its upper bound and so becomes
part of the node's *demand*. The other outflows stay in the cut, as its *escapes*.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csr_array, vstack

from pdpdsl.base.arrays import Bools, Floats, Ints, marked, runs, totals
from pdpdsl.solver.bounds.propagation import one_sided
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.reshape import with_rows
from pdpdsl.solver.switches import Switches

_FULL = (0.05, 0.9)  # the shares of its range at which an outflow is tried as demand
_LONGEST_PATH = 8
_MOST_TERMS = 250  # longer cuts slow the LP more than they raise it
_WIDEST_RANGE = 1e8  # between a cut's coefficients: beyond this an LP cannot be trusted with it

_Terms = list[tuple[Ints, Ints, Floats]]  # the cut, the column and the coefficient of each term


@dataclass(frozen=True, eq=False)
class Cuts:
    """`matrix @ x <= upper`"""

    matrix: csr_array
    upper: Floats

    def __len__(self) -> int:
        return len(self.upper)

    def __getitem__(self, chosen: Ints) -> "Cuts":
        return Cuts(self.matrix[chosen], self.upper[chosen])


def joined(parts: list[Cuts]) -> Cuts:
    matrix = vstack([part.matrix for part in parts], format="csr")
    return Cuts(matrix, np.concatenate([part.upper for part in parts]))


def with_cuts(problem: Problem, cuts: Cuts) -> Problem:
    return with_rows(problem, cuts.matrix, np.full(len(cuts), -np.inf), cuts.upper)


@dataclass(frozen=True, eq=False)
class _Point:
    """The point to cut off, over the columns."""

    amount: Floats  # above the lower bound
    route: Ints  # of a flow's routes the least open; -1 for other columns
    opening: Floats  # that route's value


@dataclass(frozen=True, eq=False)
class _Nodes:
    demand: Floats
    escapes: csr_array


class Separator:
    def __init__(self, problem: Problem, switches: Switches, upper: Floats) -> None:
        """`upper` holds bounds that every plan keeps."""
        self._lower = np.where(np.isfinite(problem.lower), problem.lower, 0.0)
        self._span = upper - self._lower
        from_zero = (problem.lower[switches.flows] == 0) & (problem.lower[switches.routes] == 0)
        from_zero &= problem.upper[switches.routes] <= 1  # a flow cover would cut off a second vehicle
        self._flows, self._routes = switches.flows[from_zero], switches.routes[from_zero]

        matrix, limits, origins = one_sided(problem)
        has_free_column = abs(matrix) @ np.isinf(problem.lower).astype(float) > 0
        nodes = np.flatnonzero(~has_free_column & ~switches.rows[origins])
        matrix, self._origins = matrix[nodes], origins[nodes]
        self._limits = limits[nodes] - matrix @ self._lower
        self._inflows, self._outflows = matrix.maximum(0), (-matrix).maximum(0)
        self._gated = self._inflows.multiply(marked(self._flows, len(self._lower))).tocsr()
        self._gated.eliminate_zeros()
        is_balance = (problem.row_lower == problem.row_upper)[self._origins]
        self._arrivals = self._inflows.multiply(is_balance[:, None]).tocsc()
        self._arrivals.eliminate_zeros()

    def broken_by(self, values: Floats) -> Cuts:
        """Cuts that the point breaks, the deepest first."""
        route = np.full(len(values), -1)
        order = np.argsort(-values[self._routes], kind="stable")
        route[self._flows[order]] = self._routes[order]
        point = _Point((values - self._lower).clip(min=0), route, np.where(route >= 0, values[route], 1.0))
        found = [self._single_flows(values)]
        for full in _FULL:
            nodes = self._nodes(point, full)
            found += [self._paths(point, nodes), self._covers(point, nodes)]
        return worthwhile(joined(found), values)

    def _single_flows(self, values: Floats) -> Cuts:
        """flow <= its own bound * route, where the model has only a looser or a shared limit."""
        bounded = np.flatnonzero(np.isfinite(self._span[self._flows]))
        flows, routes = self._flows[bounded], self._routes[bounded]
        broken = values[flows] > self._span[flows] * values[routes] + 1e-6
        flows, routes = flows[broken], routes[broken]
        cuts = np.arange(len(flows))
        terms = [(cuts, flows, np.ones(len(cuts))), (cuts, routes, -self._span[flows])]
        return self._assembled(terms, np.zeros(len(cuts)))

    def _nodes(self, point: _Point, full: float) -> _Nodes:
        is_demand = np.isfinite(self._span) & (point.amount >= full * self._span)
        demand = self._limits + self._outflows @ np.where(is_demand, self._span, 0.0)
        escapes = self._outflows.multiply(~is_demand).tocsr()
        escapes.eliminate_zeros()
        return _Nodes(demand.clip(min=0), escapes)

    def _covers(self, point: _Point, nodes: _Nodes) -> Cuts:
        """Flow covers: inflows whose bounds together exceed a node's demand cannot all be full."""
        node, flow, weight = _entries(self._gated, np.arange(len(nodes.demand)))
        used = np.flatnonzero((point.amount[flow] > 1e-9) & np.isfinite(self._span[flow]))
        used = used[np.lexsort((-point.opening[flow[used]], node[used]))]
        node, flow, weight = node[used], flow[used], weight[used]
        size = weight * self._span[flow]
        before = np.cumsum(size) - size
        in_cover = before - before[np.searchsorted(node, node)] <= nodes.demand[node]
        node, flow, weight, size = node[in_cover], flow[in_cover], weight[in_cover], size[in_cover]

        excess = totals(node, size, len(nodes.demand)) - nodes.demand
        lift = (size - excess[node]).clip(min=0)
        escape_node, escape, escape_weight = _entries(nodes.escapes, np.arange(len(nodes.demand)))
        terms = [
            (node, flow, weight),
            (node, point.route[flow], -lift),
            (escape_node, escape, -escape_weight),
        ]
        cuts = self._assembled(terms, nodes.demand - totals(node, lift, len(excess)))
        # A tiny excess makes no cover, and a huge one leaves nothing of the lifts but rounding.
        return cuts[np.flatnonzero((excess > 1e-6 * (1 + nodes.demand)) & (excess < 1e4 * nodes.demand))]

    def _paths(self, point: _Point, nodes: _Nodes) -> Cuts:
        """Lot-sizing cuts: along a path of nodes, an inflow serves no more than the demand from there on."""
        link, onward, ratio = self._links(point, nodes)
        escaping = nodes.escapes @ point.amount
        fractional = point.amount * (point.opening < 1 - 1e-6)
        path = [np.flatnonzero(self._gated @ fractional > 1e-6)]
        scales = [np.ones(len(path[0]))]  # each node's row is multiplied so that the link into it cancels
        found = []
        while True:
            found.append(self._path_cuts(point, nodes, path, scales, link))
            goes_on = (onward[path[-1]] >= 0) & (escaping[path[-1]] > 0)
            if len(path) == _LONGEST_PATH or not goes_on.any():
                return joined(found)
            path, scales = [step[goes_on] for step in path], [scale[goes_on] for scale in scales]
            scales.append(scales[-1] * ratio[path[-1]])
            path.append(onward[path[-1]])

    def _links(self, point: _Point, nodes: _Nodes) -> tuple[Ints, Ints, Floats]:
        """For each node its largest escape that enters another: the column, that node, and their ratio."""
        count = len(nodes.demand)
        node, column, weight = _entries(nodes.escapes, np.arange(count))
        used = point.amount[column] > 1e-9
        node, column, weight = node[used], column[used], weight[used]
        escape, target, arriving = _entries(self._arrivals, column)
        order = np.argsort((weight * point.amount[column])[escape], kind="stable")
        order = order[self._origins[target[order]] != self._origins[node[escape[order]]]]
        escape, target, arriving = escape[order], target[order], arriving[order]
        link, onward, ratio = np.full(count, -1), np.full(count, -1), np.ones(count)
        source = node[escape]  # of several assignments to one node the last, and so the largest, stands
        link[source], onward[source], ratio[source] = column[escape], target, weight[escape] / arriving
        return link, onward, ratio

    def _path_cuts(
        self, point: _Point, nodes: _Nodes, path: list[Ints], scales: list[Floats], link: Ints
    ) -> Cuts:
        terms: _Terms = []
        ahead = np.zeros(len(path[0]))
        for step in reversed(range(len(path))):
            here, scale = path[step], scales[step]
            ahead = ahead + scale * nodes.demand[here]
            cut, flow, weight = _entries(self._gated, here)
            weight = weight * scale[cut]
            most = np.minimum(ahead[cut], weight * self._span[flow])
            # Unused flows go in too, or the next LP would only move to one of them.
            taken: Bools = weight * point.amount[flow] >= most * point.opening[flow]
            taken &= (point.amount[flow] > 0) | (most < weight * self._span[flow])
            if step > 0:
                taken &= flow != link[path[step - 1]][cut]
            cut, flow = cut[taken], flow[taken]
            terms += [(cut, flow, weight[taken]), (cut, point.route[flow], -most[taken])]

            cut, escape, weight = _entries(nodes.escapes, here)
            leaves = (escape != link[here][cut]) | (step == len(path) - 1)
            terms.append((cut[leaves], escape[leaves], -(weight * scale[cut])[leaves]))
        return self._assembled(terms, np.zeros(len(ahead)))

    def _assembled(self, terms: _Terms, upper: Floats) -> Cuts:
        cuts, columns, weights = (np.concatenate(part) for part in zip(*terms, strict=True))
        matrix = coo_array((weights, (cuts, columns)), shape=(len(upper), len(self._lower))).tocsr()
        matrix.eliminate_zeros()
        return Cuts(matrix, upper + matrix @ self._lower)


def _entries(matrix: csr_array, lines: Ints) -> tuple[Ints, Ints, Floats]:
    """The entries of some rows (of a CSC matrix, columns): which of them, the other index, the value."""
    owners, positions = runs(matrix.indptr[lines], np.diff(matrix.indptr)[lines])
    return owners, matrix.indices[positions], matrix.data[positions]


def worthwhile(cuts: Cuts, values: Floats) -> Cuts:
    """Those that are clearly broken, short, soundly scaled and not repeated."""
    excess = cuts.matrix @ values - cuts.upper
    size = abs(cuts.matrix) @ np.abs(values) + np.abs(cuts.upper)
    terms = np.diff(cuts.matrix.indptr)
    chosen = np.flatnonzero((excess > 1e-3 * size + 1e-6) & (terms > 0) & (terms <= _MOST_TERMS))
    if not len(chosen):
        return cuts[chosen]
    cuts, depth = cuts[chosen], (excess / (size + 1e-9))[chosen]
    magnitudes, starts = np.abs(cuts.matrix.data), cuts.matrix.indptr[:-1]
    sound = np.maximum.reduceat(magnitudes, starts) <= _WIDEST_RANGE * np.minimum.reduceat(magnitudes, starts)
    fingerprints = cuts.matrix @ np.cos(np.arange(len(values))) + cuts.upper
    first = marked(np.unique(fingerprints.astype(np.float32), return_index=True)[1], len(cuts))
    chosen = np.flatnonzero(sound & first)
    return cuts[chosen[np.argsort(-depth[chosen], kind="stable")]]
