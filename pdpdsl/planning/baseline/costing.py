"""Costing a baseline, and setting it beside the plan."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.base.diagnostics import Diagnostic, Span, SpecError, counted
from pdpdsl.base.settings import Driver, Preset, SolverSettings
from pdpdsl.compiler.edits import Edits
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.explain.phrases import amount
from pdpdsl.explain.rulebook import rulebook_of
from pdpdsl.output.results.money.plans import cost_table
from pdpdsl.passes.objectives import CrispObjective, expected_objective
from pdpdsl.planning.baseline.actuals import Actuals, Baseline
from pdpdsl.planning.baseline.breaches import Breach, Inspection, outside_where
from pdpdsl.planning.baseline.breaking import least_breaking
from pdpdsl.planning.baseline.pinning import (
    holding,
    is_absent,
    loosened,
    pins_of,
    with_routes_in_use,
    without_where,
)
from pdpdsl.planning.budget import Budget
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.problem import Solution, Status
from pdpdsl.solver.core.rounding import rounded
from pdpdsl.solver.drivers import solve_problem

# Of the time that is left. What a step does not need goes to the plan.
BREAKING_SHARE, COMPLETING_SHARE, EQUAL_TERMS_SHARE = 0.4, 0.2, 0.2


@dataclass(frozen=True, eq=False)
class Costed:
    """A baseline, with the rest planned around it."""

    baseline: Baseline
    compiled: Compiled  # the spec, perhaps without a `where`
    solution: Solution | None  # None if it could not be costed
    breaches: tuple[Breach, ...] = ()
    on_equal_terms: Solution | None = None  # the best plan that may break the rules as far as the baseline
    meets_orders: bool = True  # if not, the plan on equal terms delivers what the baseline did

    def plans_for(self, compiled: Compiled, edits: Edits) -> list[Floats]:
        """A baseline that keeps the rules is a plan to beat."""
        plan = self.solution.plan if self.solution else None
        is_usable = self.compiled is compiled and not self.breaches and edits.kept is None
        return [plan] if plan is not None and is_usable else []


def cost_baseline(own: Compiled, edits: Edits, baseline: Baseline, budget: Budget) -> Costed:
    tables = baseline.tables
    compiled = own if edits.changes(own) else without_where(own, tables)
    is_free = edits.kept is None
    edits = replace(edits, kept=None) if compiled is own else Edits.none(compiled)
    objective, book = _objective(compiled, edits), rulebook_of(compiled, edits)
    pins = with_routes_in_use(compiled, pins_of(compiled, own, tables, len(edits.integer)))
    pinned = replace(
        pins.on(book), cost=np.pad(objective.cost, (0, len(book.initial))), maximize=objective.maximize
    )
    for is_whole in (False, True):
        point = least_breaking(book, pinned, is_whole, Clock(budget.settings(BREAKING_SHARE).seconds))
        if point is None:
            break
        try:
            problem = loosened(compiled, edits, objective, pins, point, is_pinned=True)
        except SpecError:  # nothing bounds some route
            continue
        solution = solve_problem(problem, _quickest(budget.settings(COMPLETING_SHARE)))
        if solution.interrupted:
            raise KeyboardInterrupt  # there is no plan yet to keep
        if solution.plan is None:
            continue
        inspection = Inspection(compiled, book, pins, tables, solution.plan)
        breaches = (
            *(one for actuals in tables for one in outside_where(own, compiled, actuals)),
            *inspection.breaches(),
        )
        costed = Costed(baseline, compiled, solution, breaches)
        if not (breaches and is_free):
            return costed
        # The same deliveries, or a change in volume would pass for a saving.
        alike = holding(edits, book.problem.matrix[inspection.deliveries], solution.plan)
        try:
            problem = loosened(compiled, alike, objective, pins, solution.plan, is_pinned=False)
        except SpecError:
            return costed
        rival = solve_problem(problem, _quickest(budget.settings(EQUAL_TERMS_SHARE)), starts=[solution.plan])
        if rival.interrupted:
            raise KeyboardInterrupt
        return replace(costed, on_equal_terms=rival, meets_orders=not len(inspection.deliveries))
    return Costed(baseline, compiled, None)


def _quickest(settings: SolverSettings) -> SolverSettings:
    driver = Driver.EXACT if settings.driver is Driver.EXACT else Driver.AUTO
    return replace(settings, driver=driver, preset=Preset.TUNED)


def _objective(compiled: Compiled, edits: Edits) -> CrispObjective:
    """Of a compromise, the first objective or its expected value: a satisfaction is no money."""
    objectives = edits.objectives(compiled)
    if len(objectives) > len(compiled.program.objectives):
        return expected_objective(compiled.program).widened(len(edits.integer))
    return objectives[0]


def baseline_section(costed: Costed, compiled: Compiled, edits: Edits, plan: Floats | None) -> dict[str, Any]:
    """The result's `baseline`. A saving is above 0 if the plan is the better one."""
    objective, solution = _objective(compiled, edits), costed.solution
    value = solution.value if solution else None
    planned = None if plan is None else float(objective.cost @ plan + objective.offset)

    def saving(other: float | None) -> float | None:
        if value is None or other is None:
            return None
        gain = other - value if objective.maximize else value - other
        return _number(gain if abs(gain) > 1e-9 * abs(value) else 0)

    tables = [_table_entry(costed.compiled, actuals) for actuals in costed.baseline.tables]
    is_whole = not any(table["uncosted"] for table in tables)
    ours = _totals(compiled, edits, plan)
    theirs = _totals(costed.compiled, edits, solution.plan if solution else None)
    rival, fair = costed.on_equal_terms, None
    if rival and is_whole:
        # With the same deliveries, the plan keeps the looser rules too, and it had more time.
        savings = (saving(rival.value), saving(planned) if costed.meets_orders else None)
        fair = max((one for one in savings if one is not None), default=None)
    return {
        "name": objective.name,
        "sense": "maximize" if objective.maximize else "minimize",
        "value": _number(value),
        "bound": _number(solution.bound if solution else None),
        "is_proved": solution is not None and solution.status is Status.OPTIMAL,
        "plan": _number(planned),
        "saving": saving(planned),
        "like_for_like": solution is not None and is_whole and not costed.breaches,
        "saving_on_equal_terms": fair,
        "totals": [
            {
                "name": key[0],
                "kind": key[1],
                "baseline": _number(theirs.get(key, 0) if theirs else None),
                "plan": _number(ours.get(key, 0) if ours else None),
            }
            for key in ours | theirs
        ],
        "broken": [breach.entry() for breach in costed.breaches],
        "tables": tables,
    }


def baseline_warnings(costed: Costed) -> Iterator[Diagnostic]:
    yield from costed.baseline.notes
    for actuals in costed.baseline.tables:
        absent = np.flatnonzero(is_absent(actuals, costed.compiled.program.variables[actuals.name]))
        if len(absent):
            first = int(absent[actuals.rows[absent].argmin()])
            more = f" (and {counted(len(absent) - 1, 'more case')})" if len(absent) > 1 else ""
            message = (
                f"the spec has no `{actuals.name}`{actuals.keys.describe(first)}{more}, so "
                f"the baseline leaves out an amount of {amount(actuals.amounts[absent].sum())}"
            )
            hint = "add it to the spec with its cost; a `limit` of 0 keeps the plan from using it"
            yield Diagnostic("baseline-uncosted", message, actuals.span(first), hint, "warning")
    if costed.solution is None:
        message = "the baseline could not be costed: nothing was found that fits around its amounts"
        hint = "allow more time, or give fewer tables if they may contradict each other"
        yield Diagnostic(
            "baseline-uncosted", message, Span(str(costed.baseline.tables[0].path)), hint, "warning"
        )
    yield from (breach.warning() for breach in costed.breaches)


def _table_entry(compiled: Compiled, actuals: Actuals) -> dict[str, Any]:
    variable = compiled.program.variables[actuals.name]
    lacking = [i.name for i in variable.frame.indices if i.name not in actuals.keys.names and len(i.set) > 1]
    return {
        "name": actuals.name,
        "file": actuals.call.table.name,
        "total": _number(actuals.amounts.sum()),
        "uncosted": _number(actuals.amounts[is_absent(actuals, variable)].sum()),
        "totals_over": [] if variable.is_binary else lacking,
    }


def _totals(compiled: Compiled, edits: Edits, plan: Floats | None) -> dict[tuple[str, str], float]:
    """By name and kind: each block's cost and revenue, the objective's other lines, and the units sold."""
    if plan is None:
        return {}
    program, blocks = compiled.program, compiled.symbols.blocks
    demands = [name for name, block in blocks.items() if block.kind == "demand"]
    money = {(name, "cost"): f"{name}.total" for name in blocks}
    money |= {(name, "revenue"): f"{name}.revenue" for name in demands}
    totals = {
        key: float(program.expressions[one].linear.at(plan).expected()[0]) for key, one in money.items()
    }
    for line in cost_table(compiled, plan, edits.objective):
        if line.objective == program.objectives[0].name and line.kind in ("term", "adjustment"):
            totals[line.name, line.kind] = line.value
    return totals | {
        (name, "sold"): plan[program.variables[f"{name}.sold"].columns].sum() for name in demands
    }


def _number(number: float | None) -> float | None:
    return None if number is None else float(rounded(np.array([number]))[0]) + 0.0
