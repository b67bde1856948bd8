"""Removes rounding errors from column bounds, since a plan must keep its bounds exactly."""

import numpy as np

from pdpdsl.base.arrays import Bools, Floats
from pdpdsl.passes.assembly import ROUNDING

CROSSING = 1e-6  # bounds that cross by more, or by more than this share of a small one, leave no plan
RESIDUE = 1e-11  # of a bound that should be 0
LAST_DIGITS = 1e-15


def cleaned_bounds(lower: Floats, upper: Floats, integer: Bools) -> tuple[Floats, Floats]:
    """Whole numbers get whole bounds, and bounds that barely cross meet: `1.1 * 100` is above 110."""
    lower, upper = lower.copy(), upper.copy()
    for bounds, inwards in ((lower, np.ceil), (upper, np.floor)):
        own = bounds[integer]
        nearest = np.round(own)
        bounds[integer] = np.where(np.isclose(own, nearest, LAST_DIGITS, ROUNDING), nearest, inwards(own))
    crossed = np.flatnonzero(lower > upper)
    allowed = RESIDUE + CROSSING * np.minimum(np.abs(upper[crossed]), 1)
    meeting = crossed[np.isclose(lower[crossed], upper[crossed], LAST_DIGITS, allowed)]
    lower[meeting] = upper[meeting] = np.clip(0, upper[meeting], lower[meeting])  # the one nearer to 0
    return lower, upper
