"""How much of each limit a plan uses, and what one more unit would be worth with its routes fixed."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import Bools, Floats, Ints, marked
from pdpdsl.compiler.edits import Edits
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.explain.rulebook import ADDED, Clause, Rulebook, followers_of, rulebook_of
from pdpdsl.explain.shadow_prices import first_of_each, worths
from pdpdsl.frontend.blocks.definition import Effect
from pdpdsl.ir.uncertainty.limits import Side
from pdpdsl.passes.objectives import CrispObjective
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.problem import DECIMALS, Problem
from pdpdsl.solver.core.reshape import with_fixed
from pdpdsl.solver.core.rounding import rounded
from pdpdsl.solver.core.scaling import rescaling

MOST_LISTED = 1000  # for each rule, so that a million orders cannot crowd out the plants
_NOT_LIMITS = (Effect.OPTION, Effect.ACCOUNTING, Effect.SAFEGUARD)


def bottlenecks(
    compiled: Compiled, edits: Edits, objective: CrispObjective | None, plan: Floats, seconds: float
) -> list[dict[str, Any]]:
    """Ranked by worth and then by how near the plan is to the limit."""
    clock, book = Clock(seconds), rulebook_of(compiled, edits)
    plan = np.append(_with_least_deviations(compiled, plan), book.initial)
    activity = book.problem.matrix @ plan
    margins = compiled.program.promise.margins if compiled.program.promise else book.owners[:0]
    moved = book.problem.matrix[:, margins] @ plan[margins] if len(margins) else np.zeros(len(activity))
    room = np.minimum(book.problem.row_upper - activity, activity - book.problem.row_lower)
    units = rescaling(book.problem)
    is_used = abs(book.problem.matrix) @ np.abs(plan) > 0
    is_limit, is_ceiling = np.zeros((2, len(activity)), dtype=bool)
    limit, used = np.zeros(len(activity)), activity - moved
    for clause in book.clauses:
        rows = clause.rows
        limit[rows], is_ceiling[rows] = clause.numbers - moved[rows], clause.sense != ">="
        if clause.effect is Effect.DEMAND:
            is_limit[rows] = _limits_sales(compiled, clause)
            sold = compiled.program.variable(clause.origin.sibling("sold")).columns_at(clause.frame)
            used[rows] = np.minimum(plan[sold], limit[rows])  # the rest is a late delivery
            is_used[rows] = used[rows] > 0
        else:
            is_limit[rows] = clause.sense != "==" and clause.effect not in _NOT_LIMITS
        if clause.effect is Effect.THRESHOLD:  # their rows are `left - limit * binary >= 0`
            used[rows] += clause.numbers
            is_limit[rows] = is_used[rows]
    is_closed = book.switches >= 0
    is_closed[is_closed] = plan[book.switches[is_closed]] < 0.5
    is_limit &= ~is_closed
    is_tight = room <= 1e-6 * np.minimum(units.rows, 1) + 1e-9 * np.abs(limit)

    worth = np.full(len(activity), np.nan)
    if objective is not None and not clock.over:
        tight = np.flatnonzero(is_limit & is_tight)
        loosenings = _loosenings(compiled, book, tight, is_ceiling)
        fixed = _routes_fixed(book, objective, plan, is_closed)
        steps = csr_array(loosenings * units.rows[tight] / units.rows[:, None])
        if (
            found := worths(units.of(fixed), plan / units.columns, steps, book.owners[tight], clock)
        ) is not None:
            worth[:], worth[tight] = 0, rounded(found / units.rows[tight])

    rows = np.flatnonzero(is_limit & (is_used | (worth > 0)))
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.where(limit > 0, used / limit, np.nan).round(DECIMALS)
        nearness = np.where(np.isnan(share), is_tight, np.where(is_ceiling, share, 1 / share))
    ranked = rows[np.lexsort((-nearness[rows], -np.nan_to_num(worth[rows])))]
    numbers = {"used": rounded(used), "limit": rounded(limit), "share": share, "worth": worth}
    return [
        _entry(book.clauses[book.owners[row]], row)
        | {key: _number(values[row]) for key, values in numbers.items()}
        for row in first_of_each(ranked, book.owners, MOST_LISTED)
    ]


def _with_least_deviations(compiled: Compiled, plan: Floats) -> Floats:
    """In a row with room to spare, a solver may leave the column of its standard deviation too high."""
    for one in compiled.program.deviations:
        plan, least, found = plan.copy(), one.least_excess(plan), plan[one.excess]
        is_tight = found - least <= 1e-5 * (least + one.of_limit.at(plan).constant)
        plan[one.excess] = np.where(is_tight, found, least)
    return plan


def _limits_sales(compiled: Compiled, demand: Clause) -> Bools:
    """The cases in which a shortage is allowed, and more demand would be more to sell."""
    program, own = compiled.program, demand.origin.sibling
    sold = program.variable(own("sold")).columns_at(demand.frame)
    is_ceiling = np.isin(sold, program.expressions[own("revenue").name].linear.columns)
    for limit in program.limits_named(demand.name):
        if limit.side == Side.CEILING:
            is_ceiling |= limit.frame.find(demand.frame) >= 0
    return is_ceiling & (program.variable(own("unmet")).columns_at(demand.frame) >= 0)


def _loosenings(compiled: Compiled, book: Rulebook, rows: Ints, is_ceiling: Bools) -> csr_array:
    """For each of the rows, how all limits move when it is loosened by a unit."""
    shape = (len(is_ceiling), len(rows))
    moves = csr_array((np.where(is_ceiling[rows], 1.0, -1.0), (rows, np.arange(len(rows)))), shape)
    return moves + followers_of(compiled, book) @ moves


def _routes_fixed(book: Rulebook, objective: CrispObjective, plan: Floats, is_closed: Bools) -> Problem:
    """An open route has its real capacity, and a closed one carries nothing."""
    problem = replace(
        book.problem, cost=np.pad(objective.cost, (0, len(book.initial))), maximize=objective.maximize
    )
    fixed = problem.integer | marked(problem.matrix[np.flatnonzero(is_closed)].indices, len(plan))
    return with_fixed(problem, fixed, plan[fixed])


def _entry(clause: Clause, row: int) -> dict[str, Any]:
    labels = clause.frame.labels(int(np.searchsorted(clause.rows, row)))
    return {
        "name": clause.name,
        "kind": "constraint" if clause.is_added_row else "var" if clause.kind == ADDED else clause.kind,
        "side": (Side.REQUIREMENT if clause.sense == ">=" else Side.CEILING).value,
        "file": clause.span.file,
        "line": clause.span.line,
        "labels": dict(zip(clause.frame.names, labels, strict=True)),
    }


def _number(value: float) -> float | None:
    return None if np.isnan(value) else float(value) + 0.0
