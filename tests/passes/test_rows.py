"""Rules as rows, and the bounds that follow from rows alone."""

import numpy as np
import pytest
from scipy.optimize import linprog

from pdpdsl.passes.propagation import Propagation
from pdpdsl.passes.sparse import Sparse
from tests.frontend.blocks.solving import optimum, refusal


@pytest.mark.parametrize("seed", [seed for seed in range(26) if seed != 16])  # 16 bounds nothing
def test_no_feasible_point_is_above_a_propagated_bound(seed):
    random = np.random.default_rng(seed)
    matrix = random.integers(-3, 5, (5, 5)) * (random.random((5, 5)) < 0.5) * 1.0
    point = random.integers(0, 9, 5)
    lower, upper = point - random.choice([0, 3, 3, np.inf], 5), point + random.choice([20, np.inf], 5)
    least, most = (matrix @ point + sign * random.choice([0, 4, np.inf], 5) for sign in (-1, 1))
    sparse = Sparse(*matrix.nonzero(), matrix[matrix != 0], least, most, lower, upper)
    sides, right = np.vstack([matrix, -matrix]), np.append(most, -least)
    sides, right = sides[np.isfinite(right)], right[np.isfinite(right)]
    bounds = Propagation(sparse.at_most(), lower).tightened(upper)
    assert np.isfinite(bounds).any()
    for cost, bound in zip(-np.eye(5), bounds, strict=True):
        if np.isfinite(bound):
            assert bound >= -linprog(cost, sides, right, bounds=np.c_[lower, upper]).fun - 1e-7


def test_terms_of_one_variable_are_added(write):
    assert optimum(write("var x\nconstraint c: 3 * x <= 10 + x\nmaximize z: x + x + 1")) == pytest.approx(11)


@pytest.mark.parametrize(
    ("rule", "code"),
    [
        ("x - x >= 1", "never-holds"),
        ("0.1 * x + 0.2 * x - 0.3 * x >= 1", "never-holds"),
        ("x >= inf", "never-holds"),
        ("1e-22 * x >= 1", "number-range"),
        ("1e21 * x >= 1", "number-range"),
        ("x >= 1e25", "number-range"),
    ],
)
def test_a_row_that_no_solver_should_get(rule, code, write):
    error = refusal(write(f"var x\nconstraint c: {rule}\nminimize z: x"))
    assert (error.code, error.line) == (code, 2)
