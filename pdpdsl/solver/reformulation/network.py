"""Reads the balances of a matrix as the nodes of a network, and its flows as the arcs."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from pdpdsl.base.arrays import Bools, Floats, Ints, marked, totals
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.reshape import with_columns, with_rows
from pdpdsl.solver.reformulation.gates import find_capacity_rows, pattern


@dataclass(frozen=True, eq=False)
class FlowNetwork:
    """At each node, `inflows @ x - outflows @ x` is its demand, or at least that.

    An arc enters one node at most, its head. It may leave several, as a batch takes each of its inputs.
    """

    rows: Ints
    signs: Floats  # by which each node's row was multiplied
    demand: Floats
    inflows: csr_array
    outflows: csr_array
    head: Ints  # for each column; -1 where it has none
    gain: Floats  # for each column, what a unit of it brings to its head

    @property
    def upstream(self) -> csr_array:
        """Nodes by nodes: the tails of the arcs into each."""
        return pattern(self.inflows @ self.outflows.T)


def find_network(problem: Problem) -> FlowNetwork:
    """The problem's real columns are measured from 0, or have no lower bound."""
    height, width = problem.matrix.shape
    ones = pattern(problem.matrix)
    capacity = find_capacity_rows(problem)
    is_equation = problem.row_lower == problem.row_upper
    usable = (ones @ (problem.lower < 0).astype(float) == 0) & (is_equation | ~marked(capacity.rows, height))
    equations = np.flatnonzero(usable & is_equation)
    others = np.flatnonzero(usable & (np.isinf(problem.row_lower) != np.isinf(problem.row_upper)))
    rows = np.concatenate([equations, others])
    signs = np.where(np.isinf(problem.row_lower[rows]), -1.0, 1.0)
    gated = marked(capacity.loads.indices, width)
    signs[: len(equations)] = _orientation(problem, equations, others, gated)
    signed = (diags_array(signs, shape=(len(rows),) * 2) @ problem.matrix[rows]).tocsr()

    # The first row that claims an arc is its head. One that loses a claim, or makes none, is no node.
    inflows = signed.maximum(0).tocoo()
    claimant = np.full(width, len(rows))
    np.minimum.at(claimant, inflows.coords[1], inflows.coords[0])
    lost = marked(inflows.coords[0][claimant[inflows.coords[1]] != inflows.coords[0]], len(rows))
    nodes = np.flatnonzero(~lost & marked(inflows.coords[0], len(rows)))
    rows, signs, signed = rows[nodes], signs[nodes], signed[nodes]
    arriving = signed.maximum(0).tocoo()
    head, gain = np.full(width, -1), np.zeros(width)
    head[arriving.coords[1]], gain[arriving.coords[1]] = arriving.coords[0], arriving.data
    demand = np.where(signs > 0, problem.row_lower[rows], -problem.row_upper[rows])
    return FlowNetwork(rows, signs, demand, arriving.tocsr(), (-signed).maximum(0), head, gain)


def _orientation(problem: Problem, equations: Ints, inequalities: Ints, gated: Bools) -> Floats:
    """Signs for the equations, such that what leaves one enters the next, and demands are positive."""
    count, matrix = len(equations), problem.matrix[equations].tocsc()
    lengths = np.diff(matrix.indptr)
    one_head = np.bincount(problem.matrix[equations].maximum(0).indices).max(initial=0) <= 1
    if one_head and np.sign(problem.row_upper[equations]).sum() >= 0:
        return np.ones(count)
    # Node i + count is equation i turned. Each group of equations that agree has its mirror image.
    first = matrix.indptr[:-1][lengths == 2]
    one, other = matrix.indices[first], matrix.indices[first + 1]
    other = other + count * (matrix.data[first] * matrix.data[first + 1] > 0)
    joins = (np.append(one, one + count), np.append(other, (other + count) % (2 * count)))
    graph = csr_array((np.ones(2 * len(one)), joins), shape=(2 * count, 2 * count))
    groups = connected_components(graph, directed=False)[1]

    # Goods enter through gates and at a cost, and leave at a price or to meet a demand.
    least = np.where(np.isinf(problem.row_lower), -problem.row_upper, problem.row_lower)[inequalities]
    demanded = marked(problem.matrix[inequalities[least > 0]].indices, len(gated))
    enters = np.where(demanded | (problem.cost < 0), -1.0, gated.astype(float)) * (lengths == 1)
    votes = np.sign(problem.row_upper[equations]) + np.sign(matrix.sign() @ enters) + 1e-3
    support = totals(groups, np.append(votes, -votes), 2 * count)
    return np.where(support[groups[:count]] >= support[groups[count:]], 1.0, -1.0)


def with_markets(problem: Problem) -> Problem:
    """Adds the rows and columns that make a node of each limit on sales, and an arc of each given supply."""
    network, (height, width) = find_network(problem), problem.matrix.shape
    exits = (network.head < 0) & marked(network.outflows.indices, width) & (problem.lower == 0)
    is_sale = exits & (problem.cost < 0)

    ceilings = np.flatnonzero(
        np.isinf(problem.row_lower)
        & (problem.row_upper > 0)
        & np.isfinite(problem.row_upper)
        & (abs(problem.matrix) @ (~is_sale).astype(float) == 0)
        & ((-problem.matrix).maximum(0) @ np.ones(width) == 0)
    )
    # A sale under two limits could have only one of them as its head.
    shared = np.bincount(problem.matrix[ceilings].indices, minlength=width) > 1
    ceilings = ceilings[problem.matrix[ceilings] @ shared.astype(float) == 0]
    capped = is_sale & np.isfinite(problem.upper) & ~marked(problem.matrix[ceilings].indices, width)
    most = problem.upper[capped]
    problem = with_rows(problem, eye_array(width, format="csr")[np.flatnonzero(capped)], most, most)
    markets = np.append(ceilings, height + np.arange(len(most)))

    given = network.demand < 0
    sources, amounts = network.rows[given], -network.demand[given]
    rows, entries = np.append(markets, sources), np.append(np.ones(len(markets)), network.signs[given])
    columns = csr_array((entries, (rows, np.arange(len(rows)))), shape=(height + len(most), len(rows)))
    upper = np.append(np.full(len(markets), np.inf), amounts)
    problem = with_columns(problem, columns, upper, np.zeros(len(rows)))
    problem.lower[width + len(markets) :] = amounts
    row_lower, row_upper = problem.row_lower.copy(), problem.row_upper.copy()
    row_lower[markets] = row_upper[markets]
    for side in (row_lower, row_upper):
        side[sources] += network.signs[given] * amounts
    return replace(problem, row_lower=row_lower, row_upper=row_upper)


def without_dumps(problem: Problem, network: FlowNetwork) -> Problem:
    """Closes the arcs that lead nowhere, such as the last stock, where nothing upstream gains by flowing.

    Any plan can then do without them at no more cost, by bringing less to their tails.
    """
    width, count = len(problem.cost), len(network.rows)
    side = np.flatnonzero(~marked(network.rows, len(problem.row_lower)))
    positive, negative = problem.matrix[side].maximum(0), (-problem.matrix[side]).maximum(0)
    held_up = (
        np.isfinite(problem.row_lower[side]) @ positive + np.isfinite(problem.row_upper[side]) @ negative
    )
    wanted = (held_up > 0) | (problem.cost < 0) | (problem.lower != 0) | problem.integer
    dumps = (network.head < 0) & marked(network.outflows.indices, width) & ~wanted
    pushed = reached(network.upstream.T.tocsr(), (network.inflows @ wanted.astype(float) > 0))
    pushed |= reached(network.upstream.T.tocsr(), network.demand < 0)
    closed = dumps & (pushed.astype(float) @ network.outflows == 0) if count else dumps
    return replace(problem, upper=np.where(closed, 0.0, problem.upper))


def reached(graph: csr_array, starts: Bools) -> Bools:
    """The starts, and the nodes to which the graph leads from them."""
    count, first = len(starts), np.flatnonzero(starts)
    indices, ends = np.append(graph.indices, first), np.append(graph.indptr, graph.nnz + len(first))
    rooted = csr_array(
        (np.ones(len(indices)), indices.astype(np.int32), ends.astype(np.int32)), shape=(count + 1,) * 2
    )
    return marked(breadth_first_order(rooted, count, return_predecessors=False), count + 1)[:count]
