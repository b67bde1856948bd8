"""Extra big-M rows for light loads. Under a big M sized for tonnes, grams could pass a closed route."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import marked, paired
from pdpdsl.compiler.edits import Edits, problem_of
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.compiler.sizing import sized_switches
from pdpdsl.passes import big_m
from pdpdsl.passes.sparse import Sparse
from pdpdsl.solver.core.magnitudes import bits, has_ordinary_amounts, magnitudes, ranges
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.residue import without_residue

_CLASS = 10  # bits between the heaviest load and the lightest that share a big M


def problem_to_solve(compiled: Compiled, edits: Edits, edited: Compiled | None = None) -> Problem:
    """The problem of `problem_of`, with one more row for each class of light loads on a route."""
    problem = problem_of(compiled, edits, edited)
    is_edited = edits.kept is not None or edits.changes(edited or compiled)
    if compiled.flows is None or has_ordinary_amounts(problem) or is_edited:
        return problem
    assembly, own = compiled.assembly, compiled.assembly.sparse
    is_link = (assembly.switches >= 0) & ~marked(
        own.rows[(own.values < 0) | (own.lower[own.columns] < 0)], own.row_count
    )
    entries = np.flatnonzero(is_link[own.rows])
    rows = own.rows[entries]
    cleared = without_residue(problem)
    loads = bits(own.values[entries]) + magnitudes(cleared, cleared.upper, False).high[own.columns[entries]]
    classes = ((ranges(rows, loads, own.row_count)[1][rows] - loads) // _CLASS).astype(np.int64)
    if not classes.any():
        return problem

    keys, groups = np.unique(paired(rows, classes, int(classes.max()) + 1)[classes > 0], return_inverse=True)
    light, parents, count = entries[classes > 0], keys // (classes.max() + 1), len(keys)
    units = np.exp2(np.round(ranges(groups, loads[classes > 0], count)[1]) - _CLASS)
    order = np.argsort(groups, kind="stable")
    sparse = replace(
        own,
        rows=np.append(own.rows, own.row_count + groups[order]),
        columns=np.append(own.columns, own.columns[light[order]]),
        values=np.append(own.values, (own.values[light] / units[groups])[order]),
        row_lower=np.append(own.row_lower, np.full(count, -np.inf)),
        row_upper=np.append(own.row_upper, own.row_upper[parents] / units),
    )
    # All are derived anew, since big Ms may each keep a best plan, and yet not the same one.
    switches = sized_switches(
        sparse,
        np.append(assembly.switches, assembly.switches[parents]),
        compiled.flows,
        np.pad(assembly.follows_paths, (0, count)),
        assembly.integer,
        compiled.objectives,
    )
    lacks = marked(big_m.unusable(switches), sparse.row_count)
    if lacks[: own.row_count].any():
        return problem
    # Where a row is no capacity, it need not count what has a row of its own.
    spare = light[np.isinf(own.row_upper[parents])[groups] & ~lacks[own.row_count + groups]]
    kept = ~marked(spare, len(sparse.rows)) & ~lacks[sparse.rows]
    sparse = replace(sparse, rows=sparse.rows[kept], columns=sparse.columns[kept], values=sparse.values[kept])
    switches = replace(switches, sizes=np.where(lacks[switches.rows], 0, switches.sizes))
    return _with_rows_of(problem, big_m.switched(sparse, switches))


def _with_rows_of(problem: Problem, sparse: Sparse) -> Problem:
    shape = (sparse.row_count, len(problem.cost))
    matrix = csr_array((sparse.values, sparse.columns, sparse.row_starts), shape)
    return replace(problem, matrix=matrix, row_lower=sparse.row_lower, row_upper=sparse.row_upper)
