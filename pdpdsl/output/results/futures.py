"""What a result says of a plan with futures. It is worked out a batch of futures at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pdpdsl.base.arrays import Floats, Ints
from pdpdsl.base.diagnostics import Log
from pdpdsl.base.settings import Spreads
from pdpdsl.compiler.futures import FutureModel
from pdpdsl.compiler.passes import made_crisp
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.program import Program
from pdpdsl.ir.uncertainty.futures import FUTURE
from pdpdsl.output.results.assumptions import conversion_entry, conversions
from pdpdsl.output.results.document import finite, rows_of
from pdpdsl.output.results.result import Column, Outcome
from pdpdsl.passes.objectives import point_reading
from pdpdsl.passes.unfolding import Unfolding
from pdpdsl.solver.futures.risk import cvar

PERCENTILES = (5, 25, 50, 75, 95)
DRAWN = "drawn for each future"


def _without_rules(model: FutureModel, chosen: Ints, **parts: Any) -> tuple[Unfolding, Program]:
    """The extensive form's variables, limits and formulas. `parts` take the place of the template's."""
    unfolding = Unfolding(replace(model.template, rules=[], **parts), chosen, shares=True)
    return unfolding, made_crisp(unfolding.program(), Log()).program


def shape_of(model: FutureModel) -> Program:
    """For the names and indices of a result. It has the first future alone."""
    return _without_rules(model, np.zeros(1, np.int64), limits=[], lower_bounds={})[1]


def in_batches(model: FutureModel, plans: Floats, **parts: Any) -> Iterator[tuple[Program, Floats]]:
    for chosen in model.batches():
        unfolding, program = _without_rules(model, chosen, limits=[], lower_bounds={}, **parts)
        plan = np.zeros(program.column_count)
        plan[unfolding.columns] = plans[chosen]
        yield program, plan


def future_columns(
    model: FutureModel, plans: Floats, read: Callable[[Program, Floats], dict[str, Column]]
) -> dict[str, Column]:
    """`plans` has a row for each future, and `read` gives the columns of a program."""
    parts = [read(program, plan) for program, plan in in_batches(model, plans, objectives=[])]
    return {name: _joined([part[name] for part in parts]) for name in parts[0]}


def _joined(parts: Sequence[Column]) -> Column:
    if len(parts) == 1 or FUTURE not in parts[0].frame.names:
        return parts[0]
    frame, places = Frame.stacked([part.frame for part in parts]).distinct()
    values = np.empty(frame.size)
    values[places] = np.concatenate([part.values for part in parts])
    return Column(frame, values, parts[0].is_whole)


def future_values(model: FutureModel, plans: Floats) -> tuple[Floats, Outcome]:
    """The value of the spec's first objective in each future, and the means of its points."""
    found, together = [], model.template.settings.spreads == Spreads.TOGETHER
    for program, plan in in_batches(model, plans, expressions={}):
        objective = program.objectives[0]
        crisp = objective.linear.read(point_reading(objective, program)).at(plan).constant
        values = objective.linear.at(plan)
        low, high = values.ends(0.0, together)
        found.append(np.array([crisp, low, values.likely(), high, values.expected()]))
    crisp, *points = np.concatenate(found, axis=1)
    return crisp + 0.0, Outcome(*(float(point @ model.staging.probabilities) + 0.0 for point in points))


def future_conversions(model: FutureModel) -> list[dict[str, Any]]:
    """What became of the fuzzy limits in each future, and of the random ones."""
    futures, found = model.staging.futures, []
    for limit in model.template.limits:
        written = limit.written
        if len(rows := np.flatnonzero(written.fuzzy | (futures.is_sampled & futures.varies(written)))):
            own = replace(limit, frame=limit.frame.take(rows), written=written.take(rows))
            parts = {
                "variables": {},
                "column_count": 0,
                "expressions": {},
                "objectives": [],
                "lower_bounds": {},
            }
            _, program = _without_rules(model, np.arange(len(futures)), limits=[own], **parts)
            found += conversions(program)
            (crisp,) = program.limits
            if futures.is_sampled and len(drawn := np.flatnonzero(~crisp.written.fuzzy)):
                found.append(conversion_entry(crisp.take(drawn), DRAWN))
    return found


def decided_now(
    model: FutureModel, plans: Floats | None, column: Callable[[Frame, Floats, bool], Column]
) -> dict[str, list[dict[str, Any]]]:
    """The committed rows of each variable that has some. `column` rounds them, and leaves out zeros."""
    if plans is None:
        return {}
    plan, variables = (
        plans[0] * model.staging.committed,
        map(model.template.variables.__getitem__, model.staging.commits),
    )
    return {
        one.name: rows_of(column(one.frame, plan[one.column_slice], one.type != "real")) for one in variables
    }


def futures_section(model: FutureModel, values: Floats | None) -> dict[str, Any]:
    """The result's `futures`. Without a plan it has no values."""
    staging, level = model.staging, model.template.settings.risk_level
    labels, probabilities = staging.futures.members.labels, staging.probabilities
    section: dict[str, Any] = {
        "count": len(labels),
        "sampled": staging.futures.is_sampled,
        "committed": list(staging.commits),
        "mean": None,
        "cvar": None,
        "percentiles": {},
        "values": {},
        "probabilities": dict(zip(labels, probabilities.tolist(), strict=True)),
    }
    if values is not None:
        order = np.argsort(values, kind="stable")
        edges = np.searchsorted(np.cumsum(probabilities[order]), np.array(PERCENTILES) / 100 - 1e-12)
        section |= {
            "mean": finite(float(probabilities @ values)),
            "cvar": finite(cvar(values, probabilities, level, model.template.objectives[0].maximize)),
            "percentiles": dict(zip(map(str, PERCENTILES), map(finite, values[order[edges]]), strict=True)),
            "values": dict(zip(labels, map(finite, values), strict=True)),
        }
    return section
