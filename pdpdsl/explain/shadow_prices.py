"""Shadow prices: what one more unit of each limit is worth."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import Floats, Ints, grouped
from pdpdsl.explain.anytime import last_answer
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.costs import cap_above, capped, is_wide, money_unit
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.core.lp import LiveLp
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.reshape import free_part, minimizing, with_columns

MOST_CHECKS = 25  # for each rule
A_LITTLE = 1e-4  # well above the solver's tolerance
_NOISE = 1e-9


def worths(problem: Problem, plan: Floats, loosenings: csr_array, rules: Ints, clock: Clock) -> Floats | None:
    """Each column of `loosenings` moves rows' limits by one unit of a case of its rule. None without time.

    Where two limits hold the same thing back, a dual credits one of them, though loosening it alone gains
    nothing. So the largest duals are read again with their limit loosened a little.
    """
    count = loosenings.shape[1]
    if not count:
        return np.zeros(0)
    problem = replace(minimizing(problem), offset=0.0)
    cap = cap_above(problem, plan) if is_wide(problem.cost) else np.inf
    part = free_part(with_columns(capped(problem, cap), -loosenings, np.ones(count), np.zeros(count))).problem
    money = money_unit(part.cost)
    part = replace(part, cost=part.cost / money, offset=0.0)
    found = last_answer(partial(_duals, part, rules), part, clock)
    if found is None:
        return None
    found = np.where(np.abs(found) <= _NOISE, 0, found * money)
    return np.where(np.abs(found) > cap / 16, np.nan, found)  # the capped cost itself, and not the real one


def first_of_each(ranked: Ints, groups: Ints, most: int) -> Ints:
    """In their order, with no more than `most` from a group."""
    kept = [own[:most] for _, own in grouped(groups[ranked])]
    return ranked[np.sort(np.concatenate([ranked[:0], *kept]))]


def _duals(problem: Problem, rules: Ints, clock: Clock) -> Iterator[Floats]:
    """The last columns are the loosenings."""
    columns, zeros = np.arange(len(problem.cost))[-len(rules) :], np.zeros(len(rules))
    lp = LiveLp(problem)
    lp.set_bounds(columns, zeros, zeros)
    if lp.solve(clock) is not Termination.SOLVED:
        return
    found = -lp.duals[1][columns]
    yield found.copy()
    order = np.argsort(-found, kind="stable")
    for place in first_of_each(order[np.abs(found[order]) > _NOISE], rules, MOST_CHECKS):
        column, step = columns[[place]], np.array([A_LITTLE])
        lp.set_bounds(column, step, step)
        ending = lp.solve(clock)
        if ending is Termination.STOPPED:
            return
        found[place] = -lp.duals[1][column[0]] if ending is Termination.SOLVED else np.nan
        lp.set_bounds(column, zeros[:1], zeros[:1])
        yield found.copy()
