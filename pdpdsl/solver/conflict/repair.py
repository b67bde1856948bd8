"""The least change to some rows' limits that gives a plan."""

from dataclasses import dataclass, replace

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints, totals
from pdpdsl.solver.conflict.elastic import elastic
from pdpdsl.solver.conflict.iis import Rules
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.core.lp import LiveLp
from pdpdsl.solver.core.mip import MipOptions, solve_mip
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.reshape import without_rows
from pdpdsl.solver.core.verify import completed, is_plan

GENEROUS = 1000  # times the largest limit: the big M where none can be derived


@dataclass(frozen=True, eq=False)
class Repair:
    rows: Ints
    changes: Floats  # to their limits
    is_least: bool


def cure(rules: Rules, giving: Bools, clock: Clock) -> Repair | None:
    """A change to these rows alone, with which a checked plan exists."""
    if clock.over:
        return None
    loose = elastic(rules.problem, _prices(rules, giving), rules.most_lowered, rules.followers)
    lp = LiveLp(loose.problem)
    if lp.solve(clock) is not Termination.SOLVED:
        return None
    plan, bound = _with_routes_opened(rules, loose.problem, lp.plan), lp.value
    if plan is None:
        whole = rules.linked(loose.problem, _big_ms(rules, giving))
        outcome = solve_mip(whole, clock.share(0.8), MipOptions(gap=1e-6, strict=True))
        if outcome.plan is None or (plan := completed(whole, outcome.plan, clock)) is None:
            return None
        bound = max(bound, outcome.bound)
    changes = loose.changes(plan)
    rows = np.flatnonzero(changes)
    is_least = loose.problem.cost @ plan <= bound * (1 + 1e-4) + 1e-5
    return Repair(rows, changes[rows], bool(is_least)) if len(rows) else None


def _limits(problem: Problem) -> Floats:
    return np.abs(np.where(np.isfinite(problem.row_upper), problem.row_upper, problem.row_lower))


def _prices(rules: Rules, giving: Bools) -> Floats:
    """The rules have different units, so each one's change counts in proportion to its mean limit."""
    owners, prices = rules.owners[giving], np.zeros(len(giving))
    sums = totals(owners, np.maximum(_limits(rules.problem)[giving], 1), 0)
    means = sums[owners] / np.bincount(owners)[owners]
    prices[giving] = means.max() / means
    return prices


def _with_routes_opened(rules: Rules, problem: Problem, fractional: Floats) -> Floats | None:
    """Where no rule minds which routes are open, that makes a plan, and saves a branch and bound."""
    values = np.where(problem.integer, np.round(fractional), fractional).clip(problem.lower, problem.upper)
    carries = rules.problem.matrix @ values[: len(rules.problem.cost)] > 1e-9
    values[rules.switches[carries & (rules.switches >= 0)]] = 1
    return values if is_plan(problem, values) else None


def _big_ms(rules: Rules, giving: Bools) -> Floats:
    """Enough both for what the rows ask now, and for a plan that ignores them."""
    problem, limits = rules.problem, _limits(rules.problem)
    uncapped = replace(problem, row_upper=np.where(giving, np.inf, problem.row_upper))
    sizes = rules.big_ms(uncapped) + rules.big_ms(without_rows(problem, giving))
    return np.where(np.isinf(sizes), GENEROUS * limits[np.isfinite(limits)].max(initial=1), sizes)
