"""Solving for several goals at once: setting up the compromise, and warning if it is a poor one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import Floats
from pdpdsl.base.diagnostics import Diagnostic, listed
from pdpdsl.base.settings import Driver, Ideals, Preset, Setting, Stance
from pdpdsl.compiler.edits import Edits
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.output.results.gathering import outcome_of
from pdpdsl.output.results.result import Outcome
from pdpdsl.output.results.text import amount
from pdpdsl.passes.objectives import expected_objective
from pdpdsl.planning.budget import Budget
from pdpdsl.planning.light_loads import problem_to_solve
from pdpdsl.solver.core.problem import Problem, Watcher
from pdpdsl.solver.core.reshape import with_columns
from pdpdsl.solver.drivers import solve_problem
from pdpdsl.solver.multiobjective.compromise import Compromise, Goal, solve_compromise

RIVAL_SHARE, RIVAL_GAP = 0.05, 0.002  # the `expected` plan is only for comparison


def find_compromise(
    compiled: Compiled, edits: Edits, budget: Budget, watcher: Watcher, starts: Sequence[Floats] = ()
) -> tuple[Compromise, list[Diagnostic]]:
    # The ideals are those of all routes, so that a satisfaction means the same with and without `--fix`.
    within = problem_to_solve(compiled, edits) if edits.kept else None
    edits = replace(edits, kept=None)
    problem, settings = problem_to_solve(compiled, edits), compiled.program.settings
    limits = {settings.stance: problem}
    if settings.ideals == Ideals.SPLIT:
        other = Stance.OPTIMISTIC if settings.stance == Stance.CAUTIOUS else Stance.CAUTIOUS
        limits[other] = problem_to_solve(
            compiled.recompiled(Setting("uncertainty", "stance", other)), edits, compiled
        )
    has_rival = len(compiled.program.objectives) == 1
    rival = _expected_plan(compiled, within or problem, budget) if has_rival else None
    own_width, width = len(problem.cost), max(len(one.cost) for one in limits.values())
    limits = {stance: _widened(one, width) for stance, one in limits.items()}
    goals = [
        Goal(objective.name, objective.widened(width).cost, objective.offset, objective.maximize)
        for objective in edits.objectives(compiled)
    ]
    found = solve_compromise(
        limits[settings.stance],
        goals,
        settings.ideals,
        budget.settings(),
        watcher,
        limits.get(Stance.CAUTIOUS),
        limits.get(Stance.OPTIMISTIC),
        [np.pad(start, (0, width - len(start))) for start in starts],
        within and _widened(within, width),
    )
    if (plan := found.solution.plan) is not None and width > own_width:
        found = replace(found, solution=replace(found.solution, plan=plan[:own_width]))
    return found, list(_warnings(compiled, found, rival))


def _widened(problem: Problem, width: int) -> Problem:
    """The compiler's own columns come last, and their number may depend on the stance."""
    if not (count := width - len(problem.cost)):
        return problem
    return with_columns(problem, csr_array((len(problem.row_lower), count)), np.zeros(count), np.zeros(count))


def _expected_plan(compiled: Compiled, problem: Problem, budget: Budget) -> Outcome | None:
    objective = expected_objective(compiled.program).widened(len(problem.cost))
    settings = budget.settings(RIVAL_SHARE)
    settings = replace(settings, preset=Preset.TUNED, gap=max(settings.gap, RIVAL_GAP))
    if settings.driver != Driver.EXACT:
        settings = replace(settings, driver=Driver.AUTO)
    solution = solve_problem(
        replace(problem, cost=objective.cost, offset=objective.offset, maximize=objective.maximize), settings
    )
    if solution.interrupted:
        raise KeyboardInterrupt  # there is no compromise yet to keep
    return None if solution.plan is None else outcome_of(compiled.program, solution.plan)


def _warnings(compiled: Compiled, found: Compromise, rival: Outcome | None) -> Iterator[Diagnostic]:
    objective, plan = compiled.program.objectives[0], found.solution.plan

    def warning(code: str, message: str, hint: str) -> Diagnostic:
        return Diagnostic(code, message, objective.span, hint, "warning")

    if found.cautious_infeasible:
        message = "no plan keeps the cautious limits, so `split` took every ideal under the spec's own"
        yield warning("unproved-ideal", message, "raise alpha, or use `ideals = range`")
    elif unproved := [goal.name for goal in found.goals if not (goal.best_proved and goal.worst_proved)]:
        message = f"the best or the worst of {listed(unproved)} is not proved, so the memberships may be off"
        yield warning("unproved-ideal", message, "each ideal gets a share of the time limit: allow more")
    if plan is not None and rival is not None:
        ours, theirs = (_triangle(one) for one in (outcome_of(compiled.program, plan), rival))
        sign = 1 if objective.maximize else -1
        if all(
            sign * (better - own) > 1e-6 * max(map(abs, ours))
            for better, own in zip(theirs, ours, strict=True)
        ):
            shown = [" / ".join(map(amount, points)) for points in (theirs, ours)]
            message = f"the `expected` plan is better at all three points: {shown[0]}, against {shown[1]}"
            yield warning(
                "costly-compromise",
                message,
                "`maxmin` pays for a narrow triangle; try `--objective expected`",
            )


def _triangle(outcome: Outcome) -> tuple[float, float, float]:
    return outcome.low, outcome.likely, outcome.high
