"""The least breaking of rules that lets given amounts stand."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import Floats
from pdpdsl.explain.rulebook import Rulebook
from pdpdsl.frontend.blocks.definition import Effect
from pdpdsl.solver.conflict.elastic import elastic
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.core.mip import MipOptions, solve_mip
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.reshape import minimizing, with_rows
from pdpdsl.solver.core.scaling import rescaling

# What gives way first, where there is a choice: a safety stock before a sale, and a sale before a capacity.
# Goods are left over only if no rule can take them, and they come from nowhere only as a last resort.
FLOOR, SHORT, CEILING, LEFT_OVER, FROM_NOWHERE = 0.01, 1.0, 20.0, 2e3, 1e5
GENEROUS = 100  # times the largest amount: the big M of a route


def least_breaking(book: Rulebook, problem: Problem, is_whole: bool, clock: Clock) -> Floats | None:
    """A point that breaks the rules least, and is the best of those by the objective.

    `problem` is the book's, with the amounts pinned, an objective, and perhaps more rows, which must hold.
    Unless `is_whole`, routes and whole numbers may be fractions, which is much quicker.
    """
    count = len(book.owners)
    problem = replace(problem, integer=problem.integer & is_whole)
    if is_whole:
        problem = _linked(book, problem)
    units = rescaling(problem)
    problem = units.of(minimizing(problem))
    raising, lowering = (np.pad(one, (0, len(problem.row_lower) - count)) for one in _prices(book))
    loose = elastic(replace(problem, cost=np.zeros_like(problem.cost)), raising)
    prices = np.where(loose.signs > 0, raising[loose.rows], lowering[loose.rows])
    first = replace(loose.problem, cost=np.append(np.zeros_like(problem.cost), prices), offset=0.0)
    options = MipOptions(gap=1e-6, strict=is_whole)
    outcome = solve_mip(first, clock.share(0.7), options)
    if outcome.plan is None or not (is_whole or outcome.termination is Termination.SOLVED):
        return None

    levels, groups = np.unique(prices, return_inverse=True)
    sums = csr_array((np.ones(len(groups)), (groups, loose.columns)), (len(levels), len(first.cost)))
    second = with_rows(first, sums, np.full(len(levels), -np.inf), sums @ outcome.plan.clip(min=0))
    second = replace(second, cost=np.pad(problem.cost, (0, len(prices))))
    best = solve_mip(second, clock, replace(options, gap=1e-4), outcome.plan)
    is_better = best.plan is not None and (is_whole or best.termination is Termination.SOLVED)
    plan = best.plan if is_better and best.plan is not None else outcome.plan
    return plan[: len(problem.cost)] * units.columns


def _prices(book: Rulebook) -> tuple[Floats, Floats]:
    """Of raising each row's limit by a unit, and of lowering it. 0 for a row that cannot give."""
    raising, lowering = np.zeros((2, len(book.owners)))
    raising[book.is_balance], lowering[book.is_balance] = LEFT_OVER, FROM_NOWHERE
    shut = (book.switches >= 0) & (book.owners < 0)
    raising[shut] = lowering[shut] = CEILING
    for clause in book.clauses:
        if clause.effect is Effect.DEMAND:  # what nobody asked for earns nothing
            prices = FROM_NOWHERE, SHORT
        elif clause.effect is Effect.SHARE:
            prices = SHORT, SHORT
        elif clause.effect in (Effect.ACCOUNTING, Effect.INFLOW):
            prices = 0, 0
        else:
            prices = CEILING, FLOOR if clause.sense == ">=" else CEILING
        raising[clause.rows], lowering[clause.rows] = prices
    return raising, lowering


def _linked(book: Rulebook, problem: Problem) -> Problem:
    """With nothing on a closed route, unless it is pinned as closed."""
    rows = np.flatnonzero(book.switches >= 0)
    rows = rows[problem.lower[book.switches[rows]] < problem.upper[book.switches[rows]]]
    left = problem.matrix[rows]
    asked = np.concatenate([problem.lower, problem.row_lower])
    sizes = GENEROUS * asked.max(initial=1) * np.maximum(abs(left).max(axis=1).toarray().ravel(), 1)
    links = left - csr_array((sizes, (np.arange(len(rows)), book.switches[rows])), left.shape)
    return with_rows(problem, links, np.full(len(rows), -np.inf), np.zeros(len(rows)))
