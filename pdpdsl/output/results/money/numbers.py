"""Arrays of money as JSON holds them."""

from collections.abc import Mapping

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.solver.core.rounding import rounded


def listed_amounts(amounts: Floats) -> list[float]:
    return list((rounded(amounts) + 0.0).tolist())


def one_amount(amount: float) -> float:
    return listed_amounts(np.array([amount], dtype=float))[0]


def parts_by_row(parts: Mapping[str, Floats], size: int) -> list[dict[str, float]]:
    """For each row, the parts that are not zero there."""
    rows: list[dict[str, float]] = [{} for _ in range(size)]
    for name, amounts in parts.items():
        some = np.flatnonzero(amounts)
        for row, amount in zip(some.tolist(), listed_amounts(amounts[some]), strict=True):
            rows[row][name] = amount
    return rows
