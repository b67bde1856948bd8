"""The risk of a random requirement, in straight steps that never understate it.

The *risk* of a number is minus the logarithm of the probability that it suffices. Risks of independent
values add up. For a normal or uniform value the curve is convex, so its chords lie above it and a solver
takes them in order. Where a curve jumps or bends the other way, a *whole* step keeps the order.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints, run_starts, runs, totals
from pdpdsl.ir.uncertainty.cases import Cases
from pdpdsl.ir.uncertainty.quantiles import probabilities
from pdpdsl.ir.uncertainty.rounding import ROUNDING

PROBES = np.array([0.25, 0.5, 0.75])
BETWEEN_PROBES = 4 / 3  # a convex curve is at most so much further from its chord than at the probes
SEEDS = np.arange(-6, 6.1, 0.75)  # standard deviations, so that no outcome of a mixture is overlooked
MOST_PARTS, MOST_ROUNDS = 6, 12
CONCAVE_SLACK = 8  # there each step takes a binary, so they are fewer
HAIR = 1e-13


@dataclass(frozen=True)
class Accuracy:
    """A risk r may be overstated by `relative * (r + share)`. No risk above `budget` is of use."""

    budget: float
    share: float
    relative: float


@dataclass(frozen=True, eq=False)
class RiskSteps:
    """Curve by curve, from the safe end. Each step lowers the number by its gain, and adds its risk."""

    curves: Ints
    gains: Floats
    risks: Floats
    is_whole: Bools
    base: Floats  # each curve's risk before its first step
    error: float  # the most by which a risk r is overstated, as a share of `r + Accuracy.share`

    def within(self, risk: float) -> Bools:
        """The steps that each curve can take for this risk."""
        so_far = np.cumsum(self.risks, dtype=np.longdouble)
        is_first = run_starts(self.curves)
        before = (so_far - self.risks)[is_first][np.cumsum(is_first) - 1]
        return np.asarray(self.base[self.curves] + so_far - before <= risk + 10 * ROUNDING)

    def order(self) -> tuple[Ints, Ints]:
        """Pairs of steps: the first is taken no further than the second."""
        steps = np.arange(len(self.curves))
        before = np.maximum.accumulate(np.where(self.is_whole, steps, -1))
        after = np.minimum.accumulate(np.where(self.is_whole, steps, len(steps))[::-1])[::-1]
        after, curves = np.append(after, len(steps))[1:], np.append(self.curves, -1)
        follows, leads = ~self.is_whole & (curves[before] == self.curves), curves[after] == self.curves
        return np.append(steps[follows], after[leads]), np.append(before[follows], steps[leads])


@dataclass(frozen=True, eq=False)
class _Curves:
    cases: Cases
    cap: Floats

    def risk(self, curves: Ints, numbers: Floats) -> Floats:
        shares = probabilities(self.cases, len(self.cap), curves, numbers)
        return np.where(numbers >= self.cap[curves], 0.0, -np.log(np.clip(shares, 1e-300, 1)))

    @property
    def is_mixture(self) -> Bools:
        return np.bincount(self.cases.owners, minlength=len(self.cap)) > 1


def risk_steps(
    cases: Cases, low: Floats, even: Floats, top: Floats, cap: Floats, accuracy: Accuracy
) -> RiskSteps:
    """One curve for each value, from `top` down to `low`. It is exact at `even`, and has no risk at `cap`."""
    known = _Curves(cases, cap)
    hair = HAIR * (top - low + np.abs(top) + np.abs(low))
    curves, numbers, risks = _first_points(known, low, even, top, hair)
    risks = np.minimum(risks, accuracy.budget)  # `low` is the quantile, to within rounding
    over, under = np.full(len(curves), np.nan), np.zeros(len(curves))  # from each point to the next
    for rounds_left in reversed(range(MOST_ROUNDS)):
        spans = np.flatnonzero(np.isnan(over[:-1]) & (curves[1:] == curves[:-1]))
        spans = spans[numbers[spans] - numbers[spans + 1] > 4 * hair[curves[spans]]]
        over[spans], under[spans] = _errors(known, curves, numbers, risks, spans)
        allowed = accuracy.relative * (risks[spans] + accuracy.share)
        excess = np.maximum(over[spans], under[spans] / CONCAVE_SLACK) / allowed
        if not rounds_left or not (excess > 1).any():
            break
        parts = np.ones(len(curves), np.int64)
        parts[spans] = np.clip(np.ceil(np.sqrt(excess)), 1, MOST_PARTS)
        origins, part = runs(np.zeros(len(parts), np.int64), parts)
        numbers = numbers[origins] + np.diff(numbers, append=0)[origins] * part / parts[origins]
        curves, risks, under = curves[origins], risks[origins], under[origins]
        over = np.where(parts[origins] > 1, np.nan, over[origins])
        risks[part > 0] = known.risk(curves[part > 0], numbers[part > 0])

    raised = np.maximum(under, np.append(0, under[:-1]))  # so that no chord lies below its curve
    errors = np.nan_to_num(over) + np.maximum(raised, np.append(raised[1:], 0))
    error = float((errors / (risks + accuracy.share)).max(initial=0))
    return _steps(known, curves, numbers, risks + raised, hair, error)


def _first_points(
    known: _Curves, low: Floats, even: Floats, top: Floats, hair: Floats
) -> tuple[Ints, Floats, Floats]:
    """Both ends, every corner, and both sides of every jump, from the top down."""
    cases, each = known.cases, np.arange(len(low))
    width = totals(cases.noisy, cases.half_widths, len(cases.owners))
    is_sure, is_mixed = (width == 0) & (cases.sd == 0), known.is_mixture[cases.owners]
    bells, flats = is_mixed & (cases.sd > 0), is_mixed & (width > 0)
    jumps = np.append(cases.owners[is_sure], each), np.append(cases.centre[is_sure], known.cap)
    spread = cases.centre[bells, None] + (cases.sd + width / 3)[bells, None] * SEEDS
    found = [
        *((each, ends) for ends in (low, even, top)),
        jumps,
        (jumps[0], jumps[1] - hair[jumps[0]]),
        *((cases.owners[flats], (cases.centre + sign * width)[flats]) for sign in (-1, 1)),
        (np.repeat(cases.owners[bells], len(SEEDS)), spread.ravel()),
    ]
    curves, numbers = map(np.concatenate, zip(*found, strict=True))
    inside = np.flatnonzero((low[curves] <= numbers) & (numbers <= top[curves]))
    inside = inside[np.lexsort((-numbers[inside], curves[inside]))]
    inside = inside[run_starts(curves[inside]) | (np.diff(numbers[inside], prepend=np.inf) != 0)]
    return curves[inside], numbers[inside], known.risk(curves[inside], numbers[inside])


def _errors(
    known: _Curves, curves: Ints, numbers: Floats, risks: Floats, spans: Ints
) -> tuple[Floats, Floats]:
    """How far each chord lies above its curve at most, and how far below."""
    probed, chords = (one[spans, None] + np.diff(one)[spans, None] * PROBES for one in (numbers, risks))
    true = known.risk(np.repeat(curves[spans], len(PROBES)), probed.ravel()).reshape(probed.shape)
    over, under = (BETWEEN_PROBES * (sign * (chords - true)).max(axis=1, initial=0) for sign in (1, -1))
    return np.where(over > HAIR, over, 0), np.where(
        known.is_mixture[curves[spans]] & (under > HAIR), under, 0
    )


def _steps(
    known: _Curves, curves: Ints, numbers: Floats, risks: Floats, hair: Floats, error: float
) -> RiskSteps:
    is_first = run_starts(curves)
    base, later = risks[is_first], np.flatnonzero(~is_first)
    curves, gains, added = curves[later], -np.diff(numbers)[later - 1], np.diff(risks)[later - 1]
    is_jump = gains <= 4 * hair[curves]
    gains, added = np.where(is_jump, 0, gains), np.where(added > HAIR, added, 0)
    kept = ~is_jump | (added > 0)
    curves, gains, added, is_jump = curves[kept], gains[kept], added[kept], is_jump[kept]

    # What a jump is followed by at no risk comes with it, as the next outcome of a discrete value does.
    goes_on = ~run_starts(curves)
    is_own = ~(goes_on & np.append(False, is_jump[:-1])[: len(curves)] & (added == 0))
    gains = totals(np.cumsum(is_own) - 1, gains, int(is_own.sum()))
    curves, added, is_jump, goes_on = curves[is_own], added[is_own], is_jump[is_own], goes_on[is_own]

    slopes = np.where(is_jump, 0, added / np.where(is_jump, 1, gains))
    falls = np.append(False, slopes[1:] < slopes[:-1] * (1 - 1e-9))[: len(curves)]
    bends = np.flatnonzero(goes_on & ~is_jump & falls & known.is_mixture[curves])
    return RiskSteps(
        np.insert(curves, bends, curves[bends]),
        np.insert(gains, bends, 0),
        np.insert(added, bends, 0),
        np.insert(is_jump, bends, True),
        base,
        error,
    )
