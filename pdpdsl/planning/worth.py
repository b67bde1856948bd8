"""`solve --worth`: what planning for all futures gains (VSS), and what knowing the future would (EVPI)."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf
from typing import Any

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.base.diagnostics import Span, SpecError, counted, fault
from pdpdsl.base.settings import Driver, Method, Preset
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.compiler.two_stage import mean_problem, two_stage_given, with_foresight
from pdpdsl.output.results.document import finite
from pdpdsl.output.results.result import Result
from pdpdsl.output.results.text import amount
from pdpdsl.planning.budget import Budget
from pdpdsl.solver.core.problem import Solution, Status
from pdpdsl.solver.drivers import solve_problem
from pdpdsl.solver.futures.drivers import replan
from pdpdsl.solver.futures.problem import TwoStage

PLAN_SHARE = 0.6  # of the time limit; the two gains have what the plan leaves
ROUNDING = 1e-9  # of the objective


@dataclass(frozen=True)
class BestCost:
    """It lies between the bound and the value. A profit counts as a negative cost."""

    value: float
    bound: float
    doubt: str = ""  # why it is not proved


class _NoGain(Exception):
    """The message says why."""


def check_worth(compiled: Compiled, is_changed: bool) -> None:
    """`is_changed`: the solve is of another model than the spec's."""
    if compiled.futures is None:
        hint = "add a line such as `futures = sample(200, seed = 1)`"
        raise fault("wrong-setting", "`--worth` needs futures", Span(str(compiled.source.path)), hint)
    template = compiled.futures.template
    if len(template.objectives) > 1 or template.settings.objective == Method.MAXMIN:
        message = "`--worth` needs one objective, but a compromise weighs several goals"
        hint = "keep one objective, without `maxmin`"
        raise fault("wrong-setting", message, template.objectives[-1].span, hint)
    if is_changed:
        message = "`--worth` compares plans for the spec as it is written"
        hint = "leave out `--fix`, and any change to the linopy model"
        raise fault("wrong-setting", message, compiled.futures.staging.futures.span, hint)


def with_worth(compiled: Compiled, result: Result, budget: Budget) -> Result:
    """Adds `vss` and `evpi` to the result's `futures`."""
    objective, futures = result.objective, dict(result._sections["futures"])
    sign = -1 if objective.sense == "maximize" else 1
    reason = "the solve was stopped" if objective.value is not None else "there is no plan"
    futures |= _entries("vss", None, reason=reason) | _entries("evpi", None, reason=reason)
    run = result.solver
    if objective.value is not None and not run.interrupted:
        bound = -inf if objective.bound is None else sign * objective.bound
        doubt = "the plan is not proved to be the best" * (result.status != Status.OPTIMAL)
        ours = BestCost(sign * objective.value, bound, doubt)
        costs = sign * np.array(list(futures["values"].values()))
        run = replace(run, interrupted=True)
        with suppress(KeyboardInterrupt):  # the plan must not be lost
            futures |= _gain("vss", lambda: (_for_mean_data(compiled, sign, budget), ours))
            futures |= _gain("evpi", lambda: (ours, _with_foresight(compiled, costs, sign, budget)))
            run = result.solver
    sections = {**result._sections, "futures": futures}
    return replace(result, solver=replace(run, seconds=budget.spent), _sections=sections)


def _entries(
    name: str, gain: float | None, low: float = 0, high: float = inf, reason: str = ""
) -> dict[str, Any]:
    return {
        name: finite(gain),
        f"{name}_range": None if gain is None else [finite(low), finite(high)],
        f"{name}_proved": not reason,
        f"{name}_reason": reason or None,
    }


def _gain(name: str, compared: Callable[[], tuple[BestCost, BestCost]]) -> dict[str, Any]:
    try:
        worse, better = compared()
    except _NoGain as why:
        return _entries(name, None, reason=str(why))
    except SpecError as error:  # a big M, say, that only the two stages together give
        return _entries(name, None, reason=error.diagnostics[0].message)
    gains = worse.value - better.value, worse.bound - better.value, worse.value - better.bound
    gain, low, high = (one if one > ROUNDING * abs(worse.value) else 0.0 for one in gains)
    reason = better.doubt or worse.doubt
    if reason and gains[0] < -ROUNDING * abs(worse.value):  # foresight is never worse, so this is the VSS
        reason += f", and the plan for mean data does better by {amount(-gains[0])}"
    return _entries(name, gain, low, high, reason)


def _for_mean_data(compiled: Compiled, sign: int, budget: Budget) -> BestCost:
    """The cost of committing to the plan for mean data."""
    assert compiled.futures is not None
    try:
        problem = mean_problem(compiled)
    except SpecError as error:
        raise _NoGain(f"the mean data give no plan: {error.diagnostics[0].message}") from None
    settings = replace(budget.settings(1 / 3), preset=Preset.TUNED, iterations=None)
    driver = Driver.EXACT if settings.driver == Driver.EXACT else Driver.AUTO
    mean = solve_problem(problem, replace(settings, driver=driver))
    _stop_if_interrupted([mean])
    if mean.plan is None:
        reasons = {
            Status.INFEASIBLE: "give no plan",
            Status.UNBOUNDED: "let the objective improve without end",
        }
        raise _NoGain(f"the mean data {reasons.get(mean.status, 'gave no plan in the time allowed')}")

    committed = mean.plan[compiled.futures.staging.committed]
    given = two_stage_given(compiled, committed)
    found = replan(given, committed, budget.settings(1 / 2))
    _stop_if_interrupted(found)
    if failing := _those(compiled, [one.status == Status.INFEASIBLE for one in found]):
        raise _NoGain(f"the plan for mean data fails in {failing}")
    if unsettled := _those(compiled, [one.value is None for one in found]):
        raise _NoGain(f"the plan for mean data could not be tried in {unsettled} in the time allowed")
    estimate = _blended(given, found, np.full(len(found), inf), sign)
    if mean.status != Status.OPTIMAL:  # the best one may commit to something else, with any outcome
        return BestCost(estimate.value, -inf, "the plan for mean data is not proved to be the best for them")
    return estimate


def _with_foresight(compiled: Compiled, costs: Floats, sign: int, budget: Budget) -> BestCost:
    """The cost if nothing were committed. No future does worse than its `costs` in our plan."""
    problem = with_foresight(compiled)
    found = replan(problem, np.zeros(0), budget.settings())
    _stop_if_interrupted(found)
    is_endless = np.array([one.status == Status.UNBOUNDED for one in found]) & (problem.probabilities > 0)
    if endless := _those(compiled, is_endless.tolist()):
        raise _NoGain(f"with foresight the objective can improve without end in {endless}")
    return _blended(problem, found, costs, sign)


def _blended(problem: TwoStage, found: Sequence[Solution], most: Floats, sign: int) -> BestCost:
    values = np.minimum([inf if one.value is None else sign * one.value for one in found], most)
    bounds = np.minimum([-inf if one.bound is None else sign * one.bound for one in found], values)
    counts = problem.probabilities > 0
    bounds = np.where(counts, bounds, values)
    unproved = int((counts & [one.status != Status.OPTIMAL for one in found]).sum())
    return BestCost(
        problem.objective(values),
        problem.objective(bounds) if np.isfinite(bounds).all() else -inf,
        f"the time ran out for a proof in {counted(unproved, 'future')}" if unproved else "",
    )


def _those(compiled: Compiled, is_meant: Sequence[bool]) -> str:
    """Such as "the future `dry` and 2 more"; empty for none."""
    assert compiled.futures is not None
    labels = compiled.futures.staging.futures.members.labels
    meant = [label for label, one in zip(labels, is_meant, strict=True) if one]
    return f"the future `{meant[0]}`" + f" and {len(meant) - 1:,} more" * (len(meant) > 1) if meant else ""


def _stop_if_interrupted(found: Sequence[Solution]) -> None:
    if any(one.interrupted for one in found):
        raise KeyboardInterrupt
