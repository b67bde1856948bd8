"""The one rule by which the compiler forgives rounding in data: 0.1 + 0.2 is 0.3, and 2.1 / 0.7 is 3."""

import numpy as np

from pdpdsl.base.arrays import Bools, Floats

ROUNDING = 1e-12  # of the numbers that a difference comes from, so that units do not matter
# Large numbers would lose real amounts by that, as in 1e13 + 1 - 1e13. Only their last digit may exceed this.
LARGEST_RESIDUE, LAST_DIGIT = 1e-3, 1e-15


def is_residue(differences: Floats, sizes: Floats | float) -> Bools:
    allowed = np.maximum(np.minimum(ROUNDING * sizes, LARGEST_RESIDUE), LAST_DIGIT * sizes)
    return np.asarray(np.isfinite(differences) & (np.abs(differences) <= allowed))


def cancelled(sums: Floats, gross: Floats) -> Floats:
    """0 where the terms cancel but for rounding. `gross` adds up the terms without their signs."""
    return np.where(is_residue(sums, gross / 2), 0.0, sums)


def snapped(numbers: Floats, targets: Floats | float, scale: float = 0.0) -> Floats:
    """The target where a number misses it only by rounding. `scale` is the least size to judge that by."""
    with np.errstate(invalid="ignore"):
        is_near = is_residue(numbers - targets, np.maximum(np.abs(targets), scale))
    return np.where(is_near, targets, numbers)


def whole_if_near(numbers: Floats, scale: float = 0.0) -> Floats:
    return snapped(numbers, np.round(numbers), scale)


def share_if_near(numbers: Floats) -> Floats:
    """For numbers from 0 to 1."""
    return snapped(numbers, np.where(numbers > 0.5, 1.0, np.maximum(numbers, 0.0)), 1.0)


def rising_if_near(points: list[Floats]) -> list[Floats]:
    """Each point raised to the one before it, where it falls short of that only by rounding."""
    found = points[:1]
    for point in points[1:]:
        falls = point < found[-1]
        found.append(np.where(falls, snapped(point, found[-1]), point) if falls.any() else point)
    return found
