"""Beginning from a saved plan: its routes with today's amounts, repaired if they no longer give a plan."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.base.diagnostics import SpecError
from pdpdsl.base.settings import Driver, Preset, SolverSettings
from pdpdsl.compiler.edits import Edits, KeptRoutes
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.output.results.document import finite
from pdpdsl.planning.budget import Budget
from pdpdsl.planning.earlier_plan import EarlierPlan
from pdpdsl.planning.light_loads import problem_to_solve
from pdpdsl.solver.core.problem import Problem, Solution, Status, Watcher
from pdpdsl.solver.core.verify import value_of, without_idle_routes
from pdpdsl.solver.drivers import solve_problem

KEPT_SHARE, REPAIR_SHARE = 0.5, 0.25  # of the time that is left, at most
REPAIR_GAP = 0.02
DETERRENT = 10  # times its own cost: what a repair counts for a route that the saved plan left closed


@dataclass(frozen=True, eq=False)
class Restart:
    """Empty for a solve that begins from nothing."""

    plans: tuple[Floats, ...] = ()
    first: Solution | None = None  # what `--fix` would give, or else a plan near that
    is_repaired: bool = False

    def improved(
        self, problem: Problem, settings: SolverSettings, watcher: Watcher, starts: Sequence[Floats]
    ) -> Solution:
        if self.first is None:
            return solve_problem(problem, settings, watcher, starts)
        if self.first.interrupted:  # its bound holds for its routes only
            found = Solution(Status.NO_PLAN, self.first.driver, 0, interrupted=True)
        else:
            found = solve_problem(problem, settings, watcher, starts)
        return no_worse_than(self.first, found, problem.maximize, settings.gap)

    def section(self) -> dict[str, Any]:
        """For the result's `saved_plan`."""
        if self.first is None:
            return {}
        return {"first_value": finite(self.first.value), "repaired": self.is_repaired}


def restart_from(earlier: EarlierPlan, compiled: Compiled, edits: Edits, budget: Budget) -> Restart:
    routes, values = earlier.in_matrix(compiled)
    first, is_repaired = _first_plan(compiled, edits, routes, budget)
    plans = [] if first.plan is None else [first.plan]
    if len(edits.objectives(compiled)) > 1:  # the saved amounts may balance the goals better
        if first.interrupted:
            raise KeyboardInterrupt  # there is no compromise yet to keep
        plans.append(np.pad(values, (0, len(edits.integer) - len(values))))
        first = replace(first, value=None)
    return Restart(tuple(plans), first, is_repaired)


def _first_plan(
    compiled: Compiled, edits: Edits, routes: KeptRoutes, budget: Budget
) -> tuple[Solution, bool]:
    with suppress(SpecError):  # with these routes no big M may follow
        problem = problem_to_solve(compiled, replace(edits, kept=routes))
        kept = solve_problem(problem, _tuned(budget.settings(KEPT_SHARE)))
        if kept.plan is not None or kept.interrupted or not len(routes.columns):
            return kept, False
    problem = problem_to_solve(compiled, edits)
    settings = replace(_tuned(budget.settings(REPAIR_SHARE)), gap=REPAIR_GAP)
    near = solve_problem(_drawn_to(routes, problem), settings)
    if near.plan is None:
        return near, False
    plan = without_idle_routes(problem, near.plan)
    return replace(near, plan=plan, value=value_of(problem, plan)), True


def no_worse_than(first: Solution, found: Solution, maximize: bool, gap: float) -> Solution:
    """A big M keeps a best plan but not every plan, so a driver may have turned the first one down."""
    if (value := first.value) is None or found.status is Status.UNBOUNDED:
        return found
    sign = -1 if maximize else 1
    if found.value is not None and sign * (found.value - value) <= 1e-12 * abs(value):
        return found
    return with_better_value(replace(found, plan=first.plan), value, sign, gap)


def with_better_value(found: Solution, value: float, sign: int, gap: float) -> Solution:
    """`sign` is -1 for a maximum."""
    bound = found.bound
    if bound is not None and sign * (bound - value) > 0:  # it is the plan's own value, or else in doubt
        bound = value if abs(bound - value) <= 1e-6 * abs(value) else None
    return judged(replace(found, value=value, bound=bound), gap)


def judged(solution: Solution, wanted_gap: float) -> Solution:
    """A plan with the gap and the status that follow from its value and its bound."""
    value, bound, gap = solution.value, solution.bound, None
    if value is not None and bound is not None:
        gap = 0.0 if math.isclose(bound, value) else abs(bound / value - 1) if value else None
    is_proved = gap is not None and gap <= wanted_gap
    return replace(solution, status=Status.OPTIMAL if is_proved else Status.FEASIBLE, gap=gap)


def _tuned(settings: SolverSettings) -> SolverSettings:
    """The published algorithms begin at random, and may find nothing."""
    if settings.preset is Preset.PAPER:
        return replace(settings, preset=Preset.TUNED, driver=Driver.AUTO)
    return settings


def _drawn_to(routes: KeptRoutes, problem: Problem) -> Problem:
    """The saved plan's routes are free of charge, and the others dear."""
    sign = -1 if problem.maximize else 1
    cost, own = sign * problem.cost, (sign * problem.cost)[routes.columns].clip(min=0)
    cost[routes.columns] = np.where(
        routes.is_open, 0, DETERRENT * np.maximum(own, own.mean() if len(own) else 0)
    )
    return replace(problem, cost=sign * cost)
