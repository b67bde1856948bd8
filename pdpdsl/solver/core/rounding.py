"""The digits of a solver's number that are worth showing."""

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.solver.core.problem import DECIMALS

SMALL = 1e-3  # below this, a fixed number of decimals would cut into the digits that count


def rounded(values: Floats) -> Floats:
    """To nine decimals, or to nine digits where the number is small."""
    sizes = np.abs(values)
    with np.errstate(over="ignore", invalid="ignore"):
        shown = np.where(sizes < 1e9, np.round(values, DECIMALS), values)
    small = np.flatnonzero((sizes > 0) & (sizes < SMALL))
    shown[small] = [float(f"{value:.{DECIMALS}g}") for value in values[small]]
    return shown
