"""A direction in which a plan can improve for ever."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import Floats, totals
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination, cost_scale
from pdpdsl.solver.core.lp import LiveLp
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.reshape import minimizing, with_rows

_DETERRENT = 2.0**40


def endless_direction(problem: Problem, clock: Clock) -> Floats | None:
    """The shortest one that gains a unit. As a vertex, it is a single path or cycle and not all of them."""
    rising, falling = np.flatnonzero(problem.upper == np.inf), np.flatnonzero(problem.lower == -np.inf)
    columns, signs = np.append(rising, falling), np.repeat([1.0, -1.0], [len(rising), len(falling)])
    gains = -minimizing(problem).cost[columns] * signs
    if not (gains > 0).any():
        return None
    # Beside a huge penalty the gains would not show, and no direction that pays one is worth seeking.
    is_barred = gains < -_DETERRENT * gains.max()
    columns, signs, gains = columns[~is_barred], signs[~is_barred], gains[~is_barred]
    steps = replace(
        problem,
        matrix=csr_array(problem.matrix[:, columns] * signs),
        row_lower=np.where(np.isfinite(problem.row_lower), 0.0, -np.inf),
        row_upper=np.where(np.isfinite(problem.row_upper), 0.0, np.inf),
        lower=np.zeros(len(columns)),
        upper=np.full(len(columns), np.inf),
        integer=np.zeros(len(columns), dtype=bool),
        cost=np.ones(len(columns)),
        offset=0.0,
        maximize=False,
    )
    gains *= cost_scale(gains)
    lp = LiveLp(with_rows(steps, csr_array(gains[None]), gains.max(keepdims=True), np.array([np.inf])))
    if lp.solve(clock) is not Termination.SOLVED:
        return None
    return totals(columns, signs * np.where(lp.plan > 1e-9, lp.plan, 0), len(problem.cost))
