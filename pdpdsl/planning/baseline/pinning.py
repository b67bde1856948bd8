"""The model with what really ran pinned, and with its rules loosened to let that stand."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, vstack

from pdpdsl.base.arrays import Bools, Floats, marked
from pdpdsl.base.diagnostics import SpecError
from pdpdsl.compiler.edits import Edits, problem_of
from pdpdsl.compiler.pipeline import Compiled, compile_source
from pdpdsl.explain.rulebook import Rulebook
from pdpdsl.ir.program import Variable
from pdpdsl.passes.objectives import CrispObjective
from pdpdsl.passes.sparse import Sparse
from pdpdsl.planning.baseline.actuals import Actuals
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.reshape import with_fixed, with_rows

NOISE = 1e-7


@dataclass(frozen=True, eq=False)
class Pins:
    values: Floats  # for each column; NaN where the tables leave it open
    sums: csr_array  # where a table gives only totals: a row for each
    amounts: Floats  # of the sums
    is_barred: Bools  # the columns that only `where` rules out, and that did not run

    def on(self, book: Rulebook) -> Problem:
        pinned, sums = np.flatnonzero(~np.isnan(self.values)), self.sums.copy()
        sums.resize((len(self.amounts), len(book.problem.cost)))
        problem = with_fixed(book.problem, pinned, self.values[pinned])
        is_shut = marked(np.flatnonzero(book.switches >= 0), len(book.switches))
        is_shut[is_shut] = self.values[book.switches[is_shut]] == 0
        problem = replace(problem, row_upper=np.where(is_shut, 0, problem.row_upper))
        return with_rows(problem, sums, self.amounts, self.amounts)


def is_absent(actuals: Actuals, variable: Variable) -> Bools:
    """The amounts that ran where the variable does not exist."""
    entries = actuals.entries_of(variable)
    return np.asarray((actuals.amounts != 0) & ~marked(entries[entries >= 0], actuals.keys.size))


def without_where(compiled: Compiled, tables: Sequence[Actuals]) -> Compiled:
    """The spec without the `where` of each block that ran outside it, if it has costs for all that adds."""
    wider = compiled
    for actuals in tables:
        variable = wider.program.variables[actuals.name]
        if variable.origin.block and (absent := is_absent(actuals, variable).sum()):
            with suppress(SpecError):
                changes = wider.changes.then(f"{variable.origin.block}.where=1 > 0")
                trial = compile_source(compiled.source, changes)
                if is_absent(actuals, trial.program.variables[actuals.name]).sum() < absent:
                    wider = trial
    return wider


def pins_of(compiled: Compiled, own: Compiled, tables: Sequence[Actuals], width: int) -> Pins:
    """`compiled` may be `own`, the spec as it was written, without some `where`."""
    values, is_barred = np.full(width, np.nan), np.zeros(width, dtype=bool)
    sums, amounts = [csr_array((0, width))], [np.zeros(0)]
    for variable in compiled.program.variables.values() if compiled is not own else ():
        written = own.program.variables.get(variable.name)
        if written and variable.origin.block and variable.type == "real":
            is_barred[variable.columns] = written.frame.find(variable.frame) < 0
    for actuals in tables:
        variable = compiled.program.variables[actuals.name]
        entries, columns = actuals.entries_of(variable), variable.columns
        ran = np.append(actuals.amounts, 0)[entries]
        is_outside = np.append(is_absent(actuals, own.program.variables[actuals.name]), False)[entries]
        is_barred[columns[is_outside]] = False
        entries = np.where(is_barred[columns], -1, entries)
        is_shared = (entries >= 0) & (np.bincount(entries + 1)[entries + 1] > 1)
        is_shared &= (not variable.is_binary) & ((ran != 0) | variable.signed)
        values[columns[~is_shared]] = ran[~is_shared]
        shared, rows = np.unique(entries[is_shared], return_inverse=True)
        sums.append(csr_array((np.ones(len(rows)), (rows, columns[is_shared])), (len(shared), width)))
        amounts.append(actuals.amounts[shared])
    values[is_barred] = 0
    return Pins(values, vstack(sums, format="csr"), np.concatenate(amounts), is_barred)


def with_routes_in_use(compiled: Compiled, pins: Pins) -> Pins:
    """A route that carried something was open."""
    own, switches, values = compiled.assembly.sparse, compiled.assembly.switches, pins.values.copy()
    carrying = switches[own.rows[(own.values > 0) & (values[own.columns] > 0)]]
    carrying = carrying[carrying >= 0]
    values[carrying] = np.where(np.isnan(values[carrying]), 1, values[carrying])
    return replace(pins, values=values)


def loosened(
    compiled: Compiled, edits: Edits, objective: CrispObjective, pins: Pins, point: Floats, is_pinned: bool
) -> Problem:
    """The solver's problem, with each limit moved as far as `point` needs, and the big Ms derived anew."""
    assembly, width = compiled.assembly, len(edits.integer)
    point = point[:width]
    own, added = _reaching(assembly.sparse, point), _reaching(edits.added, point)
    is_choice = edits.integer & np.isnan(pins.values)  # the point may have fractions there
    ends = added.lower, added.upper
    lower, upper = np.where(is_choice, ends, _widened(*ends, point, np.abs(point)))
    upper[pins.is_barred] = 0
    if is_pinned:
        lower, upper = (np.where(np.isnan(pins.values), ends, pins.values) for ends in (lower, upper))
        added = _with(added, pins.sums, pins.amounts, pins.amounts)

    # A balance that gives, or a closed route that carries, becomes a plain row, on which no big M relies.
    matrix = matrix_of(own, width)
    is_moved = (own.row_lower != assembly.sparse.row_lower) | (own.row_upper != assembly.sparse.row_upper)
    is_shut = (assembly.switches >= 0) & (pins.values[assembly.switches] == 0) & (matrix @ point > NOISE)
    plain = np.flatnonzero((is_moved & assembly.follows_paths) | (is_shut & is_pinned))
    plain = np.setdiff1d(plain, edits.dropped)
    added = _with(added, matrix[plain], own.row_lower[plain], own.row_upper[plain])
    added = replace(added, lower=lower, upper=upper)
    return problem_of(
        replace(compiled, assembly=replace(assembly, sparse=own), objectives=[objective]),
        Edits(added, np.union1d(edits.dropped, plain), edits.integer, objective),
    )


def holding(edits: Edits, rows: csr_array, point: Floats) -> Edits:
    """With these rows of a rulebook held where `point` has them."""
    rows = rows[:, : len(edits.integer)]
    reached = rows @ point[: len(edits.integer)]
    return replace(edits, added=_with(edits.added, rows, reached, reached))


def matrix_of(sparse: Sparse, width: int) -> csr_array:
    return csr_array((sparse.values, sparse.columns, sparse.row_starts), (sparse.row_count, width))


def _reaching(sparse: Sparse, point: Floats) -> Sparse:
    matrix = matrix_of(sparse, len(point))
    lower, upper = _widened(sparse.row_lower, sparse.row_upper, matrix @ point, abs(matrix) @ np.abs(point))
    return replace(sparse, row_lower=lower, row_upper=upper)


def _widened(lower: Floats, upper: Floats, reached: Floats, sizes: Floats) -> tuple[Floats, Floats]:
    """The solver's noise moves no limit: 1e-12 in the place of 0 would upset the scaling."""
    noise = NOISE + 1e-12 * sizes
    return np.where(reached < lower - noise, reached, lower), np.where(
        reached > upper + noise, reached, upper
    )


def _with(sparse: Sparse, rows: csr_array, lower: Floats, upper: Floats) -> Sparse:
    entries = rows.tocoo()
    return replace(
        sparse,
        rows=np.append(sparse.rows, entries.coords[0].astype(np.int64) + sparse.row_count),
        columns=np.append(sparse.columns, entries.coords[1].astype(np.int64)),
        values=np.append(sparse.values, entries.data),
        row_lower=np.append(sparse.row_lower, lower),
        row_upper=np.append(sparse.row_upper, upper),
    )
