import numpy as np
import pytest

from pdpdsl.passes import sparse
from pdpdsl.passes.propagation import Propagation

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
