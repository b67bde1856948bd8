"""The check that every plan passes before anyone sees it."""

import math

import numpy as np

from pdpdsl.base.arrays import Floats, marked
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.core.links import with_forced
from pdpdsl.solver.core.lp import LiveLp
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.reshape import free_part, with_fixed

# A row may be missed by TOLERANCE, or by that share of its terms if they are small, plus ROUNDING times
# their size. Bounds and integers are exact, and so is a row that holds all its terms at nothing.
TOLERANCE = 1e-6
ROUNDING = 1e-10
_CLEAN = 2e-8  # a miss that is not worth solving again for
_NOISE = 1e-9
_SPECK = 1e-7  # a smaller amount is the solver's own, unless some row needs it
RESIDUE = 1e-10  # what rounding may leave of a right side that should be 0


def value_of(problem: Problem, plan: Floats) -> float:
    terms = problem.cost * plan
    value = float(np.sum(terms) + problem.offset)
    if max(terms.max(initial=0), -terms.min(initial=0)) > 1e6 * max(abs(value), 1):  # large terms cancel
        return math.fsum([*terms[terms != 0], problem.offset])
    return value


def is_plan(problem: Problem, values: Floats, tolerance: float = TOLERANCE, residue: float = RESIDUE) -> bool:
    if values.shape != problem.cost.shape or not np.isfinite(values).all():
        return False
    whole = values[problem.integer]
    if (values < problem.lower).any() or (values > problem.upper).any() or (whole != np.round(whole)).any():
        return False
    activity = problem.matrix @ values
    miss = np.maximum(problem.row_lower - activity, activity - problem.row_upper)
    doubtful = np.flatnonzero(miss > 0)
    if not len(doubtful):
        return True
    lower, upper = problem.row_lower[doubtful], problem.row_upper[doubtful]
    is_gate = ((upper == 0) & (lower == -np.inf)) | ((lower == 0) & (upper == np.inf))
    sizes = abs(problem.matrix[doubtful]) @ np.abs(values)
    allowed = tolerance * np.minimum(sizes, 1) + ROUNDING * sizes + np.where(is_gate, 0, residue)
    return bool((miss[doubtful] <= allowed).all())


def checked_plan(problem: Problem, values: Floats, clock: Clock | None) -> Floats | None:
    """A true plan with the integers that `values` nearly has, or None.

    A solver calls 0.000001 a closed route, and a big M lets real flow through it. So the integers are
    rounded, and where that breaks a row the other columns are solved for again, if there is a clock.
    """
    plan = _swept(problem, _snapped(problem, values))
    if not is_plan(problem, plan, _CLEAN):
        if clock is None:
            return None
        solved_again = completed(problem, plan, clock)
        if solved_again is not None:
            plan = solved_again
        elif not is_plan(problem, plan):
            return None
    return without_idle_routes(problem, plan)


def completed(problem: Problem, values: Floats, clock: Clock) -> Floats | None:
    """The best plan that has the integers of `values`, if there is one."""
    part = free_part(with_forced(with_fixed(problem, problem.integer, np.round(values[problem.integer]))))
    plan = part.fixed_values
    if len(part.columns):
        lp = LiveLp(part.problem)
        if lp.solve(clock) is not Termination.SOLVED:
            return None
        plan = part.whole(lp.plan)
    # Clearing the noise is cosmetic, and beside a huge coefficient it can break a row.
    tidy, raw = _swept(problem, _snapped(problem, plan)), np.clip(plan, problem.lower, problem.upper)
    return next((candidate for candidate in (tidy, raw) if is_plan(problem, candidate)), None)


def without_idle_routes(problem: Problem, plan: Floats) -> Floats:
    """Close every open route that no row needs and whose closing costs nothing."""
    routes = problem.routes
    saving = -problem.cost[routes] if problem.maximize else problem.cost[routes]
    candidates = routes[(plan[routes] == 1) & (problem.lower[routes] <= 0) & (saving >= 0)]
    if not len(candidates):
        return plan
    entries = problem.matrix[:, candidates].tocoo()
    rows, owners = entries.coords
    tidy = plan.copy()
    while True:
        activity = problem.matrix @ tidy
        room = np.where(
            entries.data > 0, (activity - problem.row_lower)[rows], (problem.row_upper - activity)[rows]
        ).clip(min=0)
        need = np.abs(entries.data)
        closing = (tidy[candidates] == 1) & ~marked(owners[need > room + _NOISE], len(candidates))
        if not closing.any():
            return tidy if is_plan(problem, tidy) else plan
        # Routes that could each close, but not all together, take turns in the order of their columns.
        sides = 2 * rows + (entries.data > 0)
        crowded = closing[owners] & (np.bincount(sides, need * closing[owners])[sides] > room + _NOISE)
        first = np.full(2 * len(activity), len(candidates))
        np.minimum.at(first, sides[crowded], owners[crowded])
        closing[owners[crowded & (owners != first[sides])]] = False
        tidy[candidates[closing]] = 0


def _swept(problem: Problem, plan: Floats) -> Floats:
    specks = (plan != 0) & (np.abs(plan) < _SPECK)
    if not specks.any():
        return plan
    swept: Floats = np.clip(np.where(specks, 0.0, plan), problem.lower, problem.upper)
    return swept if is_plan(problem, swept) else plan


def _snapped(problem: Problem, values: Floats) -> Floats:
    nearest = np.round(values)
    snap = problem.integer | (np.abs(values - nearest) < _NOISE / 10)
    snapped: Floats = np.clip(np.where(snap, nearest, values), problem.lower, problem.upper)
    return snapped + 0.0  # no -0.0
