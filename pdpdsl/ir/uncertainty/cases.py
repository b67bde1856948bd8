"""A random value as a list of cases: each has a probability, a centre, and normal and uniform noise."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Floats, Ints, entries_of, marked, totals
from pdpdsl.base.settings import Mixtures
from pdpdsl.ir.uncertainty.atoms import Normals, Situations, Uniforms
from pdpdsl.ir.uncertainty.values import Values

MOST_CASES = 2_000_000  # beyond a few for each value


class TooManyCases(Exception):
    pass


@dataclass(frozen=True, eq=False)
class Cases:
    owners: Ints  # the value that each case belongs to
    probability: Floats
    centre: Floats
    sd: Floats
    noisy: Ints  # for each uniform noise, its case
    half_widths: Floats

    def of_values(self, rows: Ints, size: int) -> Cases:
        owners, cases = entries_of(rows, self.owners, size)
        noisy, noises = entries_of(cases, self.noisy, len(self.owners))
        return Cases(
            owners,
            self.probability[cases],
            self.centre[cases],
            self.sd[cases],
            noisy,
            self.half_widths[noises],
        )


def cases_of(values: Values, mixtures: Mixtures, alpha: float, high_end: bool) -> Cases:
    """The cases, with every fuzzy part at one end of its cut."""
    owners, probability = np.arange(len(values)), np.ones(len(values))
    most = MOST_CASES + 16 * len(values)
    values = values.merged()
    while len(terms := _terms(values, Situations)):
        if mixtures == Mixtures.AVERAGED:
            values = _averaged(values, terms)
        else:
            values, origins, shares = _branched(values, terms)
            owners, probability = owners[origins], probability[origins] * shares
        if len(values) > most or len(values.rows) > 10 * most:
            raise TooManyCases
        values = values.merged()
    normal, uniform = _terms(values, Normals), _terms(values, Uniforms)
    sd = np.sqrt(totals(values.rows[normal], values.weights[normal] ** 2, len(values)))
    centre = values.ends(alpha)[high_end]
    return Cases(owners, probability, centre, sd, values.rows[uniform], np.abs(values.weights[uniform]))


def _terms(values: Values, *kinds: type) -> Ints:
    found = [terms for batch, terms, _ in values.batches() if isinstance(batch, kinds)]
    return np.concatenate([np.zeros(0, np.int64), *found])


def _without(values: Values, terms: Ints) -> Values:
    return values.with_terms(~marked(terms, len(values.rows)))


def at_means(values: Values) -> Values:
    """Each `random` as the mean of its outcomes, so that a fuzzy number inside it meets itself outside."""
    while len(values.rows) > 1 and len(terms := _terms(values, Situations)):
        values = _averaged(values, terms).merged()
    return values


def _averaged(values: Values, terms: Ints) -> Values:
    parts = [
        (values.rows[places], batch.averaged(picks).scaled(values.weights[places]))
        for batch, places, picks in values.batches()
        if isinstance(batch, Situations)
    ]
    return _without(values, terms) + Values.assembled(parts, len(values))


def _branched(values: Values, terms: Ints) -> tuple[Values, Ints, Floats]:
    """Each row once for every outcome of one of its `random`s, with its origin and that probability."""
    # The newest goes first: older ones may stand inside it, and must be merged before they branch.
    newest_first = terms[np.argsort(-values.atoms[terms], kind="stable")]
    terms = newest_first[np.unique(values.rows[newest_first], return_index=True)[1]]
    chosen, rest = values.with_terms(terms), _without(values, terms)
    settled = np.flatnonzero(~chosen.uncertain)
    parts, origins, shares = [rest.take(settled)], [settled], [np.ones(len(settled))]
    for batch, places, picks in chosen.batches():
        assert isinstance(batch, Situations)
        for outcome, probability in zip(batch.outcomes, batch.probabilities, strict=True):
            possible = probability[picks] > 0
            rows, weights = chosen.rows[places[possible]], chosen.weights[places[possible]]
            parts.append(rest.take(rows) + outcome.take(picks[possible]).scaled(weights))
            origins.append(rows)
            shares.append(probability[picks[possible]])
    return Values.stacked(parts), np.concatenate(origins), np.concatenate(shares)
