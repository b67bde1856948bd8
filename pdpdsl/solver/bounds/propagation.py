"""Upper bounds that the rows imply.

`matrix.propagation` does the like for big Ms, without scipy and until nothing moves. Proofs rest on these
bounds, and on rows that the user may have added since, so they take few rounds and keep a wider margin.
"""

import numpy as np
from scipy.sparse import csr_array, vstack

from pdpdsl.base.arrays import Floats, Ints
from pdpdsl.solver.core.problem import Problem

_ROUNDS, _MOST_ROUNDS = 12, 200  # the later ones only while columns get their first bound


def one_sided(problem: Problem) -> tuple[csr_array, Floats, Ints]:
    """Every row as `matrix @ x <= limit`, an equality twice over, and the row that each came from."""
    above, below = np.flatnonzero(problem.row_upper < np.inf), np.flatnonzero(problem.row_lower > -np.inf)
    matrix = vstack([problem.matrix[above], -problem.matrix[below]], format="csr")
    matrix.eliminate_zeros()
    limits = np.concatenate([problem.row_upper[above], -problem.row_lower[below]])
    return matrix, limits, np.concatenate([above, below])


def implied_upper(problem: Problem) -> Floats:
    """No plan has a column above this. Lower bounds are taken as they are."""
    matrix, limits, _ = one_sided(problem)
    entries = matrix.tocoo()
    rows, columns = entries.coords
    adds = (entries.data > 0) & np.isfinite(problem.lower[columns])
    rows, columns, weights = rows[adds], columns[adds], entries.data[adds]
    positive, negative = matrix.maximum(0), matrix.minimum(0)
    least_added, size_added = positive @ problem.lower, positive @ np.abs(problem.lower)

    upper = problem.upper.copy()
    for turn in range(_MOST_ROUNDS):
        # The margin covers the rounding in the sums, so that no plan is ever cut off.
        margin = 1e-13 * (np.abs(limits) + size_added - negative @ np.abs(upper))
        room = limits - least_added - negative @ upper + margin
        tighter = upper.copy()
        np.minimum.at(tighter, columns, problem.lower[columns] + room[rows].clip(min=0) / weights)
        gained = tighter * 1.001 < upper
        done = not (gained if turn < _ROUNDS else gained & np.isinf(upper)).any()
        upper = tighter
        if done:
            break
    return upper
