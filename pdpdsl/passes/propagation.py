"""Upper bounds that every feasible plan keeps to, found by passing bounds from row to row."""

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.passes.sparse import PIECE, Inequalities, Sides

MOST_WORK = 150_000_000  # entries visited. Stopping early leaves the bounds looser, but true.
FEWEST_ROUNDS, MOST_ROUNDS = 25, 2000
WORTH_A_ROUND = 1e-4
ROUNDING = 1e-15


class Propagation:
    """It remembers each row's room, so that further bounds cost only the rows that they affect."""

    def __init__(self, sides: Sides, lower: Floats) -> None:
        self._sides = sides
        self._starts = np.where(np.isfinite(lower), lower, 0)
        self._bases = [_base(side, lower) for side in sides]
        self._rooms = [np.full(len(base), np.inf) for base in self._bases]

    def tightened(self, upper: Floats) -> Floats:
        """A later call should start from what the last one gave, or from tighter bounds."""
        work = 1 + sum(len(side.rising.rows) + len(side.falling.rows) for side in self._sides)
        upper = upper.copy()
        for _ in range(np.clip(MOST_WORK // work, FEWEST_ROUNDS, MOST_ROUNDS)):
            before = upper.copy()
            for side, base, room in zip(self._sides, self._bases, self._rooms, strict=True):
                earlier = room.copy()
                np.maximum(base + side.falling.activity(upper, len(base), base < np.inf), 0, out=room)
                for piece in side.rising.pieces(room < earlier):  # only a row with less room tells more
                    most = self._starts.take(piece.columns) + room.take(piece.rows) / piece.sizes
                    np.minimum.at(upper, piece.columns, most)
            parts = (slice(start, start + PIECE) for start in range(0, len(upper), PIECE))
            if not any(_is_tighter(upper[part], before[part]) for part in parts):
                break
        return upper


def _is_tighter(upper: Floats, before: Floats) -> bool:
    changed = upper < before
    return bool((upper[changed] + WORTH_A_ROUND * (1e-3 + np.abs(upper[changed])) < before[changed]).any())


def _base(side: Inequalities, lower: Floats) -> Floats:
    """Each row's room with its rising columns at their lowest."""
    floor = side.rising.activity(lower, len(side.right), side.right < np.inf)
    # Where large numbers cancel, their rounding error must not make a bound too tight.
    error = ROUNDING * (np.abs(side.right) + np.abs(floor))
    return np.asarray(side.right - floor + np.where(error > 1e-10, error, 0))
