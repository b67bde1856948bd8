"""Values that depend on the future: listed ones that have a number for each, and random ones that are drawn.

Such a value is one more kind of atom, so a spec is lowered once, however many futures it has.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints, marked, paired, totals
from pdpdsl.base.diagnostics import Span, fault
from pdpdsl.ir.indices import Frame, Index, Set
from pdpdsl.ir.indices.frame import MOST_ROWS
from pdpdsl.ir.uncertainty.atoms import Normals, Situations
from pdpdsl.ir.uncertainty.rounding import cancelled
from pdpdsl.ir.uncertainty.values import Atoms, Batch, Reading, Values

FUTURE = "future"  # the name of the set, and of the index


@dataclass(frozen=True, eq=False)
class ByFuture:
    """Each has a value in every future, which may be fuzzy. The table lists them atom by atom."""

    table: Values
    count: int  # of futures
    origin: Values | None = None  # the random values that these are draws of, if they have a known mean
    is_random: ClassVar[bool] = False

    @cached_property
    def is_finite(self) -> bool:
        return bool(np.isfinite(self.table.constant).all())

    def ends(self, picks: Ints, reading: Reading, together: bool) -> tuple[Floats, Floats]:
        """A cut covers all futures. A point is only typical: the futures' probabilities play no part."""
        low, high = (end.reshape(-1, self.count) for end in self.table.ends(reading, together))
        if isinstance(reading, str):
            return low.mean(axis=1)[picks], high.mean(axis=1)[picks]
        return low.min(axis=1)[picks], high.max(axis=1)[picks]

    def fuzzy(self, picks: Ints) -> Bools:
        return np.asarray(self.table.fuzzy.reshape(-1, self.count).any(axis=1))[picks]


@dataclass(frozen=True, eq=False)
class Futures:
    members: Set
    seed: int | None  # of a sample; None if the futures are listed
    atoms: Atoms
    span: Span

    def __len__(self) -> int:
        return len(self.members)

    @property
    def index(self) -> Index:
        return Index(FUTURE, self.members)

    @property
    def is_sampled(self) -> bool:
        return self.seed is not None

    def varies(self, values: Values) -> Bools:
        found = np.zeros(len(values), dtype=bool)
        for batch, terms, _ in values.batches():
            found[values.rows[terms]] |= self._decides(batch)
        return found

    def in_futures(self, values: Values, futures: Ints) -> Values:
        """Each row in the future that is given for it. Fuzzy parts stay."""
        parts, is_kept = [], np.ones(len(values.rows), dtype=bool)
        for batch, terms, picks in values.batches():
            if self._decides(batch):
                rows, is_kept[terms] = values.rows[terms], False
                found = self._of_atoms(batch, picks, futures[rows])
                parts.append((rows, found.scaled(values.weights[terms])))
        if not parts:
            return values
        total = values.with_terms(is_kept) + Values.assembled(parts, len(values))
        gross = sum(totals(rows, np.abs(part.constant), len(values)) for rows, part in parts)
        return replace(total, constant=cancelled(total.constant, gross + np.abs(values.constant))).merged()

    def spread(self, values: Values, chosen: Ints | None = None) -> Values:
        """Each row in each of the chosen futures in turn, or in each of all."""
        chosen = np.arange(len(self)) if chosen is None else chosen
        self._check_size(len(values), len(chosen))
        repeated = values.take(np.repeat(np.arange(len(values)), len(chosen)))
        return repeated if values.is_crisp else self.in_futures(repeated, np.tile(chosen, len(values)))

    def crossed(self, frame: Frame, chosen: Ints | None = None, index: Index | None = None) -> Frame:
        """The rows of `spread`."""
        chosen, index = np.arange(len(self)) if chosen is None else chosen, index or self.index
        self._check_size(frame.size, len(chosen))
        if index.name in frame.names:
            message = f"in a spec with futures, no other index may be named `{index.name}`"
            raise fault("reserved-name", message, self.span, "rename that index")
        repeated = frame.take(np.repeat(np.arange(frame.size), len(chosen)))
        return repeated.with_column(index, np.tile(chosen, frame.size))

    def gathered(self, table: Values, varies: Bools | None = None, origin: Values | None = None) -> Values:
        """The reverse of `spread`. A row that is the same in all futures becomes a plain number.

        In a sample that would be luck, and change the model's shape, so the rows that `varies` marks do not.
        """
        count = len(self)
        size, numbers = len(table) // count, table.constant.reshape(-1, count)
        differs = (numbers != numbers[:, :1]).any(axis=1) | marked(table.rows // count, size)
        if self.is_sampled and varies is not None:
            differs |= varies
        plain, rows = Values(np.where(differs, 0.0, numbers[:, 0])), np.flatnonzero(differs)
        if not len(rows):
            return plain
        return plain + self.atoms.add(ByFuture(table, count, origin), len(rows), rows).placed(rows, size)

    def mapped(self, function: Callable[[Values], Floats], values: Values) -> Values:
        """The function's numbers, future by future."""
        varies = self.varies(values)
        rows, others = np.flatnonzero(varies), np.flatnonzero(~varies)
        table = Values(function(self.spread(values.take(rows))))
        parts = [(rows, self.gathered(table, varies[rows])), (others, Values(function(values.take(others))))]
        return Values.assembled(parts, len(values))

    def mean(self, values: Values, probabilities: Floats) -> Values:
        """Over the futures. A random value counts as its own mean, and not its sample's."""
        parts, is_kept = [], np.ones(len(values.rows), dtype=bool)
        for batch, terms, picks in values.batches():
            if not self._decides(batch):
                continue
            is_kept[terms] = False
            if isinstance(batch, Situations):
                found = self.mean(batch.averaged(picks), probabilities)
            elif isinstance(batch, ByFuture):
                size = len(batch.table) // len(self)
                weighed = batch.table.scaled(np.tile(probabilities, size))
                found = weighed.placed(np.repeat(np.arange(size), len(self)), size).merged().take(picks)
            else:  # noise, whose mean is 0
                continue
            parts.append((values.rows[terms], found.scaled(values.weights[terms])))
        if is_kept.all():
            return values
        return (values.with_terms(is_kept) + Values.assembled(parts, len(values))).merged()

    def _check_size(self, size: int, count: int) -> None:
        if size * count > MOST_ROWS:
            message = (
                f"{size:,} entries in each of {count:,} futures are more than the limit of {MOST_ROWS:,}"
            )
            raise fault("too-large", message, self.span, "use fewer futures")

    def _decides(self, batch: Batch) -> bool:
        return isinstance(batch, ByFuture) or (batch.is_random and self.is_sampled)

    def _of_atoms(self, batch: Batch, picks: Ints, futures: Ints) -> Values:
        if isinstance(batch, ByFuture):
            return batch.table.take(paired(picks, futures, len(self)))
        from scipy.special import ndtri

        chances = _chances(self.seed or 0, self.atoms.streams[batch], picks, futures)
        if not isinstance(batch, Situations):
            return Values(ndtri(chances) if isinstance(batch, Normals) else 2 * chances - 1)
        starts = np.cumsum([probability[picks] for probability in batch.probabilities], axis=0)[:-1]
        ways = (chances >= starts).sum(axis=0)
        taken = [np.flatnonzero(ways == way) for way in range(len(batch.outcomes))]
        parts = [
            (rows, self.in_futures(outcome.take(picks[rows]), futures[rows]))
            for rows, outcome in zip(taken, batch.outcomes, strict=True)
        ]
        return Values.assembled(parts, len(picks))


def has_random(values: Values) -> bool:
    """In any future."""
    return any(
        has_random(batch.table) if isinstance(batch, ByFuture) else batch.is_random
        for batch, _, _ in values.batches()
    )


def _chances(seed: int, stream: int, picks: Ints, futures: Ints) -> Floats:
    """Even draws between 0 and 1, by SplitMix64 (Steele, Lea and Flood, 2014).

    A draw follows from these four numbers alone, so none is stored and any can be had in any order.
    """
    state = np.zeros(len(picks), np.uint64)
    for step in (np.full(1, seed), np.full(1, stream), picks, futures):
        state += (step.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            state = (state ^ (state >> np.uint64(shift))) * np.uint64(factor)
    return ((state >> np.uint64(12)) + 0.5) / 2.0**52
