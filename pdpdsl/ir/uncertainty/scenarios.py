"""Joint outcomes of requirements that share random values: all of them if they are few, or else a sample."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pdpdsl.base.arrays import Floats, Ints
from pdpdsl.base.settings import Stance, UncertaintySettings
from pdpdsl.ir.uncertainty.atoms import Situations
from pdpdsl.ir.uncertainty.rounding import ROUNDING
from pdpdsl.ir.uncertainty.values import Values

if TYPE_CHECKING:
    from pdpdsl.ir.uncertainty.sampling import Drawn, Sampler

MOST_LISTED = 1024  # combinations of outcomes
# How many of its scenarios a plan may give up decides the time that a solve takes.
FEWEST_GIVEN_UP, MOST_GIVEN_UP, STAIRS = 25, 100, 1000
FEWEST_SCENARIOS, NUMBERS = 200, 4_000_000  # `NUMBERS` bounds the memory
MOST_DRAWS_EACH = 41
SEED = 20_100_122  # not one that a user would give to `simulate`


@dataclass(frozen=True, eq=False)
class Scenarios:
    rows: Ints
    outcomes: Floats  # for each of the rows and each scenario
    probabilities: Floats

    def share_within(self, numbers: Floats) -> float:
        """The probability that all the rows stay within their numbers."""
        return float(self.probabilities[(self.outcomes <= numbers[self.rows, None]).all(axis=0)].sum())


@dataclass(frozen=True, eq=False)
class Staircase:
    """Each row's highest outcomes, from the top down. A stair is taken only if its scenarios are given up.

    This is the extended formulation of Luedtke, Ahmed and Nemhauser (2010).
    """

    highest: Floats  # of each row
    rows: Ints  # of each stair
    gains: Floats  # from each stair down to the next
    stairs: Ints  # beside `scenarios`: each scenario that reaches exactly that stair
    scenarios: Ints


def staircase(outcomes: Floats, probabilities: Floats, most_given_up: float) -> Staircase:
    order = np.argsort(-outcomes, axis=1, kind="stable")
    heights = np.take_along_axis(outcomes, order, axis=1)
    spared = (np.cumsum(probabilities[order[:, :-1]], axis=1) <= most_given_up + ROUNDING).sum(axis=1)
    lowest = heights[np.arange(len(heights)), spared]
    rows, ranks = np.nonzero(heights > lowest[:, None])
    drops = heights[rows, ranks] - heights[rows, ranks + 1]
    is_last = drops > 0  # of the scenarios on one stair
    return Staircase(
        heights[:, 0], rows[is_last], drops[is_last], np.cumsum(is_last) - is_last, order[rows, ranks]
    )


def listed(values: Values, rows: Ints, settings: UncertaintySettings) -> Scenarios | None:
    """None unless every random value in these rows is discrete, and they have few combinations."""
    own, choices = values.take(rows), dict[int, Floats]()
    if not _find_choices(own, choices):
        return None
    counts = [np.count_nonzero(shares) for shares in choices.values()]
    if math.prod(counts) > MOST_LISTED:
        return None
    atoms = np.array(sorted(choices))
    chances, probabilities = np.zeros((0, 1)), np.ones(1)
    for shares in map(choices.__getitem__, atoms):
        middles, shares = (np.cumsum(shares) - shares / 2)[shares > 0], shares[shares > 0]
        chances = np.vstack([np.repeat(chances, len(shares), axis=1), np.tile(middles, len(probabilities))])
        probabilities = np.outer(probabilities, shares).ravel()
    drawn = _prepared(own, settings)[1]
    return Scenarios(rows, drawn(lambda wanted: chances[np.searchsorted(atoms, wanted)]), probabilities)


def sampled(values: Values, rows: Ints, settings: UncertaintySettings) -> Scenarios:
    """Each row's outcomes keep their ranks, but take their values from a larger sample, which is steadier."""
    given_up = np.clip(STAIRS // len(rows), FEWEST_GIVEN_UP, MOST_GIVEN_UP)
    count = max(min(math.ceil(given_up / (1 - (settings.beta or 0))), NUMBERS // len(rows)), FEWEST_SCENARIOS)
    each = int(np.clip(NUMBERS // (count * len(rows)), 1, MOST_DRAWS_EACH))
    larger = np.hstack(list(draws(values.take(rows), settings, count * each, SEED)))
    ranks = larger[:, :count].argsort(axis=1, kind="stable").argsort(axis=1)
    larger.sort(axis=1)
    return Scenarios(
        rows, np.take_along_axis(larger, ranks * each + each // 2, axis=1), np.full(count, 1 / count)
    )


def draws(values: Values, settings: UncertaintySettings, count: int, seed: int) -> Iterator[Floats]:
    """As `simulate` draws requirements, some samples at a time."""
    sampler, drawn = _prepared(values, settings)
    return map(drawn, sampler.rounds(count, seed))


def _prepared(values: Values, settings: UncertaintySettings) -> tuple[Sampler, Drawn]:
    from pdpdsl.ir.uncertainty.sampling import Sampler  # most checks need not wait for scipy

    sampler = Sampler(False)
    return sampler, sampler.prepare(values, settings.alpha or 0.0, settings.stance == Stance.CAUTIOUS)


def _find_choices(values: Values, choices: dict[int, Floats]) -> bool:
    """Enters the probabilities of each `random`. False as soon as it is clear that they cannot be listed."""
    for batch, terms, picks in values.batches():
        if not batch.is_random:
            continue
        atoms, firsts = np.unique(values.atoms[terms], return_index=True)
        if not isinstance(batch, Situations) or len(atoms) > MOST_LISTED:
            return False
        shares = np.array([probability[picks[firsts]] for probability in batch.probabilities])
        choices.update(zip(atoms.tolist(), shares.T, strict=True))
        if not all(_find_choices(outcome.take(picks[firsts]), choices) for outcome in batch.outcomes):
            return False
    return True
