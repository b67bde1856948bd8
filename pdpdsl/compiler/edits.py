"""Changes that a user makes to the linopy model after compiling, and the solver's problem with them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import Bools, Ints, marked
from pdpdsl.base.diagnostics import Log, Span
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.compiler.sizing import sized_switches
from pdpdsl.passes import big_m
from pdpdsl.passes.bounds import cleaned_bounds
from pdpdsl.passes.objectives import CrispObjective
from pdpdsl.passes.sparse import Sparse
from pdpdsl.solver.core.problem import Problem


@dataclass(frozen=True, eq=False)
class KeptRoutes:
    """Routes that stay as a saved plan has them."""

    columns: Ints
    is_open: Bools
    span: Span  # of the saved result


@dataclass(frozen=True, eq=False)
class Edits:
    added: Sparse  # the new rows, and the bounds of every column; new columns come last
    dropped: Ints
    integer: Bools
    objective: CrispObjective | None
    kept: KeptRoutes | None = None

    @staticmethod
    def none(compiled: Compiled) -> Edits:
        ours, no_ints, no_floats = compiled.assembly.sparse, np.zeros(0, np.int64), np.zeros(0)
        added = Sparse(no_ints, no_ints, no_floats, no_floats, no_floats, ours.lower, ours.upper)
        return Edits(added, no_ints, compiled.assembly.integer, None)

    def changes(self, compiled: Compiled) -> bool:
        """Whether the linopy model was changed at all."""
        assembly, added = compiled.assembly, self.added
        own = assembly.sparse
        pairs = (self.integer, assembly.integer), (added.lower, own.lower), (added.upper, own.upper)
        is_same = all(np.array_equal(*pair) for pair in pairs)
        return bool(self.objective or added.row_count or len(self.dropped)) or not is_same

    def objectives(self, compiled: Compiled) -> list[CrispObjective]:
        if self.objective and len(compiled.objectives) > 1:
            raise ValueError("the objective of a compromise cannot be replaced in the linopy model")
        return (
            [self.objective]
            if self.objective
            else [objective.widened(len(self.integer)) for objective in compiled.objectives]
        )


def problem_of(compiled: Compiled, edits: Edits, edited: Compiled | None = None) -> Problem:
    """`edited` is the model that the edits were made to, where `compiled` is the same under other limits."""
    if edited and not np.array_equal(edited.assembly.integer, compiled.assembly.integer):
        # Other limits gave the compiler's own variables other columns.
        if edits.changes(edited):
            raise ValueError("with `ideals = split`, this linopy model cannot be changed")
        edits, edited = replace(Edits.none(compiled), kept=edits.kept), None
    objectives, before = edits.objectives(compiled), (edited or compiled).assembly.sparse
    count = compiled.program.column_count
    lower, upper = edits.added.lower.copy(), edits.added.upper.copy()
    own = compiled.assembly.sparse
    lower[:count] = np.where(lower[:count] == before.lower, own.lower, lower[:count])
    upper[:count] = np.where(upper[:count] == before.upper, own.upper, upper[:count])
    integer = edits.integer
    if kept := edits.kept:
        lower[kept.columns] = np.maximum(lower[kept.columns], kept.is_open)
        upper[kept.columns] = np.minimum(upper[kept.columns], kept.is_open)
        integer = integer & ~marked(kept.columns, len(integer))  # so that no driver takes them for a choice
    is_unchanged = not (edits.objective or edits.added.row_count or len(edits.dropped))
    is_unchanged &= np.array_equal(edits.integer, compiled.assembly.integer)
    if is_unchanged and np.array_equal(lower, own.lower) and np.array_equal(upper, own.upper):
        sparse = compiled.sparse
    else:
        if len(edits.dropped) and own.row_count != before.row_count:
            raise ValueError(
                "with `ideals = split`, constraints can be added to this linopy model, but not changed"
            )
        sparse = _rederived(
            compiled, replace(edits, added=replace(edits.added, lower=lower, upper=upper)), objectives
        )
    matrix = csr_array((sparse.values, sparse.columns, sparse.row_starts), (sparse.row_count, len(lower)))
    lower, upper = cleaned_bounds(lower, upper, edits.integer)
    routes = compiled.assembly.routes
    routes = routes[integer[routes] & (lower[routes] >= 0) & (upper[routes] <= 1)]
    objective = objectives[0]
    return Problem(
        matrix,
        sparse.row_lower,
        sparse.row_upper,
        lower,
        upper,
        integer,
        routes,
        objective.cost,
        objective.offset,
        objective.maximize,
    )


def _rederived(compiled: Compiled, edits: Edits, objectives: list[CrispObjective]) -> Sparse:
    """The big Ms were right for the spec alone. A new rule may call for more flow than they let through."""
    assembly, added = compiled.assembly, edits.added
    own, width = assembly.sparse, len(added.lower)
    kept = ~marked(edits.dropped, own.row_count)
    entries = kept[own.rows]
    sparse = Sparse(
        np.concatenate([(np.cumsum(kept) - 1)[own.rows[entries]], added.rows + kept.sum()]),
        np.concatenate([own.columns[entries], added.columns]),
        np.concatenate([own.values[entries], added.values]),
        np.concatenate([own.row_lower[kept], added.row_lower]),
        np.concatenate([own.row_upper[kept], added.row_upper]),
        added.lower,
        added.upper,
    )
    if compiled.flows is None:
        return sparse
    flows = compiled.flows.widened(width)
    if not kept.all():  # a follower may have lost its equation
        flows = replace(flows, followers=())
    is_network = kept[assembly.follows_paths].all() and (added.lower[flows.items >= 0] >= 0).all()
    is_network &= not edits.integer[flows.items >= 0].any()
    switches = sized_switches(
        sparse,
        np.pad(assembly.switches[kept], (0, added.row_count), constant_values=-1),
        flows if is_network else None,
        np.pad(assembly.follows_paths[kept], (0, added.row_count)),
        edits.integer,
        objectives,
    )
    log = Log()
    big_m.ask_for_limits(
        np.flatnonzero(kept)[big_m.unusable(switches)], assembly, compiled.program, flows, objectives, log
    )
    log.stop_if_failed()
    return big_m.switched(sparse, switches)
