"""What a solve does differently for a spec with futures."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Bools, Floats
from pdpdsl.base.diagnostics import Diagnostic, SpecError, listed
from pdpdsl.base.settings import Driver, Method
from pdpdsl.compiler.edits import Edits
from pdpdsl.compiler.futures import FutureModel
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.compiler.two_stage import two_stage, two_stage_given
from pdpdsl.explain.futures import explain_futures
from pdpdsl.output.results.futures import future_values
from pdpdsl.output.results.gathering import Solved
from pdpdsl.passes.extensive import risk_columns
from pdpdsl.planning.budget import Budget
from pdpdsl.planning.restart import with_better_value
from pdpdsl.solver.core.problem import Solution, Status, Watcher
from pdpdsl.solver.futures import drivers
from pdpdsl.solver.futures.job import Abandoned, ClusterLost
from pdpdsl.solver.futures.problem import TwoStage
from pdpdsl.solver.futures.risk import blend

LONGEST_EXPLANATION = 30.0  # seconds
SLIGHT = 1e-3  # of the largest probability: with less weight, a solver's tolerance may hide a future
REPLAN_SHARE = 0.1  # of the time, kept back where the later decisions are sure to need it
EXACT = 1e-9  # a gap


def to_decompose(
    compiled: Compiled, budget: Budget, is_edited: bool, has_partial_plan: bool
) -> tuple[TwoStage | None, tuple[Diagnostic, ...]]:
    """The problem, if it is to be solved future by future. If not, a note where the settings asked for it."""
    model, settings, on_cluster = compiled.futures, budget.settings(), budget.cluster is not None
    assert model is not None
    obstacles = {
        "the linopy model was changed": is_edited,
        "the saved plan does not settle all that is committed": has_partial_plan,
        "a compromise weighs several goals": len(model.template.objectives) > 1
        or model.template.settings.objective == Method.MAXMIN,
    }
    if obstacle := next((text for text, holds in obstacles.items() if holds), None):
        reason = f"{obstacle}, so all futures are solved as one model" * (
            on_cluster or settings.driver == Driver.BENDERS
        )
    else:
        problem = two_stage(compiled)
        verdict = drivers.decomposition(problem, settings, on_cluster)
        if verdict.decomposes:
            return problem, ()
        reason = verdict.reason
    note = Diagnostic("not-decomposed", reason, model.staging.futures.span, None, "note")
    return None, (note,) if reason else ()


def solve_apart(
    compiled: Compiled, problem: TwoStage, budget: Budget, watcher: Watcher, starts: Sequence[Floats] = ()
) -> Solved:
    """By decomposition, which never builds the extensive form of all futures."""
    model = compiled.futures
    assert model is not None
    is_doubtful = _without_weight(model) & model.is_sized_by_cost
    share, span = 1 - REPLAN_SHARE * is_doubtful.any(), model.staging.futures.span
    objective, notes, is_final = model.template.objectives[0], list[Diagnostic](), True
    try:
        try:
            solution = drivers.solve_futures(problem, budget.settings(share), watcher, starts, budget.cluster)
        except ClusterLost as lost:
            message = f"the Dask cluster failed ({lost}), so this machine finished the solve"
            notes.append(Diagnostic("cluster-lost", message, span, None, "warning"))
            starts = starts if lost.solution.plan is None else [lost.solution.plan[problem.committed]]
            solution = drivers.solve_futures(problem, budget.settings(share), watcher, starts)
            solution = lost.solution if _beats(lost.solution, solution, objective.maximize) else solution
    except Abandoned as abandoned:
        message = f"{abandoned}, so all futures are solved as one model"
        notes.append(Diagnostic("not-decomposed", message, span, None, "note"))
        solution, is_final = abandoned.solution, False
    solved = Solved(replace(solution, seconds=budget.spent), objective.name, objective.maximize)
    if solution.plan is not None:
        solved = _replanned(compiled, solved, solution.plan.reshape(len(model), -1), is_doubtful, budget)
    elif is_final:
        notes += explain_futures(compiled, solution.status, budget.afterwards(LONGEST_EXPLANATION))
    return replace(solved, notes=(*notes, *solved.notes))


def is_abandoned(apart: Solved) -> bool:
    return any(note.code == "not-decomposed" for note in apart.notes)


def better_of(apart: Solved, whole: Solved) -> Solved:
    """Of a decomposition that was given up, and the extensive form after it."""
    if _beats(apart.solution, whole.solution, apart.maximize):
        return replace(apart, solution=replace(apart.solution, seconds=whole.solution.seconds))
    return replace(whole, notes=(*apart.notes, *whole.notes))


def _beats(one: Solution, other: Solution, maximize: bool) -> bool:
    if one.value is None or other.status in (Status.OPTIMAL, Status.UNBOUNDED):
        return False
    return other.value is None or (one.value > other.value if maximize else one.value < other.value)


def share_for_extensive(model: FutureModel | None) -> float:
    """Of the time that is left."""
    return 1 - REPLAN_SHARE * bool(model and _without_weight(model).any())


def by_future(compiled: Compiled, solved: Solved, edits: Edits, budget: Budget) -> Solved:
    """From the extensive form's plan to one for each future, with the later decisions best for it."""
    model, solution = compiled.futures, solved.solution
    if model is None or solution.plan is None:
        return solved
    columns = model.extensive.unfolding.columns
    is_doubtful = _without_weight(model) | (solution.gap is None or solution.gap > EXACT)
    if solved.goals:  # a compromise is its own measure of what is best
        is_doubtful = model.staging.probabilities == 0
    # An edit may tie the futures together.
    keeps_later = edits.kept and not np.isin(edits.kept.columns, columns[:, model.staging.committed]).all()
    is_doubtful &= not (keeps_later or edits.changes(compiled))
    solved = _replanned(compiled, solved, solution.plan[columns], is_doubtful, budget)
    if not is_doubtful.any():
        return solved
    assert solved.plans is not None
    plan, settings = solution.plan.copy(), model.template.settings
    plan[columns] = solved.plans
    if settings.risk_weight:
        values, first = future_values(model, solved.plans)[0], compiled.program.column_count - len(model) - 1
        risk = risk_columns(values, model.staging.probabilities, settings.risk_level, solved.maximize)
        plan[first : first + len(risk)] = risk
    return replace(solved, solution=replace(solved.solution, plan=plan))


def _without_weight(model: FutureModel) -> Bools:
    probabilities = model.staging.probabilities
    return np.asarray(
        (1 - model.template.settings.risk_weight) * probabilities < SLIGHT * probabilities.max()
    )


def _replanned(
    compiled: Compiled, solved: Solved, plans: Floats, is_doubtful: Bools, budget: Budget
) -> Solved:
    """With the later decisions of the doubtful futures planned anew, each on its own."""
    model = compiled.futures
    assert model is not None
    staging, settings, objective = model.staging, model.template.settings, model.template.objectives[0]
    plans, chosen, sign = plans.copy(), np.flatnonzero(is_doubtful), -1 if objective.maximize else 1
    values, is_unproved, solution = future_values(model, plans)[0], is_doubtful.copy(), solved.solution
    if len(chosen) and not solution.interrupted:
        committed, limits = plans[0, staging.committed], budget.settings()
        if limits.time_limit is not None:  # at the end of the limit, it has half of the overrun
            limits = replace(limits, time_limit=(limits.time_limit + budget.afterwards(np.inf)) / 2)
        with suppress(KeyboardInterrupt, SpecError):  # the plan must not be lost
            found = drivers.replan(two_stage_given(compiled, committed, chosen), committed, limits)
            for future, one in zip(chosen, found, strict=True):
                is_unproved[future] = one.status is not Status.OPTIMAL
                if one.plan is not None and one.value is not None and sign * (one.value - values[future]) < 0:
                    plans[future], values[future] = one.plan, one.value
    if not solved.goals and len(chosen):
        value = blend(values, staging.probabilities, settings.risk_weight, settings.risk_level, sign < 0)
        if solution.value is not None and sign * (value - solution.value) < -EXACT * abs(value):
            solution = with_better_value(solution, value, sign, budget.settings().gap)
    notes = (*solved.notes, *_unproved(model, is_unproved & _without_weight(model)))
    return replace(solved, solution=replace(solution, seconds=budget.spent), plans=plans, notes=notes)


def _unproved(model: FutureModel, is_unproved: Bools) -> Iterator[Diagnostic]:
    """The gap says nothing about a future that the objective hardly counts."""
    futures = model.staging.futures
    if labels := [futures.members.labels[future] for future in np.flatnonzero(is_unproved)]:
        message = f"the later decisions keep every rule, but are not proved the best for {listed(labels)}"
        hint = "allow more time; or see whether anything limits the objective there"
        yield Diagnostic("unproved-future", message, futures.span, hint, "warning")
