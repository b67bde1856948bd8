"""One simulation, and its figures as JSON."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import bdtr

from pdpdsl.base.arrays import Bools, Floats
from pdpdsl.base.diagnostics.formats import as_json
from pdpdsl.base.settings import Holds
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.ir.uncertainty.sampling import Sampler
from pdpdsl.output.results.document import Document
from pdpdsl.studies.simulate.constraints import Tally, sampled_constraints
from pdpdsl.studies.simulate.estimates import CONFIDENCE, FORMAT, share_of, spread_of
from pdpdsl.studies.simulate.outcomes import Outcomes
from pdpdsl.studies.simulate.plan import SavedPlan
from pdpdsl.studies.simulate.sales import Market, markets_of

FALSE_ALARM = 0.001  # the chance that sampling alone makes any rule of a sound plan look overpromised
ASSUMED = {
    "random": "Random values are drawn independently, from their true mixtures.",
    "fuzzy": (
        "Fuzzy values are not drawn: in a rule they stay where the plan took them, and in money and sales "
        "they count as their expected value. Add --draw-fuzzy to draw them too."
    ),
    "fuzzy drawn": "Fuzzy values are drawn too, as either end of the cut at a level between 0 and 1.",
    "shortfall": (
        "The plan is never changed. Where a limit falls short it counts as broken, but is costed as if it "
        "went through. Only what is both delivered and demanded is sold; a surplus earns nothing."
    ),
}


def simulate_plan(
    plan: SavedPlan, samples: int, seed: int, draws_fuzzy: bool, watcher: Callable[[int], None] | None = None
) -> Document:
    """Test the plan on samples. `watcher` is called with the number of samples done."""
    if plan.compiled.futures:
        from pdpdsl.studies.simulate.futures import simulate_futures

        return simulate_futures(plan, samples, seed, draws_fuzzy, watcher)
    compiled, sampler = plan.compiled, Sampler(draws_fuzzy)
    trials = list(sampled_constraints(compiled, plan.values, sampler))
    markets = list(markets_of(compiled, plan.values, sampler))
    outcomes = Outcomes(compiled.program.objectives[0].linear, plan.values, markets, sampler)

    held, money, done = np.ones(samples, dtype=bool), np.empty(samples), 0
    for chances in sampler.rounds(samples, seed):
        judged = [market.run(chances) for market in markets]
        found = outcomes.run(chances, [served for _, served in judged])
        these = slice(done, done := done + len(found))
        money[these] = found
        for holds in (*(trial.run(chances) for trial in trials), *(holds for holds, _ in judged)):
            held[these] &= holds
        if watcher:
            watcher(done)

    tallies = [trial.tally for trial in trials] + [tally for market in markets for tally in market.tallies]
    settings = compiled.program.settings
    # Beta speaks of the random parts alone. Without it, the plan took each limit for certain.
    promised = None if draws_fuzzy else settings.beta or 1.0
    row_count = sum(tally.frame.size for tally in tallies)
    rules = [_rule(tally, samples, promised, row_count) for tally in tallies]
    is_joint = settings.holds == Holds.TOGETHER and promised is not None
    falls_short = is_joint and bool(bdtr(int(held.sum()), samples, promised) < FALSE_ALARM)
    return {
        "format": FORMAT,
        "title": compiled.title,
        "samples": samples,
        "seed": seed,
        "confidence": CONFIDENCE,
        **share_of(int(held.sum()), samples),
        "promised": promised,
        "holds": settings.holds.value,
        "normal_coefficients": bool(compiled.program.deviations),
        "overpromised": falls_short or any(rule["overpromised"] for rule in rules),
        "mixtures": settings.mixtures.value,
        "rules": sorted(rules, key=lambda rule: (not rule["overpromised"], rule["held"])),
        "demand": [_demand(market, samples) for market in markets],
        "outcome": _outcome(compiled, plan.values, money, held),
        "assumptions": [
            ASSUMED[key] for key in ("random", "fuzzy drawn" if draws_fuzzy else "fuzzy", "shortfall")
        ],
        "diagnostics": [as_json(found) for found in plan.warnings],
    }


def _rule(tally: Tally, samples: int, promised: float | None, row_count: int) -> dict[str, Any]:
    weakest, overpromised = None, False
    if tally.frame.size:
        row = int(tally.held_by_row.argmin())
        count = int(tally.held_by_row[row])
        labels = dict(zip(tally.frame.names, tally.frame.labels(row), strict=True))
        weakest = {"labels": labels, **share_of(count, samples)}
        overpromised = promised is not None and bool(bdtr(count, samples, promised) * row_count < FALSE_ALARM)
    return {
        "name": tally.name,
        "file": tally.span.file,
        "line": tally.span.line,
        "rows": tally.frame.size,
        **share_of(tally.held, samples),
        "weakest": weakest,
        "overpromised": overpromised,
    }


def _demand(market: Market, samples: int) -> dict[str, Any]:
    fill_rate = market.sold / market.asked if market.asked else 1.0
    return {
        "name": market.name,
        "fill_rate": fill_rate,
        **share_of(market.served_in_full, samples, "served_in_full"),
    }


def _outcome(compiled: Compiled, plan: Floats, money: Floats, held: Bools) -> dict[str, Any]:
    objective = compiled.program.objectives[0]
    return {
        "name": objective.name,
        "planned": float(objective.linear.at(plan).expected()[0]),
        **spread_of(money),
        "mean_where_held": float(money[held].mean()) if held.any() else None,
    }
