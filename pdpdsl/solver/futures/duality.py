"""Bounds from multipliers of the rows. They hold for any multipliers, however a solver came by them."""

import numpy as np

from pdpdsl.base.arrays import Floats

_DUAL_TOLERANCE = 2e-7  # HiGHS's own, with some room
_CANCELLED = 1e-10  # a sum this small beside its terms is rounding


def usable(prices: Floats, row_lower: Floats, row_upper: Floats) -> Floats:
    """Without the prices that lean on a side which their row does not have."""
    return np.where(np.isinf(np.where(prices > 0, row_lower, row_upper)), 0.0, prices)


def least_terms(rates: Floats, lower: Floats, upper: Floats) -> Floats:
    """The least that each `rate * value` can be within its bounds."""
    terms: Floats = rates * np.where(rates > 0, lower, np.where(rates < 0, upper, 0.0))
    return terms


def without_noise(reduced: Floats, sizes: Floats, lower: Floats, upper: Floats) -> Floats:
    """Reduced costs, where rounding does not count towards an endless bound. `sizes` are of their terms."""
    endless = np.isinf(np.where(reduced > 0, lower, upper))
    return np.where(np.abs(reduced) <= _CANCELLED * sizes + _DUAL_TOLERANCE * endless, 0.0, reduced)
