"""Big Ms from an objective cutoff, for the rows that `propagation` and `flows` leave without one.

A best plan costs no more than any plan that is known. So a row's M can be the most that it carries in the
linear relaxation, at that cost. What is free escapes this bound. Then the argument of `flows` is tried again
with all that did get a bound, and after that a best plan is sought without big Ms, and gives its own amounts.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, eye_array

from pdpdsl.base.arrays import Bools, Floats, Ints, totals
from pdpdsl.passes.assembly import LARGEST_NUMBER
from pdpdsl.passes.big_m import SMALLEST_M, BigMs
from pdpdsl.passes.indicators import TIE, IndicatorModel, NoPlan, best_plan, good_plan, indicator_model
from pdpdsl.passes.maxima import MARGIN, highest, maxima, parts_of
from pdpdsl.passes.objectives import CrispObjective
from pdpdsl.passes.sparse import Sparse
from pdpdsl.solver.core.costs import is_wide

SLACK = 1e-6  # of the size of a plan's costs, for their rounding
DEAREST = 1e6  # times the median cost. A higher one counts as this, which only loosens the bounds.
VAGUE = 1e5  # times the model's amounts: an M that is true, but worth the search for a smaller one
LARGE = 5_000  # entries
LEAST = 0.01  # in the units of the solver: a larger M is always safe, and a tiny one hinders its proof
DIGITS = 3

# From upper bounds of the columns, to tighter ones, or to the most that each row without an M then carries.
Tightening = Callable[[Floats], Floats]


def bounded_by_cutoff(
    sparse: Sparse,
    switches: BigMs,
    integer: Bools,
    objectives: Sequence[CrispObjective],
    needed: Tightening,
) -> BigMs:
    """The big Ms, with those filled in that a cutoff or an exact search can bound."""
    lacks = switches.sizes >= LARGEST_NUMBER
    model, units, row_units = indicator_model(sparse, switches, lacks, integer, needed(sparse.upper))
    objectives = [replace(objective, cost=objective.cost * units) for objective in objectives]

    def within(upper: Floats) -> Floats:
        return np.asarray(model.left @ (needed(np.minimum(sparse.upper, upper * units)) / units))

    try:
        found = (
            _for_one_objective(model, objectives[0], within)
            if len(objectives) == 1
            else _for_goals(model, objectives, within)
        )
    except NoPlan:  # then no M can cut one off
        found = np.full(len(model.rows), model.largest_amount)
    sizes = switches.sizes.copy()
    sizes[lacks] = np.minimum(_rounded_up(np.maximum(found, LEAST) * row_units), sizes[lacks])
    return replace(switches, sizes=sizes)


def _for_one_objective(model: IndicatorModel, objective: CrispObjective, within: Tightening) -> Floats:
    model, sizes = model.seeking(_cost(objective)), np.full(len(model.rows), np.inf)
    amount = model.largest_amount
    if (plan := good_plan(model)) is not None:
        # Parts that share no row are each at their best in a best plan.
        parts = parts_of(model.linked(np.ones(len(sizes))).problem)
        if model.problem.matrix.nnz > LARGE:  # this takes one programme, and no row of all the costs
            sizes = within(_by_reduced_costs(model, plan, parts))
        if (sizes >= LARGEST_NUMBER).any():
            sizes = np.minimum(sizes, _sizes(_no_dearer(model, model.problem.cost, plan, parts), within))
        sizes, amount = np.maximum(sizes, model.left @ plan), max(amount, (model.left @ plan).max())
    is_vague = sizes > min(VAGUE * amount, LARGEST_NUMBER)
    if is_vague.any():
        best = best_plan(model.linked(np.where(is_vague, np.inf, np.maximum(sizes, LEAST))), plan)
        if best is not None:
            sizes[is_vague] = (1 + MARGIN) * max(amount, (model.left @ best).max())
    return sizes


def _for_goals(model: IndicatorModel, objectives: Sequence[CrispObjective], within: Tightening) -> Floats:
    """In the payoff table and in the compromise, no goal is worse than its worst value in that table.

    Where the worst of all plans is sought, no plan is too dear, and only the rules bound the rows.
    """
    if not objectives[0].both_ways:
        worst = np.max([_worst_beside(model, objective, objectives) for objective in objectives], axis=0)
        for objective, value in zip(objectives, worst, strict=True):
            model = _at_most(model, _cost(objective), value + SLACK * abs(value))
    sizes = _sizes(model, within)
    if np.isinf(sizes).any():
        best_plan(model, None)  # it may show that there is no plan
    return sizes


def _worst_beside(
    model: IndicatorModel, first: CrispObjective, objectives: Sequence[CrispObjective]
) -> Floats:
    """No less than each goal's cost where `first` is at its best, with ties broken in the order of names."""
    worst, whole = np.full(len(objectives), np.inf), np.zeros(len(first.cost), np.int64)
    for objective in sorted(objectives, key=lambda objective: (objective is not first, objective.name)):
        model = model.seeking(cost := _cost(objective))
        if (plan := good_plan(model)) is not None:
            cheap = _no_dearer(model, cost, plan, whole).problem
            worst = np.minimum(worst, [highest(cheap, _cost(other)) for other in objectives])
            if np.isfinite(worst).all():
                break
        try:
            plan = best_plan(model, plan)
        except NoPlan:
            if objective is first:
                raise
            break  # rounding has lost the plan of the turn before
        if plan is None:
            break
        model = _at_most(model, cost, cost @ plan + TIE * np.abs(cost * plan).sum())
    return worst


def _sizes(model: IndicatorModel, within: Tightening) -> Floats:
    sizes = maxima(model.problem, model.left)
    if np.isinf(sizes).any():
        upper = maxima(model.problem, csr_array(eye_array(len(model.problem.cost), format="csr")))
        sizes = np.minimum(sizes, within(upper))
    return sizes


def _by_reduced_costs(model: IndicatorModel, plan: Floats, parts: Ints) -> Floats:
    """Upper bounds for the columns: each unit adds at least its reduced cost to the relaxation's optimum."""
    upper, cost = model.problem.upper.copy(), model.problem.cost
    if model.relaxed is not None and cost.any() and not is_wide(cost):
        point, reduced = model.relaxed
        spare = totals(parts, cost * (plan - point) + MARGIN * np.abs(cost * plan), 0).clip(min=0)
        dear = np.flatnonzero(reduced > MARGIN * np.median(np.abs(cost[cost != 0])))
        upper[dear] = np.minimum(upper[dear], point[dear] + (1 + MARGIN) * spare[parts[dear]] / reduced[dear])
    return upper


def _cost(objective: CrispObjective) -> Floats:
    return -objective.cost if objective.maximize else objective.cost


def _no_dearer(model: IndicatorModel, cost: Floats, plan: Floats, parts: Ints) -> IndicatorModel:
    """With a row for each part, which keeps its cost to the plan's."""
    if not len(columns := np.flatnonzero(cost)):
        return model
    unit = np.median(np.abs(cost[columns]))
    is_idle = (plan == 0) & (model.problem.lower >= 0)
    weights = np.where(is_idle, np.minimum(cost / unit, DEAREST), cost / unit)[columns]
    owners, rows = np.unique(parts[columns], return_inverse=True)
    paid = weights * plan[columns]
    limits = totals(rows, paid + SLACK * np.abs(paid), len(owners))
    return model.keeping(csr_array((weights, (rows, columns)), (len(owners), len(cost))), limits)


def _at_most(model: IndicatorModel, cost: Floats, value: float) -> IndicatorModel:
    if not cost.any() or np.isinf(value):
        return model
    unit = np.median(np.abs(cost[cost != 0]))
    return model.keeping(csr_array(cost[None] / unit), np.array([value / unit]))


def _rounded_up(sizes: Floats) -> Floats:
    """To a few digits, so that the solver's last ones do not show in an exported model."""
    sizes = sizes.clip(SMALLEST_M, 10 * LARGEST_NUMBER)
    shift = DIGITS - 1 - np.floor(np.log10(sizes))
    up, down = 10 ** np.maximum(shift, 0), 10 ** np.maximum(-shift, 0)
    return np.asarray(np.ceil(sizes * up / down) * down / up)
