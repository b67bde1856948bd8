"""Building a result from a driver's solution, by mapping columns back to the spec's names."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from pdpdsl.base.arrays import Floats, totals
from pdpdsl.base.diagnostics import Diagnostic
from pdpdsl.base.settings import SolverSettings, Spreads
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Program
from pdpdsl.ir.uncertainty.futures import FUTURE
from pdpdsl.output.results.assumptions import conversions
from pdpdsl.output.results.blocks import block_totals
from pdpdsl.output.results.document import finite
from pdpdsl.output.results.futures import (
    decided_now,
    future_columns,
    future_conversions,
    future_values,
    futures_section,
    shape_of,
)
from pdpdsl.output.results.money.plans import money_of
from pdpdsl.output.results.places import geography_sections
from pdpdsl.output.results.result import Column, GoalResult, ObjectiveResult, Outcome, Result, SolverRun
from pdpdsl.passes.objectives import CrispObjective
from pdpdsl.solver.core.problem import Progress, Solution
from pdpdsl.solver.core.rounding import SMALL, rounded
from pdpdsl.solver.multiobjective.compromise import GoalOutcome

_CANCELLED = 1e-12


@dataclass(frozen=True, eq=False)
class Solved:
    """What a solve found, still indexed by column."""

    solution: Solution
    objective: str
    maximize: bool
    goals: Sequence[GoalOutcome] = ()
    notes: Sequence[Diagnostic] = ()
    bottlenecks: Sequence[dict[str, Any]] = ()
    trace: Sequence[Progress] = ()
    sections: Mapping[str, Any] = field(default_factory=dict)  # further keys of the result
    replaced: CrispObjective | None = None  # the objective, if it was changed in the linopy model
    plans: Floats | None = (
        None  # with futures: a row for each, which is read in the place of the solution's plan
    )


def gather(compiled: Compiled, settings: SolverSettings, solved: Solved) -> Result:
    solution, plan, futures = solved.solution, solved.solution.plan, compiled.futures
    if futures:
        program, limits = shape_of(futures), future_conversions(futures)
        columns = {} if solved.plans is None else future_columns(futures, solved.plans, _columns)
        values, outcome = (None, None) if solved.plans is None else future_values(futures, solved.plans)
        section = futures_section(futures, values) | {
            "decided_now": decided_now(futures, solved.plans, _column)
        }
        solved = replace(solved, sections={"futures": section, **solved.sections})
    else:
        program, limits = compiled.program, conversions(compiled.program, plan)
        columns = {} if plan is None else _columns(program, compiled.restore(plan))
        outcome = None if plan is None else outcome_of(program, plan)
    numbers = map(finite, (solution.value, solution.bound, solution.gap))
    run = SolverRun(
        solution.driver,
        settings.seed,
        solution.seconds,
        settings.preset.value,
        solution.iterations,
        solution.interrupted,
    )
    sections: dict[str, Any] = {
        "model": _model(compiled, program),
        "solved_with": {
            "scenario": compiled.changes.scenario,
            "set": list(compiled.changes.lines),
            "uncertainty": _plain(asdict(program.settings)),
            "solver": _plain({**asdict(settings), "time_limit": finite(settings.seconds)}),
        },
        "blocks": block_totals(compiled, columns),
        "bottlenecks": list(solved.bottlenecks),
        "conversions": limits,
        **geography_sections(compiled.geography),
        **solved.sections,
        "progress": [
            {
                "seconds": one.seconds,
                "value": finite(one.value),
                "bound": finite(one.bound),
                "stage": one.stage,
            }
            for one in solved.trace
        ],
    }
    return Result(
        solution.status.value,
        ObjectiveResult(solved.objective, sense_of(solved.maximize), *numbers),
        outcome,
        tuple(map(_goal, solved.goals)),
        run,
        (*compiled.warnings, *solved.notes),
        columns,
        sections,
        tuple(path.absolute() for path in compiled.tables),
        _money=None if plan is None else money_of(compiled, plan, columns, solved.replaced, solved.plans),
    )


def sense_of(maximize: bool) -> str:
    return "maximize" if maximize else "minimize"


def outcome_of(program: Program, plan: Floats) -> Outcome:
    """The triangle of the spec's objective, or of the first of several."""
    values = program.objectives[0].linear.at(plan)
    low, high = values.ends(0.0, program.settings.spreads == Spreads.TOGETHER)
    return Outcome(*(float(point[0]) + 0.0 for point in (low, values.likely(), high, values.expected())))


def _goal(goal: GoalOutcome) -> GoalResult:
    numbers = (float(number) + 0.0 for number in (goal.value, goal.best, goal.worst, goal.membership))
    value, best, worst, membership = numbers
    proved = bool(goal.best_proved), bool(goal.worst_proved)
    return GoalResult(goal.name, sense_of(goal.maximize), value, best, worst, membership, *proved)


def _plain(settings: dict[str, Any]) -> dict[str, Any]:
    return {key: str(value) if isinstance(value, str) else value for key, value in settings.items()}


def _model(compiled: Compiled, program: Program) -> dict[str, Any]:
    shown = [one for one in program.variables.values() if not one.hidden]
    frames = {one.name: one.frame for one in shown}
    frames |= {name: one.frame for name, one in program.expressions.items()}

    def size(frame: Frame) -> int:  # the program has just one of the futures
        return frame.size * (len(compiled.futures) if compiled.futures and FUTURE in frame.names else 1)

    return {
        "title": compiled.title,
        "file": str(compiled.source.path),
        "outcome_of": program.objectives[0].name,
        "routes": {one.name: size(one.frame) for one in shown if one.type == "route" and one.frame.size},
        "indices": {name: {i.name: i.set.name for i in frame.indices} for name, frame in frames.items()},
        "sets": {i.set.name: list(i.set.labels) for frame in frames.values() for i in frame.indices},
        "roots": {i.set.name: i.set.root.name for frame in frames.values() for i in frame.indices},
    }


def _columns(program: Program, plan: Floats) -> dict[str, Column]:
    columns = {
        name: _column(variable.frame, plan[variable.columns], variable.type != "real")
        for name, variable in program.variables.items()
        if not variable.hidden
    }
    for name, expression in program.expressions.items():
        columns[name] = _column(expression.frame, _without_residue(expression.linear, plan), False)
    return columns


def _without_residue(linear: Linear, plan: Floats) -> Floats:
    """What is left where terms cancel is 0, and a small sum of small terms is not."""
    values = linear.at(plan).expected()
    if not ((values != 0) & (np.abs(values) < SMALL)).any():
        return values
    terms = np.abs(linear.coefficients.expected() * plan[linear.columns])
    sizes = totals(linear.rows, terms, len(linear)) + np.abs(linear.constant.expected())
    return np.where(np.abs(values) < np.minimum(_CANCELLED * sizes, SMALL), 0, values)


def _column(frame: Frame, values: Floats, is_whole: bool) -> Column:
    values = np.round(values) if is_whole else rounded(values)
    return Column(frame.where(values != 0), values[values != 0], is_whole)
