"""Solving under `holds = together`, so that the plan keeps the promise and the bound is true.

The matrix overstates risk a little, so its own bound is none for the promise. A first solve therefore has
a slightly larger budget of risk, and gives the bound. Its plan then keeps its whole numbers, and has its
amounts solved again within the true budget. A search for routes starts from the even split, which is much
quicker to solve. Rows that were held to a sample are tried on fresh ones, and
their numbers are moved until they hold.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pdpdsl.base.arrays import Floats, Ints, marked
from pdpdsl.base.diagnostics import Diagnostic, counted, listed
from pdpdsl.base.settings import Driver, SolverSettings
from pdpdsl.compiler.edits import Edits, problem_of
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.explain.uncertainty_levels import setting_span
from pdpdsl.ir.promise import COVER_RULE, OWNER, RISK_RULE, SAMPLE, SHARE_RULE, Promise
from pdpdsl.output.results.gathering import Solved
from pdpdsl.planning.budget import Budget
from pdpdsl.planning.fresh_sample import Trial, try_afresh
from pdpdsl.planning.light_loads import problem_to_solve
from pdpdsl.solver.core.problem import Progress, Solution, Status, Watcher
from pdpdsl.solver.core.reshape import free_part, with_fixed, without_rows
from pdpdsl.solver.drivers import solve_problem

SolveOnce = Callable[[Compiled, Budget, Sequence[Floats]], Solved]  # with plans to start from

MOST_ROUNDS = 8
FIRST_SHARE, LATER_SHARE = 0.9, 0.6  # of the time left; a sample leaves more for later rounds
EVEN_SHARE = 0.3
LONGEST_MENDING = 30.0  # seconds
ROUNDING, LAST_DIGITS = 1e-8, 2e-12  # the share of 1 - beta that is forgiven, and what a quantile forgives
BOLDEST, CLIFF, FEWER = 1.5, 0.6, 0.9


def solve_promise(
    compiled: Compiled, edits: Edits, budget: Budget, solve_once: SolveOnce, watcher: Watcher
) -> Solved:
    return _Rounds(compiled, edits, budget, solve_once, watcher).run()


def truthful(trace: Sequence[Progress], solved: Solved) -> list[Progress]:
    """Without the values and bounds that only a trial had."""
    end, sign = solved.solution, -1 if solved.maximize else 1

    def value(number: float | None) -> float | None:
        return None if number is None or end.value is None else sign * max(sign * number, sign * end.value)

    def bound(number: float | None) -> float | None:
        return None if number is None or end.bound is None else sign * min(sign * number, sign * end.bound)

    return [replace(one, value=value(one.value), bound=bound(one.bound)) for one in trace]


@dataclass(frozen=True)
class _Terms:
    """What a round changes in the matrix."""

    more_risk: float = 0.0
    boldness: float = 1.0  # multiplies how far each sampled row's number stays below its top
    given_up: float = 1.0  # multiplies the share of the sample that may be given up

    def after(self, trial: Trial, number: int) -> _Terms:
        """Discrete outcomes leave nothing between two numbers, so fewer scenarios must be given up."""
        if not trial.passes and trial.boldness < CLIFF and number < MOST_ROUNDS // 2:
            return replace(self, given_up=self.given_up * FEWER / max(trial.excess, 1))
        return replace(self, boldness=min(self.boldness * trial.boldness, BOLDEST))


class _Rounds:
    def __init__(
        self, compiled: Compiled, edits: Edits, budget: Budget, solve_once: SolveOnce, watcher: Watcher
    ) -> None:
        promise = compiled.program.promise
        assert promise is not None
        self._compiled, self._edits, self._budget, self._solve_once = compiled, edits, budget, solve_once
        self._promise, self._beta = promise, compiled.program.settings.beta or 1.0
        self._is_sampled = len(promise.sampled) > 0
        self._is_compromise = len(edits.objectives(compiled)) > 1
        self._problem = problem_of(compiled, edits)
        self._is_interrupted = False
        self._watcher, self._starts = watcher, list[Floats]()

    def run(self) -> Solved:
        seeks_bound = self._promise.allowance > 0 and not (self._is_sampled or self._is_compromise)
        terms = _Terms(self._promise.allowance if seeks_bound else 0.0)
        share = LATER_SHARE if self._is_sampled else FIRST_SHARE if seeks_bound else 1.0
        is_lp = not self._problem.integer.any()
        # A plan that is sure to hold comes before the bound, in case the time runs out.
        sure = self._sure(self._solved(_Terms(), 1.0)) if is_lp and seeks_bound else self._even_split()
        self._starts = [sure.solution.plan] if sure and sure.solution.plan is not None else []
        first = latest = sure if sure and self._is_interrupted else self._solved(terms, share)
        best: tuple[Solved, Trial | None] | None = None
        for number in range(MOST_ROUNDS):
            if latest.solution.plan is None or (is_lp and self._starts):
                break
            plan = self._with_full_margins(latest.solution.plan)
            latest = replace(latest, solution=replace(latest.solution, plan=plan))
            known = self._promise.known_probability(plan)
            trial = None
            if not self._is_enough(known):
                less = (
                    0.0
                    if terms.more_risk > 0
                    else terms.more_risk + 2 * math.log(max(known, 1e-9) / self._beta)
                )
                terms = replace(terms, more_risk=less)
            elif not self._is_sampled:
                best = latest, None
                break
            else:
                trial = try_afresh(self._compiled.program, plan, known, number)
                if trial.passes and best and not self._is_better(latest, best[0]):
                    break
                best = (latest, trial) if trial.passes else best
                if trial.passes and (trial.is_close or self._is_interrupted or terms.boldness >= BOLDEST):
                    break
                terms = terms.after(trial, number)
            latest = self._mended(latest, terms, may_search=best is None)
        if sure and self._starts and (best is None or self._is_better(sure, best[0])):
            best = sure, None
        return self._verdict(first, best)

    def _is_enough(self, probability: float) -> bool:
        return probability >= self._beta - ROUNDING * (1 - self._beta) - LAST_DIGITS

    def _even_split(self) -> Solved | None:
        """The whole numbers that suit it, with the best amounts. It has no bound, and perhaps no plan."""
        promise, problem = self._promise, self._problem
        is_searched = problem.integer.sum() > problem.integer[promise.steps].sum()
        if (
            not (is_searched and len(promise.steps))
            or promise.listed
            or self._is_sampled
            or self._is_compromise
        ):
            return None
        problem = with_fixed(
            problem_to_solve(self._compiled, self._edits), promise.steps, promise.even_split.astype(float)
        )
        part = free_part(
            without_rows(problem, marked(_rows_of(self._compiled, RISK_RULE), len(problem.row_lower)))
        )
        found = solve_problem(
            part.problem,
            self._budget.settings(EVEN_SHARE),
            lambda progress: self._watcher(replace(progress, bound=None, gap=None)),
        )
        self._is_interrupted = found.interrupted
        (objective,) = self._edits.objectives(self._compiled)
        whole = None if found.plan is None else part.whole(found.plan)
        solved = Solved(replace(found, plan=whole), objective.name, objective.maximize)
        return self._sure(self._mended(solved, _Terms(), may_search=False))

    def _sure(self, solved: Solved) -> Solved:
        """Without its bound, and without its plan unless that keeps the promise."""
        found = solved.solution
        sure = Solution(Status.NO_PLAN, found.driver, found.seconds)
        if found.plan is not None:
            plan = self._with_full_margins(found.plan)
            if self._is_enough(self._promise.known_probability(plan)):
                sure = replace(sure, status=Status.FEASIBLE, plan=plan, value=found.value)
        return replace(solved, solution=sure)

    def _solved(self, terms: _Terms, share: float) -> Solved:
        settings = self._budget.settings(share)
        if terms.more_risk > 0:  # mending takes a part of the gap
            settings = replace(settings, gap=settings.gap / 2)
        solved = self._solve_once(
            _adjusted(self._compiled, self._promise, terms), Budget(settings), self._starts
        )
        self._is_interrupted |= solved.solution.interrupted
        return solved

    def _mended(self, solved: Solved, terms: _Terms, may_search: bool) -> Solved:
        """With the same whole numbers if that gives a plan, and else from the start."""
        found = replace(solved, solution=Solution(Status.NO_PLAN, solved.solution.driver, 0.0))
        if not self._is_compromise and (plan := solved.solution.plan) is not None:
            problem = problem_to_solve(_adjusted(self._compiled, self._promise, terms), self._edits)
            whole = problem.integer
            fixed = with_fixed(problem, whole, plan[whole])
            fixed = replace(fixed, integer=np.zeros_like(whole), routes=problem.routes[:0])
            seconds = self._budget.afterwards(LONGEST_MENDING if self._is_interrupted else math.inf)
            settings = SolverSettings(Driver.EXACT, time_limit=max(seconds, 1.0), workers=1)
            found = replace(solved, solution=solve_problem(fixed, settings))
            self._is_interrupted |= found.solution.interrupted
        if found.solution.plan is None and may_search and not self._is_interrupted:
            return self._solved(terms, LATER_SHARE if self._is_sampled else 1.0)
        return found

    def _with_full_margins(self, plan: Floats) -> Floats:
        """A row with room to spare holds more often than its margin says, so that takes up the room."""
        problem, margins = self._problem, self._promise.margins
        own = plan[: len(problem.cost)]
        activity, entries = problem.matrix @ own, problem.matrix[:, margins].tocoo()
        rows, columns = entries.coords
        sides = np.where(entries.data > 0, problem.row_upper[rows], problem.row_lower[rows])
        room = problem.upper[margins] - own[margins]
        np.minimum.at(room, columns, (sides - activity[rows]) / entries.data)
        fuller = plan.copy()
        fuller[margins] += np.maximum(room, 0)
        return fuller

    def _is_better(self, one: Solved, other: Solved) -> bool:
        """Compromises do not compare, since each has its own ideals. The bolder one came later."""
        gain = (one.solution.value or 0.0) - (other.solution.value or 0.0)
        return self._is_compromise or (gain if one.maximize else -gain) > 0

    def _verdict(self, first: Solved, best: tuple[Solved, Trial | None] | None) -> Solved:
        solution = replace(first.solution, interrupted=self._is_interrupted)
        if self._is_sampled:  # a sample's bound is no bound on the promise
            solution = replace(solution, bound=None, gap=None)
        if best is None:
            if solution.plan is not None:
                solution = replace(solution, status=Status.NO_PLAN, plan=None, value=None, gap=None)
            notes = self._notes(None, first.solution.plan is not None, solution.status)
            return replace(first, solution=solution, goals=(), notes=(*first.notes, *notes))
        solved, trial = best
        plan, value = solved.solution.plan, solved.solution.value
        if self._is_sampled:
            solution = replace(solution, status=Status.FEASIBLE)
        elif value != solution.value:
            solution = _judged(solution, value, self._budget.settings().gap)
        notes = self._notes(trial, False, solution.status)
        return replace(
            solved, solution=replace(solution, plan=plan, value=value), notes=(*solved.notes, *notes)
        )

    def _notes(self, trial: Trial | None, is_lost: bool, status: Status) -> list[Diagnostic]:
        promise = self._promise
        sampled = [
            one for one, (_, own) in promise.rows.places.items() if np.isin(own, promise.sampled).any()
        ]
        names = listed(dict.fromkeys(limit.name for limit in sampled))
        span = setting_span(self._compiled, "holds", (sampled or list(promise.rows.places))[0].span)
        shared = f"rows of {names} share random values, so"
        if trial:
            message = (
                f"{shared} the plan comes from a sample, and has no bound; "
                f"on {counted(trial.samples, 'fresh sample')}, all rows hold together in {trial.held:.2%}"
            )
            return [Diagnostic("sampled-promise", message, span, severity="note")]
        if is_lost:
            message = (
                "a plan was found that comes close to beta for all rows together, but none that reaches it"
            )
            return [
                Diagnostic(
                    "promise-missed", message, span, "lower `beta` a little, or allow more time", "warning"
                )
            ]
        if sampled and status == Status.INFEASIBLE:
            message = f"{shared} they were held to a sample; if they only just fail, a plan may exist"
            return [Diagnostic("sampled-promise", message, span, severity="note")]
        return []


def _judged(solution: Solution, value: float | None, gap: float) -> Solution:
    """The status and the gap of another plan's value, against this solution's bound."""
    if value is None or solution.bound is None:
        return replace(solution, status=Status.FEASIBLE, gap=None)
    distance = abs(value - solution.bound)
    is_proved = distance <= (gap + ROUNDING) * abs(value)
    status = Status.OPTIMAL if is_proved else Status.FEASIBLE
    return replace(solution, status=status, gap=distance / abs(value) if value else None)


def _rows_of(compiled: Compiled, rule: str) -> Ints:
    placed = compiled.assembly.placed
    return next(one.rows for one in placed if one.rule.is_auxiliary and one.rule.name == f"{OWNER}.{rule}")


def _adjusted(compiled: Compiled, promise: Promise, terms: _Terms) -> Compiled:
    assembly = compiled.assembly
    sparse = assembly.sparse
    row_upper, values = sparse.row_upper.copy(), sparse.values
    row_upper[_rows_of(compiled, RISK_RULE)] += terms.more_risk / promise.risk_unit
    if terms.boldness != 1:
        covers = _rows_of(compiled, COVER_RULE)
        is_level = np.isin(sparse.rows, covers) & np.isin(sparse.columns, promise.sampled_levels)
        values = np.where(is_level, terms.boldness * values, values)
    if terms.given_up != 1:
        is_share = np.isin(sparse.rows, _rows_of(compiled, f"{SAMPLE}.{SHARE_RULE}")) & (values < 0)
        values = np.where(is_share, terms.given_up * values, values)
    return replace(
        compiled, assembly=replace(assembly, sparse=replace(sparse, row_upper=row_upper, values=values))
    )
