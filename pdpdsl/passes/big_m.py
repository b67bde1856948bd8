"""The big M of each row that a binary switches off: the most that its left side needs to reach."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints
from pdpdsl.base.diagnostics import Log, listed
from pdpdsl.ir.program import Program
from pdpdsl.passes.assembly import LARGEST_NUMBER, Assembly
from pdpdsl.passes.flows import Flows, flow_bounds
from pdpdsl.passes.objectives import CrispObjective
from pdpdsl.passes.propagation import Propagation
from pdpdsl.passes.sparse import OneSignEntries, Sparse

SMALLEST_M = 1e-6  # a larger M is always safe, and a solver would drop a tiny one


@dataclass(frozen=True, eq=False)
class BigMs:
    """For each row that a binary switches off: the row, the binary's column, its capacity and its M."""

    rows: Ints
    columns: Ints
    capacities: Floats  # as the spec gives them; inf where it gives none
    sizes: Floats  # the big Ms

    @staticmethod
    def none() -> BigMs:
        return BigMs(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), np.zeros(0))


def derive(sparse: Sparse, switches: Ints, flows: Flows | None, is_balance: Bools, gains: Bools) -> BigMs:
    """Each big M, as the least of the capacity and the bound on its row. `sparse` is as in `Assembly`."""
    rows = np.flatnonzero(switches >= 0)
    upper = needed(sparse, flows, is_balance, gains)
    is_switched = switches >= 0
    inside = OneSignEntries(
        [one.magnitudes(is_switched[one.rows] & (one.values > 0)) for one in sparse.chunks()]
    )
    reach = inside.activity(upper, sparse.row_count)
    capacities = sparse.row_upper[rows]
    sizes = np.minimum(capacities, np.where(reach[rows] > 0, np.maximum(reach[rows], SMALLEST_M), 0))
    return BigMs(rows, switches[rows], capacities, sizes)


def needed(sparse: Sparse, flows: Flows | None, is_balance: Bools, gains: Bools) -> Floats:
    """Upper bounds on the columns. At least one best plan satisfies all of them."""
    sides = sparse.at_most()
    propagation = Propagation(sides, sparse.lower)
    upper = propagation.tightened(sparse.upper)
    if flows is None:
        return upper
    by_flows = flow_bounds(flows, sides, is_balance, gains, sparse.lower, upper)
    if not (by_flows < upper).any():
        return upper
    del upper
    return propagation.tightened(by_flows)


def switched(sparse: Sparse, switches: BigMs) -> Sparse:
    """With `left <= M * binary` in the place of `left <= capacity`."""
    row_upper = sparse.row_upper.copy()
    row_upper[switches.rows] = 0
    rows, columns, sizes = (
        part[switches.sizes > 0] for part in (switches.rows, switches.columns, switches.sizes)
    )
    ends = np.searchsorted(sparse.rows, rows, side="right")
    return replace(
        sparse,
        rows=np.insert(sparse.rows, ends, rows),
        columns=np.insert(sparse.columns, ends, columns),
        values=np.insert(sparse.values, ends, -sizes),
        row_upper=row_upper,
    )


def ask_for_limits(
    rows: Ints,
    assembly: Assembly,
    program: Program,
    flows: Flows,
    objectives: Sequence[CrispObjective],
    log: Log,
) -> None:
    """One error for each rule that has a row without a usable big M."""
    moving = (flows.items >= 0) & ~flows.is_sale
    greedy = [objective.name for objective in objectives if (objective.gains & moving).any()]
    hint = "give it a `limit` or a `capacity`, or bound what is supplied or sold"
    if len(objectives) > 1 and greedy:
        hint += f"; more of it can serve the goal {listed(greedy, 'or')}, which may be unbounded"
    for placed in assembly.placed:
        if len(own := rows[(placed.first_row <= rows) & (rows < placed.first_row + len(placed.kept))]):
            rule, row = assembly.rule_of(int(own[0]))
            binary, _ = program.variable_of(int(assembly.switches[own[0]]))
            message = f"nothing bounds the amount that `{binary.name}` switches on{rule.frame.describe(row)}"
            log.error("needs-limit", message, binary.span, hint)


def unusable(switches: BigMs) -> Ints:
    return switches.rows[switches.sizes >= LARGEST_NUMBER]
