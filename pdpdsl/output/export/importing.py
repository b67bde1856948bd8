"""Turns a hand-written linopy model into a program, which is then compiled and solved like a spec."""

from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import Path

import linopy
import numpy as np
from linopy.constraints import ConstraintBase, CSRConstraint
from scipy.sparse import coo_array

from pdpdsl.base.arrays import Bools, Floats, first_true
from pdpdsl.base.diagnostics import Log, Span, number_text
from pdpdsl.base.settings import SolverSettings, UncertaintySettings
from pdpdsl.compiler.lints.scaling import warn_of_far_apart_numbers
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.compiler.source import Changes, SpecSource
from pdpdsl.frontend.semantics.symbol_table import SymbolTable
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.indices.coordinates import Coordinates
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Expression, Objective, Program, Rule, Sense
from pdpdsl.ir.uncertainty.values import Values
from pdpdsl.output.export.axes import Axes
from pdpdsl.output.export.huge_ms import smaller_ms, with_huge_ms_apart
from pdpdsl.output.export.reading import refuse_what_is_not_linear
from pdpdsl.passes.assembly import CANCELLED, assemble
from pdpdsl.passes.objectives import crisp_objectives

NOWHERE = Span("linopy", line=0, column=0)
SENSES: dict[str, Sense] = {"<": "<=", ">": ">=", "=": "=="}
LINOPY_ZERO = 1e-10  # linopy drops a smaller coefficient before it solves


@dataclass(frozen=True, eq=False)
class Imported:
    compiled: Compiled  # without routes
    coordinates: dict[str, Coordinates]  # of each variable


def import_model(model: linopy.Model) -> Imported:
    """In the model's own units: linopy's `scaling` is advice to a solver, and changes no plan."""
    if not isinstance(model, linopy.Model):
        hint = "; read a file with `linopy.read_netcdf`" if isinstance(model, str | Path) else ""
        raise TypeError(f"a `linopy.Model` is needed, and this is a `{type(model).__name__}`{hint}")
    refuse_what_is_not_linear(model)
    program, axes, log = Program(UncertaintySettings()), Axes(), Log()
    coordinates = {str(name): _add_variable(program, one, axes) for name, one in model.variables.items()}
    program.objectives.append(_objective(model, program))
    for _, constraint in model.constraints.items():
        _add_constraint(program, constraint, axes)
        _warn_of_masked_rows(constraint, axes, log)

    program, assembly = assemble(program, log)
    objectives = crisp_objectives(program)
    log.stop_if_failed()
    switches = smaller_ms(assembly, objectives)
    warn_of_far_apart_numbers(assembly, switches, log)
    compiled = Compiled(
        source=SpecSource(Path(NOWHERE.file), (), ()),
        changes=Changes(),
        symbols=SymbolTable((), "linopy model"),
        solver=SolverSettings(),
        program=program,
        assembly=assembly,
        flows=None,
        switches=switches,
        objectives=objectives,
        warnings=log.diagnostics,
    )
    return Imported(compiled, coordinates)


def _add_variable(program: Program, theirs: linopy.Variable, axes: Axes) -> Coordinates:
    name, labels = str(theirs.name), theirs.labels
    coordinates = axes.of(labels.sizes, labels.coords, np.flatnonzero(labels.values != -1))
    frame = coordinates.frame
    lower, upper = (
        bound.transpose(*labels.dims).values.ravel()[coordinates.cells].astype(float)
        for bound in (theirs.lower, theirs.upper)
    )
    if (row := first_true(np.isnan(lower) | np.isnan(upper))) is not None:
        raise ValueError(f"a bound of `{name}`{frame.describe(row)} is NaN: give a number, or mask the entry")
    kind = "real"
    if theirs.attrs.get("binary") or theirs.attrs.get("integer"):
        is_binary = theirs.attrs.get("binary") or ((lower >= 0) & (upper <= 1)).all()
        kind = "binary" if is_binary else "integer"
    signed = kind != "binary" and bool((lower < 0).any())
    variable = program.add_variable(name, NOWHERE, frame, kind, signed)
    bounds: tuple[tuple[Sense, Floats, Bools], ...] = (
        (">=", lower, lower > (-np.inf if signed else 0)),
        ("<=", upper, upper < (1 if kind == "binary" else np.inf)),
    )
    for sense, numbers, binds in bounds:
        if binds.any():
            left = Linear.of_columns(variable.columns[binds])
            rule = Rule(name, NOWHERE, frame.where(binds), left, sense, numbers[binds], is_bound=True)
            program.rules.append(rule)
    return coordinates


def _add_constraint(program: Program, theirs: ConstraintBase, axes: Axes) -> None:
    name = str(theirs.name)
    if isinstance(theirs, CSRConstraint):  # its `labels` would fill the whole grid
        sizes = dict[Hashable, int](zip(theirs.coord_names, theirs.shape, strict=True))
        frame = axes.of(sizes, theirs.coords, theirs.active_positions).frame
    else:
        labels = theirs.labels
        frame = axes.of(labels.sizes, labels.coords, np.flatnonzero(theirs.active_row_mask())).frame
    matrix, _, right, signs = theirs.to_matrix_with_rhs(theirs.model.variables.label_index)
    if (row := first_true(np.isnan(right))) is not None:
        raise ValueError(f"the right side of `{name}`{frame.describe(row)} is NaN: give a number, or mask it")
    for sign, sense in SENSES.items():
        if len(rows := np.flatnonzero(signs == sign)):
            own = frame.take(rows)
            left = _linear(matrix[rows].tocoo(), name, own, program)
            rule = Rule(name, NOWHERE, own, left, sense, right[rows].astype(float))
            program.rules += with_huge_ms_apart(rule, program)


def _linear(terms: coo_array, name: str, frame: Frame, program: Program) -> Linear:
    """Without terms that are only rounding, like the 6e-17 of `cos(pi / 2)` beside a 1."""
    _refuse_what_is_no_number(terms, name, frame, program)
    (rows, columns), values = terms.coords, terms.data.astype(float)
    largest = np.zeros(frame.size)
    np.maximum.at(largest, rows, np.abs(values))
    kept = np.abs(values) > np.minimum(CANCELLED * largest, LINOPY_ZERO)[rows]
    return Linear(Values(np.zeros(frame.size)), rows[kept], columns[kept], Values(values[kept]))


def _refuse_what_is_no_number(terms: coo_array, name: str, frame: Frame, program: Program) -> None:
    if (term := first_true(~np.isfinite(terms.data))) is not None:
        row, column = (int(positions[term]) for positions in terms.coords)
        variable, entry = program.variable_of(column)
        raise ValueError(
            f"in `{name}`{frame.describe(row)}, the coefficient of "
            f"`{variable.name}`{variable.frame.describe(entry)} is {terms.data[term]}"
        )


def _objective(model: linopy.Model, program: Program) -> Objective:
    if not program.column_count:
        raise ValueError("the linopy model has no variables")
    if model.objective.expression.empty:
        raise ValueError("the linopy model has no objective: give it one with `add_objective`")
    labels, costs = model.objective.linear_terms()
    columns = model.variables.label_index.label_to_pos[labels.astype(np.int64)]
    if (columns < 0).any():
        raise ValueError("the objective has a variable that is not in the linopy model")
    terms = coo_array((costs, (np.zeros_like(columns), columns)), (1, program.column_count))
    _refuse_what_is_no_number(terms, "objective", Frame(), program)
    offset = Values(np.array([float(model.parameters.get("objective_offset", 0))]))
    linear = Linear(offset, np.zeros_like(columns), columns, Values(costs.astype(float)))
    formula = Expression("objective", NOWHERE, Frame(), (linear,))
    return Objective("objective", NOWHERE, model.objective.sense == "max", formula)


def _warn_of_masked_rows(theirs: ConstraintBase, axes: Axes, log: Log) -> None:
    """linopy leaves out a row whose variables are all masked, even a demand that nothing can serve."""
    if isinstance(theirs, CSRConstraint):  # it has forgotten them
        return
    labels = theirs.labels
    cells = np.flatnonzero((labels.values.ravel() != -1) & ~theirs.active_row_mask())
    right, signs = theirs.rhs.values.ravel()[cells], theirs.sign.values.ravel()[cells]
    if (row := first_true(((right > 0) & (signs != "<=")) | ((right < 0) & (signs != ">=")))) is not None:
        place = axes.of(labels.sizes, labels.coords, cells).frame.describe(row)
        message = (
            f"`{theirs.name}`{place} comes to `0 {signs[row]} {number_text(right[row])}`, "
            "since all its variables are masked; as in linopy, that row is left out"
        )
        log.warn("never-holds", message, NOWHERE, "unmask a variable, or mask the row too")
