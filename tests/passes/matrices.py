"""Small dense matrices in the passes' sparse form."""

import numpy as np

from pdpdsl.passes.sparse import Sparse


def sparse_of(matrix, least, most, lower, upper):
    matrix = np.array(matrix, float)
    sides_and_bounds = (np.array(part, float) for part in (least, most, lower, upper))
    return Sparse(*matrix.nonzero(), matrix[matrix != 0], *sides_and_bounds)
