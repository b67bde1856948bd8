"""Samples of uncertain values, from their true distributions.

In a sample each atom gets one chance between 0 and 1, and its value is its quantile at that chance. So an
atom is one draw wherever it stands. Arrays of samples have a row for each value and a column for each sample.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtri

from pdpdsl.base.arrays import Bools, Floats, Ints, marked, paired, ranked
from pdpdsl.ir.uncertainty.atoms import Normals, Possibles, Situations, Trapezoids, Uniforms
from pdpdsl.ir.uncertainty.values import Batch, Reading, Values

NUMBERS_AT_ONCE = 2_000_000  # bounds the memory, whatever the size of the model

Chances = Callable[[Ints], Floats]  # of the atoms with these numbers, in some samples
Drawn = Callable[[Chances], Floats]
Way = tuple[Ints, Floats, Floats]  # some `random`s, and the chances between which each takes one outcome


class Sampler:
    """First `prepare` every vector, then call what that gave with each of the `rounds`."""

    def __init__(self, draws_fuzzy: bool) -> None:
        self.draws_fuzzy = draws_fuzzy
        self._atoms = [np.zeros(0, np.int64)]
        self._size = 1

    def varies(self, values: Values) -> Bools:
        return values.uncertain if self.draws_fuzzy else values.random

    def prepare(self, values: Values, reading: Reading, high_end: bool = True) -> Drawn:
        """Fuzzy parts that are not drawn stay at one end of their `reading`."""
        drawn = self._term_by_term(values, reading, high_end)
        if self.draws_fuzzy or isinstance(reading, str) or not (offset := _offsetting(values, reading)):
            return drawn
        return lambda chances: drawn(chances) + (-1 if high_end else 1) * offset(chances)

    def _term_by_term(self, values: Values, reading: Reading, high_end: bool) -> Drawn:
        is_fixed = np.ones(len(values.rows), dtype=bool)
        parts = []
        for batch, terms, picks in values.batches():
            if batch.is_random or self.draws_fuzzy:
                is_fixed[terms] = False
                parts.append(self._part(values.with_terms(terms), batch, picks, reading, high_end))
        fixed = values.with_terms(is_fixed).ends(reading)[high_end][:, None]
        self._size += len(values)

        def drawn(chances: Chances) -> Floats:
            count = chances(np.zeros(0, np.int64)).shape[1]
            return sum((part(chances) for part in parts), np.broadcast_to(fixed, (len(fixed), count)))

        return drawn

    def rounds(self, samples: int, seed: int) -> Iterator[Chances]:
        generator = np.random.default_rng(seed)
        needed = np.unique(np.concatenate(self._atoms))
        places = np.zeros(needed.max(initial=0) + 1, np.int64)
        places[needed] = np.arange(len(needed))
        step = max(1, NUMBERS_AT_ONCE // self._size)
        for start in range(0, samples, step):
            # Sample by sample, so that the draws do not depend on the size of a round.
            chances = generator.random((min(step, samples - start), len(needed)))
            yield _lookup(np.maximum(chances.T, np.finfo(float).tiny, order="C"), places)

    def _part(self, values: Values, batch: Batch, picks: Ints, reading: Reading, high_end: bool) -> Drawn:
        """What the terms of one batch add to their rows."""
        atoms, terms = values.atoms, np.arange(len(picks))
        self._atoms.append(atoms)
        self._size += len(atoms)
        if not isinstance(batch, Situations):
            weighed = csr_array((values.weights, (values.rows, terms)), (len(values), len(terms)))
            quantile = _quantile_function(batch, picks)
            return lambda chances: weighed @ quantile(chances(atoms))

        added = csr_array((np.ones(len(terms)), (values.rows, terms)), (len(values), len(terms)))
        first, *others = (
            self._term_by_term(outcome.take(picks).scaled(values.weights), reading, high_end)
            for outcome in batch.outcomes
        )
        starts = np.cumsum([probability[picks] for probability in batch.probabilities[:-1]], axis=0)

        def chosen(chances: Chances) -> Floats:
            own, found = chances(atoms), first(chances)
            for start, outcome in zip(starts, others, strict=True):
                found = np.where(own >= start[:, None], outcome(chances), found)
            return np.asarray(added @ found)

        return chosen


def _offsetting(values: Values, level: float) -> Drawn | None:
    """The spread that cancels where a sample has one fuzzy number with both signs, by way of a `random`."""
    if not values.random.any() or not (parts := list(_fuzzy_terms(values))):
        return None
    rows, atoms, weights = map(np.concatenate, zip(*(part for part, _ in parts), strict=True))
    firsts, groups = ranked(paired(rows, atoms, int(atoms.max()) + 1))
    if not (marked(groups[weights > 0], len(firsts)) & marked(groups[weights < 0], len(firsts))).any():
        return None
    terms, each = np.arange(len(rows)), np.arange(len(firsts))
    low, high = Values(np.zeros(len(each)), each, atoms[firsts], np.ones(len(each)), values.source).ends(
        level
    )
    net = csr_array((weights, (groups, terms)))
    spread = csr_array(((high - low) / 2, (rows[firsts], each)), (len(values), len(each)))

    def offset(chances: Chances) -> Floats:
        there = np.concatenate([_there(len(part[0]), ways, chances) for part, ways in parts])
        return np.asarray(spread @ (abs(net) @ there - np.abs(net @ there)))

    return offset


def _fuzzy_terms(values: Values) -> Iterator[tuple[tuple[Ints, Ints, Floats], list[Way]]]:
    """Rows, atoms and weights, with the outcomes inside which they stand."""
    for batch, terms, picks in values.batches():
        rows, atoms, weights = values.rows[terms], values.atoms[terms], values.weights[terms]
        if not batch.is_random:
            yield (rows, atoms, weights), []
        elif isinstance(batch, Situations):
            start = np.zeros(len(terms))
            for outcome, probability in zip(batch.outcomes, batch.probabilities, strict=True):
                end = start + probability[picks]
                for (inner, fuzzy, scaled), ways in _fuzzy_terms(outcome.take(picks).scaled(weights)):
                    yield (rows[inner], fuzzy, scaled), [*ways, (atoms[inner], start[inner], end[inner])]
                start = end


def _there(size: int, ways: list[Way], chances: Chances) -> Floats:
    there = np.ones((size, chances(np.zeros(0, np.int64)).shape[1]))
    for atoms, start, end in ways:
        there *= (start[:, None] <= chances(atoms)) & (chances(atoms) < end[:, None])
    return there


def _lookup(chances: Floats, places: Ints) -> Chances:
    return lambda atoms: chances[places[atoms]]


def _quantile_function(batch: Batch, picks: Ints) -> Callable[[Floats], Floats]:
    if isinstance(batch, Normals):
        return lambda chances: ndtri(chances)
    if isinstance(batch, Uniforms):
        return lambda chances: 2 * chances - 1
    assert isinstance(batch, Trapezoids | Possibles)

    def by_credibility(chances: Floats) -> Floats:
        """Either end of the cut at a level drawn evenly. Its mean is the fuzzy number's expected value."""
        low, high = _cuts(batch, picks, 1 - np.abs(2 * chances - 1))
        return np.where(chances < 0.5, low, high)

    return by_credibility


def _cuts(batch: Trapezoids | Possibles, picks: Ints, levels: Floats) -> tuple[Floats, Floats]:
    if isinstance(batch, Trapezoids):
        low, left, right, high = (point[picks, None] for point in batch.points)
        return low + levels * (left - low), high - levels * (high - right)
    low, high = np.full(levels.shape, np.inf), np.full(levels.shape, -np.inf)
    for value, possibility in zip(batch.values, batch.possibilities, strict=True):
        in_cut = (possibility[picks, None] >= levels) & (possibility[picks, None] > 0)
        np.minimum(low, value[picks, None], out=low, where=in_cut)
        np.maximum(high, value[picks, None], out=high, where=in_cut)
    return low, high
