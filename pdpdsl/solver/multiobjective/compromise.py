"""Zimmermann's compromise between several goals: their ideals, the largest satisfaction, a second phase."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from pdpdsl.base.arrays import Floats
from pdpdsl.base.settings import Ideals, SolverSettings
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.problem import Problem, Progress, ScalingFault, Solution, Status, Watcher
from pdpdsl.solver.core.verify import is_plan, value_of
from pdpdsl.solver.drivers import Solve
from pdpdsl.solver.multiobjective.goals import GIVES, Goal, MaxMin, Scale
from pdpdsl.solver.runtime.supervisor import supervise
from pdpdsl.solver.runtime.threads import side_by_side

__all__ = ["Compromise", "Goal", "GoalOutcome", "solve_compromise"]

# Each solve gets the time that is left in proportion to its weight, so time that one saves goes to the rest.
_IDEAL, _TIE_BREAK, _FIRST_PHASE, _SECOND_PHASE = 1.0, 0.4, 3.5, 0.8
_RESERVE = 0.2  # kept back, so that the last solve too can wind up in time
_SECOND_PHASE_SECONDS = 3.0
_MOST_PASSES = 3  # over the ideals: each may narrow the spans that they are proved against
_FINEST = 1e-6  # of a span


@dataclass(frozen=True)
class GoalOutcome:
    name: str
    maximize: bool
    value: float
    best: float
    worst: float
    membership: float
    best_proved: bool
    worst_proved: bool


@dataclass(frozen=True, eq=False)
class Compromise:
    """The solution's value is the satisfaction, and its bound holds for the ideals in `goals`.

    It is `optimal` only if those ideals are proved too. Without a plan there are no `goals`.
    """

    solution: Solution
    goals: list[GoalOutcome]
    cautious_infeasible: bool = False  # then `split` took the smallest values under the problem's own limits


def solve_compromise(
    problem: Problem,
    goals: Sequence[Goal],
    ideals: Ideals,
    settings: SolverSettings,
    watcher: Watcher | None = None,
    cautious: Problem | None = None,
    optimistic: Problem | None = None,
    starts: Sequence[Floats] = (),
    within: Problem | None = None,
) -> Compromise:
    """`cautious` and `optimistic` are the same columns under the other limits; only `split` reads them.

    `within` is the problem with fewer plans, of which the answer is one. The ideals are still the problem's.
    """
    clock = Clock()
    limits = (cautious or problem, optimistic or problem) if ideals is Ideals.SPLIT else (problem, problem)
    job = partial(
        _Procedure, problem, within or problem, tuple(goals), ideals, limits, tuple(starts), settings
    )
    result, interrupted = supervise(job, problem, settings.seconds, watcher)
    return replace(result, solution=replace(result.solution, seconds=clock.elapsed, interrupted=interrupted))


class _NoCompromise(Exception):
    """There is nothing to go on with."""


def _stalled(solution: Solution) -> bool:
    """Of a problem that is known to have a plan: rounding, rather than time, stood in the way of a proof."""
    return solution.status is Status.INFEASIBLE or solution.clashing is not None


class _Procedure:
    def __init__(
        self,
        whole: Problem,
        problem: Problem,
        goals: Sequence[Goal],
        ideals: Ideals,
        limits: tuple[Problem, Problem],
        starts: Sequence[Floats],
        settings: SolverSettings,
        clock: Clock,
    ) -> None:
        # A constant changes no membership, and would only cost digits.
        self._constants = {replace(goal, offset=0.0): goal.offset for goal in goals}
        self._problem, self._goals, self._ideals, self._limits = problem, [*self._constants], ideals, limits
        self._whole, self._settings, self._clock = whole, settings, clock
        count = len(goals)
        per_goal = _IDEAL + (_TIE_BREAK * (count - 1) if ideals is Ideals.PAYOFF else _IDEAL)
        self._weight_left = count * per_goal + _FIRST_PHASE + _SECOND_PHASE

        self._solve = Solve(problem, settings, clock)  # the one under way, once there is one
        self._stage, self._iterations = "", 0
        self._found = [plan for plan in starts if is_plan(problem, plan)]  # under any limits
        self._plans = list(self._found)  # those that are plans of the problem itself
        self._extremes: dict[tuple[Goal, bool], tuple[float, bool]] = {}  # by (goal, largest): value, proved
        self._solved: dict[tuple[object, ...], Solution] = {}  # by what was optimised, under which limits
        self._spans: dict[Goal, float] = {}  # once the first pass has shown them
        self._passes = 0
        self._clashing: ScalingFault | None = None
        self._max_min: MaxMin | None = None
        self._first_phase: Solve | None = None
        self._answer: Floats | None = None
        self._failure = Compromise(self._solve.result(), [])

    def run(self) -> None:
        try:
            if self._problem is not self._whole:  # the ideals would not show that it has no plan
                self._find_a_plan()
            self._find_ideals()
            self._balance()
        except _NoCompromise:
            pass

    def _find_ideals(self) -> None:
        """A gap that is small beside a goal's value may be its whole span, which only the ideals can tell."""
        while True:
            if self._ideals is Ideals.PAYOFF:
                self._find_payoff_table()
            else:
                self._find_ranges()
            spans = {scale.goal: scale.span for scale in self._scales(self._found)} if self._found else {}
            if spans == self._spans or self._passes > _MOST_PASSES:
                return
            self._spans, self._passes = spans, self._passes + 1

    def _find_payoff_table(self) -> None:
        optima: dict[Goal, tuple[Floats, bool]] = {}
        for goal in self._goals:
            rest = sorted((other for other in self._goals if other is not goal), key=lambda other: other.name)
            held: tuple[tuple[Goal, float], ...] = ()
            proved = True
            for turn in (goal, *rest):
                stage = f"best {goal.name}" if turn is goal else f"best {goal.name}, then {turn.name}"
                weight = _IDEAL if turn is goal else _TIE_BREAK
                solution = self._ideal(turn, self._whole, turn.maximize, weight, stage, held)
                if solution.plan is None:
                    raise _NoCompromise
                proved &= self._is_proved(turn, solution)
                held, optima[goal] = (*held, (turn, turn.value(solution.plan))), (solution.plan, proved)
                if turn is goal:
                    self._extremes[goal, goal.maximize] = (goal.value(solution.plan), proved)
        for goal in self._goals:
            others = [optimum for other, optimum in optima.items() if other is not goal] or [optima[goal]]
            worst = (min if goal.maximize else max)(goal.value(plan) for plan, _ in others)
            self._extremes[goal, not goal.maximize] = (worst, all(proved for _, proved in others))

    def _find_ranges(self) -> None:
        for largest in (True, False):
            limits = self._limits[largest]
            for goal in self._goals:
                stage = f"{'best' if largest == goal.maximize else 'worst'} {goal.name}"
                solution = self._ideal(goal, limits, largest, _IDEAL, stage)
                if solution.status is Status.INFEASIBLE:
                    self._failure = replace(self._failure, cautious_infeasible=not largest)
                    limits = self._whole
                    self._weight_left += 0 if self._passes else _IDEAL
                    solution = self._ideal(goal, limits, largest, _IDEAL, stage)
                if solution.value is not None:
                    proved = self._is_proved(goal, solution) and limits is self._limits[largest]
                    self._extremes[goal, largest] = (solution.value, proved)

    def _ideal(
        self,
        goal: Goal,
        limits: Problem,
        largest: bool,
        weight: float,
        stage: str,
        held: tuple[tuple[Goal, float], ...] = (),
    ) -> Solution:
        """With other goals `held` at their values. It is solved again only if it was proved too loosely."""
        key, gap = (goal, limits, largest, held), self._settings.gap
        earlier = self._solved.get(key)
        if earlier is not None:
            is_loose = earlier.status is Status.OPTIMAL and not self._is_proved(goal, earlier)
            if not is_loose or self._passes > _MOST_PASSES:
                return earlier
            gap = min(gap, gap * self._spans[goal] / abs(2 * earlier.value)) if earlier.value else 0.0
        for give in GIVES:
            self._weight_left += weight if self._passes or give != GIVES[0] else 0
            problem = limits
            for other, value in held:
                problem = other.held(problem, value, give)
            solution = self._solved[key] = self._optimise(goal, problem, largest, weight, stage, gap)
            if not (held and _stalled(solution)):
                break
        return solution

    def _is_proved(self, goal: Goal, solution: Solution) -> bool:
        if solution.status is not Status.OPTIMAL or solution.value is None or solution.bound is None:
            return False
        if goal not in self._spans or solution.gap == 0:
            return True
        allowed = max(self._settings.gap, _FINEST) * self._spans[goal] or 1e-9 * abs(solution.value)
        return abs(solution.value - solution.bound) <= allowed

    def _find_a_plan(self) -> None:
        if not self._plans:
            self._weight_left += _IDEAL
            goal = self._goals[0]
            self._optimise(goal, self._problem, goal.maximize, _IDEAL, "a first plan", self._settings.gap)
        if not self._plans:
            raise _NoCompromise

    def _balance(self) -> None:
        self._find_a_plan()  # the other limits may have given none of the problem's own
        scales, gap = self._scales(self._plans), self._settings.gap
        for give in GIVES:
            self._max_min = max_min = MaxMin(self._problem, scales, give)
            starts = [max_min.extended(plan) for plan in self._plans]
            self._first_phase = self._begin(max_min.first_phase, starts, _FIRST_PHASE, "satisfaction", gap)
            if not _stalled(self._finish()):
                break
        plan = max(self._plans, key=max_min.satisfaction)
        # Proving that the sum is the largest can take far longer than all the rest, and changes little.
        most = math.inf if self._clock.endless else max(_SECOND_PHASE_SECONDS, self._clock.elapsed)
        for give in GIVES:
            problem = MaxMin(self._problem, scales, give).second_phase(plan)
            self._begin(problem, [max_min.extended(plan)], _SECOND_PHASE, "second phase", gap, most)
            second = self._finish()
            if second.plan is not None and is_plan(self._problem, second.plan[:-1]):
                self._answer = second.plan[:-1]
            if not _stalled(second):
                break

    def _optimise(
        self, goal: Goal, limits: Problem, largest: bool, weight: float, stage: str, gap: float
    ) -> Solution:
        self._begin(goal.optimised(limits, largest), self._found, weight, stage, gap)
        solution = self._finish()
        if solution.status is Status.NO_PLAN and not self._found and not self._clock.over:
            # Nothing can follow without a first plan, so it may have all the time that is left.
            self._weight_left += weight
            return self._optimise(goal, limits, largest, min(3 * weight, self._weight_left), stage, gap)
        infeasible = solution.status is Status.INFEASIBLE and limits in (self._problem, self._whole)
        if infeasible or solution.status is Status.UNBOUNDED:
            self._failure = replace(self._failure, solution=solution)
            raise _NoCompromise
        return solution

    def _begin(
        self,
        problem: Problem,
        starts: Sequence[Floats],
        weight: float,
        stage: str,
        gap: float,
        most: float = math.inf,
    ) -> Solve:
        sign = -1 if problem.maximize else 1
        usable = sorted(
            (plan for plan in starts if is_plan(problem, plan)),
            key=lambda plan: sign * value_of(problem, plan),
        )
        clock = self._clock.share(weight / (max(self._weight_left, weight) + _RESERVE)).within(most)
        self._weight_left = max(self._weight_left - weight, _SECOND_PHASE)
        self._iterations += self._solve.result().iterations
        settings = replace(self._settings, gap=gap)
        self._solve, self._stage = Solve(problem, settings, clock, usable[:1]), stage
        return self._solve

    def _finish(self) -> Solution:
        side_by_side([self._solve.run], self._solve.clock)
        self._solve.clock.stop()
        solution = self._solve.result()
        self._clashing = self._clashing or solution.clashing
        if solution.plan is not None:
            plan = solution.plan[: len(self._problem.cost)]
            self._found.append(plan)
            self._plans += [plan] if is_plan(self._problem, plan) else []
        return solution

    def _scales(self, plans: Sequence[Floats]) -> list[Scale]:
        """An ideal that is not yet known, or that another solve has beaten, comes from the plans."""
        scales = []
        for goal in self._goals:
            ends = {}
            for largest in (True, False):
                known = self._extremes.get((goal, largest))
                values = [goal.value(plan) for plan in plans]
                if known is not None:
                    by_table = self._ideals is Ideals.PAYOFF and largest != goal.maximize
                    rivals = [] if by_table or known[1] else self._found
                    within = (plan for plan in rivals if is_plan(self._limits[largest], plan))
                    values = [known[0], *map(goal.value, within)]
                ends[largest] = max(values) if largest else min(values)
            scales.append(Scale(goal, ends[goal.maximize], ends[not goal.maximize], goal.noise(plans)))
        return scales

    def progress(self) -> Progress:
        """While the ideals are being found there is no satisfaction to show, only each solve's gap."""
        now = self._solve.progress()
        iterations = self._iterations + now.iterations
        if self._max_min is None:
            return Progress(self._clock.elapsed, iterations, None, None, now.gap, self._stage)
        solution = self.result().solution
        return Progress(
            self._clock.elapsed, iterations, solution.value, solution.bound, solution.gap, self._stage
        )

    def result(self) -> Compromise:
        plans, current = list(self._plans), self._solve.result()
        width = len(self._problem.cost)
        if current.plan is not None and is_plan(self._problem, current.plan[:width]):
            plans.append(current.plan[:width])
        if not plans or self._failure.solution.status is not Status.NO_PLAN:
            return self._failure
        max_min = self._max_min
        scales = self._scales(plans) if max_min is None else max_min.scales
        plan = self._answer
        if plan is None:
            plan = max(plans, key=lambda plan: min(scale.membership(plan) for scale in scales))
        outcomes = [self._outcome(scale, plan) for scale in scales]
        value = min(outcome.membership for outcome in outcomes)

        bound, proved, driver = 1.0, False, current.driver
        if max_min is not None and self._first_phase is not None:
            first = self._first_phase.result()
            bound = (
                1.0 if first.bound is None else min(1.0, max(value, round(first.bound / max_min.unit, 12)))
            )
            proved, driver = first.status is Status.OPTIMAL, first.driver
        proved &= all(outcome.best_proved and outcome.worst_proved for outcome in outcomes)
        solution = Solution(
            Status.OPTIMAL if proved else Status.FEASIBLE,
            driver,
            self._clock.elapsed,
            plan,
            value,
            bound,
            gap=0.0 if bound - value <= 1e-9 else (bound - value) / value if value else None,
            iterations=self._iterations + current.iterations,
            clashing=None if proved else self._clashing,
        )
        return replace(self._failure, solution=solution, goals=outcomes)

    def _outcome(self, scale: Scale, plan: Floats) -> GoalOutcome:
        goal, constant = scale.goal, self._constants[scale.goal]
        best_proved, worst_proved = (
            self._extremes.get((goal, largest), (0.0, False))[1]
            for largest in (goal.maximize, not goal.maximize)
        )
        membership = round(min(1.0, max(0.0, scale.membership(plan))), 12)
        return GoalOutcome(
            goal.name,
            goal.maximize,
            goal.value(plan) + constant,
            scale.best + constant,
            scale.worst + constant,
            membership,
            best_proved,
            worst_proved,
        )
