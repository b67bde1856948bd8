"""What running totals of random values reach with probability beta. That is no sum of their quantiles."""

from contextlib import suppress

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints, grouped, marked, paired, runs, totals
from pdpdsl.base.settings import Mixtures, UncertaintySettings
from pdpdsl.ir.uncertainty.atoms import Situations
from pdpdsl.ir.uncertainty.cases import TooManyCases, cases_of
from pdpdsl.ir.uncertainty.limits import Side, takes_high_end
from pdpdsl.ir.uncertainty.quantiles import quantiles
from pdpdsl.ir.uncertainty.rounding import cancelled
from pdpdsl.ir.uncertainty.values import Values

MOST_LISTED = 4096  # combinations of outcomes in one total
LISTED_AT_ONCE = 200_000


def overstated(values: Values, ceilings: Floats, starts: Bools, settings: UncertaintySettings) -> Floats:
    """By how much the running total of the ceilings exceeds the ceiling of the running total, or 0.

    A total begins anew at each of the `starts`.
    """
    series = _series(starts)
    rows = np.flatnonzero(marked(series[_may_fall_short(values, settings)], len(values))[series])
    excess = np.zeros(len(values))
    if len(rows):
        counted = _running(ceilings[rows], starts[rows])
        reached = _reached(values.take(rows), starts[rows], counted, settings)
        excess[rows] = cancelled(counted - np.clip(reached, 0, counted), 2 * counted)
    return excess


def _may_fall_short(values: Values, settings: UncertaintySettings) -> Bools:
    """Normal and uniform noise only evens out in a sum, which helps as long as beta is at least a half."""
    if settings.beta is not None and settings.beta < 0.5:
        return values.random
    found = np.zeros(len(values), dtype=bool)
    if settings.beta is not None and settings.mixtures == Mixtures.EXACT:
        for batch, terms, _ in values.batches():
            found[values.rows[terms]] |= isinstance(batch, Situations)
    return found


def _running(numbers: Floats, starts: Bools) -> Floats:
    """Step by step, so that a large series does not round a small one after it."""
    found = numbers.astype(np.float64)
    for step, rows in grouped(np.arange(len(starts)) - _firsts(starts)):
        if step:
            found[rows] += found[rows - 1]
    return found


def _firsts(starts: Bools) -> Ints:
    return np.flatnonzero(starts)[_series(starts)]


def _series(starts: Bools) -> Ints:
    return np.cumsum(starts, dtype=np.int64) - 1


def _reached(values: Values, starts: Bools, enough: Floats, settings: UncertaintySettings) -> Floats:
    """Exact where the outcomes can be listed, else on the safe side. More than `enough` is not sought."""
    beta, alpha, size = settings.beta or 1.0, settings.alpha or 0.0, len(values)
    high_end = takes_high_end(Side.CEILING, settings)
    cases = cases_of(values, settings.mixtures, alpha, high_end)
    mean = totals(cases.owners, cases.probability * cases.centre, size)
    noise = cases.sd**2 + totals(cases.noisy, cases.half_widths**2 / 3, len(cases.owners))
    variance = totals(
        cases.owners, cases.probability * ((cases.centre - mean[cases.owners]) ** 2 + noise), size
    )
    is_tied = _shares_a_variable(values, _series(starts))
    sd = np.where(is_tied, _running(np.sqrt(variance), starts), np.sqrt(_running(variance, starts)))
    # Cantelli's inequality holds for every distribution.
    reached: Floats = np.nan_to_num(_running(mean, starts) - sd * np.sqrt(beta / (1 - beta)), nan=0.0)

    combinations = np.exp2(np.minimum(_running(np.log2(_branches(values, starts)), starts), 60))
    listed = np.flatnonzero((reached < enough) & (combinations < MOST_LISTED + 0.5))
    firsts = _firsts(starts)[listed]
    work = np.cumsum(combinations[listed] + listed - firsts).astype(np.int64)
    for _, places in grouped(work // LISTED_AT_ONCE):
        rows = listed[places]
        owners, parts = runs(firsts[places], rows - firsts[places] + 1)
        with suppress(TooManyCases):
            lacking = cases_of(
                -values.take(parts).placed(owners, len(rows)), settings.mixtures, alpha, not high_end
            )
            reached[rows] = -quantiles(lacking, len(rows), beta)
    return reached


def random_terms(values: Values) -> tuple[Ints, Ints, Floats]:
    """The row, the atom and the number of outcomes of each random term, those inside a `random` too."""
    found = [(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))]
    for batch, terms, picks in values.batches():
        outcomes = batch.outcomes if isinstance(batch, Situations) else ()
        if batch.is_random:
            found.append((values.rows[terms], values.atoms[terms], np.full(len(terms), len(outcomes) or 1.0)))
        for outcome in outcomes:
            rows, atoms, counts = random_terms(outcome.take(picks))
            found.append((values.rows[terms][rows], atoms, counts))
    rows, atoms, counts = map(np.concatenate, zip(*found, strict=True))
    return rows, atoms, counts


def _first_terms(groups: Ints, atoms: Ints, rows: Ints) -> Ints:
    """For each group and atom, its term in the earliest row."""
    order = np.argsort(rows, kind="stable")
    keys = paired(groups, atoms, int(atoms.max(initial=0)) + 1)
    return order[np.unique(keys[order], return_index=True)[1]]


def _shares_a_variable(values: Values, series: Ints) -> Bools:
    """The rows of each series in which one random variable stands in several rows."""
    rows, atoms, _ = random_terms(values)
    by_row, by_series = (
        np.bincount(series[rows[_first_terms(groups, atoms, rows)]], minlength=len(series))
        for groups in (rows, series[rows])
    )
    return np.asarray((by_row > by_series)[series])


def _branches(values: Values, starts: Bools) -> Floats:
    """By how much each row multiplies the combinations of its series, at most."""
    rows, atoms, counts = random_terms(values)
    new = _first_terms(_series(starts)[rows], atoms, rows)
    return np.exp2(totals(rows[new], np.log2(counts[new]), len(values)))
