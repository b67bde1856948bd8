"""The smallest number that a random value stays at or under with a given probability."""

from collections.abc import Callable
from statistics import NormalDist

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints, grouped, totals
from pdpdsl.ir.uncertainty.cases import Cases, TooManyCases
from pdpdsl.ir.uncertainty.rounding import ROUNDING

TAIL = 9.0  # standard deviations beyond which a float holds no probability
HALVINGS = 80
HARMONICS = 4000
NEGLIGIBLE = 1e-16
VALUES_AT_ONCE = 50_000
BLENDS_AT_ONCE = 500  # each takes an array of harmonics
MOST_BLENDS = 2500  # in one value


def quantiles(cases: Cases, size: int, beta: float) -> Floats:
    found = np.empty(size)
    found[cases.owners] = cases.centre + NormalDist().inv_cdf(beta) * cases.sd
    # That is the answer for a value with one case and no uniform noise. The others are searched.
    is_hard = np.bincount(cases.owners, minlength=size) > 1
    is_hard[cases.owners[cases.noisy]] = True
    hard = np.flatnonzero(is_hard)
    blends = np.bincount(cases.owners[_blends(cases)], minlength=size)[hard]
    if blends.max(initial=0) > MOST_BLENDS:
        raise TooManyCases
    work = np.cumsum(1 + blends * (VALUES_AT_ONCE // BLENDS_AT_ONCE))
    for _, places in grouped(work // VALUES_AT_ONCE):
        rows = hard[places]
        found[rows] = _bisected(cases.of_values(rows, size), len(rows), beta)
    return found


def probabilities(
    cases: Cases, size: int, rows: Ints, numbers: Floats, forgiven: Floats | None = None
) -> Floats:
    """That the value in each of the rows stays at or under its number. Sure outcomes need only `forgiven`."""
    weights = 1 + _blends(cases) * (VALUES_AT_ONCE // BLENDS_AT_ONCE)
    work = np.cumsum(totals(cases.owners, weights, size)[rows]).astype(np.int64)
    found = np.empty(len(rows))
    for _, places in grouped(work // VALUES_AT_ONCE):
        own = cases.of_values(rows[places], size)
        reach = _reach(own)
        limits = numbers[places][own.owners]
        if forgiven is not None:
            limits = np.where(reach == 0, forgiven[places][own.owners], limits)
        shares = own.probability * _distribution(own, reach)(limits - own.centre)
        found[places] = totals(own.owners, shares, len(places))
    return np.clip(found, 0, 1)


def _reach(cases: Cases) -> Floats:
    return TAIL * cases.sd + totals(cases.noisy, cases.half_widths, len(cases.owners))


def _bisected(cases: Cases, size: int, beta: float) -> Floats:
    reach = _reach(cases)
    below = _distribution(cases, reach)

    def suffices(numbers: Floats) -> Bools:
        shares = cases.probability * below(numbers[cases.owners] - cases.centre)
        return totals(cases.owners, shares, size) >= beta - ROUNDING  # 0.5 + 0.35 is 0.85

    finite = np.isfinite(cases.centre)
    low, high = np.zeros(size), np.zeros(size)
    np.minimum.at(low, cases.owners[finite], (cases.centre - reach)[finite])
    np.maximum.at(high, cases.owners[finite], (cases.centre + reach)[finite])
    low -= 1 + np.abs(low)
    high += 1 + np.abs(high)
    width = high - low
    always, never = suffices(low), ~suffices(high)
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        enough = suffices(middle)
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    # A sure outcome is met exactly, not a rounding error away.
    hit = (reach == 0) & (np.abs(high[cases.owners] - cases.centre) <= 1e-20 * width[cases.owners])
    high[cases.owners[hit]] = cases.centre[hit]
    return np.where(always, -np.inf, np.where(never, np.inf, high))


def _blends(cases: Cases) -> Bools:
    """The cases whose noise is a sum of uniforms, or of uniforms and a normal."""
    return np.asarray(np.bincount(cases.noisy, minlength=len(cases.owners)) + (cases.sd > 0) > 1)


def _distribution(cases: Cases, reach: Floats) -> Callable[[Floats], Floats]:
    """For each case, the probability that its noise is at most a given offset."""
    blend = _blends(cases)
    normal = ~blend & (cases.sd > 0)
    noisy = reach > 0
    harmonics = np.pi * np.arange(1, HARMONICS + 1, dtype=np.float64)
    amplitudes = _characteristic(cases, blend, reach, harmonics) / harmonics
    heard = (np.abs(amplitudes) > NEGLIGIBLE).any(axis=0)
    harmonics, amplitudes = harmonics[heard], amplitudes[:, heard]

    def below(offsets: Floats) -> Floats:
        # The noise lies within its reach, so its distribution function is a line plus a Fourier series.
        scaled = np.clip(offsets / np.where(noisy, reach, 1), -1, 1)
        shares = np.where(noisy, (1 + scaled) / 2, offsets >= 0)
        shares[blend] += (amplitudes * np.sin(np.outer(scaled[blend], harmonics))).sum(axis=1)
        if normal.any():
            from scipy.special import ndtr

            shares[normal] = ndtr(offsets[normal] / cases.sd[normal])
        return shares

    return below


def _characteristic(cases: Cases, blend: Bools, reach: Floats, harmonics: Floats) -> Floats:
    spectrum: Floats = np.exp(-0.5 * np.outer(cases.sd[blend] / reach[blend], harmonics) ** 2)
    places, noises = np.cumsum(blend) - 1, np.flatnonzero(blend[cases.noisy])
    for start in range(0, len(noises), BLENDS_AT_ONCE):
        some = noises[start : start + BLENDS_AT_ONCE]
        owners = cases.noisy[some]
        factors = np.sinc(np.outer(cases.half_widths[some] / reach[owners], harmonics / np.pi))
        np.multiply.at(spectrum, places[owners], factors)
    return spectrum
