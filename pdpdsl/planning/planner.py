"""One solve of a compiled spec."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from pdpdsl.base.arrays import Floats
from pdpdsl.base.diagnostics import Diagnostic
from pdpdsl.base.settings import SolverSettings
from pdpdsl.compiler.edits import Edits
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.explain.bottlenecks import bottlenecks
from pdpdsl.explain.circles import needless_circles
from pdpdsl.explain.failure import explain_failure
from pdpdsl.explain.sizes import clashing_sizes
from pdpdsl.output.results.gathering import Solved, gather
from pdpdsl.output.results.result import Result
from pdpdsl.planning.baseline.actuals import Baseline
from pdpdsl.planning.baseline.costing import baseline_section, baseline_warnings, cost_baseline
from pdpdsl.planning.budget import Budget
from pdpdsl.planning.compromise import find_compromise
from pdpdsl.planning.earlier_plan import EarlierPlan
from pdpdsl.planning.futures import (
    better_of,
    by_future,
    is_abandoned,
    share_for_extensive,
    solve_apart,
    to_decompose,
)
from pdpdsl.planning.light_loads import problem_to_solve
from pdpdsl.planning.normal_rows import solve_by_tangents
from pdpdsl.planning.promise import solve_promise, truthful
from pdpdsl.planning.restart import Restart, restart_from
from pdpdsl.planning.restart_apart import restart_apart, settles_first_stage
from pdpdsl.planning.worth import PLAN_SHARE, check_worth, with_worth
from pdpdsl.solver.core.problem import Progress, Watcher

LONGEST_EXPLANATION, LONGEST_PRICING = 30.0, 5.0  # seconds


def plan(
    compiled: Compiled,
    settings: SolverSettings,
    edits: Edits | None = None,
    watcher: Watcher | None = None,
    earlier: EarlierPlan | None = None,
    baseline: Baseline | None = None,
    cluster: object = None,
    worth: bool = False,
) -> Result:
    budget = Budget(settings, cluster)
    if not worth:
        return _planned(compiled, settings, budget, edits, watcher, earlier, baseline)
    check_worth(compiled, bool((edits and edits.changes(compiled)) or (earlier and earlier.use == "fix")))
    for_plan = Budget(budget.settings(PLAN_SHARE), cluster)
    result = _planned(compiled, settings, for_plan, edits, watcher, earlier, baseline)
    return with_worth(compiled, result, budget)


def _planned(
    compiled: Compiled,
    settings: SolverSettings,
    budget: Budget,
    edits: Edits | None,
    watcher: Watcher | None,
    earlier: EarlierPlan | None,
    baseline: Baseline | None,
) -> Result:
    trace, notes = list[Progress](), tuple[Diagnostic, ...]()

    def watch(progress: Progress) -> None:
        progress = replace(progress, seconds=budget.spent)
        if not trace or (progress.value, progress.bound) != (trace[-1].value, trace[-1].bound):
            trace.append(progress)
        if watcher:
            watcher(progress)

    apart, is_edited = None, edits is not None and edits.changes(compiled)
    if compiled.futures:
        is_partial = earlier is not None and not settles_first_stage(earlier, compiled)
        problem, notes = to_decompose(compiled, budget, is_edited, is_partial)
        if problem:
            solve = partial(solve_apart, compiled, problem, budget, watch)
            apart = restart_apart(compiled, earlier, budget, solve) if earlier else solve()
            if apart and not is_abandoned(apart):
                return gather(compiled, settings, replace(apart, trace=trace))
    solved = _as_one_matrix(compiled, edits or Edits.none(compiled), budget, watch, earlier, baseline)
    solved = better_of(apart, solved) if apart else solved
    if compiled.program.promise:
        trace = truthful(trace, solved)
    result = gather(compiled, settings, replace(solved, notes=(*notes, *solved.notes), trace=trace))
    inputs = tuple(table.path.absolute() for table in baseline.tables) if baseline else ()
    return replace(result, _tables=(*result._tables, *inputs))


def _as_one_matrix(
    compiled: Compiled,
    edits: Edits,
    budget: Budget,
    watch: Watcher,
    earlier: EarlierPlan | None,
    baseline: Baseline | None,
) -> Solved:
    if earlier and earlier.use == "fix":
        edits = replace(edits, kept=earlier.in_matrix(compiled)[0])
    costed = cost_baseline(compiled, edits, baseline, budget) if baseline else None
    restart = (
        restart_from(earlier, compiled, edits, budget) if earlier and earlier.use == "start" else Restart()
    )
    starts = [*restart.plans, *(costed.plans_for(compiled, edits) if costed else ())]
    objectives = edits.objectives(compiled)

    def solve_once(compiled: Compiled, budget: Budget, more: Sequence[Floats] = ()) -> Solved:
        return _solved(compiled, budget, edits, restart, [*starts, *more], watch)

    if compiled.program.promise:
        solved = solve_promise(compiled, edits, budget, solve_once, watch)
    else:
        solved = by_future(compiled, solve_once(compiled, budget), edits, budget)
    solution = replace(solved.solution, seconds=budget.spent)
    solved = replace(solved, solution=solution, replaced=edits.objective)
    if solution.clashing is not None:
        solved = replace(solved, notes=(*solved.notes, clashing_sizes(compiled, edits, solution.clashing)))
    if solution.plan is None:
        seconds = budget.afterwards(LONGEST_EXPLANATION)
        causes = explain_failure(compiled, edits, solution.status, seconds, compiled.recompiled)
        solved = replace(solved, notes=(*solved.notes, *causes))
    else:
        edits = replace(edits, kept=None)  # the explanations of a plan hold all its routes fixed anyway
        seconds = budget.afterwards(1 if solution.interrupted else max(LONGEST_PRICING, solution.seconds))
        with suppress(KeyboardInterrupt):  # the plan must not be lost
            circles = needless_circles(compiled, edits, solution.plan, seconds / 2)
            solved = replace(solved, notes=(*solved.notes, *circles))
            seconds = budget.afterwards(seconds)
            found_limits = bottlenecks(
                compiled, edits, objectives[0] if len(objectives) == 1 else None, solution.plan, seconds
            )
            solved = replace(solved, bottlenecks=found_limits)
    if earlier:
        sections = {**solved.sections, "saved_plan": earlier.section() | restart.section()}
        solved = replace(solved, notes=(*earlier.warnings, *solved.notes), sections=sections)
    if costed:
        sections = {**solved.sections, "baseline": baseline_section(costed, compiled, edits, solution.plan)}
        solved = replace(solved, notes=(*solved.notes, *baseline_warnings(costed)), sections=sections)
    return solved


def _solved(
    compiled: Compiled,
    budget: Budget,
    edits: Edits,
    restart: Restart,
    starts: Sequence[Floats],
    watch: Watcher,
) -> Solved:
    objectives = edits.objectives(compiled)
    if len(objectives) == 1:
        settings = budget.settings(share_for_extensive(compiled.futures))
        problem, deviations = problem_to_solve(compiled, edits), compiled.program.deviations
        if deviations and not (restart.first and restart.first.interrupted):
            solution = solve_by_tangents(problem, deviations, settings, watch, starts)
        else:
            solution = restart.improved(problem, settings, watch, starts)
        return Solved(solution, objectives[0].name, objectives[0].maximize)
    found, warnings = find_compromise(compiled, edits, budget, watch, starts)
    return Solved(found.solution, "satisfaction", True, found.goals, warnings)
