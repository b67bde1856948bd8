"""Goods that a plan sends round in a circle, only so that a lane has its `min_load`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from pdpdsl.base.arrays import Bools, Floats, Ints, marked
from pdpdsl.base.diagnostics import Diagnostic
from pdpdsl.compiler.edits import Edits
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.explain.phrases import amount
from pdpdsl.explain.rulebook import rulebook_of
from pdpdsl.ir.program import Rule
from pdpdsl.passes.assembly import PlacedRule
from pdpdsl.passes.objectives import CrispObjective
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.core.lp import LiveLp
from pdpdsl.solver.core.reshape import with_fixed, with_rows, without_rows

NOISE = 1e-6  # of an amount
HINT = "lower the `min_load`, or rule the way back out with `where` or a `limit` of 0"


@dataclass(frozen=True, eq=False)
class Arcs:
    """The lanes and stocks that a plan uses. A node is a balance's row: an item at a site in a period."""

    columns: Ints
    tails: Ints
    heads: Ints
    is_lane: Bools
    stores: Ints  # for each node, a number that is the same in all periods


def needless_circles(compiled: Compiled, edits: Edits, plan: Floats, seconds: float) -> Iterator[Diagnostic]:
    """One warning at most for each `min_load`."""
    loads = [one for one in compiled.assembly.placed if _is_min_load(one.rule) and len(one.kept)]
    if not loads:
        return
    clock, arcs = Clock(seconds), _arcs(compiled, plan)
    is_suspect = _on_cycle(arcs) & np.isin(arcs.columns, np.concatenate([_held(one, plan) for one in loads]))
    if not is_suspect.any() or (lean := _leanest(compiled, edits, plan, loads, arcs, clock)) is None:
        return
    amounts = plan[arcs.columns]
    padding = np.where(arcs.is_lane, amounts - lean[arcs.columns], amounts)
    is_padded = padding > NOISE * amounts
    graph = _graph(arcs.tails[is_padded], arcs.heads[is_padded], padding[is_padded], len(arcs.stores))
    for load in loads:
        for arc in np.flatnonzero(is_suspect & is_padded & np.isin(arcs.columns, _held(load, plan))):
            if clock.over:
                return
            if nodes := _circle(graph, arcs, int(arc)):
                yield _warning(compiled, load.rule, nodes, graph)
                break


def _is_min_load(rule: Rule) -> bool:
    return (rule.origin.kind, rule.origin.role) == ("lanes", "min_load")


def _held(load: PlacedRule, plan: Floats) -> Ints:
    """The flows of the routes that carry their least load, and no more."""
    rule = load.rule
    carried = rule.left.at(plan).ends(0.0)[0]
    is_tight = (rule.right > 0) & (carried <= (1 + NOISE) * rule.right)
    return rule.left.columns[is_tight[rule.left.rows]]


def _arcs(compiled: Compiled, plan: Floats) -> Arcs:
    assembly, count = compiled.assembly, compiled.program.column_count
    is_lane, is_stock = np.zeros((2, count), dtype=bool)
    for name, block in compiled.symbols.blocks.items():
        for kind, member, marks in (("lanes", "flow", is_lane), ("stock", "level", is_stock)):
            if block.kind == kind:
                marks[compiled.program.variables[f"{name}.{member}"].column_slice] = True
    sparse = assembly.sparse
    is_used = (is_lane | is_stock) & (plan[:count] > 0)
    entries = np.flatnonzero(is_used[sparse.columns] & assembly.is_balance[sparse.rows])
    ends = np.full((2, count), -1)
    ends[(sparse.values[entries] > 0).astype(int), sparse.columns[entries]] = sparse.rows[entries]
    columns = np.flatnonzero((ends >= 0).all(axis=0))
    stores = np.arange(sparse.row_count)
    for placed in assembly.placed:
        if placed.rule.is_balance:
            frame = placed.rule.frame.take(placed.kept)
            stores[placed.rows] = placed.first_row + frame.without("period").distinct()[1]
    return Arcs(columns, ends[0, columns], ends[1, columns], is_lane[columns], stores)


def _graph(tails: Ints, heads: Ints, weights: Floats, size: int) -> csr_array:
    return csr_array((weights, (tails, heads)), (size, size))


def _on_cycle(arcs: Arcs) -> Bools:
    """Whether the item ever goes back from an arc's end to its start, whatever the order in time."""
    tails, heads = arcs.stores[arcs.tails], arcs.stores[arcs.heads]
    graph = _graph(tails, heads, np.ones(len(tails)), len(arcs.stores))
    _, groups = connected_components(graph, connection="strong")
    return np.asarray(groups[tails] == groups[heads])


def _leanest(
    compiled: Compiled, edits: Edits, plan: Floats, loads: Sequence[PlacedRule], arcs: Arcs, clock: Clock
) -> Floats | None:
    """What the lanes must still carry without any `min_load`, on the same routes and at no worse a value."""
    book = rulebook_of(compiled, edits)
    plan, problem = np.append(plan, book.initial), book.problem
    is_closed = (book.switches >= 0) & (plan[book.switches] < 0.5)
    fixed = problem.integer | marked(problem.matrix[np.flatnonzero(is_closed)].indices, len(plan))
    problem = without_rows(problem, marked(np.concatenate([one.rows for one in loads]), len(is_closed)))
    upper = problem.upper.copy()
    for name, block in compiled.symbols.blocks.items():
        if block.kind == "lanes":
            own = compiled.program.variables[f"{name}.flow"].column_slice
            upper[own] = plan[own]
    cost = marked(arcs.columns[arcs.is_lane], len(plan)).astype(float)
    problem = with_fixed(replace(problem, upper=upper, cost=cost), fixed, plan[fixed])
    goals = np.array([_weights(objective, len(plan)) for objective in edits.objectives(compiled)])
    limits = goals @ plan + NOISE**2 * (np.abs(goals) @ np.abs(plan))
    lp = LiveLp(with_rows(problem, csr_array(goals), np.full(len(goals), -np.inf), limits))
    return lp.plan if lp.solve(clock) is Termination.SOLVED else None


def _weights(objective: CrispObjective, width: int) -> Floats:
    """With less being better, and the middle one at 1."""
    sizes = np.abs(objective.cost[objective.cost != 0])
    unit = np.median(sizes) if len(sizes) else 1.0
    return np.asarray(objective.widened(width).cost / (-unit if objective.maximize else unit))


def _circle(graph: csr_array, arcs: Arcs, arc: int) -> list[int]:
    """The nodes of a walk through the arc that ends at the site where it began, or none."""
    before = _walks(csr_array(graph.T), int(arcs.tails[arc]), arcs.stores)
    after = _walks(graph, int(arcs.heads[arc]), arcs.stores)
    shared = next((store for store in before[0] if store in after[0]), None)
    if shared is None:
        return []
    return [*_back(before[0][shared], before[1]), *reversed(_back(after[0][shared], after[1]))]


def _walks(graph: csr_array, start: int, stores: Ints) -> tuple[dict[int, int], Ints]:
    """The nearest node of each store that can be reached, nearest first, and each node's predecessor."""
    order, predecessors = breadth_first_order(graph, start)
    nearest: dict[int, int] = {}
    for node in order.tolist():
        nearest.setdefault(int(stores[node]), node)
    return nearest, predecessors


def _back(node: int, predecessors: Ints) -> list[int]:
    nodes = [node]
    while predecessors[nodes[-1]] >= 0:
        nodes.append(int(predecessors[nodes[-1]]))
    return nodes


def _warning(compiled: Compiled, load: Rule, nodes: list[int], graph: csr_array) -> Diagnostic:
    places = [rule.frame.labels(row) for rule, row in map(compiled.assembly.rule_of, nodes)]
    item, first = places[0][0], compiled.assembly.rule_of(nodes[0])[0].frame
    later = dict(zip(first.names[2:], places[0][2:], strict=True))
    sites = [site for site, _ in groupby(place[1] for place in places)]
    way = " to ".join(f"`{site}`" for site in sites)
    when = f", starting in period `{later['period']}`" if "period" in later else ""
    when += f", in future `{later['future']}`" if "future" in later else ""
    size = amount(float(graph[nodes[:-1], nodes[1:]].min()))
    message = f"{size} of `{item}` go round in a circle only to meet `{load.name}`: from {way}{when}"
    return Diagnostic("needless-circle", message, load.span, HINT, "warning")
