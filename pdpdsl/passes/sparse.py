"""A sparse matrix with its bounds, and its rows rewritten as `<=` inequalities for bound propagation."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints

CHUNK = 65_536  # entries: work on so many stays in the processor's cache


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

    def chunks(self) -> Iterator[Chunk]:
        for start in range(0, len(self.rows), CHUNK):
            part = slice(start, start + CHUNK)
            yield Chunk(self.rows[part], self.columns[part], self.values[part])

    def at_most(self) -> Sides:
        """The rows' upper sides, and their lower sides negated. The two share their entries."""
        positive = OneSignEntries([chunk.magnitudes(chunk.values > 0) for chunk in self.chunks()])
        negative = OneSignEntries([chunk.magnitudes(chunk.values < 0) for chunk in self.chunks()])
        return (
            Inequalities(positive, negative, self.row_upper),
            Inequalities(negative, positive, -self.row_lower),
        )


@dataclass(frozen=True, eq=False)
class Chunk:
    """Some consecutive entries of a matrix."""

    rows: Ints  # ascending
    columns: Ints
    values: Floats

    def magnitudes(self, kept: Bools) -> Chunk:
        """The kept entries with their absolute values. If those are all equal, they are stored once."""
        part = slice(None) if kept.all() else kept
        values = np.abs(self.values[part])
        if len(values) and values.min() == values.max():
            values = np.broadcast_to(values[0], len(values))
        return Chunk(self.rows[part], self.columns[part], values)


@dataclass(frozen=True, eq=False)
class OneSignEntries:
    """The entries of a matrix that have one sign, as positive numbers."""

    parts: list[Chunk]

    def __len__(self) -> int:
        return sum(len(chunk.rows) for chunk in self.parts)

    def activity(self, point: Floats, row_count: int, wanted: Bools | None = None) -> Floats:
        """Each row's sum at the point. Of rows that are not `wanted`, only a part may be summed."""
        activity = np.zeros(row_count)
        for chunk in self.chunks(wanted):
            np.add.at(activity, chunk.rows, chunk.values * point.take(chunk.columns))
        return activity

    def chunks(self, wanted: Bools | None = None) -> Iterator[Chunk]:
        """A chunk is left out if it is empty, or if none of its rows is `wanted`."""
        for chunk in self.parts:
            if len(chunk.rows) and (wanted is None or wanted[chunk.rows[0] : chunk.rows[-1] + 1].any()):
                yield chunk

    def joined(self) -> Chunk:
        """All entries in one chunk. There must be some."""
        rows, columns, values = zip(*((one.rows, one.columns, one.values) for one in self.parts), strict=True)
        return Chunk(np.concatenate(rows), np.concatenate(columns), np.concatenate(values))


@dataclass(frozen=True, eq=False)
class Inequalities:
    """`rising x - falling x <= right`, which is `inf` for a row without this side."""

    rising: OneSignEntries
    falling: OneSignEntries
    right: Floats


Sides = tuple[Inequalities, Inequalities]
