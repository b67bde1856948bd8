"""A region of a plan as pivots see it: equations over flows, with each route's fixed cost as a charge."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, hstack

from pdpdsl.base.arrays import Bools, Floats, Ints
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.reshape import Part, free_part, with_fixed
from pdpdsl.solver.switches import Switches

ZERO = 1e-7  # a value this near a bound is at it


class System(NamedTuple):
    """`matrix @ x = 0`. The last `height` columns are the rows' slacks.

    A charge is paid while any of its columns is above zero.
    """

    height: int
    starts: Ints  # the matrix, by column
    rows: Ints
    entries: Floats
    lower: Floats
    upper: Floats
    cost: Floats
    charge_starts: Ints  # for each column, the charges that it incurs
    charges: Ints
    flow_starts: Ints  # for each charge, its columns
    flows: Ints
    fixed_cost: Floats


def charged_system(
    problem: Problem, switches: Switches, values: Floats, free: Bools
) -> tuple[Part, System, Floats]:
    """The system over the free columns, which are continuous, and the plan as a point of it.

    The plain routes of the free flows count as open in the rows, and are paid for through the charges.
    """
    charged = free[switches.flows] & switches.plain[switches.routes]
    held = values.copy()
    held[switches.routes[charged]] = problem.upper[switches.routes[charged]]
    part = free_part(with_fixed(problem, ~free, held[~free]))
    small = _without_single_entry_rows(part.problem)
    height, width = small.matrix.shape

    paid_anyway = switches.in_use(part.fixed_values) | (problem.lower > 0) | (problem.cost <= 0)
    charged &= ~paid_anyway[switches.routes] & (problem.lower < problem.upper)[switches.flows]
    routes, charges = np.unique(switches.routes[charged], return_inverse=True)
    flows = np.searchsorted(part.columns, switches.flows[charged])
    by_column = csr_array((np.ones(len(flows)), (flows, charges)), shape=(width + height, len(routes)))
    by_charge = by_column.tocsc()

    # Rows are turned so that a slack has a lower bound, as an arc of a network must.
    turn = np.where(small.row_upper == np.inf, -1.0, 1.0)
    rows = diags_array(turn, shape=(height, height)) @ small.matrix
    matrix = hstack([rows, eye_array(height)], format="csc")
    ends = -turn * np.array([small.row_lower, small.row_upper])
    system = System(
        height,
        matrix.indptr.astype(np.int64),
        matrix.indices.astype(np.int64),
        matrix.data,
        np.concatenate([small.lower, ends.min(axis=0)]),
        np.concatenate([small.upper, ends.max(axis=0)]),
        np.concatenate([small.cost, np.zeros(height)]),
        by_column.indptr.astype(np.int64),
        by_column.indices.astype(np.int64),
        by_charge.indptr.astype(np.int64),
        by_charge.indices.astype(np.int64),
        problem.cost[routes],
    )
    point = values[part.columns]
    return part, system, np.concatenate([point, -(rows @ point)]).clip(system.lower, system.upper)


def _without_single_entry_rows(problem: Problem) -> Problem:
    """Such a row is only a bound on its column."""
    matrix = problem.matrix.copy()
    matrix.eliminate_zeros()
    lengths = np.diff(matrix.indptr)
    single, kept = lengths == 1, np.flatnonzero(lengths > 1)
    first = matrix.indptr[:-1][single]
    ends = np.array([problem.row_lower[single], problem.row_upper[single]]) / matrix.data[first]
    lower, upper = problem.lower.copy(), problem.upper.copy()
    np.maximum.at(lower, matrix.indices[first], ends.min(axis=0))
    np.minimum.at(upper, matrix.indices[first], ends.max(axis=0))
    return replace(
        problem,
        matrix=matrix[kept],
        row_lower=problem.row_lower[kept],
        row_upper=problem.row_upper[kept],
        lower=lower,
        upper=np.maximum(lower, upper),
    )
