"""Feasibility cuts. Those on binaries alone are tightened and rounded, as a knapsack's rows are."""

import math

import numpy as np
from scipy.sparse import csr_array, vstack

from pdpdsl.base.arrays import Bools, Floats, Ints
from pdpdsl.solver.futures.subproblem import Planes

VIOLATED = 1e-7  # a barrier's largest slope is 1
_WORTH_ROUNDING = 0.02
_MOST_ROUNDED = 300  # rows that are tried at a time
_DIVISORS = 30


class Barriers:
    """Committed values with `constants + slopes @ values` above 0 in some row have no plan to offer."""

    def __init__(self, binary: Bools) -> None:
        self._binary, self._seen = binary, set[bytes]()
        self.constants, self.slopes = np.zeros(0), csr_array((0, len(binary)))
        self.norms = np.zeros(0)
        self._roundable = np.zeros(0, bool)

    def __len__(self) -> int:
        return len(self.constants)

    def at(self, point: Floats) -> Floats:
        breaches: Floats = self.constants + self.slopes @ point
        return breaches

    def rows(self, numbers: Ints) -> Planes:
        return Planes(self.constants[numbers], self.slopes[numbers].toarray())

    def add(self, cuts: Planes, point: Floats, is_final: bool = False) -> bool:
        """Keeps the new cuts that the point breaks. One that `is_final` is not rounded."""
        constants, slopes = cuts.constants, cuts.slopes
        # No binary need do more than meet the cut alone.
        worst = constants + slopes.clip(min=0).sum(axis=1)
        is_pure = ~slopes[:, ~self._binary].any(axis=1) & (worst > 1e-6)
        most = np.where(is_pure, worst, math.inf)[:, None]
        clipped = slopes.clip(-most, most)
        rows = np.column_stack([constants + (slopes - clipped).clip(min=0).sum(axis=1), clipped])
        sizes = np.abs(clipped).max(axis=1, initial=0)
        rows /= np.where(sizes > 0, sizes, 1.0)[:, None]
        new = []
        for number in np.flatnonzero(rows[:, 0] + rows[:, 1:] @ point > VIOLATED):
            if (key := rows[number].round(10).tobytes()) not in self._seen:
                self._seen.add(key)
                new.append(number)
        if new:
            self.constants = np.append(self.constants, rows[new, 0])
            self.slopes = vstack([self.slopes, csr_array(rows[new, 1:])], format="csr")
            self.norms = np.append(self.norms, np.linalg.norm(rows[new, 1:], axis=1) + 1e-9)
            self._roundable = np.append(self._roundable, is_pure[new] & (not is_final))
        return bool(new)

    def round_at(self, point: Floats) -> bool:
        """Adds the mixed-integer rounding cuts that the point breaks."""
        breaches = np.where(self._roundable, self.at(point), -math.inf)
        tight = np.argsort(-breaches, kind="stable")[: min(_MOST_ROUNDED, int((breaches > -1).sum()))]
        if not len(tight):
            return False
        # As `weights @ helps >= needs`, where a binary that harms helps by being 0.
        cuts = self.rows(tight)
        harms = cuts.slopes > 0
        weights, helps = np.abs(cuts.slopes), np.where(harms, 1 - point, point)
        needs = cuts.constants + (weights * harms).sum(axis=1)
        used = np.flatnonzero((helps > 1e-6).any(axis=0))
        loads, helps = weights[:, used], helps[:, used]
        largest = np.take_along_axis(loads, np.argsort(-loads * helps, axis=1)[:, :_DIVISORS], axis=1)
        best, divisors = np.zeros(len(tight)), np.ones(len(tight))
        for trial in (np.ones(len(tight)), *np.where(largest > 1e-3, largest, 1.0).T):
            depths = 1 - (_rounded(loads, needs, trial) * helps).sum(axis=1)
            best, divisors = np.maximum(best, depths), np.where(depths > best, trial, divisors)
        deep = best > _WORTH_ROUNDING
        shares, harms = _rounded(weights[deep], needs[deep], divisors[deep]), harms[deep]
        return self.add(
            Planes(1 - (shares * harms).sum(axis=1), np.where(harms, shares, -shares)), point, True
        )


def _rounded(weights: Floats, needs: Floats, divisors: Floats) -> Floats:
    """The weights of a cut whose need is 1. The need is eased first, lest its own rounding error count."""
    weights, needs = weights / divisors[:, None], np.maximum(needs / divisors - 1e-6, 1e-9)[:, None]
    whole = np.ceil(needs)
    shares: Floats = (np.floor(weights) + np.minimum(weights % 1 / (needs - whole + 1), 1)) / whole
    return np.minimum(shares, 1)
