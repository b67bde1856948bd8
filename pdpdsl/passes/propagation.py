"""Bound propagation: upper bounds on the columns that every feasible plan satisfies."""

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.passes.sparse import CHUNK, Inequalities, Sides

MOST_WORK = 150_000_000  # entries visited. Stopping early leaves the bounds looser, but true.
FEWEST_ROUNDS, MOST_ROUNDS = 25, 2000
WORTH_A_ROUND = 1e-4
ROUNDING = 1e-15


class Propagation:
    """Keeps each row's slack between calls, so that new bounds cost only the rows that they affect."""

    def __init__(self, sides: Sides, lower: Floats) -> None:
        self._sides = sides
        self._starts = np.where(np.isfinite(lower), lower, 0) if lower.any() else None
        self._bases = [_base(side, lower) for side in sides]
        self._slacks = [np.full(len(base), np.inf) for base in self._bases]

    def tightened(self, upper: Floats) -> Floats:
        """A later call should start from what the last one gave, or from tighter bounds."""
        work = 1 + sum(len(side.rising) + len(side.falling) for side in self._sides)
        upper, before = upper.copy(), np.empty(len(upper))
        for _ in range(np.clip(MOST_WORK // work, FEWEST_ROUNDS, MOST_ROUNDS)):
            before[:] = upper
            for side, base, slack in zip(self._sides, self._bases, self._slacks, strict=True):
                earlier = slack.copy()
                np.maximum(base + side.falling.activity(upper, len(base), base < np.inf), 0, out=slack)
                for chunk in side.rising.chunks(slack < earlier):  # only a row with less slack tightens
                    most = slack.take(chunk.rows) / chunk.values
                    if self._starts is not None:
                        most += self._starts.take(chunk.columns)
                    np.minimum.at(upper, chunk.columns, most)
            parts = (slice(start, start + CHUNK) for start in range(0, len(upper), CHUNK))
            if not any(_is_tighter(upper[part], before[part]) for part in parts):
                break
        return upper


def _is_tighter(upper: Floats, before: Floats) -> bool:
    changed = upper < before
    return bool((upper[changed] + WORTH_A_ROUND * (1e-3 + np.abs(upper[changed])) < before[changed]).any())


def _base(side: Inequalities, lower: Floats) -> Floats:
    """Each row's slack with its rising columns at their lower bounds, and without its falling ones."""
    floor = side.rising.activity(lower, len(side.right), (side.right < np.inf) & lower.any())
    # Where large numbers cancel, their rounding error must not make a bound too tight.
    error = ROUNDING * (np.abs(side.right) + np.abs(floor))
    return np.asarray(side.right - floor + np.where(error > 1e-10, error, 0))
