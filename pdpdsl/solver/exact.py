"""HiGHS on the whole model, with its claims followed up until they are proofs."""

import math
from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.solver.conflict.rays import endless_direction
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.core.links import with_forced
from pdpdsl.solver.core.mip import MipHooks, MipOptions, MipOutcome, solve_mip
from pdpdsl.solver.core.problem import Problem, Status
from pdpdsl.solver.core.verify import ROUNDING, completed
from pdpdsl.solver.incumbent import Incumbent, Plan


def run_exact(incumbent: Incumbent, problem: Problem, clock: Clock, options: MipOptions) -> None:
    """Solve `problem`, which is the incumbent's own or one with the same columns and the same plans."""
    options = replace(options, gap=incumbent.gap)
    outcome = _branch_and_bound(incumbent, problem, clock, options)
    if outcome.termination is Termination.NO_OPTIMUM and endless_direction(problem, clock) is not None:
        _judge_feasibility(incumbent, problem, clock, options)
        return
    if outcome.termination is not Termination.STOPPED and not incumbent.settled:
        # No plan, or none that passes the check at the claimed cost: suspect presolve or tolerances.
        claimed = outcome.termination
        options = replace(
            options, presolve=claimed is Termination.SOLVED, strict=claimed is Termination.SOLVED
        )
        # A second opinion on infeasibility can take far longer than the first.
        patience = clock.within(2 + clock.elapsed) if claimed is Termination.INFEASIBLE else clock
        outcome = _branch_and_bound(incumbent, problem, patience, options)
        if Termination.INFEASIBLE in (claimed, outcome.termination) and outcome.plan is None:
            incumbent.declare(Status.INFEASIBLE)
        elif outcome.termination is Termination.SOLVED and not incumbent.settled:
            incumbent.prove(_bound_without_leaks(incumbent, problem, clock, options, outcome), "leaks")
        elif claimed is Termination.INFEASIBLE and not incumbent.settled:
            _branch_and_bound(incumbent, problem, clock, options)


def second_opinion(incumbent: Incumbent, clock: Clock, in_full: bool) -> None:
    """Try to beat a plan that is said to be optimal, and so to discredit its bound.

    Its amounts are solved for again. `in_full`, so is the whole problem, by another path through HiGHS.
    """
    problem, patience = (
        incumbent.problem,
        clock if clock.endless else clock.within(2 + incumbent.clock.elapsed),
    )
    if not len(problem.cost):
        return
    if (
        incumbent.best is not None
        and (plan := completed(problem, incumbent.best.values, patience)) is not None
    ):
        incumbent.offer(plan)
    if in_full and incumbent.verdict is not Status.UNBOUNDED:
        _branch_and_bound(
            incumbent, problem, patience, MipOptions(gap=incumbent.gap, presolve=False, strict=True)
        )
    if not incumbent.settled:
        run_exact(incumbent, problem, clock, MipOptions(presolve=False))


def _branch_and_bound(
    incumbent: Incumbent, problem: Problem, clock: Clock, options: MipOptions
) -> MipOutcome:
    known: Plan | None = incumbent.latest()
    source = repr(options)

    def take(values: Floats) -> None:
        nonlocal known
        known = incumbent.offer(values) or known

    def news() -> Floats | None:
        nonlocal known
        if (best := incumbent.latest()) is None or (known is not None and known.cost <= best.cost):
            return None
        known = best
        return known.values

    hooks = MipHooks(take, lambda bound: incumbent.prove(bound, source), news)
    outcome = solve_mip(problem, clock, options, None if known is None else known.values, hooks)
    if outcome.plan is not None:
        incumbent.offer(outcome.plan)
    if outcome.bound < math.inf:
        incumbent.prove(outcome.bound, source)
    return outcome


def _bound_without_leaks(
    incumbent: Incumbent, problem: Problem, clock: Clock, options: MipOptions, root: MipOutcome
) -> float:
    """Branch by hand on the integers that HiGHS takes for whole although flow leaks through them."""
    sizes = abs(problem.matrix)
    weight = sizes.max(axis=0).toarray().ravel() * problem.integer
    pending, bound = [(problem, root)], math.inf
    while pending:
        node, outcome = pending.pop()
        if outcome.plan is None or clock.over or incumbent.closes(outcome.bound):
            bound = min(bound, outcome.bound)
            continue
        values = outcome.plan.clip(node.lower, node.upper)
        leaks = weight * np.abs(values - np.round(values))
        if not leaks.any():  # a load may be so light that it passes a route that is quite closed
            is_broken = node.matrix @ values > node.row_upper + ROUNDING * (sizes @ np.abs(values))
            leaks = (is_broken @ sizes) * (node.integer & (values < node.upper))
        column = int(leaks.argmax())
        if leaks[column] == 0:
            bound = min(bound, outcome.bound)
            continue
        lower, upper = node.lower.copy(), node.upper.copy()
        upper[column] = math.floor(values[column])
        lower[column] = upper[column] + 1
        for child in (with_forced(replace(node, upper=upper)), replace(node, lower=lower)):
            result = solve_mip(child, clock, options)
            if result.plan is not None:
                incumbent.offer(result.plan)
            pending.append((child, replace(result, bound=max(result.bound, outcome.bound))))
    return bound


def _judge_feasibility(incumbent: Incumbent, problem: Problem, clock: Clock, options: MipOptions) -> None:
    """With a direction that improves for ever, one plan is enough to make the problem unbounded."""
    costless = replace(problem, cost=np.zeros_like(problem.cost), offset=0.0)
    trial = Incumbent(costless, 0.0, clock)
    run_exact(trial, costless, trial.clock, options)
    if trial.best is not None or incumbent.best is not None:
        incumbent.declare(Status.UNBOUNDED)
    elif trial.settled:
        incumbent.declare(Status.INFEASIBLE)
