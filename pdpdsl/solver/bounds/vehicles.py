"""Rounding cuts on whole vehicles, summed over periods.

What a store needs in the next j periods comes from its stock or in vehicles: `stock + C * vehicles_j >=
need_j`. Vehicles are whole, so a need of 40 with C = 33 takes two of them, or else 7 in stock. One cut
rounds the rows for every j at once: it is a mixing inequality, as Günlük and Pochet (2001) name it.
"""

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import Floats, Ints, marked, ranked, runs
from pdpdsl.solver.bounds.cuts import Cuts, worthwhile
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.reformulation.gates import distinct_rows, find_capacity_rows, pattern, row_maxima
from pdpdsl.solver.reformulation.network import find_network
from pdpdsl.solver.reformulation.substitution import from_zero

_MOST_STEPS = 12
_MOST_ITEMS = 40  # in one cut


class VehicleSeparator:
    """A stop is the nodes that the same vehicles serve, such as all the items at a store in a period."""

    def __init__(self, problem: Problem) -> None:
        measured = from_zero(problem)
        self._shift, problem = measured.shift, measured.problem
        network, capacity = find_network(problem), find_capacity_rows(problem)
        count, width = network.inflows.shape

        # Each arc rides in one row's vehicles: whole numbers before binaries, and lanes before sites.
        row, arc = capacity.loads.tocoo().coords
        is_binary = capacity.capacities @ (problem.upper > 1).astype(float) == 0
        order = np.lexsort((np.diff(capacity.loads.indptr)[row], is_binary[row], arc))
        order = order[ranked(arc[order].astype(np.int64))[0]]
        order = order[network.head[arc[order]] >= 0]
        row, arc, load = row[order], arc[order], capacity.loads.data[order]
        weight = np.full(count, np.inf)  # the room that a unit at a node takes in a vehicle
        np.minimum.at(weight, network.head[arc], load / network.gain[arc])
        served = np.isfinite(weight)
        rides = pattern(csr_array((load, (network.head[arc], row)), shape=(count, len(capacity.rows))))
        first, stop = distinct_rows(rides)
        self._vehicles = (rides[first] @ pattern(capacity.capacities)).tocsr()
        self._size = row_maxima(rides[first].multiply(row_maxima(capacity.capacities)[None, :]).tocsr())

        # The other arcs from a served node lead on to its next period, or to a demand that belongs to it.
        leaving = network.outflows.tocsc()
        plain = np.flatnonzero((np.diff(leaving.indptr) == 1) & (network.head >= 0) & ~marked(arc, width))
        plain = plain[leaving.data[leaving.indptr[plain]] == network.gain[plain]]
        tail, head = leaving.indices[leaving.indptr[plain]].astype(np.int64), network.head[plain]
        onward = np.flatnonzero(served[tail] & (weight[tail] == weight[head]))
        onward = onward[ranked(tail[onward])[0]]
        self._next, self._link = np.full(count + 1, -1), np.zeros(count + 1, np.int64)
        self._next[tail[onward]], self._link[head[onward]] = head[onward], plain[onward]
        self._next[:-1][tail[onward][self._link[head[onward]] != plain[onward]]] = -1
        attached = np.flatnonzero(served[tail] & ~served[head] & (network.demand[head] > 0))
        attached = attached[ranked(head[attached])[0]]
        own = np.flatnonzero(served)
        owners, parts = np.append(own, tail[attached]), np.append(own, head[attached])
        summed = csr_array((weight[owners], (owners, parts)), shape=(count + 1, count))
        outside = ~marked(np.append(arc, plain[attached]), width) & (problem.upper > 0)
        self._demand = summed @ network.demand
        self._others = (summed @ network.inflows.multiply(outside[None, :])).tocsr()
        self._others.eliminate_zeros()
        self._link_size = np.append(np.where(served, weight, 0.0), 0.0) * network.gain[self._link]
        self._members = own[np.argsort(stop[own], kind="stable")]
        self._paths, self._stops = self._follow(np.append(stop, -1))

    def _follow(self, stop: Ints) -> tuple[Ints, Ints]:
        """For each member and step: its node, or -1 once it has parted from its stop's first; the stop."""
        first, group = ranked(stop[self._members])
        paths, stops = [self._members], [stop[self._members]]
        while len(paths) < _MOST_STEPS and (node := self._next[paths[-1]]).max(initial=-1) >= 0:
            stops.append(stop[node[first]][group])
            paths.append(np.where(stop[node] == stops[-1], node, -1))
        return np.column_stack(paths), np.column_stack(stops)

    def broken_by(self, values: Floats) -> Cuts:
        point, paths, stops = values - self._shift, self._paths, self._stops
        other = (self._others @ point)[paths]
        other[:, 1:] -= (self._link_size * point[self._link])[paths[:, 1:]]
        need, other = np.cumsum(self._demand[paths], axis=1), np.cumsum(other, axis=1)

        # Each member stands for itself and the items at its stop that have less in stock.
        cover = other[:, 0] / np.maximum(need[:, : min(2, need.shape[1])].max(axis=1), 1e-9)
        order = np.lexsort((-need[:, -1], cover.round(6), stops[:, 0]))
        paths, stops, need, other = paths[order], stops[order], need[order], other[order]
        first, group = ranked(stops[:, 0])
        start = first[group]
        need, other = (_sums_from(start, part) for part in (need, other))
        size = np.append(self._size, 0.0)[stops].max(axis=1, keepdims=True)
        vehicles = np.cumsum(np.append(self._vehicles @ point, np.inf)[stops], axis=1)
        short = np.ceil(need / size) - vehicles
        hopeful = np.flatnonzero((short.max(axis=1) > 1e-4) & (np.arange(len(start)) - start < _MOST_ITEMS))
        weights, least = _mixed(need[hopeful] / size[hopeful], vehicles[hopeful])

        # A vehicle counts for every span of periods that it comes in time for.
        counts = np.cumsum(weights[:, ::-1], axis=1)[:, ::-1] * size[hopeful]
        cut, step = np.nonzero(counts > 0)
        by_stop = csr_array(
            (counts[cut, step], (cut, stops[hopeful[cut], step])), (len(hopeful), len(self._size))
        )
        entry, member = runs(start[hopeful[cut]], hopeful[cut] - start[hopeful[cut]] + 1)
        cut, step, node = cut[entry], step[entry], paths[member, step[entry]]
        cut, step, node = cut[node >= 0], step[node >= 0], node[node >= 0]
        by_node = csr_array((np.ones(len(cut)), (cut, node)), shape=(len(hopeful), len(self._next)))
        inner = (cut[step > 0], self._link[node[step > 0]])
        links = csr_array((self._link_size[node[step > 0]], inner), shape=(len(hopeful), len(point)))
        matrix = (links - by_node @ self._others - by_stop @ self._vehicles).tocsr()
        matrix.eliminate_zeros()
        return worthwhile(Cuts(matrix, matrix @ self._shift - least * size[hopeful, 0]), values)


def _sums_from(start: Ints, rows: Floats) -> Floats:
    sums = np.cumsum(rows, axis=0)
    return sums - (sums - rows)[start]


def _mixed(needs: Floats, vehicles: Floats) -> tuple[Floats, Floats]:
    """The deepest cut `stock + weights @ vehicles >= least` for each row, all measured in vehicle loads.

    For any t from 0 to 1, `ceil(stock - t) >= ceil(need - t) - vehicles`. The left averages to the stock.
    """
    count = len(needs)
    edges = np.column_stack([np.zeros(count), np.sort(needs % 1, axis=1), np.ones(count)])
    lengths, middles = np.diff(edges, axis=1), (edges[:, 1:] + edges[:, :-1]) / 2
    rounded = np.ceil(needs[:, None, :] - middles[:, :, None])
    short = rounded - vehicles[:, None, :]
    span = short.argmax(axis=2)[:, :, None]
    lengths = lengths * ((np.take_along_axis(short, span, 2)[:, :, 0] > 1e-9) & (lengths > 1e-7))
    weights = np.zeros(needs.shape)
    np.add.at(weights, (np.arange(count)[:, None], span[:, :, 0]), lengths)
    return weights, (lengths * np.take_along_axis(rounded, span, 2)[:, :, 0]).sum(axis=1)
