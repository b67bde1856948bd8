"""The linopy model of a compiled spec: one variable or constraint for each name, indexed by its sets."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import linopy
import numpy as np
import xarray as xr
from linopy.constraints import CSRConstraint
from linopy.csr import Grid
from numpy.typing import NDArray
from scipy.sparse import csr_array

from pdpdsl.base.arrays import Floats
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.ir.program import Variable
from pdpdsl.output.export.layout import Layout, Layouts
from pdpdsl.output.export.marks import mark_routes
from pdpdsl.output.export.names import row_groups
from pdpdsl.passes import big_m
from pdpdsl.passes.assembly import Placed
from pdpdsl.passes.objectives import CrispObjective
from pdpdsl.passes.sparse import Sparse

Labels = NDArray[np.int32]  # the limit on a model's size keeps them small
SIGNS = {"<=": "<=", ">=": ">=", "==": "="}


@dataclass(frozen=True, eq=False)
class Built:
    model: linopy.Model
    column_labels: Labels  # linopy's number for each of our columns
    row_labels: Labels


def build(compiled: Compiled) -> Built:
    model, layouts, bounds = linopy.Model(), Layouts(), compiled.assembly.sparse
    variables = [variable for variable in compiled.program.variables.values() if variable.frame.size]
    column_labels = _joined(_add_variable(model, one, layouts.of(one.frame), bounds) for one in variables)
    mark_routes(model, [variable.name for variable in variables if variable.type == "route"])
    width = sum(model.variables[variable.name].size for variable in variables)
    if variables:
        _add_objective(model, compiled.shown_objective, column_labels)
    row_labels = []
    for name, placed, frame in row_groups(compiled.assembly):
        sense, layout = placed.rule.sense, layouts.of(frame)
        matrix, right = _rows(compiled, placed, column_labels, width)
        grid = Grid(layout.dimensions, dict(layout.labels))
        constraint = CSRConstraint(matrix, layout.cells, right, SIGNS[sense], grid, model, name)
        row_labels.append(model.add_constraints(constraint, name=name, freeze=True).active_labels())
    model.parameters["objective_offset"] = (
        compiled.shown_objective.offset
    )  # linopy's objective takes no constant
    return Built(model, column_labels, _joined(row_labels))


def _joined(parts: Iterable[Labels]) -> Labels:
    return np.concatenate([np.zeros(0, np.int32), *parts], dtype=np.int32)


def _rows(compiled: Compiled, placed: Placed, column_labels: Labels, width: int) -> tuple[csr_array, Floats]:
    """One rule's matrix and right side. Finishing all rules at once would hold a second whole matrix."""
    whole, switches = compiled.assembly.sparse, compiled.switches
    ends = np.array([placed.first_row, placed.first_row + len(placed.kept)])
    entries, switched = (
        slice(*np.searchsorted(one.rows, ends.astype(one.rows.dtype))) for one in (whole, switches)
    )
    own = replace(
        whole, rows=whole.rows[entries], columns=whole.columns[entries], values=whole.values[entries]
    )
    if switched.start < switched.stop:
        own = big_m.switched(own, big_m.Switches(*(part[switched] for part in vars(switches).values())))
    starts = np.searchsorted(own.rows, np.arange(ends[0], ends[1] + 1)).astype(np.int32)
    values = np.require(own.values, requirements=["OWNDATA"])
    right = (own.row_lower if placed.rule.sense == ">=" else own.row_upper)[slice(*ends)]
    return csr_array((values, column_labels[own.columns], starts), (len(right), width)), right.copy()


def _add_variable(model: linopy.Model, variable: Variable, layout: Layout, sparse: Sparse) -> Labels:
    least, most = sparse.lower[variable.column_slice], sparse.upper[variable.column_slice]
    is_binary = variable.is_binary and bool(np.isin([least, most], (0, 1)).all())
    added = model.add_variables(
        layout.spread(least),
        layout.spread(most),
        name=variable.name,
        mask=None if layout.is_full else layout.spread(np.ones(len(least))) > 0,
        binary=is_binary,
        integer=variable.type != "real" and not is_binary,
    )
    added.data.coords.update(layout.labels)
    labels = added.labels.values.ravel()
    return np.asarray(labels if layout.is_full else labels[layout.cells])


def _add_objective(model: linopy.Model, objective: CrispObjective, column_labels: Labels) -> None:
    counts = objective.cost != 0
    counts[0] |= not counts.any()  # linopy solves no model without an objective
    terms = xr.Dataset(
        {"coeffs": ("_term", objective.cost[counts]), "vars": ("_term", column_labels[counts])}
    )
    model.add_objective(linopy.LinearExpression(terms, model), sense="max" if objective.maximize else "min")
