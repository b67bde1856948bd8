"""One solve of a compiled spec."""

from contextlib import suppress
from dataclasses import replace

from pdpdsl.base.settings import SolverSettings
from pdpdsl.compiler.edits import Edits
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.explain.bottlenecks import bottlenecks
from pdpdsl.explain.circles import needless_circles
from pdpdsl.explain.failure import explain_failure
from pdpdsl.explain.sizes import clashing_sizes
from pdpdsl.output.results.gathering import Solved, gather
from pdpdsl.output.results.result import Result
from pdpdsl.planning.budget import Budget
from pdpdsl.planning.compromise import find_compromise
from pdpdsl.planning.light_loads import problem_to_solve
from pdpdsl.solver.core.problem import Progress, Watcher
from pdpdsl.solver.drivers import solve_problem

LONGEST_EXPLANATION, LONGEST_PRICING = 30.0, 5.0  # seconds


def plan(
    compiled: Compiled, settings: SolverSettings, edits: Edits | None = None, watcher: Watcher | None = None
) -> Result:
    edits, budget = edits or Edits.none(compiled), Budget(settings)
    trace: list[Progress] = []

    def watch(progress: Progress) -> None:
        progress = replace(progress, seconds=budget.spent)
        if not trace or (progress.value, progress.bound) != (trace[-1].value, trace[-1].bound):
            trace.append(progress)
        if watcher:
            watcher(progress)

    objectives = edits.objectives(compiled)
    if len(objectives) == 1:
        problem = problem_to_solve(compiled, edits)
        solved = Solved(
            solve_problem(problem, budget.settings(), watch), objectives[0].name, objectives[0].maximize
        )
    else:
        found, warnings = find_compromise(compiled, edits, budget, watch)
        solved = Solved(found.solution, "satisfaction", True, found.goals, warnings)
    solution = replace(solved.solution, seconds=budget.spent)
    solved = replace(solved, solution=solution, trace=trace)
    if solution.clashing is not None:
        solved = replace(solved, notes=(*solved.notes, clashing_sizes(compiled, edits, solution.clashing)))
    if solution.plan is None:
        seconds = budget.afterwards(LONGEST_EXPLANATION)
        causes = explain_failure(compiled, edits, solution.status, seconds, compiled.recompiled)
        solved = replace(solved, notes=(*solved.notes, *causes))
    else:
        seconds = budget.afterwards(1 if solution.interrupted else max(LONGEST_PRICING, solution.seconds))
        with suppress(KeyboardInterrupt):  # the plan must not be lost
            circles = needless_circles(compiled, edits, solution.plan, seconds / 2)
            solved = replace(solved, notes=(*solved.notes, *circles))
            seconds = budget.afterwards(seconds)
            found_limits = bottlenecks(
                compiled, edits, objectives[0] if len(objectives) == 1 else None, solution.plan, seconds
            )
            solved = replace(solved, bottlenecks=found_limits)
    return gather(compiled, settings, solved)
