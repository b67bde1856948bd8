import numpy as np
import pytest

from pdpdsl.passes import sparse
from pdpdsl.passes.propagation import Propagation
from tests.passes.matrices import sparse_of

INF = np.inf


@pytest.mark.parametrize("chunk", [1, 2, 3, 100])
def test_bounds_pass_along_a_chain_in_chunks_of_any_size(monkeypatch, chunk):
    """d <= 2 c, c + a is free, b - c >= 1, b = 3 a, a <= 4, and e is in no row."""
    monkeypatch.setattr(sparse, "CHUNK", chunk)
    matrix = np.array(
        [[0, 0, -2, 1, 0], [1, 0, 1, 0, 0], [0, 1, -1, 0, 0], [-3, 1, 0, 0, 0], [1, 0, 0, 0, 0]], float
    )
    rows, columns = matrix.nonzero()
    sides = np.array([-INF, -INF, 1, 0, -INF]), np.array([0, INF, INF, 0, 4])
    lower, upper = np.zeros(5), np.full(5, INF)
    whole = sparse.Sparse(rows, columns, matrix[rows, columns], *sides, lower, upper)
    propagation = Propagation(whole.at_most(), lower)
    assert propagation.tightened(upper).tolist() == [4, 12, 11, 22, INF]
    assert propagation.tightened(np.array([2, 12, 11, 22, INF])).tolist() == [2, 6, 5, 10, INF]


def tightened(matrix, most, lower, upper):
    whole = sparse_of(matrix, np.full(len(most), -INF), most, lower, upper)
    return Propagation(whole.at_most(), whole.lower).tightened(whole.upper).tolist()


@pytest.mark.parametrize(
    ("row", "most", "lower", "upper", "expected"),
    [
        ([2, 4], 20, [1, 3], [INF, INF], [4, 4.5]),
        ([2, 4], 20, [0, 3], [INF, INF], [4, 5]),
        ([2, 4], 20, [-2, 0], [INF, 3], [10, 3]),
        ([2, 4], 20, [-INF, 1], [INF, INF], [INF, INF]),  # the other term has no floor
        ([2, -4], 20, [0, 0], [INF, 3], [16, 3]),
        ([0.5, 4], 20, [0, 0], [8, INF], [8, 5]),
        ([2, 4], 0.5, [0, 0], [INF, INF], [0.25, 0.125]),
        ([2, 4], 1, [1, 3], [INF, INF], [1, 3]),  # without a plan, the bounds still do not cross
    ],
)
def test_one_row(row, most, lower, upper, expected):
    assert tightened([row], [most], lower, upper) == expected


@pytest.mark.parametrize("size", [1e16, -1e16, 1e10])
def test_rounding_in_large_numbers_loosens_a_bound_by_a_little(size):
    assert 1e-16 <= tightened([[1, 1]], [size], [0, size], [INF, INF])[0] / abs(size) <= 1e-14


@pytest.mark.parametrize("scale", [1e-2, 1e6])
def test_rounds_go_on_while_any_bound_still_falls(scale, monkeypatch):
    """x <= y / 2 + 1 and y <= x / 2 + 1 close in on 2, and z is settled at once."""
    monkeypatch.setattr("pdpdsl.passes.propagation.CHUNK", 1)
    found = tightened([[0, 1, -0.5], [0, -0.5, 1]], [scale] * 2, [0] * 3, np.array([1, 99, 99]) * scale)
    assert found == pytest.approx(np.array([1, 2, 2]) * scale, rel=1e-3)
