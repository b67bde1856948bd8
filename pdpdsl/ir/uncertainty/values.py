"""A vector of numbers that may be uncertain: each is a constant plus weighted atoms.

An atom is one fuzzy number or one random variable. Scaling and adding only move weights about, so the
numbers as written are still there when a plan is weighed or sampled.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from hashlib import blake2b
from typing import ClassVar, Literal, Protocol

import numpy as np

from pdpdsl.base.arrays import (
    Bools,
    Floats,
    Ints,
    entries_of,
    grouped,
    marked,
    narrowed,
    paired,
    picked,
    product,
    ranked,
    totals,
)
from pdpdsl.ir.uncertainty.rounding import cancelled

# How a fuzzy number is read: as one point, or as the cut at a level from 0 to 1.
Reading = float | Literal["expected", "likely"]


class Batch(Protocol):
    """Atoms of one kind."""

    is_random: ClassVar[bool]

    def ends(self, picks: Ints, reading: Reading, together: bool) -> tuple[Floats, Floats]:
        """The low and the high end of the picked atoms. What is random counts as its mean."""

    def fuzzy(self, picks: Ints) -> Bools:
        """Whether alpha makes a difference to each."""


class Atoms:
    """All the atoms of one model, numbered in the order in which they were made."""

    def __init__(self) -> None:
        self._batches: list[tuple[Batch, Ints | None]] = []
        self._starts = np.zeros(16, np.int64)  # of the batches, with room for more
        self.count = 0
        self.streams: dict[Batch, int] = {}  # of random atoms: the number that their draws follow from
        self._made_for: Counter[str] = Counter()

    def add_random(self, batch: Batch, size: int, owner: str) -> Values:
        """Its stream follows from the owner's name, so a change elsewhere in a spec leaves a sample alone."""
        self._made_for[owner] += bool(size)
        name = f"{self._made_for[owner]} {owner}".encode(errors="replace")
        self.streams[batch] = int.from_bytes(blake2b(name, digest_size=7).digest())
        return self.add(batch, size)

    def add(self, batch: Batch, size: int, places: Ints | None = None) -> Values:
        """With `places`, several atoms may have the numbers of one place in the batch."""
        rows = np.arange(size)
        zeros, ones = (Values.repeated(number, size).constant for number in (0, 1))
        values = Values(zeros, rows, rows + self.count, ones, self)
        if size:
            if len(self._batches) == len(self._starts):
                self._starts = np.tile(self._starts, 2)
            self._starts[len(self._batches)] = self.count
            self._batches.append((batch, None if places is None else narrowed(places)))
            self.count += size
        return values

    def batches(self, atoms: Ints) -> Iterator[tuple[Batch, Ints, Ints]]:
        """Each batch that the atoms come from, where they stand in `atoms`, and where in the batch."""
        starts = self._starts[: len(self._batches)]
        for number, terms in grouped(np.searchsorted(starts, atoms, side="right") - 1):
            (batch, places), picks = self._batches[number], atoms[terms] - starts[number]
            yield batch, terms, picks if places is None else places[picks]


def _no_terms() -> Ints:
    return np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class Values:
    constant: Floats
    rows: Ints = field(default_factory=_no_terms)
    atoms: Ints = field(default_factory=_no_terms)
    weights: Floats = field(default_factory=lambda: np.zeros(0))
    source: Atoms | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "rows", narrowed(self.rows))
        object.__setattr__(self, "atoms", narrowed(self.atoms))

    @staticmethod
    def repeated(number: float, size: int) -> Values:
        return Values(np.broadcast_to(np.float64(number), size))

    @staticmethod
    def stacked(parts: Sequence[Values]) -> Values:
        if len(parts) < 2:
            return parts[0] if parts else Values(np.zeros(0))
        starts = np.cumsum([0, *map(len, parts[:-1])])
        return Values(
            np.concatenate([part.constant for part in parts]),
            np.concatenate([part.rows + start for part, start in zip(parts, starts, strict=True)]),
            np.concatenate([part.atoms for part in parts]),
            np.concatenate([part.weights for part in parts]),
            next((part.source for part in parts if part.source), None),
        )

    @staticmethod
    def assembled(parts: Sequence[tuple[Ints, Values]], size: int) -> Values:
        """A vector made of parts that each say which rows they fill. Other rows are 0."""
        rows = np.concatenate([_no_terms(), *(rows for rows, _ in parts)])
        return Values.stacked([values for _, values in parts]).placed(rows, size)

    def __len__(self) -> int:
        return len(self.constant)

    @property
    def is_crisp(self) -> bool:
        return not len(self.rows)

    @property
    def uncertain(self) -> Bools:
        return marked(self.rows, len(self))

    @property
    def nonzero(self) -> Bools:
        return np.asarray((self.constant != 0) | self.uncertain)

    @property
    def fuzzy(self) -> Bools:
        found = np.zeros(len(self), dtype=bool)
        for batch, terms, picks in self.batches():
            found[self.rows[terms[batch.fuzzy(picks)]]] = True
        return found

    @property
    def random(self) -> Bools:
        found = np.zeros(len(self), dtype=bool)
        for batch, terms, _ in self.batches():
            found[self.rows[terms]] |= batch.is_random
        return found

    def batches(self) -> Iterator[tuple[Batch, Ints, Ints]]:
        return self.source.batches(self.atoms) if self.source else iter(())

    def take(self, rows: Ints) -> Values:
        if self.is_crisp:
            return Values(picked(self.constant, rows))
        owners, terms = entries_of(rows, self.rows, len(self))
        constant, weights = picked(self.constant, rows), picked(self.weights, terms)
        return Values(constant, owners, self.atoms[terms], weights, self.source)

    def placed(self, rows: Ints, size: int) -> Values:
        """Each number moved to a row of a new vector. Those that meet there are added."""
        return Values(
            totals(rows, self.constant, size), rows[self.rows], self.atoms, self.weights, self.source
        )

    def added_up(self, rows: Ints, size: int) -> Values:
        """`placed`, where terms may cancel."""
        placed = self.placed(rows, size)
        gross = totals(rows, np.abs(self.constant), size)
        return replace(placed, constant=cancelled(placed.constant, gross)).merged()

    def with_terms(self, kept: Ints | Bools) -> Values:
        return Values(self.constant, self.rows[kept], self.atoms[kept], self.weights[kept], self.source)

    def merged(self) -> Values:
        """One term for each atom in a row: `d - 0.2 * d` is a share of one variable, and `d - d` is crisp."""
        if (self.rows[1:] > self.rows[:-1]).all():
            return self
        firsts, groups = ranked(paired(self.rows, self.atoms, int(self.atoms.max()) + 1))
        if len(firsts) == len(groups):
            return self
        net, gross = (totals(groups, part, len(firsts)) for part in (self.weights, np.abs(self.weights)))
        weights = cancelled(net, gross)
        merged = Values(self.constant, self.rows[firsts], self.atoms[firsts], weights, self.source)
        return merged.with_terms(weights != 0)

    def scaled(self, factors: Floats | float) -> Values:
        weights = product(self.weights, np.broadcast_to(factors, len(self))[self.rows])
        scaled = Values(product(self.constant, factors), self.rows, self.atoms, weights, self.source)
        return scaled if weights.all() else scaled.with_terms(weights != 0)

    def __neg__(self) -> Values:
        return Values(-self.constant, self.rows, self.atoms, -self.weights, self.source)

    def __add__(self, other: Values) -> Values:
        with np.errstate(invalid="ignore", over="ignore"):
            constant = self.constant + other.constant
        return Values(
            constant,
            np.concatenate([self.rows, other.rows]),
            np.concatenate([self.atoms, other.atoms]),
            np.concatenate([self.weights, other.weights]),
            self.source or other.source,
        )

    def ends(self, reading: Reading, together: bool = False) -> tuple[Floats, Floats]:
        """Low and high by interval arithmetic or, `together`, with every atom at the same end."""
        if self.is_crisp:
            return self.constant, self.constant
        low, high = np.empty((2, len(self.atoms)))
        for batch, terms, picks in self.batches():
            low[terms], high[terms] = batch.ends(picks, reading, together)
        if np.array_equal(low, high):
            point = self._with(self.weights * low)
            return point, point
        low, high = self.weights * low, self.weights * high
        if not together:
            low, high = np.minimum(low, high), np.maximum(low, high)
        return self._with(low), self._with(high)

    def _with(self, terms: Floats) -> Floats:
        sums = self.constant + totals(self.rows, terms, len(self))
        if not self.constant.any() and terms.min() >= 0:  # nothing can cancel
            return sums
        return cancelled(sums, np.abs(self.constant) + totals(self.rows, np.abs(terms), len(self)))

    def expected(self) -> Floats:
        return self.ends("expected")[0]

    def likely(self) -> Floats:
        return self.ends("likely")[0]
