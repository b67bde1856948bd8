"""Recognises a system that is a pure network, and lays a spanning tree through a point of it."""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, minimum_spanning_tree

from pdpdsl.base.arrays import Bools, Floats, Ints, find, totals
from pdpdsl.solver.search.moves.system import ZERO, System

Item = TypeVar("Item", bound=np.generic)


class Network(NamedTuple):
    """Column j is the arcs 2j, which raises it, and 2j + 1, which lowers it. The last node is the outside."""

    tail: Ints
    room: Floats  # how much more an arc can take; for 2j + 1 that is column j's flow
    cost: Floats
    fixed_cost: Floats  # by column
    toll: Floats  # by column: how unwelcome it is in the tree while it is at a bound
    entering_starts: Ints  # for each node, the arcs into it that may enter the tree
    entering: Ints


class SpanningTree(NamedTuple):
    parent: Ints
    upward: Ints  # the arc from each node to its parent
    order: Ints  # every node but the root, each after its parent


def as_network(system: System, point: Floats, typical_charge: float) -> tuple[Network, SpanningTree] | None:
    ends = _ends(system)
    if ends is None:
        return None
    tail, head = ends
    outside = system.height
    flow, room = point - system.lower, system.upper - point
    flow[flow < ZERO], room[room < ZERO] = 0.0, 0.0
    _drop_idle_limits(tail, head, flow, room, outside)
    # Where all that is supplied is needed, nothing can pass through the outside: its arcs would only block.
    leaves, enters = tail == outside, head == outside
    if not (room[leaves].any() or flow[enters].any()) or not (room[enters].any() or flow[leaves].any()):
        stuck = leaves | enters
    else:
        stuck = flow + room == 0

    # The kernel prices all the arcs into one node at once, so let them point at the side with fewer nodes.
    if len(np.unique(head[~stuck])) > len(np.unique(tail[~stuck])):
        tail, head = head, tail
    inner = (flow > 0) & (room > 0)
    tree = _spanning_tree(tail, head, inner, outside)
    may_fall = np.isfinite(room) | (inner & ~np.isin(np.arange(len(flow)), tree.upward[:-1] // 2))
    entering = np.flatnonzero(_paired(~stuck, ~stuck & may_fall))
    heads = _paired(head, tail)[entering]
    order = np.argsort(heads, kind="stable")

    owners = np.repeat(np.arange(len(flow)), np.diff(system.charge_starts))
    fixed_cost = totals(owners, system.fixed_cost[system.charges], len(flow))
    network = Network(
        tail=_paired(tail, head),
        room=_paired(room, flow),
        cost=_paired(system.cost, -system.cost),
        fixed_cost=fixed_cost,
        toll=np.where(stuck, 1e6 * typical_charge, np.where(fixed_cost > 0, fixed_cost, typical_charge)),
        entering_starts=np.searchsorted(heads[order], np.arange(outside + 2)),
        entering=entering[order],
    )
    return network, tree


def _paired(even: NDArray[Item], odd: NDArray[Item]) -> NDArray[Item]:
    return np.column_stack([even, odd]).ravel()


def _ends(system: System) -> tuple[Ints, Ints] | None:
    """Each column's two nodes, if rows can be turned so that no column has more than a +1 and a -1."""
    lengths, outside = np.diff(system.starts), system.height
    if (
        lengths.max() > 2
        or (np.abs(system.entries) != 1).any()
        or np.isinf(system.lower).any()
        or (np.diff(system.flow_starts) > 1).any()
    ):
        return None
    # Node i + outside is row i turned. The rows can be made to agree unless one is joined to its own turn.
    first = system.starts[:-1][lengths == 2]
    one, other = system.rows[first], system.rows[first + 1]
    other = other + outside * (system.entries[first] == system.entries[first + 1])
    joins = (np.concatenate([one, one + outside]), np.concatenate([other, (other + outside) % (2 * outside)]))
    graph = csr_array((np.ones(2 * len(one)), joins), shape=(2 * outside, 2 * outside))
    sides = connected_components(graph, directed=False)[1]
    if (sides[:outside] == sides[outside:]).any():
        return None
    arrives = (system.entries > 0) == (sides[:outside] < sides[outside:])[system.rows]
    owners = np.repeat(np.arange(len(lengths)), lengths)
    tail, head = np.full(len(lengths), outside), np.full(len(lengths), outside)
    tail[owners[~arrives]], head[owners[arrives]] = system.rows[~arrives], system.rows[arrives]
    return tail, head


def _drop_idle_limits(tail: Ints, head: Ints, flow: Floats, room: Floats, outside: int) -> None:
    """A limit that an arc's own node already enforces would only add pivots that move nothing."""
    inside = (tail != outside) & (head != outside)
    spare = np.where(inside, np.inf, room)
    idle: Bools = np.zeros(len(flow), dtype=bool)
    for near, far in ((head, tail), (tail, head)):
        most = totals(near, flow, outside + 1) + totals(far, spare, outside + 1)
        idle |= flow + room >= most[near] - ZERO
    room[inside & idle] = np.inf


def _spanning_tree(tail: Ints, head: Ints, inner: Bools, outside: int) -> SpanningTree:
    """Of the columns strictly between their bounds, and of slacks where those do not reach."""
    nodes = outside + 1
    columns = np.concatenate([np.flatnonzero(inner), np.arange(len(tail) - outside, len(tail))])
    pairs = np.minimum(tail, head)[columns] * nodes + np.maximum(tail, head)[columns]
    pairs, first = np.unique(pairs, return_index=True)
    graph = csr_array((first + 1.0, np.divmod(pairs.astype(np.int32), nodes)), shape=(nodes, nodes))
    order, parent = breadth_first_order(minimum_spanning_tree(graph), outside, directed=False)
    node, parent = np.arange(nodes), parent.clip(min=0).astype(np.int64)
    column = columns[first[find(np.minimum(node, parent) * nodes + np.maximum(node, parent), pairs)]]
    return SpanningTree(parent, 2 * column + (tail[column] != node), order[1:].astype(np.int64))
