"""A frame lists combinations of set members, one to a row, so that size follows what exists."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Bools, Ints, find, marked, matches, narrowed, ranked, run_starts
from pdpdsl.base.diagnostics import Span, fault
from pdpdsl.ir.indices.sets import Set

MOST_ROWS = 20_000_000
LARGEST_KEY = 2**62


@dataclass(frozen=True)
class Index:
    name: str
    set: Set


def check_size(size: int, span: Span, most: int = MOST_ROWS) -> None:
    if size > most:
        message = f"this makes {size:,} combinations; the limit is {most:,}"
        raise fault("too-large", message, span, "list the combinations that exist in a table, with `data`")


@dataclass(frozen=True, eq=False)
class Frame:
    """A column of positions for each index; -1 is no member. A single number has one row and no index."""

    indices: tuple[Index, ...] = ()
    columns: tuple[Ints, ...] = ()
    size: int = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "columns", tuple(map(narrowed, self.columns)))

    @staticmethod
    def empty(indices: Sequence[Index]) -> Frame:
        return Frame(tuple(indices), tuple(np.zeros(0, np.int64) for _ in indices), 0)

    @staticmethod
    def stacked(frames: Sequence[Frame]) -> Frame:
        columns = zip(*(frame.columns for frame in frames), strict=True)
        return Frame(frames[0].indices, tuple(map(np.concatenate, columns)), sum(f.size for f in frames))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(index.name for index in self.indices)

    @property
    def inside(self) -> Bools:
        """The rows in which every position is a member."""
        inside = np.ones(self.size, dtype=bool)
        for column in self.columns:
            inside &= column >= 0
        return inside

    def __getitem__(self, name: str) -> Ints:
        return self.columns[self.names.index(name)]

    def set_of(self, name: str) -> Set:
        return self.indices[self.names.index(name)].set

    def labels(self, row: int) -> tuple[str, ...]:
        return tuple(
            index.set.labels[column[row]] if column[row] >= 0 else "?"
            for index, column in zip(self.indices, self.columns, strict=True)
        )

    def describe(self, row: int) -> str:
        """A row in words that can follow a name: " for plant `p1`, period `jan`"."""
        parts = [f"{name} `{label}`" for name, label in zip(self.names, self.labels(row), strict=True)]
        return " for " + ", ".join(parts) if parts else ""

    def take(self, rows: Ints) -> Frame:
        return Frame(self.indices, tuple(column[rows] for column in self.columns), len(rows))

    def where(self, kept: Bools) -> Frame:
        return self if kept.all() else self.take(np.flatnonzero(kept))

    def only(self, names: Iterable[str]) -> Frame:
        places = [self.names.index(name) for name in names]
        return Frame(
            tuple(self.indices[place] for place in places),
            tuple(self.columns[place] for place in places),
            self.size,
        )

    def without(self, *names: str) -> Frame:
        return self.only(name for name in self.names if name not in names)

    def with_column(self, index: Index, column: Ints) -> Frame:
        """The frame with one more index, or with new positions for one that it has."""
        if index.name not in self.names:
            return Frame((*self.indices, index), (*self.columns, column), self.size)
        columns = tuple(column if name == index.name else self[name] for name in self.names)
        return Frame(self.indices, columns, self.size)

    def renamed(self, names: Iterable[str]) -> Frame:
        indices = tuple(Index(name, index.set) for name, index in zip(names, self.indices, strict=True))
        return Frame(indices, self.columns, self.size)

    def over_roots(self) -> Frame:
        """The same rows, with each index over its largest set and named after it."""
        roots = tuple(Index(index.set.root.name, index.set.root) for index in self.indices)
        pairs = zip(self.indices, self.columns, strict=True)
        columns = tuple(index.set.convert(column, index.set.root) for index, column in pairs)
        return Frame(roots, columns, self.size)

    def crossed(self, index: Index, span: Span) -> tuple[Frame, Ints]:
        """Each row with each member of one more set, and the row that each came from."""
        count = len(index.set)
        check_size(self.size * count, span)
        origins = np.repeat(np.arange(self.size), count)
        return self.take(origins).with_column(index, np.tile(np.arange(count), self.size)), origins

    def joined(self, other: Frame, span: Span) -> tuple[Frame, Ints, Ints]:
        """The pairs of rows that agree on the shared indices, and the row of each side in them."""
        shared = [name for name in other.names if name in self.names]
        (mine, theirs), space = _keys(self.only(shared), other.only(shared))
        if (theirs[1:] > theirs[:-1]).all():  # no row has two partners
            partners = _first_rows(mine, theirs, space)
            paired = partners >= 0
            kept, left, right = self.where(paired), np.flatnonzero(paired), partners[paired]
        else:
            left, right = matches(mine, theirs, lambda count: check_size(count, span))
            kept = self.take(left)
        added = other.without(*shared).take(right)
        return Frame(kept.indices + added.indices, kept.columns + added.columns, len(left)), left, right

    def distinct(self) -> tuple[Frame, Ints]:
        """The different rows in the sets' order, and where each row stands among them."""
        (keys,), space = _keys(self)
        if (keys[1:] > keys[:-1]).all():
            return self, np.arange(self.size)
        if space <= 4 * self.size:
            ranks = np.cumsum(marked(keys, space), dtype=np.int32)
            groups, examples = ranks[keys] - np.int64(1), np.empty(ranks[-1], np.int64)
            examples[groups] = np.arange(self.size)
        else:
            examples, groups = ranked(keys)
        return self.take(examples), groups

    def sorted_distinct(self) -> Frame:
        """The frame that `distinct` gives, found more quickly by sorting the rows' keys alone."""
        radices = [len(index.set) + 1 for index in self.indices]
        if math.prod(radices) >= 2**31 or not self.indices:
            return self.distinct()[0]
        keys = np.sort(narrowed(_keys(self)[0][0]))
        keys, columns = keys[run_starts(keys)], []
        for radix in reversed(radices):
            rest = keys // radix
            columns.append(keys - rest * radix - 1)
            keys = rest
        return Frame(self.indices, tuple(reversed(columns)), len(keys))

    def find(self, wanted: Frame) -> Ints:
        """The first row that equals each row of `wanted`, or -1. The frames' indices pair up in order."""
        (mine, theirs), space = _keys(self, wanted)
        return _first_rows(theirs, mine, space)


def _first_rows(wanted: Ints, keys: Ints, space: int) -> Ints:
    """`find`, by a table of all the numbers below `space` if that is small."""
    if space > 4 * (len(keys) + len(wanted)):
        return find(wanted, keys)
    rows = np.full(space, -1)
    rows[keys[::-1]] = np.arange(len(keys))[::-1]
    return rows[wanted]


def _keys(*frames: Frame) -> tuple[list[Ints], int]:
    """One number for each row of each frame, ordered like the rows, and a number above them all."""
    radices = [len(index.set) + 1 for index in frames[0].indices]
    # Sums in the columns' own 32 bits are much quicker.
    width: type[np.signedinteger] = np.int32 if math.prod(radices) < 2**31 else np.int64
    keys, space = [np.zeros(frame.size, width) for frame in frames], 1
    for place, radix in enumerate(radices):
        if space * radix > LARGEST_KEY:
            different = np.unique(np.concatenate(keys))
            keys, space = [np.searchsorted(different, key) for key in keys], len(different)
        for key, frame in zip(keys, frames, strict=True):
            key *= radix
            key += frame.columns[place]
            key += 1
        space *= radix
    return [key.astype(np.int64, copy=False) for key in keys], space
