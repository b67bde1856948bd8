"""The constraints that a sample can violate, and how often each one holds."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints
from pdpdsl.base.diagnostics import Span
from pdpdsl.base.settings import UncertaintySettings
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.frontend.blocks.catalog import effect_of
from pdpdsl.frontend.blocks.definition import Effect
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.program import SIDES, Limit, Rule
from pdpdsl.ir.uncertainty.limits import Side, takes_high_end
from pdpdsl.ir.uncertainty.sampling import Chances, Drawn, Sampler
from pdpdsl.ir.uncertainty.values import Values
from pdpdsl.studies.simulate.slack import in_force, leeway, rule_leeway


@dataclass
class Tally:
    """How often a rule held: as a whole, and for each of its rows."""

    name: str
    span: Span
    frame: Frame
    held: int = 0
    held_by_row: Ints = field(init=False)

    def __post_init__(self) -> None:
        self.held_by_row = np.zeros(self.frame.size, np.int64)

    def count(self, holds: Bools) -> Bools:
        """Tally the samples, and return those in which every row held."""
        whole = np.asarray(holds.all(axis=0))
        self.held += int(whole.sum())
        self.held_by_row += holds.sum(axis=1)
        return whole


@dataclass(frozen=True)
class SampledConstraint:
    """A constraint to test on samples: `smaller <= larger` in each row."""

    tally: Tally
    smaller: Drawn
    larger: Drawn
    floor: float  # of the larger side: a block's capacity never goes below 0
    leeway: Floats

    def run(self, chances: Chances) -> Bools:
        room = np.maximum(self.larger(chances), self.floor) + self.leeway[:, None]
        return self.tally.count(self.smaller(chances) <= room)


def as_planned(sampler: Sampler, values: Values, side: Side, settings: UncertaintySettings) -> Drawn:
    """Samples of a limit, with its fuzzy parts where the plan took them."""
    return sampler.prepare(values, settings.alpha or 0.0, takes_high_end(side, settings))


def sampled_constraints(compiled: Compiled, plan: Floats, sampler: Sampler) -> Iterator[SampledConstraint]:
    """For every rule but those of a demand's quantity, which are the only equations with a limit."""
    program = compiled.program

    def trial(limit: Limit, amount: Values, matters: Bools, allowed: Floats) -> Iterator[SampledConstraint]:
        varies = sampler.varies(limit.written) | sampler.varies(amount)
        if not varies.any():
            return
        floor = limit.least if limit.side == Side.CEILING else -np.inf
        if floor == 0:  # most of a large network is idle, and need not be drawn
            matters = matters & amount.nonzero
        rows = np.flatnonzero(varies & matters)
        sides = (amount, limit.written) if limit.side == Side.CEILING else (limit.written, amount)
        smaller = as_planned(sampler, sides[0].take(rows), Side.REQUIREMENT, program.settings)
        larger = as_planned(sampler, sides[1].take(rows), Side.CEILING, program.settings)
        yield SampledConstraint(
            Tally(limit.name, limit.span, limit.frame.take(rows)), smaller, larger, floor, allowed[rows]
        )

    for rule in filter(_is_uncertain_inequality, program.rules):
        limit = rule.limit or _as_limit(rule)
        yield from trial(limit, rule.left.at(plan), in_force(rule, plan), rule_leeway(rule, plan))
    # Initial stock has no rule of its own: the balances count on all of it.
    for limit in program.limits:
        if effect_of(limit.origin) is Effect.INFLOW:
            yield from trial(limit, Values(limit.numbers), limit.numbers > 0, leeway(limit.numbers))


def _as_limit(rule: Rule) -> Limit:
    """The right side of a rule that has no limit of its own, but normal coefficients."""
    return Limit(rule.name, rule.span, rule.frame, SIDES[rule.sense], Values(rule.right), reading=rule.right)


def _is_uncertain_inequality(rule: Rule) -> bool:
    if rule.sense == "==":
        return False
    if rule.limit is None:
        return not rule.left.is_crisp and bool(
            (rule.left.coefficients.random & np.isfinite(rule.right)[rule.left.rows]).any()
        )
    return not (rule.limit.written.is_crisp and rule.left.is_crisp)
