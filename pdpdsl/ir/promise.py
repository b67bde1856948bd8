"""What `holds = together` leaves in a program: each random limit's number as a decision.

That number is the one for `holds = each`, tightened by a *margin*, which is a column of the matrix.
Every limit is read as a requirement here, so a ceiling's values and numbers are negated.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints, totals
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.uncertainty.cases import Cases
from pdpdsl.ir.uncertainty.quantiles import probabilities
from pdpdsl.ir.uncertainty.values import Values

if TYPE_CHECKING:
    from pdpdsl.ir.program import Program, Rule, UncertainLimit
    from pdpdsl.ir.uncertainty.scenarios import Scenarios

OWNER = "uncertainty"  # of its variables and rules
PROBABILITY = "probability"  # a key of the rows in a result's `conversions`
RISK_RULE, COVER_RULE, SHARE_RULE = "holds", "cover", "share"
SAMPLE = "sample"  # the sampled rows' own variables and rules have this in their names


@dataclass(frozen=True, eq=False)
class RandomRows:
    """The random rows of all limits, one after the other."""

    places: dict[UncertainLimit, tuple[Ints, Ints]]  # each limit's random rows, and where they stand here
    values: Values
    cases: Cases
    signs: Floats  # -1 for a ceiling
    quantile: Floats  # at beta
    start: Floats  # the number without a margin: the quantile, within what a block allows
    top: Floats  # a number that is all but sure to hold
    cap: Floats  # a number that is sure to hold: 0 for a block's ceiling, 1 for a share, else inf
    switches: Ints  # the route without which the row does not apply, or -1

    def __len__(self) -> int:
        return len(self.start)


@dataclass(frozen=True, eq=False)
class Promise:
    rows: RandomRows
    margins: Ints  # a column for each row
    most: Floats  # of each margin
    curves: Ints  # rows of one number rise and fall as one, and are independent of the others; or -1
    listed: tuple[Scenarios, ...]  # rows that share random values with few outcomes
    sampled: Ints  # the other rows that share random values
    sampled_levels: Ints  # their columns in the rule `COVER_RULE`: how far each may stay below its top
    steps: Ints  # the columns of the curves' steps
    even_split: Bools  # the steps that are taken if every row gets the same probability
    risk_unit: float  # of the rule `RISK_RULE`
    allowance: float  # with so much more risk, that rule lets every plan through that keeps the promise

    def shift(self, limit: UncertainLimit) -> Linear:
        """What the margins add to the limit's numbers."""
        if limit not in self.rows.places:
            return Linear.zeros(limit.frame.size)
        rows, own = self.rows.places[limit]
        moving = self.most[own] > 0
        rows, own = rows[moving], own[moving]
        return Linear(
            Values.repeated(0, limit.frame.size), rows, self.margins[own], Values(self.rows.signs[own])
        )

    def utmost(self, shift: Linear) -> Floats:
        """A `shift` with every margin at its most."""
        most = self.most[np.searchsorted(self.margins, shift.columns)]
        return totals(shift.rows, shift.coefficients.constant * most, len(shift))

    def is_closed(self, plan: Floats) -> Bools:
        switches = self.rows.switches
        return np.asarray((switches >= 0) & (plan[switches] < 0.5))

    def numbers(self, plan: Floats) -> Floats:
        """A closed route asks nothing of its limits, so they have their safest numbers."""
        rows = self.rows
        safest = np.maximum(np.where(np.isfinite(rows.cap), rows.cap, rows.top), rows.start)
        return np.where(self.is_closed(plan), safest, rows.start + plan[self.margins])

    def reach(self, plan: Floats) -> Floats:
        """The largest outcome under which each row holds, with a solver's tolerance."""
        numbers = self.numbers(plan)
        sizes = np.abs(numbers) + self.most
        reach = numbers + 1e-6 * np.minimum(sizes, 1) + 1e-10 * sizes
        return np.where(self.is_closed(plan) | (reach >= self.rows.cap), np.inf, reach)

    def probabilities(self, plan: Floats) -> Floats:
        """With which each row holds."""
        cases, size, reach = self.rows.cases, len(self.rows), self.reach(plan)
        bound = np.flatnonzero(reach < np.inf)
        found = np.ones(size)
        # The tolerance matters only to a single outcome, which a number must not miss by a hair.
        found[bound] = probabilities(cases, size, bound, self.numbers(plan)[bound], reach[bound])
        return found

    def known_probability(self, plan: Floats) -> float:
        """With which all rows hold, but for the sampled ones."""
        own, reach = self.curves >= 0, self.reach(plan)
        least = np.ones(len(self.rows))
        np.minimum.at(least, self.curves[own], self.probabilities(plan)[own])
        return float(least.prod() * np.prod([one.share_within(reach) for one in self.listed]))


def held_to(program: Program, numbers: Floats) -> Program:
    """With these of `Promise.numbers` in its limits and rules, in the place of the margins."""
    promise = program.promise
    assert promise is not None
    margins = np.full(program.column_count, np.nan)
    margins[promise.margins] = numbers - promise.rows.start
    crisp = dict(program.crisp)
    for limit, (rows, own) in promise.rows.places.items():
        reading = crisp[limit].numbers.copy()
        reading[rows] = promise.rows.signs[own] * numbers[own] + 0.0
        crisp[limit] = limit.at(reading)
    rules = [_without_margins(rule, margins) for rule in program.rules if not rule.is_auxiliary]
    return replace(program, crisp=crisp, rules=rules)


def _without_margins(rule: Rule, margins: Floats) -> Rule:
    left = rule.left
    kept = np.isnan(margins[left.columns])
    if kept.all():
        return rule
    moved = totals(left.rows[~kept], (rule.coefficients * margins[left.columns])[~kept], len(left))
    right, terms = rule.right - moved, np.flatnonzero(kept)
    return replace(
        rule,
        left=Linear(left.constant, left.rows[terms], left.columns[terms], left.coefficients.take(terms)),
        right=right,
        limit=rule.limit and replace(rule.limit, reading=right),
        cut=None if rule.cut is None else rule.cut[terms],
    )
