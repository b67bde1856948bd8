"""`holds = together`: the random limits' numbers become decisions, and all hold at once.

Independent limits share a budget of risk, -log(beta): see `risk_curves`. Limits that share a random value
take from it as one: by a common curve if they rise and fall together, and otherwise by giving up scenarios.
"""

import math
from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints, grouped, marked
from pdpdsl.base.diagnostics import Log
from pdpdsl.base.settings import Holds, Mixtures, UncertaintySettings
from pdpdsl.ir.auxiliary import Auxiliary, weighted
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Rule
from pdpdsl.ir.promise import COVER_RULE, OWNER, RISK_RULE, SAMPLE, SHARE_RULE, Promise, RandomRows
from pdpdsl.ir.uncertain_program import DerivedRules, UncertainProgram, UncertainRule
from pdpdsl.ir.uncertainty import scenarios, ties
from pdpdsl.ir.uncertainty.cases import Cases
from pdpdsl.ir.uncertainty.quantiles import quantiles
from pdpdsl.ir.uncertainty.risk_curves import Accuracy, RiskSteps, risk_steps
from pdpdsl.ir.uncertainty.scenarios import Scenarios
from pdpdsl.passes.chance import reading_at_beta
from pdpdsl.passes.random_rows import as_drawn, random_rows
from pdpdsl.passes.rewriting import Rewritten

MOST_LISTS = 200  # groups of rows whose outcomes are listed
RESERVE = 0.1  # of 1 - beta, for sampled rows: no sample can show that they never fail
PERCENT = 100.0  # scenarios are weighed in percent of 1 - beta


def together(program: UncertainProgram, log: Log) -> Rewritten[UncertainProgram]:
    settings = program.settings
    limits = [limit for limit in program.unsettled if limit.written.random.any()]
    if settings.holds != Holds.TOGETHER or settings.beta is None or not limits:
        return Rewritten(program)
    readings = {}
    for limit in limits:
        with log.attempt():
            readings[limit] = reading_at_beta(limit, as_drawn(settings))
    if not log.failed:
        with log.attempt():
            accuracy = _accuracy(
                program, settings.beta, sum(int(limit.written.random.sum()) for limit in limits)
            )
            rows = random_rows(program, readings, _tail(accuracy))
            _warn_of_averaging(rows, settings, log)
            program = replace(program.settled(readings), rules=list(program.rules))
            promise = _promise(program, rows, accuracy)
            rules = [one for rule in program.rules for one in _with_margins(rule, promise)]
            program = replace(program, rules=rules, promise=promise)
    return Rewritten(program)


def _accuracy(program: UncertainProgram, beta: float, count: int) -> Accuracy:
    """Few rows can afford many steps each. Every step slows a search among whole numbers, though."""
    has_integers = any(one.type != "real" and one.frame.size for one in program.variables.values())
    finest, most_rows = (2e-4, 300) if has_integers else (2e-5, 2000)
    relative = float(np.clip(2e-7 * count**2, finest, 4e-4)) if count <= most_rows else 2e-3
    return Accuracy(-math.log(beta), -math.log(beta) / count, relative)


def _tail(accuracy: Accuracy) -> float:
    return max(accuracy.relative * accuracy.share / 4, 1e-13)


def _warn_of_averaging(rows: RandomRows, settings: UncertaintySettings, log: Log) -> None:
    if settings.mixtures == Mixtures.AVERAGED:
        is_mixture = np.bincount(rows.cases.owners) > 1
        if limit := next((one for one, (_, own) in rows.places.items() if is_mixture[own].any()), None):
            message = f"under `holds = together`, `mixtures = averaged` has no effect on `{limit.name}`"
            log.warn("no-effect", message, limit.span, "its true mixture counts, as in `simulate`")


def _promise(program: UncertainProgram, rows: RandomRows, accuracy: Accuracy) -> Promise:
    """Adds `margin + factor * level >= top - start` for each row, where a level is paid for in risk."""
    add = Auxiliary(program, OWNER, next(iter(rows.places)).span)
    leader, factors = _leaders(rows)
    is_tied = np.isnan(factors)
    lists, sample = _scenarios(rows, leader, is_tied, program.settings)
    groups = [*lists, *([sample] if sample else [])]
    top = rows.top.copy()
    for group in groups:
        highest = group.outcomes.max(axis=1, where=np.isfinite(group.outcomes), initial=-np.inf)
        top[group.rows] = np.clip(highest, top[group.rows], rows.cap[group.rows])
    followers = np.flatnonzero(~is_tied & (leader >= 0))
    top[followers] = np.minimum(rows.quantile + factors * (top - rows.quantile)[leader], rows.cap)[followers]
    rows = replace(rows, top=top)

    heads, curves = np.unique(leader[followers], return_inverse=True)
    risks = _Risks(add, accuracy, has_rivals=len(heads) + len(groups) > 1)
    levels = np.full(len(rows), -1)
    levels[followers] = risks.of_numbers(rows, heads)[curves]
    if groups:
        given_up = risks.of_shares(np.array([RESERVE * (group is sample) for group in groups]))
        levels[np.concatenate([one.rows for one in groups])] = _give_up(
            add, rows, groups, sample, given_up, accuracy
        )
    risks.keep_to_budget()

    needed = np.maximum(top - rows.start, 0)
    most = np.where(_moves_goods(program, rows) & (rows.signs < 0), rows.cap - rows.start, needed)
    margins = add.variable("margin", len(rows), most=most)
    cover = (
        weighted(margins) + weighted(levels, np.where(is_tied, 1, factors)) - weighted(rows.switches, needed)
    )
    add.rule(COVER_RULE, cover, ">=", np.where(rows.switches < 0, needed, 0))
    sampled = sample.rows if sample else followers[:0]
    curves = np.where(is_tied, -1, leader)
    return Promise(
        rows,
        margins,
        most,
        curves,
        tuple(lists),
        sampled,
        levels[sampled],
        risks.steps,
        risks.even_split,
        risks.unit,
        risks.allowance,
    )


def _leaders(rows: RandomRows) -> tuple[Ints, Floats]:
    """Each row's leader, or -1 if it holds for free. The factors are nan in groups that need scenarios."""
    leader, factors = np.full(len(rows), -1), np.zeros(len(rows))
    if len(own := np.flatnonzero(rows.quantile < rows.cap)):
        values, ranges = rows.values.take(own).merged(), (rows.top - rows.quantile)[own]
        first = ties.leaders(values)
        found = ties.multiples(values, first) if values.random.all() else np.full(len(own), np.nan)
        # A cap that only some of the rows meet parts their curves.
        differs = ~np.isclose(ranges, found * ranges[first], 1e-4, 0) | np.isnan(found[first])
        differs &= first != np.arange(len(own))
        found = np.where(marked(first[differs], len(own))[first], np.nan, np.nan_to_num(found, nan=1.0))
        leader[own], factors[own] = own[first], found
    return leader, factors


def _scenarios(
    rows: RandomRows, leader: Ints, is_tied: Bools, settings: UncertaintySettings
) -> tuple[list[Scenarios], Scenarios | None]:
    tied, lists = np.flatnonzero(is_tied), list[Scenarios]()
    is_left = is_tied.copy()
    for _, places in grouped(leader[tied])[:MOST_LISTS]:
        if found := scenarios.listed(rows.values, tied[places], settings):
            lists.append(found)
            is_left[found.rows] = False
    return lists, scenarios.sampled(rows.values, np.flatnonzero(is_left), settings) if is_left.any() else None


class _Risks:
    """The steps of every curve, and the one rule that adds up their risks."""

    def __init__(self, add: Auxiliary, accuracy: Accuracy, has_rivals: bool) -> None:
        self._add, self._accuracy = add, accuracy
        self._has_rivals = has_rivals  # a curve with the whole budget to itself needs no steps
        self._taken, self._base = Linear.zeros(1), 0.0
        self._error = self._beyond_tops = 0.0
        self.steps, self.even_split = np.zeros(0, np.int64), np.zeros(0, dtype=bool)
        self.unit = 256 * accuracy.relative * accuracy.share  # so that the smallest risks still count

    @property
    def allowance(self) -> float:
        return 2 * self._error * self._accuracy.budget + self._beyond_tops

    def of_numbers(self, rows: RandomRows, heads: Ints) -> Ints:
        """For each of these rows, a column: how far its number may stay below its top."""
        cases, low, top = rows.cases.of_values(heads, len(rows)), rows.quantile[heads], rows.top[heads]
        if not (self._has_rivals and len(heads)):
            return self._add.variable("level", len(heads), most=top - low)
        even = quantiles(cases, len(heads), math.exp(-self._accuracy.share))
        steps = risk_steps(cases, low, np.clip(even, low, top), top, rows.cap[heads], self._accuracy)
        self._beyond_tops += float(np.minimum(steps.base, 2 * _tail(self._accuracy)).sum())
        return self._levels("level", steps, 0.0)

    def of_shares(self, least: Floats) -> Ints:
        """For each group of scenarios, a column: how much of them it gives up, in percent of 1 - beta."""
        if not self._has_rivals:
            return self._add.variable("given_up", 1, most=PERCENT)
        beta, each, ones = math.exp(-self._accuracy.budget), np.arange(len(least)), np.ones(len(least))
        # The share that is kept is a number that a value from uniform(0, 1) must stay within.
        cases = Cases(each, ones, ones / 2, 0 * ones, each, ones / 2)
        steps = risk_steps(cases, beta * ones, ones, ones, np.inf * ones, self._accuracy)
        return self._levels(
            "given_up", replace(steps, gains=steps.gains * PERCENT / (1 - beta)), PERCENT * least
        )

    def keep_to_budget(self) -> None:
        self._add.rule(RISK_RULE, self._taken, "<=", (self._accuracy.budget - self._base) / self.unit)

    def _levels(self, name: str, steps: RiskSteps, least: Floats | float) -> Ints:
        add, count = self._add, len(steps.base)
        self._error = max(self._error, steps.error)
        taken = np.empty(len(steps.curves), np.int64)
        taken[~steps.is_whole] = add.variable(f"{name}_step", int((~steps.is_whole).sum()), most=1.0)
        taken[steps.is_whole] = add.variable(f"{name}_jump", int(steps.is_whole.sum()), "binary")
        later, earlier = steps.order()
        add.rule(f"{name}_order", weighted(taken[later]) - weighted(taken[earlier]), "<=")
        levels = add.variable(name, count, least=least)
        add.rule(
            f"{name}_steps", weighted(levels) - weighted(taken, steps.gains).placed(steps.curves, count), "<="
        )
        self._taken += weighted(taken, steps.risks / self.unit).total()
        self.steps = np.append(self.steps, taken)
        self.even_split = np.append(self.even_split, steps.within(self._accuracy.share))
        self._base += float(steps.base.sum())
        return levels


def _give_up(
    add: Auxiliary,
    rows: RandomRows,
    groups: list[Scenarios],
    sample: Scenarios | None,
    given_up: Ints,
    accuracy: Accuracy,
) -> Ints:
    """The levels of the groups' rows, which rise as their worst scenarios are given up."""
    most, levels = -math.expm1(-accuracy.budget), []
    for number, (group, column) in enumerate(zip(groups, given_up, strict=True), 1):
        name = SAMPLE if group is sample else f"list{number}"
        own, top = replace(add, owner=f"{add.owner}.{name}"), rows.top[group.rows]
        outcomes = np.clip(group.outcomes, np.minimum(rows.start[group.rows], top)[:, None], top[:, None])
        found = scenarios.staircase(outcomes, group.probabilities, most)
        # Where no number is enough, a scenario is lost from the start.
        is_beyond = (group.outcomes > top[:, None]) & (top < rows.cap[group.rows])[:, None]
        is_lost = np.asarray(is_beyond.any(axis=0))
        chosen, places = np.unique(np.append(found.scenarios, np.flatnonzero(is_lost)), return_inverse=True)
        fails = own.variable("fails", len(chosen), "binary", least=is_lost[chosen].astype(float))
        stairs = own.variable("stair", len(found.rows), most=1.0)
        own.rule(
            "stair_fails", weighted(stairs[found.stairs]) - weighted(fails[places[: len(found.stairs)]]), "<="
        )
        lower = np.flatnonzero(np.diff(found.rows) == 0) + 1
        own.rule("stair_order", weighted(stairs[lower]) - weighted(stairs[lower - 1]), "<=")
        levels.append(own.variable("level", len(top)))
        descent = weighted(stairs, found.gains).placed(found.rows, len(top))
        own.rule("level_stairs", weighted(levels[-1]) - descent, "<=", top - found.highest)
        share = weighted(fails, group.probabilities[chosen] * PERCENT / most).total()
        own.rule(SHARE_RULE, share - weighted(np.array([column])), "<=")
    return np.concatenate(levels)


def _moves_goods(program: UncertainProgram, rows: RandomRows) -> Bools:
    """The rows whose number is an amount that is sold or comes in, and no mere limit. Less may be better."""
    limiting = {
        rule.limit for rule in program.rules if isinstance(rule, UncertainRule) and rule.sense != "=="
    }
    return np.concatenate(
        [np.full(len(own), limit not in limiting) for limit, (_, own) in rows.places.items()]
    )


def _with_margins(
    rule: Rule | UncertainRule | DerivedRules, promise: Promise
) -> list[Rule | UncertainRule | DerivedRules]:
    if not isinstance(rule, UncertainRule) or rule.limit not in promise.rows.places:
        return [rule]
    rows = np.arange(rule.limit.frame.size) if rule.rows is None else rule.rows
    shift = promise.shift(rule.limit).take(rows)
    if not rule.is_bound:
        return [replace(rule, left=rule.left - shift)]
    parts = (np.flatnonzero(kept) for kept in (~shift.nonzero, shift.nonzero))
    return [
        replace(rule, left=(rule.left - shift).take(part), rows=rows[part], is_bound=is_bound)
        for part, is_bound in zip(parts, (True, False), strict=True)
        if len(part)
    ]
