"""A compiled spec as the arrays that linopy takes: one group for each variable and each constraint."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from pdpdsl.base.arrays import Floats, Ints, narrowed
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.output.export.layout import DimensionLayout, Layouts
from pdpdsl.output.export.names import row_groups
from pdpdsl.passes import big_m
from pdpdsl.passes.assembly import PlacedRule
from pdpdsl.passes.objectives import CrispObjective


@dataclass(frozen=True, eq=False)
class VariableArrays:
    name: str
    type: str  # real, integer, binary or route
    layout: DimensionLayout
    lower: Floats
    upper: Floats


@dataclass(frozen=True, eq=False)
class ConstraintArrays:
    """The rows of one constraint in compressed sparse row form, with their big Ms."""

    name: str
    sense: str
    layout: DimensionLayout
    starts: Ints
    columns: Ints
    values: Floats
    right: Floats


@dataclass(frozen=True, eq=False)
class ModelArrays:
    """Most arrays are views of the compiled matrix. Nothing else of the compiled spec is kept alive."""

    variables: list[VariableArrays]
    constraints: list[ConstraintArrays]
    objective: CrispObjective


def model_arrays(compiled: Compiled) -> ModelArrays:
    layouts, sparse = Layouts(), compiled.assembly.sparse
    variables = [
        VariableArrays(
            one.name,
            one.type,
            layouts.of(one.frame),
            sparse.lower[one.column_slice],
            sparse.upper[one.column_slice],
        )
        for one in compiled.program.variables.values()
        if one.frame.size
    ]
    constraints = [
        _constraint(name, layouts.of(frame), placed, compiled)
        for name, placed, frame in row_groups(compiled.assembly)
    ]
    return ModelArrays(variables, constraints, compiled.shown_objective)


def _constraint(
    name: str, layout: DimensionLayout, placed: PlacedRule, compiled: Compiled
) -> ConstraintArrays:
    """Big Ms are put in for one constraint at a time, to avoid a second copy of the whole matrix."""
    whole, switches, sense = compiled.assembly.sparse, compiled.switches, placed.rule.sense
    ends = np.array([placed.first_row, placed.first_row + len(placed.kept)])
    entries, switched = (
        slice(*np.searchsorted(one.rows, ends.astype(one.rows.dtype))) for one in (whole, switches)
    )
    own = replace(
        whole, rows=whole.rows[entries], columns=whole.columns[entries], values=whole.values[entries]
    )
    if switched.start < switched.stop:
        own = big_m.switched(own, big_m.BigMs(*(part[switched] for part in vars(switches).values())))
    starts = narrowed(np.searchsorted(own.rows, np.arange(ends[0], ends[1] + 1, dtype=own.rows.dtype)))
    right = (own.row_lower if sense == ">=" else own.row_upper)[slice(*ends)]
    return ConstraintArrays(name, sense, layout, starts, own.columns, own.values, right.copy())
