"""HiGHS on the whole model, with its claims followed up until they are proofs."""

import math
from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.solver.conflict.rays import endless_direction
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Ending
from pdpdsl.solver.core.links import with_forced
from pdpdsl.solver.core.mip import MipHooks, MipOptions, MipOutcome, solve_mip
from pdpdsl.solver.core.problem import Problem, Status
from pdpdsl.solver.core.verify import ROUNDING, completed
from pdpdsl.solver.incumbent import Plan, Record


def run_exact(record: Record, problem: Problem, clock: Clock, options: MipOptions) -> None:
    """Solve `problem`, which is the record's own or one with the same columns and the same plans."""
    options = replace(options, gap=record.gap)
    outcome = _branch_and_bound(record, problem, clock, options)
    if outcome.ending is Ending.NO_OPTIMUM and endless_direction(problem, clock) is not None:
        _judge_feasibility(record, problem, clock, options)
        return
    if outcome.ending is not Ending.STOPPED and not record.settled:
        # No plan, or none that passes the check at the claimed cost: suspect presolve or tolerances.
        claimed = outcome.ending
        options = replace(options, presolve=claimed is Ending.SOLVED, strict=claimed is Ending.SOLVED)
        # A second opinion on infeasibility can take far longer than the first.
        patience = clock.within(2 + clock.elapsed) if claimed is Ending.INFEASIBLE else clock
        outcome = _branch_and_bound(record, problem, patience, options)
        if Ending.INFEASIBLE in (claimed, outcome.ending) and outcome.plan is None:
            record.declare(Status.INFEASIBLE)
        elif outcome.ending is Ending.SOLVED and not record.settled:
            record.prove(_bound_without_leaks(record, problem, clock, options, outcome), "leaks")
        elif claimed is Ending.INFEASIBLE and not record.settled:
            _branch_and_bound(record, problem, clock, options)


def second_opinion(record: Record, clock: Clock, in_full: bool) -> None:
    """Try to beat a plan that is said to be optimal, and so to discredit its bound.

    Its amounts are solved for again. `in_full`, so is the whole problem, by another path through HiGHS.
    """
    problem, patience = record.problem, clock if clock.endless else clock.within(2 + record.clock.elapsed)
    if not len(problem.cost):
        return
    if record.best is not None and (plan := completed(problem, record.best.values, patience)) is not None:
        record.offer(plan)
    if in_full and record.verdict is not Status.UNBOUNDED:
        _branch_and_bound(record, problem, patience, MipOptions(gap=record.gap, presolve=False, strict=True))
    if not record.settled:
        run_exact(record, problem, clock, MipOptions(presolve=False))


def _branch_and_bound(record: Record, problem: Problem, clock: Clock, options: MipOptions) -> MipOutcome:
    known: Plan | None = record.latest()
    source = repr(options)

    def take(values: Floats) -> None:
        nonlocal known
        known = record.offer(values) or known

    def news() -> Floats | None:
        nonlocal known
        if (best := record.latest()) is None or (known is not None and known.cost <= best.cost):
            return None
        known = best
        return known.values

    hooks = MipHooks(take, lambda bound: record.prove(bound, source), news)
    outcome = solve_mip(problem, clock, options, None if known is None else known.values, hooks)
    if outcome.plan is not None:
        record.offer(outcome.plan)
    if outcome.bound < math.inf:
        record.prove(outcome.bound, source)
    return outcome


def _bound_without_leaks(
    record: Record, problem: Problem, clock: Clock, options: MipOptions, root: MipOutcome
) -> float:
    """Branch by hand on the integers that HiGHS takes for whole although flow leaks through them."""
    sizes = abs(problem.matrix)
    weight = sizes.max(axis=0).toarray().ravel() * problem.integer
    pending, bound = [(problem, root)], math.inf
    while pending:
        node, outcome = pending.pop()
        if outcome.plan is None or clock.over or record.closes(outcome.bound):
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
                record.offer(result.plan)
            pending.append((child, replace(result, bound=max(result.bound, outcome.bound))))
    return bound


def _judge_feasibility(record: Record, problem: Problem, clock: Clock, options: MipOptions) -> None:
    """With a direction that improves for ever, one plan is enough to make the problem unbounded."""
    costless = replace(problem, cost=np.zeros_like(problem.cost), offset=0.0)
    trial = Record(costless, 0.0, clock)
    run_exact(trial, costless, trial.clock, options)
    if trial.best is not None or record.best is not None:
        record.declare(Status.UNBOUNDED)
    elif trial.settled:
        record.declare(Status.INFEASIBLE)
