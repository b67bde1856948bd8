"""Rows and bounds, and the same rows read as inequalities of one direction."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints

PIECE = 65_536


@dataclass(frozen=True, eq=False)
class Sparse:
    """`row_lower <= A x <= row_upper` and `lower <= x <= upper`, with A's entries row by row."""

    rows: Ints
    columns: Ints
    values: Floats
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats

    @property
    def row_count(self) -> int:
        return len(self.row_lower)

    @property
    def row_starts(self) -> Ints:
        return np.searchsorted(self.rows, np.arange(self.row_count + 1, dtype=self.rows.dtype))

    def at_most(self) -> Sides:
        """The rows' upper sides, and their lower sides negated. The two share their entries."""
        positive, negative = (
            Entries(self.rows[kept], self.columns[kept], np.abs(self.values[kept]))
            for kept in (self.values > 0, self.values < 0)
        )
        return Inequalities(positive, negative, self.row_upper), Inequalities(
            negative, positive, -self.row_lower
        )


@dataclass(frozen=True, eq=False)
class Entries:
    rows: Ints  # ascending
    columns: Ints
    sizes: Floats  # above 0

    def activity(self, point: Floats, row_count: int, wanted: Bools | None = None) -> Floats:
        """Of rows that are not `wanted`, only a part may be summed."""
        activity = np.zeros(row_count)
        for piece in self.pieces(wanted):
            np.add.at(activity, piece.rows, piece.sizes * point.take(piece.columns))
        return activity

    def pieces(self, wanted: Bools | None = None) -> Iterator[Entries]:
        """Work on a piece stays in the processor's cache, and needs no second array of full length.

        A piece is left out if none of its rows is `wanted`.
        """
        for start in range(0, len(self.rows), PIECE):
            piece = slice(start, start + PIECE)
            rows = self.rows[piece]
            if wanted is None or wanted[rows[0] : rows[-1] + 1].any():
                yield Entries(rows, self.columns[piece], self.sizes[piece])


@dataclass(frozen=True, eq=False)
class Inequalities:
    """`rising x - falling x <= right`, which is `inf` for a row without this side."""

    rising: Entries
    falling: Entries
    right: Floats


Sides = tuple[Inequalities, Inequalities]
