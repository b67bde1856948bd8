"""Annealing over the spanning trees of a network.

One sweep over the tree finds the path from a node to every other, and so prices all the arcs into that node
together. One of them then enters, with a chance that falls with its price.
"""

import numpy as np

from pdpdsl.base.arrays import Floats, Ints
from pdpdsl.solver.search.moves.jit import compiled, inlined, unsigned
from pdpdsl.solver.search.moves.network import Network, SpanningTree
from pdpdsl.solver.search.moves.system import ZERO

# What is known of an arc, and of a path: how much it can take, the cost of a unit, the fixed costs that any
# flow starts, those that a full flow ends, and the largest toll among the arcs that a full flow exhausts.
_ROOM, _COST, _STARTS, _ENDS, _TOLL = range(5)
_UP, _DOWN = 0, 1

# A plan in which supplies and demands happen to balance needs fewer arcs than a tree has. Such plans are
# narrow pits that freeze a walk early, so the walk is credited with only this share of what they save.
_LUCK = 0.6
_QUENCH = 0.95  # after this share of the walk the temperature drops tenfold
_IDLE_PIVOT = 4.0  # in temperatures: keeps the pivots that move nothing from taking all the time


@compiled
def anneal(
    network: Network, tree: SpanningTree, best: Floats, sweeps: int, hot: float, cold: float, seed: int
) -> None:
    """Walk from the network's flow. `best` gets the cheapest flow met in the second half of the walk."""
    np.random.seed(seed)
    tail, room, arc_cost, fixed_cost, toll, entering_starts, entering = network
    parent, upward, order = tree
    root = len(parent) - 1
    in_tree = np.zeros(len(fixed_cost), np.bool_)
    edges, paths = np.zeros((2, root + 1, 5)), np.zeros((root + 1, 5))
    marks, moved = np.zeros(root + 1, np.int64), np.zeros(root + 1, np.int64)
    for node in range(root):
        in_tree[upward[node] >> 1] = True
        _describe(edges, node, upward[node], room, arc_cost, fixed_cost, toll)

    cost, least, temperature, cooling, origin = 0.0, np.inf, hot, (cold / hot) ** (1 / sweeps), root
    quenching = 0.1 ** (1 / ((1 - _QUENCH) * sweeps))
    for sweep in range(1, sweeps + 1):
        temperature *= cooling if sweep < _QUENCH * sweeps else cooling * quenching
        if cost < least - 1e-3 * cold and 2 * sweep > sweeps:
            least = cost
            for column in range(len(best)):
                best[column] = room[2 * column + 1]
        for _ in range(root + 1):
            origin = origin + 1 if origin < root else 0
            if entering_starts[origin] < entering_starts[origin + 1]:
                break

        paths[origin, _ROOM] = np.inf
        for field in range(1, 5):
            paths[origin, field] = 0.0
        node, marks[origin] = origin, sweep
        while node != root:
            _extend(paths, node, parent[node], edges, _UP, node)
            node = parent[node]
            marks[node] = sweep
        for k in range(root):
            below = unsigned(order[k])
            if marks[below] != sweep:
                _extend(paths, unsigned(parent[below]), below, edges, _DOWN, below)

        chosen, step, change, weights = -1, 0.0, 0.0, 1.0
        for k in range(entering_starts[origin], entering_starts[origin + 1]):
            arc = unsigned(entering[unsigned(k)])
            end, column, own = unsigned(tail[arc]), unsigned(arc >> 1), room[arc]
            if own == 0:
                continue
            amount = min(own, paths[end, _ROOM])
            true = (paths[end, _COST] + arc_cost[arc]) * amount + paths[end, _STARTS]
            if room[unsigned(arc | 1)] == 0:
                true += fixed_cost[column]
            luck = -paths[end, _STARTS]
            if amount < own + ZERO and paths[end, _ROOM] < own + ZERO:
                true -= paths[end, _ENDS]
                luck += max(0.0, paths[end, _ENDS] - paths[end, _TOLL])
            if own < amount + ZERO and arc & 1:
                true -= fixed_cost[column]
            felt = true + (1 - _LUCK) * luck
            if amount == 0:
                felt = toll[column] - paths[end, _TOLL] + _IDLE_PIVOT * temperature
            if felt < 8 * temperature and amount < np.inf and not in_tree[column]:
                weight = np.exp(min(-felt / temperature, 50.0))
                weights += weight
                if np.random.random() * weights < weight:
                    chosen, step, change = entering[k], amount, true
        if chosen < 0:
            continue

        # The cycle runs along the chosen arc to the origin, up to the apex, and down to the arc's tail.
        start, leaving, leaves_below_start = tail[chosen], root, False
        apex = start
        while marks[apex] != sweep:
            apex = parent[apex]
        for way in (_UP, _DOWN):
            node = origin if way == _UP else start
            while node != apex:
                if edges[way, node, _ROOM] < step + ZERO and edges[way, node, _TOLL] == paths[start, _TOLL]:
                    leaving, leaves_below_start = node, way == _DOWN
                if step > 0:
                    _send(room, upward[node] ^ way, step)
                    _describe(edges, node, upward[node], room, arc_cost, fixed_cost, toll)
                node = parent[node]
        if step > 0:
            _send(room, chosen, step)
            cost += change
        if leaving == root:
            continue

        # Hang the part that was cut off from the chosen arc, and put it at the end of the order.
        in_tree[upward[leaving] >> 1], in_tree[chosen >> 1] = False, True
        node, above, link = (start, origin, chosen) if leaves_below_start else (origin, start, chosen ^ 1)
        count = 0
        while above != leaving:
            old_parent, old_link = parent[node], upward[node]
            parent[node], upward[node], marks[node], moved[count] = above, link, -sweep, node
            _describe(edges, node, link, room, arc_cost, fixed_cost, toll)
            node, above, link, count = old_parent, node, old_link ^ 1, count + 1
        _reorder(order, parent, marks, -sweep, moved, count)


@inlined
def _describe(
    edges: Floats, node: int, upward: int, room: Floats, cost: Floats, fixed_cost: Floats, toll: Floats
) -> None:
    column = upward >> 1
    for way in (_UP, _DOWN):
        arc = upward ^ way
        edges[way, node, _ROOM] = room[arc]
        edges[way, node, _COST] = cost[arc]
        edges[way, node, _STARTS] = fixed_cost[column] * (room[arc | 1] == 0)
        edges[way, node, _ENDS] = fixed_cost[column] * (arc & 1)
        edges[way, node, _TOLL] = toll[column]


@inlined
def _extend(
    paths: Floats,
    known: int,
    new: int,
    edges: Floats,
    way: int,
    edge: int,
) -> None:
    path_room, edge_room = paths[known, _ROOM], edges[way, edge, _ROOM]
    path_stops, edge_stops = path_room < edge_room + ZERO, edge_room < path_room + ZERO
    paths[new, _ROOM] = min(path_room, edge_room)
    paths[new, _COST] = paths[known, _COST] + edges[way, edge, _COST]
    paths[new, _STARTS] = paths[known, _STARTS] + edges[way, edge, _STARTS]
    paths[new, _ENDS] = paths[known, _ENDS] * path_stops + edges[way, edge, _ENDS] * edge_stops
    paths[new, _TOLL] = max(paths[known, _TOLL] * path_stops, edges[way, edge, _TOLL] * edge_stops)


@inlined
def _send(room: Floats, arc: int, amount: float) -> None:
    room[arc] = room[arc] - amount if room[arc] - amount >= ZERO else 0.0
    room[arc ^ 1] += amount


@inlined
def _reorder(order: Ints, parent: Ints, marks: Ints, mark: int, moved: Ints, count: int) -> None:
    """`moved` begins with the marked nodes. Their descendants follow them to the end of the order."""
    kept = 0
    for k in range(len(order)):
        node = order[k]
        if marks[node] == mark:
            continue
        if marks[parent[node]] == mark:
            marks[node], moved[count] = mark, node
            count += 1
        else:
            order[kept] = node
            kept += 1
    for k in range(count):
        order[kept + k] = moved[k]
