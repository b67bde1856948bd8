"""Solving a spec with normal coefficients: tangent cuts take the place of the matrix's polygons."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from pdpdsl.base.arrays import Floats, Ints, marked
from pdpdsl.base.settings import SolverSettings
from pdpdsl.ir.auxiliary import weighted
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Deviations
from pdpdsl.planning.budget import Budget
from pdpdsl.solver.cones.rounds import solve_with_cones
from pdpdsl.solver.cones.tangents import Cones
from pdpdsl.solver.core.problem import Problem, Solution, Status, Watcher
from pdpdsl.solver.drivers import solve_problem


def solve_by_tangents(
    problem: Problem,
    deviations: Sequence[Deviations],
    settings: SolverSettings,
    watcher: Watcher,
    starts: Sequence[Floats],
) -> Solution:
    """The polygons' columns are 0 in the plan. They are still there for what cuts cannot settle."""
    budget, width = Budget(settings), len(problem.cost)
    is_polygon = marked(np.concatenate([one.polygons for one in deviations]), width)
    columns, rows = np.flatnonzero(~is_polygon), np.flatnonzero(abs(problem.matrix) @ is_polygon == 0)
    cones = _cones(deviations, width).within(columns)
    found = solve_with_cones(
        _part(problem, rows, columns), cones, settings, watcher, [start[columns] for start in starts]
    )
    if found.plan is not None:
        plan = np.zeros(width)
        plan[columns] = found.plan
        return replace(found, plan=plan)
    if found.status is Status.INFEASIBLE or found.interrupted or budget.spent >= settings.seconds:
        return found
    return solve_problem(problem, budget.settings(), watcher, starts)


def _cones(deviations: Sequence[Deviations], width: int) -> Cones:
    def arrays(parts: Sequence[Linear]) -> tuple[csr_array, Floats]:
        matrices = [
            csr_array((one.coefficients.constant, (one.rows, one.columns)), (len(one), width))
            for one in parts
        ]
        return vstack(matrices, format="csr"), np.concatenate([one.constant.constant for one in parts])

    starts = np.cumsum([0, *(len(one.excess) for one in deviations)])
    return Cones(
        *arrays([one.parts for one in deviations]),
        np.concatenate([one.owners + start for one, start in zip(deviations, starts, strict=False)]),
        *arrays([weighted(one.excess) + one.of_limit for one in deviations]),
        np.concatenate([one.excess for one in deviations]),
    )


def _part(problem: Problem, rows: Ints, columns: Ints) -> Problem:
    return replace(
        problem,
        matrix=problem.matrix[rows][:, columns],
        row_lower=problem.row_lower[rows],
        row_upper=problem.row_upper[rows],
        lower=problem.lower[columns],
        upper=problem.upper[columns],
        integer=problem.integer[columns],
        routes=np.searchsorted(columns, problem.routes),
        cost=problem.cost[columns],
    )
