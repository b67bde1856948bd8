"""A model as an expert writes it for HiGHS."""

from pathlib import Path

import highspy
import numpy as np
from scipy import sparse

INF = highspy.kHighsInf


class Expert:
    """A minimisation, built a row at a time."""

    def __init__(self) -> None:
        self.columns: list[tuple[float, float, bool]] = []
        self.sides: list[tuple[float, float]] = []
        self.entries: list[tuple[int, int, float]] = []

    def var(self, cost, upper=INF, whole=False) -> np.ndarray:
        cost = np.asarray(cost, float)
        start = len(self.columns)
        uppers = np.broadcast_to(upper, cost.shape)
        self.columns += [(c, u, whole) for c, u in zip(cost.flat, uppers.flat, strict=True)]
        return np.arange(start, len(self.columns)).reshape(cost.shape)

    def row(self, low: float, high: float, *terms) -> None:
        for columns, weights in terms:
            columns, weights = np.broadcast_arrays(columns, weights)
            self.entries += [(len(self.sides), c, w) for c, w in zip(columns.flat, weights.flat, strict=True)]
        self.sides.append((low, high))

    def write(self, path: Path) -> None:
        rows, columns, weights = zip(*self.entries, strict=True)
        matrix = sparse.csc_array((weights, (rows, columns)), shape=(len(self.sides), len(self.columns)))
        lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = matrix.shape
        lp.col_cost_, lp.col_upper_, whole = map(list, zip(*self.columns, strict=True))
        lp.col_lower_ = [0.0] * lp.num_col_
        lp.integrality_ = [highspy.HighsVarType(int(w)) for w in whole]
        lp.row_lower_, lp.row_upper_ = map(list, zip(*self.sides, strict=True))
        lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = (
            matrix.indptr,
            matrix.indices,
            matrix.data,
        )
        highs = highspy.Highs()
        highs.silent()
        highs.passModel(lp)
        highs.writeModel(str(path))
