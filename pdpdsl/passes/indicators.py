"""A model with indicator constraints (rows that lack a big M), a heuristic and a branch and bound for it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import Bools, Floats, Ints, marked
from pdpdsl.passes.big_m import BigMs, switched
from pdpdsl.passes.bounds import cleaned_bounds
from pdpdsl.passes.sparse import Sparse
from pdpdsl.solver.conflict.rays import endless_direction
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.costs import capped, dearest_paid
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.core.lp import LiveLp
from pdpdsl.solver.core.magnitudes import WIDEST_COSTS, extremes, has_ordinary_amounts
from pdpdsl.solver.core.mip import MipOptions, solve_mip
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.reshape import with_fixed, with_rows
from pdpdsl.solver.core.scaling import scaled
from pdpdsl.solver.core.verify import completed, value_of

# Work is counted in nodes and entries, never in seconds, so that a spec always compiles to the same model.
SMALL = 300  # entries
TRIAL_SIZES = (4, 1e3)  # times the model's largest amount
MOST_BRANCHES, BRANCHING_WORK = 400, 200_000  # the work is branches times entries
GOOD, ANY = MipOptions(gap=0.05, nodes=10, light=True), MipOptions(nodes=200, plans=1)
THOROUGH = MipOptions(nodes=500, strict=True)
TIE = 1e-8  # of the size of a plan's costs
NOISE = 1e-9
LIGHTEST = 1e-4  # of the heaviest load in its row. Counting a lighter one as this can only raise an M.


class NoPlan(Exception):
    """It is proved that the model has none."""


class _Unsettled(Exception):
    """The search cannot end in a best plan."""


@dataclass(frozen=True, eq=False)
class IndicatorModel:
    """The left side of each of `rows` must be 0 unless its binary is 1. `problem` does not say so."""

    problem: Problem  # it minimizes
    rows: Ints
    binaries: Ints
    is_clear: bool  # its numbers are near enough to each other for a search to prove anything

    @cached_property
    def left(self) -> csr_array:
        return self.problem.matrix[self.rows]

    @cached_property
    def largest_amount(self) -> float:
        """That the model states: as a limit, or as what a whole number stands for, such as a batch."""
        problem = self.problem
        batches = problem.matrix.data[problem.integer[problem.matrix.indices]]
        sizes = np.abs(np.concatenate([problem.row_lower, problem.row_upper, problem.lower, batches]))
        return float(sizes[np.isfinite(sizes)].max(initial=0)) or 1.0

    @cached_property
    def relaxed(self) -> tuple[Floats, Floats] | None:
        """The optimum with fractions allowed, and its reduced costs."""
        lp = LiveLp(self.problem)
        return (lp.plan, lp.duals[1]) if lp.solve(Clock()) is Termination.SOLVED else None

    def seeking(self, cost: Floats) -> IndicatorModel:
        return replace(self, problem=replace(self.problem, cost=cost))

    def keeping(self, rows: csr_array, upper: Floats) -> IndicatorModel:
        return replace(self, problem=with_rows(self.problem, rows, np.full(len(upper), -np.inf), upper))

    def linked(self, sizes: Floats) -> IndicatorModel:
        """With these big Ms, where they are finite."""
        has_size, problem = np.isfinite(sizes), self.problem
        rows, row_upper = self.rows[has_size], problem.row_upper.copy()
        row_upper[rows] = 0
        links = csr_array((sizes[has_size], (rows, self.binaries[has_size])), problem.matrix.shape)
        problem = replace(problem, matrix=csr_array(problem.matrix - links), row_upper=row_upper)
        return replace(self, problem=problem, rows=self.rows[~has_size], binaries=self.binaries[~has_size])

    def decided(self, chosen: Bools, is_open: Bools) -> IndicatorModel:
        """With the binaries that are `chosen` set. Both masks are over all columns."""
        problem, here = self.problem, chosen[self.binaries]
        row_upper = problem.row_upper.copy()
        row_upper[self.rows[here & ~is_open[self.binaries]]] = 0
        values = is_open.astype(float).clip(problem.lower, problem.upper)
        problem = with_fixed(replace(problem, row_upper=row_upper), chosen, values[chosen])
        return replace(self, problem=problem, rows=self.rows[~here], binaries=self.binaries[~here])

    def opened(self, carried: Floats, point: Floats) -> Problem:
        """With the routes open that carry something or that the point has open, and the others closed."""
        count = len(point)
        is_open = marked(self.binaries[carried > 0], count) | (point > NOISE)
        is_open = (is_open & (self.problem.upper >= 1)) | (self.problem.lower > 0)
        return self.decided(marked(self.binaries, count), is_open).problem


def indicator_model(
    sparse: Sparse, switches: BigMs, lacks: Bools, integer: Bools, reach: Floats
) -> tuple[IndicatorModel, Floats, Floats]:
    """In units that suit a solver, with the unit of each column and of each row that `lacks` its M."""
    known = switched(sparse, BigMs(*(part[~lacks] for part in vars(switches).values())))
    rows, count = switches.rows[lacks], len(integer)
    matrix = csr_array((known.values, known.columns, known.row_starts), (known.row_count, count))
    others = np.flatnonzero(~marked(rows, known.row_count))
    integer, units = integer | marked(switches.columns, count), np.ones(count)
    problem = Problem(
        matrix[others],
        known.row_lower[others],
        known.row_upper[others],
        *cleaned_bounds(known.lower, known.upper, integer),
        integer,
        np.zeros(0, np.int64),
        np.zeros(count),
    )
    if not (is_clear := has_ordinary_amounts(problem)):
        restated = scaled(problem, reach)
        problem, units, is_clear = restated.problem, restated.units, restated.clashing is None
    left = csr_array(matrix[rows] * units)
    row_units = np.maximum.reduceat(left.data, left.indptr[:-1])
    left.data = np.maximum(left.data / np.repeat(row_units, np.diff(left.indptr)), LIGHTEST)
    places, unlimited = problem.matrix.shape[0] + np.arange(len(rows)), np.full(len(rows), np.inf)
    problem = with_rows(problem, left, -unlimited, unlimited)
    return IndicatorModel(problem, places, switches.columns[lacks], is_clear), units, row_units


def good_plan(model: IndicatorModel) -> Floats | None:
    """A checked plan. The sizes that are tried here only narrow the search for it, and prove nothing."""
    if model.relaxed is None:
        return None
    point, is_small = model.relaxed[0], model.problem.matrix.nnz <= SMALL
    carried = model.left @ point
    plan = _completed(model.opened(carried, point), np.ceil(point - NOISE))
    if plan is not None and not is_small:
        return plan
    amount = max(model.largest_amount, float(carried.max(initial=0)))
    for factor in TRIAL_SIZES:
        trial = model.linked(np.full(len(carried), factor * amount)).problem
        if (found := solve_mip(trial, Clock(), GOOD if is_small else ANY).plan) is not None:
            found = _completed(model.opened(np.zeros_like(carried), np.round(found)), np.round(found))
        if (plan := _better(model.problem, plan, found)) is not None:
            break
    return plan


def best_plan(model: IndicatorModel, plan: Floats | None) -> Floats | None:
    """Proved by branching on the routes themselves: a closed one carries nothing, an open one any amount.

    None if the model is unbounded, or too hard for that. `plan` is one to beat.
    """
    if not model.is_clear:
        return None
    cap = WIDEST_COSTS * extremes(model.problem.cost)[0]  # a higher cost would drown the others
    pending = [replace(model, problem=capped(model.problem, cap))]
    with suppress(_Unsettled):
        for _ in range(min(BRANCHING_WORK // (1 + model.problem.matrix.nnz), MOST_BRANCHES)):
            plan, branches = _explored(pending.pop(), plan)
            pending += branches
            if not pending:
                if plan is None:
                    raise NoPlan
                return plan if dearest_paid(model.problem, plan) <= cap else None
    return None


def _explored(node: IndicatorModel, plan: Floats | None) -> tuple[Floats | None, list[IndicatorModel]]:
    """The best plan so far, and the branches that may hold a better one."""
    problem = node.problem
    ray = endless_direction(problem, Clock())
    sought = node if ray is None else node.seeking(np.zeros_like(ray))
    if (point := _optimum(sought.problem)) is None:
        return plan, []
    carried = node.left @ (point if ray is None else point + ray)
    found = _completed(sought.opened(carried, point), np.round(point))
    if ray is None:
        plan = _better(problem, plan, found)
        if plan is not None and problem.cost @ (plan - point) <= TIE * np.abs(problem.cost * plan).sum():
            return plan, []
    elif found is not None and not (carried * (found[node.binaries] == 0)).any():
        raise _Unsettled  # this plan improves for ever along the ray
    doubts = carried * (point[node.binaries] < 0.5)
    if not (doubts > 0).any():
        raise _Unsettled
    return plan, _branches(node, int(node.binaries[doubts.argmax()]))


def _optimum(problem: Problem) -> Floats | None:
    """None if there is no plan. Presolve has been wrong about that, so it takes a second opinion."""
    for options in (THOROUGH, replace(THOROUGH, presolve=False, strict=False)):
        outcome = solve_mip(problem, Clock(), options)
        if outcome.termination is Termination.SOLVED and outcome.plan is not None:
            return outcome.plan
        if outcome.termination is not Termination.INFEASIBLE:
            raise _Unsettled
    return None


def _branches(node: IndicatorModel, binary: int) -> list[IndicatorModel]:
    """The open one comes last, and is taken first."""
    lower, upper = node.problem.lower, node.problem.upper
    chosen = np.arange(len(lower)) == binary
    ways = [way for way in (False, True) if (upper[binary] >= 1 if way else lower[binary] <= 0)]
    return [node.decided(chosen, chosen & way) for way in ways]


def _completed(problem: Problem, whole: Floats) -> Floats | None:
    """The best plan with these whole numbers, as far as the bounds allow them."""
    return completed(problem, whole.clip(problem.lower, problem.upper), Clock())


def _better(problem: Problem, *plans: Floats | None) -> Floats | None:
    found = (plan for plan in plans if plan is not None)
    return min(found, key=lambda plan: value_of(problem, plan), default=None)
