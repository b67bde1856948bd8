"""The kinds of atom. Each holds many, as arrays."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints
from pdpdsl.ir.uncertainty.rounding import snapped
from pdpdsl.ir.uncertainty.values import Reading, Values


@dataclass(frozen=True, eq=False)
class Trapezoids:
    """A triangle is a trapezoid whose two middle points are one."""

    points: tuple[Floats, Floats, Floats, Floats]
    is_random: ClassVar[bool] = False

    def ends(self, picks: Ints, reading: Reading, together: bool) -> tuple[Floats, Floats]:
        if len(picks) > len(self.points[0]):  # many terms share an atom, so each atom is read once
            lows, highs = self.ends(np.arange(len(self.points[0])), reading, together)
            return lows[picks], highs[picks]
        low, left, right, high = (point[picks] for point in self.points)
        if isinstance(reading, str):
            point = (low + left + right + high) / 4 if reading == "expected" else (left + right) / 2
            return point, point
        return low + reading * (left - low), high - reading * (high - right)

    def fuzzy(self, picks: Ints) -> Bools:
        return np.less(self.points[0][picks], self.points[-1][picks])


@dataclass(frozen=True, eq=False)
class Possibles:
    """Discrete fuzzy numbers. A column of the arrays is one of them."""

    values: Floats
    possibilities: Floats
    is_random: ClassVar[bool] = False

    def ends(self, picks: Ints, reading: Reading, together: bool) -> tuple[Floats, Floats]:
        values, possibilities = self.values[:, picks], self.possibilities[:, picks]
        if isinstance(reading, str):
            if reading == "expected":
                point = _credibility_mean(values, possibilities)
            else:
                point = values.mean(axis=0, where=possibilities == 1)
            return point, point
        in_cut = (snapped(possibilities, reading) >= reading) & (possibilities > 0)
        return (
            values.min(axis=0, where=in_cut, initial=np.inf),
            values.max(axis=0, where=in_cut, initial=-np.inf),
        )

    def fuzzy(self, picks: Ints) -> Bools:
        return np.less(*self.ends(picks, 0.0, False))


def _credibility_mean(values: Floats, possibilities: Floats) -> Floats:
    order = np.argsort(values, axis=0)
    values, possibilities = (np.take_along_axis(array, order, axis=0) for array in (values, possibilities))
    from_below = np.diff(np.maximum.accumulate(possibilities), axis=0, prepend=0)
    from_above = np.diff(np.maximum.accumulate(possibilities[::-1]), axis=0, prepend=0)[::-1]
    mean: Floats = (values * (from_below + from_above)).sum(axis=0) / 2
    return mean


class _Centred:
    """Random variables with mean 0. A value's constant holds its mean, and the weight its spread."""

    is_random: ClassVar[bool] = True

    def ends(self, picks: Ints, reading: Reading, together: bool) -> tuple[Floats, Floats]:
        return np.zeros(len(picks)), np.zeros(len(picks))

    def fuzzy(self, picks: Ints) -> Bools:
        return np.zeros(len(picks), dtype=bool)


class Normals(_Centred):
    """With standard deviation 1."""


class Uniforms(_Centred):
    """From -1 to 1."""


@dataclass(frozen=True, eq=False)
class Situations:
    """Each is one of several outcomes, by chance."""

    outcomes: tuple[Values, ...]
    probabilities: tuple[Floats, ...]
    is_random: ClassVar[bool] = True

    def averaged(self, picks: Ints) -> Values:
        first, *others = (
            outcome.take(picks).scaled(probability[picks])
            for outcome, probability in zip(self.outcomes, self.probabilities, strict=True)
        )
        return sum(others, first).merged()

    def ends(self, picks: Ints, reading: Reading, together: bool) -> tuple[Floats, Floats]:
        return self.averaged(picks).ends(reading, together)

    def fuzzy(self, picks: Ints) -> Bools:
        return self.averaged(picks).fuzzy


def other_than_normal(values: Values) -> Bools:
    """The values with a random part that is no sum of normal variables."""
    found = np.zeros(len(values), dtype=bool)
    for batch, terms, _ in values.batches():
        found[values.rows[terms]] |= batch.is_random and not isinstance(batch, Normals)
    return found
