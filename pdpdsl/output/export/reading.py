"""What a user has changed in the linopy model since it was built."""

from collections.abc import Iterable

import linopy
import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import find
from pdpdsl.base.diagnostics import listed
from pdpdsl.compiler.edits import Edits
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.output.export.building import BuiltModel
from pdpdsl.passes.objectives import CrispObjective
from pdpdsl.passes.sparse import Sparse

LINEAR_ONLY = "pdpdsl solves linear rules over real and whole numbers"


def read_edits(built: BuiltModel, compiled: Compiled) -> Edits:
    model, ours = built.model, compiled.sparse
    if not len(model.variables) and not compiled.program.column_count:
        return Edits.none(compiled)
    theirs = model.matrices
    count, width = len(built.column_labels), len(theirs.vlabels)
    if not np.array_equal(theirs.vlabels[:count], built.column_labels):
        raise ValueError("a variable of the spec was removed from the linopy model; fix it at 0 instead")
    refuse_what_is_not_linear(model)
    if (theirs.var_scaling != 1).any():
        raise ValueError(f"the linopy model has scaled variables; {LINEAR_ONLY}")
    if model.objective.scaling != 1:
        raise ValueError(f"the linopy model has a scaled objective; {LINEAR_ONLY}")

    matrix = csr_array((0, width)) if theirs.A is None else csr_array(theirs.A)
    right, sense = np.asarray(theirs.b, dtype=float), np.asarray(theirs.sense)
    least, most = np.where(sense == "<", -np.inf, right), np.where(sense == ">", np.inf, right)
    places = find(built.row_labels.astype(np.int64), np.asarray(theirs.clabels, dtype=np.int64))
    there = np.flatnonzero(places >= 0)
    original = csr_array((ours.values, ours.columns, ours.row_starts), (ours.row_count, width))
    is_same = np.diff(csr_array(matrix[places[there]] != original[there]).indptr) == 0
    is_same &= (least[places[there]] == ours.row_lower[there]) & (
        most[places[there]] == ours.row_upper[there]
    )
    # A row that was changed counts as one dropped and one added.
    added = np.setdiff1d(np.arange(matrix.shape[0]), places[there[is_same]])
    rows = matrix[added].tocoo()
    kept = rows.data != 0
    objective = compiled.shown_objective
    cost, maximize = np.asarray(theirs.c, dtype=float), model.objective.sense == "max"
    offset = float(model.parameters.get("objective_offset", objective.offset))
    is_new_objective = (maximize, offset) != (objective.maximize, objective.offset)
    is_new_objective |= not np.array_equal(cost, np.pad(objective.cost, (0, width - count)))
    return Edits(
        Sparse(
            rows.row[kept].astype(np.int64),
            rows.col[kept].astype(np.int64),
            rows.data[kept],
            least[added],
            most[added],
            np.asarray(theirs.lb, dtype=float),
            np.asarray(theirs.ub, dtype=float),
        ),
        np.setdiff1d(np.arange(ours.row_count), there[is_same]),
        np.isin(theirs.vtypes, ("B", "I")),
        CrispObjective(objective.name, maximize, cost, offset) if is_new_objective else None,
    )


def refuse_what_is_not_linear(model: linopy.Model) -> None:
    """Leaving any of these out would give a plan that breaks the user's rule."""
    if model.is_quadratic:
        raise ValueError(f"the linopy model has a quadratic objective; {LINEAR_ONLY}")
    unsupported: dict[str, tuple[Iterable[object], str]] = {
        "semi-continuous variables": (model.variables.semi_continuous, "use a binary and two rules for each"),
        "SOS constraints": (model.variables.sos, "`apply_sos_reformulation()` turns them into such rules"),
        "indicator constraints": (model.indicator_constraints, "write each with a big M"),
    }
    for what, (found, remedy) in unsupported.items():
        if names := list(map(str, found)):
            raise ValueError(f"the linopy model has {what} ({listed(names)}); {LINEAR_ONLY}: {remedy}")
