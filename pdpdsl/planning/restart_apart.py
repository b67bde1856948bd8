"""`--fix` and `--start` where futures are solved one by one."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.base.diagnostics import SpecError
from pdpdsl.base.settings import Driver, SolverSettings
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.compiler.two_stage import two_stage_given
from pdpdsl.output.results.gathering import Solved
from pdpdsl.planning.budget import Budget
from pdpdsl.planning.earlier_plan import EarlierPlan
from pdpdsl.planning.futures import is_abandoned
from pdpdsl.planning.restart import KEPT_SHARE, Restart, judged, no_worse_than
from pdpdsl.solver.core.problem import Solution, Status
from pdpdsl.solver.futures.drivers import replan


def settles_first_stage(earlier: EarlierPlan, compiled: Compiled) -> bool:
    """Whether nothing is committed but routes that the saved plan knows. The futures then fall apart."""
    return bool(compiled.futures and compiled.futures.staging.committed.sum() == len(earlier.routes.columns))


def restart_apart(
    compiled: Compiled, earlier: EarlierPlan, budget: Budget, solve: Callable[[Sequence[Floats]], Solved]
) -> Solved | None:
    """`solve` decomposes, from these committed values. None if fixed routes fail: one model tells why."""
    model, point = compiled.futures, earlier.routes.is_open.astype(float)
    assert model is not None
    objective, is_fixed = model.template.objectives[0], earlier.use == "fix"
    settings = budget.settings(1 if is_fixed else KEPT_SHARE)
    first = _in_each_future(compiled, point, objective.maximize, settings)
    if is_fixed and first.plan is None and first.status is not Status.NO_PLAN:
        return None
    solved = Solved(first, objective.name, objective.maximize) if is_fixed else solve([point])
    best = no_worse_than(first, solved.solution, objective.maximize, settings.gap)
    if best.plan is not None and best.plan is first.plan:
        notes = solved.notes if is_abandoned(solved) else ()
        solved = replace(solved, plans=best.plan.reshape(len(model), -1), notes=notes)
    section = earlier.section() | Restart(first=None if is_fixed else first).section()
    return replace(
        solved,
        solution=replace(best, seconds=budget.spent),
        notes=(*earlier.warnings, *solved.notes),
        sections={**solved.sections, "saved_plan": section},
    )


def _in_each_future(compiled: Compiled, point: Floats, maximize: bool, settings: SolverSettings) -> Solution:
    """The plan has each future's columns in turn."""
    nothing = Solution(Status.NO_PLAN, Driver.EXACT.value, 0.0)
    try:
        problem = two_stage_given(compiled, point)
        found = replan(problem, point, settings)
    except SpecError:  # with these routes no big M follows
        return replace(nothing, status=Status.INFEASIBLE)
    plans = [one.plan for one in found if one.plan is not None]
    if len(plans) < len(found):
        verdicts = (one.status for one in found if one.status in (Status.INFEASIBLE, Status.UNBOUNDED))
        return replace(nothing, status=next(verdicts, Status.NO_PLAN))
    value, bound = (
        None if None in numbers else problem.objective(np.array(numbers), maximize)
        for numbers in ([one.value for one in found], [one.bound for one in found])
    )
    return judged(replace(nothing, plan=np.concatenate(plans), value=value, bound=bound), settings.gap)
