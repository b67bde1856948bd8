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
from pdpdsl.output.export.layout import DimensionLayout
from pdpdsl.output.export.marks import mark_routes
from pdpdsl.output.export.model_arrays import ConstraintArrays, ModelArrays, VariableArrays, model_arrays
from pdpdsl.passes.objectives import CrispObjective

Labels = NDArray[np.int32]  # the limit on a model's size keeps them small
SIGNS = {"<=": "<=", ">=": ">=", "==": "="}


@dataclass(frozen=True, eq=False)
class BuiltModel:
    """A linopy model, and linopy's number for each column and row of the compiled matrix."""

    model: linopy.Model
    column_labels: Labels
    row_labels: Labels


def build(compiled: Compiled) -> BuiltModel:
    """A model with arrays of its own, so that editing it leaves the compiled spec as it is."""
    arrays = model_arrays(compiled)
    variables = [replace(one, lower=one.lower.copy(), upper=one.upper.copy()) for one in arrays.variables]
    constraints = [
        replace(one, columns=one.columns.copy(), values=one.values.copy()) for one in arrays.constraints
    ]
    return build_on(ModelArrays(variables, constraints, arrays.objective))


def build_on(arrays: ModelArrays) -> BuiltModel:
    """A model that uses the given arrays without copying them."""
    model = linopy.Model()
    column_labels = _joined(_add_variable(model, variable) for variable in arrays.variables)
    mark_routes(model, [variable.name for variable in arrays.variables if variable.type == "route"])
    width = sum(model.variables[variable.name].size for variable in arrays.variables)
    if arrays.variables:
        _add_objective(model, arrays.objective, column_labels)
    row_labels = _joined(_add_constraint(model, one, column_labels, width) for one in arrays.constraints)
    model.parameters["objective_offset"] = arrays.objective.offset  # linopy's objective takes no constant
    return BuiltModel(model, column_labels, row_labels)


def _joined(parts: Iterable[Labels]) -> Labels:
    return np.concatenate([np.zeros(0, np.int32), *parts], dtype=np.int32)


def _labelled(numbers: Floats, layout: DimensionLayout) -> xr.DataArray:
    return xr.DataArray(layout.spread(numbers), coords=layout.dimensions, dims=list(layout.dimensions))


def _add_variable(model: linopy.Model, variable: VariableArrays) -> Labels:
    layout, bounds = variable.layout, (variable.lower, variable.upper)
    is_binary = variable.type in ("binary", "route") and bool(np.isin(bounds, (0, 1)).all())
    added = model.add_variables(
        _labelled(variable.lower, layout),
        _labelled(variable.upper, layout),
        name=variable.name,
        mask=None if layout.cells is None else _labelled(np.ones(len(layout.cells)), layout) > 0,
        binary=is_binary,
        integer=variable.type != "real" and not is_binary,
    )
    added.data.coords.update(layout.labels)
    labels = added.labels.values.ravel()
    return np.asarray(labels if layout.cells is None else labels[layout.cells])


def _add_constraint(model: linopy.Model, rows: ConstraintArrays, column_labels: Labels, width: int) -> Labels:
    layout, count = rows.layout, len(rows.right)
    # Without masked cells, linopy numbers the columns as we do.
    columns = rows.columns if width == len(column_labels) else column_labels[rows.columns]
    matrix = csr_array((count, width))  # filled afterwards, since the constructor would copy views
    matrix.data, matrix.indices, matrix.indptr = rows.values, columns, rows.starts
    cells = np.arange(count) if layout.cells is None else layout.cells
    grid = Grid(layout.dimensions, dict(layout.labels))
    constraint = CSRConstraint(matrix, cells, rows.right, SIGNS[rows.sense], grid, model, rows.name)
    return np.asarray(model.add_constraints(constraint, name=rows.name, freeze=True).active_labels())


def _add_objective(model: linopy.Model, objective: CrispObjective, column_labels: Labels) -> None:
    counts = objective.cost != 0
    counts[0] |= not counts.any()  # linopy solves no model without an objective
    terms = xr.Dataset(
        {"coeffs": ("_term", objective.cost[counts]), "vars": ("_term", column_labels[counts])}
    )
    model.add_objective(linopy.LinearExpression(terms, model), sense="max" if objective.maximize else "min")
