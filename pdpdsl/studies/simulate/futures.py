"""Simulating a plan with futures: what is committed stays, and the rest is planned anew for each draw."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from pdpdsl.base.arrays import Floats, Ints, totals
from pdpdsl.base.diagnostics import SpecError, counted, fault
from pdpdsl.base.diagnostics.formats import as_json
from pdpdsl.base.settings import Method
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.compiler.two_stage import resampled, two_stage_given
from pdpdsl.ir.program import Program
from pdpdsl.output.results.document import Document
from pdpdsl.solver.core.problem import Solution, Status
from pdpdsl.solver.futures.drivers import replan
from pdpdsl.solver.futures.risk import cvar
from pdpdsl.studies.simulate.estimates import CONFIDENCE, FORMAT, share_of, spread_of
from pdpdsl.studies.simulate.plan import SavedPlan

DRAWN_AT_ONCE, SOLVED_AT_ONCE = 2_000, 250  # futures
SECONDS_A_DRAW = 10.0
UNMET = 1e-7  # of what is asked; less is the solver's rounding
NEVER_HOLDS = {"never-holds", "unreached-demand"}  # the compiler's ways to say that there is no plan


@dataclass
class Sales:
    """One demand block, over the draws that have a plan."""

    name: str
    sold_weights: Floats  # for each column
    asked_weights: Floats
    unmet_columns: Ints
    sold: float = 0
    asked: float = 0
    served_in_full: int = 0

    def add(self, plan: Floats, times: int) -> None:
        asked = float(self.asked_weights @ plan)
        self.sold += times * float(self.sold_weights @ plan)
        self.asked += times * asked
        self.served_in_full += times * bool(plan[self.unmet_columns].sum() <= UNMET * max(asked, 1))


def simulate_futures(
    plan: SavedPlan, samples: int, seed: int, draws_fuzzy: bool, watcher: Callable[[int], None] | None
) -> Document:
    compiled, model = plan.compiled, plan.compiled.futures
    assert model is not None
    if draws_fuzzy:
        message = "`--draw-fuzzy` does not apply to a spec with futures"
        hint = "each draw is planned anew, and a plan treats fuzzy values by alpha"
        raise fault("wrong-setting", message, model.staging.futures.span, hint)
    markets = list(_sales(compiled, model.side_by_side(np.zeros(1, np.int64), False).program))
    statuses, values, repeats = Counter[Status](), list[float](), list[int]()
    for drawn, chosen, counts in _draws(compiled, samples, seed):
        for found, times in zip(_replanned(drawn, plan.values, chosen), counts.tolist(), strict=True):
            statuses[found.status] += times
            if found.plan is not None and found.value is not None:
                values.append(found.value)
                repeats.append(times)
                for market in markets:
                    market.add(found.plan, times)
        if watcher:
            watcher(statuses.total())

    held, unsettled = sum(repeats), statuses[Status.NO_PLAN] + statuses[Status.UNBOUNDED]
    failed = share_of(samples - held, samples)
    return {
        "format": FORMAT,
        "title": compiled.title,
        "samples": samples,
        "seed": seed,
        "confidence": CONFIDENCE,
        **share_of(held, samples),
        "no_plan": failed["held"],
        "no_plan_interval": failed["interval"],
        "unsettled": unsettled,
        "unproved": statuses[Status.FEASIBLE],
        "promised": None,
        "overpromised": False,
        "holds": model.template.settings.holds.value,
        "normal_coefficients": False,
        "mixtures": model.template.settings.mixtures.value,
        "rules": [],
        "demand": [
            {
                "name": one.name,
                "fill_rate": min(one.sold / one.asked, 1.0) if one.asked else 1.0,
                **share_of(one.served_in_full, held, "served_in_full"),
            }
            for one in (markets if held else ())
        ],
        "outcome": _outcome(plan, np.array(values), np.array(repeats)) if held else None,
        "assumptions": list(_assumptions(compiled, unsettled, statuses[Status.FEASIBLE])),
        "diagnostics": [as_json(found) for found in plan.warnings],
    }


def _sales(compiled: Compiled, program: Program) -> Iterator[Sales]:
    for name in (name for name, block in compiled.symbols.blocks.items() if block.kind == "demand"):
        asked, sold = np.zeros((2, program.column_count))
        for rule in program.rules:
            if rule.name == f"{name}.quantity":  # sold + unmet - backlog; a market without limit has none
                weights = rule.left.coefficients.constant * np.isfinite(rule.right)[rule.left.rows]
                asked += totals(rule.left.columns, weights, len(asked))
        columns = program.variables[f"{name}.sold"].column_slice
        sold[columns] = asked[columns]
        yield Sales(name, sold, asked, program.variables[f"{name}.unmet"].columns)


def _draws(compiled: Compiled, samples: int, seed: int) -> Iterator[tuple[Compiled, Ints, Ints]]:
    """A spec, some of its futures, and how often each was drawn."""
    assert compiled.futures is not None
    staging, generator = compiled.futures.staging, np.random.default_rng(seed)

    def in_parts(drawn: Compiled, counts: Ints) -> Iterator[tuple[Compiled, Ints, Ints]]:
        chosen = np.flatnonzero(counts)
        for start in range(0, len(chosen), SOLVED_AT_ONCE):
            yield drawn, (part := chosen[start : start + SOLVED_AT_ONCE]), counts[part]

    if not staging.futures.is_sampled:
        yield from in_parts(compiled, generator.multinomial(samples, staging.probabilities))
        return
    used = {staging.futures.seed}  # the plan's own sample would flatter it
    for start in range(0, samples, DRAWN_AT_ONCE):
        while (fresh := int(generator.integers(2**31 - 1))) in used:
            pass
        used.add(fresh)
        count = min(DRAWN_AT_ONCE, samples - start)
        yield from in_parts(resampled(compiled, count, fresh), np.ones(count, np.int64))


def _replanned(compiled: Compiled, committed: Floats, chosen: Ints) -> list[Solution]:
    settings = replace(compiled.solver, time_limit=SECONDS_A_DRAW * len(chosen), iterations=None)
    try:
        found = replan(two_stage_given(compiled, committed, chosen), committed, settings)
    except SpecError as error:
        if any(one.severity == "error" and one.code not in NEVER_HOLDS for one in error.diagnostics):
            raise
        if len(chosen) == 1:
            return [Solution(Status.INFEASIBLE, settings.driver.value, 0.0)]
        return [one for half in np.array_split(chosen, 2) for one in _replanned(compiled, committed, half)]
    if any(one.interrupted for one in found):
        raise KeyboardInterrupt
    return found


def _outcome(plan: SavedPlan, values: Floats, repeats: Ints) -> Document:
    assert plan.compiled.futures is not None
    template = plan.compiled.futures.template
    objective, level, spread = (
        template.objectives[0],
        template.settings.risk_level,
        spread_of(values.repeat(repeats)),
    )
    return {
        "name": objective.name,
        "planned": plan.planned,
        **spread,
        "mean_where_held": spread["mean"],
        "cvar": cvar(values, repeats / repeats.sum(), level, objective.maximize),
        "risk_level": level,
    }


def _assumptions(compiled: Compiled, unsettled: int, unproved: int) -> Iterator[str]:
    assert compiled.futures is not None
    template, is_sampled = compiled.futures.template, compiled.futures.staging.futures.is_sampled
    source = "afresh from the random values" if is_sampled else "from the list, by their probabilities"
    yield f"Futures are drawn {source}. What is committed stays, and the rest is planned anew for each."
    if len(template.objectives) > 1 or template.settings.objective == Method.MAXMIN:
        yield f"Each is planned for `{template.objectives[0].name}` alone, and not as a compromise."
    if unsettled:
        yield (
            f"In {counted(unsettled, 'draw')} the time ran out, or the objective had no limit. "
            "That counts as no plan."
        )
    if unproved:
        yield f"In {counted(unproved, 'draw')} the plan is not proved to be the best."
