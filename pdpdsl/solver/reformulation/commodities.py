"""Splits each flow by the demand that it serves: the multi-commodity formulation.

A route must be wholly open to carry all of one demand, however small that is beside the route's big M. So
each commodity's flow through a gate is at most its demand times the gate. What no commodity claims stays in
a residual flow. Every plan can be split in this way, so every other row still holds as it was written.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack
from scipy.sparse.csgraph import connected_components

from pdpdsl.base.arrays import Bools, Floats, Ints, find, marked, paired, ranked, totals
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.reshape import with_columns, with_rows
from pdpdsl.solver.reformulation.gates import Gates, pattern
from pdpdsl.solver.reformulation.network import FlowNetwork, reached
from pdpdsl.solver.reformulation.substitution import Reformulation, eliminated, widened


@dataclass(frozen=True, eq=False)
class _Items:
    """An item is a set of nodes between which goods move unchanged."""

    of_node: Ints
    tail: Ints  # for each column that moves goods unchanged; -1 for the others
    moves: csr_array  # nodes by nodes, from tail to head


@dataclass(frozen=True, eq=False)
class _Crossings:
    """Sets of arcs behind one gate, of which no simple path takes two."""

    arcs: csr_array  # columns by crossings
    gate: Ints


class Commodities:
    """One for each node with a demand, followed upstream for as long as there are gates ahead."""

    def __init__(self, problem: Problem, network: FlowNetwork, gates: Gates) -> None:
        self._problem, self._network, self._gates = problem, network, gates
        self._items = _find_items(network)
        self._crossings = _find_crossings(network, gates, self._items)
        gated = network.inflows @ np.diff(self._crossings.arcs.indptr) > 0
        self._behind_gate = reached(network.upstream.T.tocsr(), gated)
        self._sinks = np.flatnonzero((network.demand > 0) & self._behind_gate)

    def nodes_within(self, most_arcs: int) -> tuple[csr_array, bool]:
        """Commodities by nodes: as many steps upstream as the limit allows, and whether that is all."""
        steps = pattern(self._network.upstream.multiply(self._behind_gate[None, :]))
        arcs_in, fan = np.diff(self._network.inflows.indptr), np.diff(steps.indptr)
        frontier = eye_array(len(arcs_in), format="csr")[self._sinks]
        nodes, arcs = frontier * 0.0, 0
        while frontier.nnz:
            if (arcs := arcs + arcs_in[frontier.indices].sum()) > most_arcs:
                return pattern(nodes), False
            nodes = nodes + frontier
            if fan[frontier.indices].sum() > 20 * most_arcs:
                return pattern(nodes), False
            frontier = pattern(pattern(frontier @ steps) > nodes)
        return pattern(nodes), True

    def limits_within(self, nodes: csr_array) -> int:
        """About how many limits a split would add, beyond one for each gate."""
        crossings = pattern(self._network.inflows) @ np.diff(self._crossings.arcs.indptr)
        return max(0, int(crossings[nodes.indices].sum()) - len(np.unique(self._crossings.gate)))

    def split(self, nodes: csr_array) -> Reformulation:
        """Beyond its nodes, a commodity draws on the residual flow."""
        problem, network = self._problem, self._network
        (height, width), count = problem.matrix.shape, len(network.rows)
        commodity, node = (index.astype(np.int64) for index in nodes.tocoo().coords)
        entering = network.inflows[node].tocoo()
        head, arc = entering.coords  # a part is one commodity's flow on one arc
        parts = np.arange(len(arc))
        leaving = network.outflows.T.tocsr()[arc].tocoo()
        tail = find(
            paired(commodity[head[leaving.coords[0]]], leaving.coords[1], count),
            paired(commodity, node, count),
        )
        taker, tail, taken = leaving.coords[0][tail >= 0], tail[tail >= 0], leaving.data[tail >= 0]
        balances = csr_array(
            (np.append(entering.data, -taken), (np.append(head, tail), np.append(parts, taker))),
            shape=(len(node), len(parts)),
        )
        demand = np.where(node == self._sinks[commodity], network.demand[node], 0.0)

        stage = ranked(paired(commodity, self._items.of_node[node], count))[1]
        changes = self._items.tail[arc[taker]] < 0
        recipes = (taker[changes], stage[head], stage[tail[changes]], (taken / entering.data[taker])[changes])
        forks = np.diff(network.outflows.tocsc().indptr).max(initial=0) > 1
        need = _needs(totals(stage, demand, len(stage)), *recipes, forks)[stage[head]]
        limits = self._limits(commodity[head], arc, need)
        unit = np.where(np.isfinite(need), need, 1.0) / entering.data  # a part is a share of the need
        balances = balances.multiply(unit[None, :]).tocsr()

        # The columns are the original's, then the parts, then a residual for each arc that is split.
        split, owner = np.unique(arc, return_inverse=True)
        new = len(parts) + len(split)
        of_node = csr_array(
            (network.signs[node], (network.rows[node], np.arange(len(node)))), shape=(height, len(node))
        )
        claimed = csr_array(-of_node @ balances)
        claimed.resize(height, new)
        wider = with_columns(problem, claimed, np.full(new, np.inf), np.zeros(new))
        met = of_node @ demand
        wider = replace(wider, row_lower=wider.row_lower - met, row_upper=wider.row_upper - met)
        sums = csr_array((unit, (owner, parts)), shape=(len(split), len(parts)))
        links = hstack([-eye_array(width, format="csr")[split], sums, eye_array(len(split))], format="csr")
        own = vstack([hstack([csr_array((len(node), width)), balances]), limits], format="csr")
        own.resize(own.shape[0], width + new)
        upper = np.concatenate([np.zeros(len(split)), demand, np.zeros(limits.shape[0])])
        lower = np.where(np.arange(len(upper)) < len(split) + len(node), upper, -np.inf)
        wider = with_rows(wider, vstack([links, own], format="csr"), lower, upper)
        real = np.flatnonzero(~problem.integer[split])
        return widened(wider, width).then(eliminated(wider, height + real, split[real]))

    def _limits(self, commodity: Ints, arc: Ints, need: Floats) -> csr_array:
        """Rows `share of the need that crosses - gate <= 0`, over the original's columns and the parts."""
        crossings = self._crossings
        part, crossing = crossings.arcs[arc].tocoo().coords
        part, crossing = part[np.isfinite(need[part])], crossing[np.isfinite(need[part])]
        first, row = ranked(paired(commodity[part], crossing, len(crossings.gate)))
        flows = csr_array((np.ones(len(part)), (row, part)), shape=(len(first), len(arc)))
        gates = -self._gates.members[crossings.gate[crossing[first]]]
        return hstack([gates, flows], format="csr")


def _find_items(network: FlowNetwork) -> _Items:
    count, leaving = len(network.rows), network.outflows.tocsc()
    single = np.flatnonzero((np.diff(leaving.indptr) == 1) & (network.head >= 0))
    plain = single[leaving.data[leaving.indptr[single]] == network.gain[single]]
    tail = np.full(len(network.head), -1)
    tail[plain] = leaving.indices[leaving.indptr[plain]]
    ends = (tail[plain].astype(np.int32), network.head[plain].astype(np.int32))
    moves = pattern(csr_array((np.ones(len(plain)), ends), shape=(count, count)))
    return _Items(connected_components(moves, directed=False)[1].astype(np.int64), tail, moves)


def _find_crossings(network: FlowNetwork, gates: Gates, items: _Items) -> _Crossings:
    """For each gate and item: the arcs after which no path meets the gate again."""
    count = len(network.rows)
    arc, gate = (index.astype(np.int64) for index in gates.passed.tocoo().coords)
    arc, gate = arc[network.head[arc] >= 0], gate[network.head[arc] >= 0]
    head, tail = network.head[arc], items.tail[arc]
    first, group = ranked(paired(gate, items.of_node[head], count))
    may_repeat = (tail >= 0) & (np.bincount(group)[group] > 1)
    ahead = frontier = pattern(
        csr_array((np.ones(may_repeat.sum()), (tail[may_repeat], group[may_repeat])), (count, len(first)))
    )
    while frontier.nnz:
        frontier = pattern(pattern(items.moves @ frontier) > ahead)
        ahead = ahead + frontier
    at, met = ahead.tocoo().coords
    is_last = find(paired(head, group, len(first)), paired(at, met, len(first))) < 0

    # In a circle no arc is the last, but a simple path leaves each node only once.
    circling = _in_circles(items.moves)[tail] & (tail >= 0) & ~is_last
    kept = is_last | circling
    first, crossing = ranked(paired(group, np.where(circling, tail + 1, 0), count + 1)[kept])
    arcs = csr_array((np.ones(kept.sum()), (arc[kept], crossing)), shape=(len(network.head), len(first)))
    return _Crossings(arcs, gate[kept][first])


def _needs(demand: Floats, part: Ints, stage: Ints, inputs: Ints, amounts: Floats, forks: bool) -> Floats:
    """For each commodity and item, the most that the commodity can need of it.

    A unit of each `part`, made for its `stage`, takes these amounts of the stages in `inputs`. Only if
    some recipe has several inputs, and so `forks`, can one unit need an item in two ways at once.
    """
    count = len(demand)
    first, line = ranked(paired(part, inputs, count))
    products, inputs, amounts = stage[part[first]], inputs[first], totals(line, amounts, len(first))
    first, pair = ranked(paired(products, inputs, count))
    products, inputs, most = products[first], inputs[first], np.zeros(len(first))
    np.maximum.at(most, pair, amounts)
    graph = csr_array((most, (products.astype(np.int32), inputs.astype(np.int32))), shape=(count, count))
    need = own = np.where(_in_circles(graph), np.inf, demand)
    while True:
        more = own.copy()
        (np.add if forks else np.maximum).at(more, inputs, need[products] * most)
        if (more == need).all():
            return need
        need = more


def _in_circles(graph: csr_array) -> Bools:
    groups = connected_components(graph, connection="strong")[1]
    looped: Bools = (np.bincount(groups)[groups] > 1) | marked(np.flatnonzero(graph.diagonal()), len(groups))
    return looped
