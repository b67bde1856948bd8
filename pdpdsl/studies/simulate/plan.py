"""Loading a saved result as a plan for its spec. A result of another spec is refused."""

import math
from collections.abc import Collection
from dataclasses import dataclass, fields, replace
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pdpdsl.base.arrays import Bools, Floats, Ints, first_true, marked
from pdpdsl.base.diagnostics import Diagnostic, Span, SpecError, fault, number_text
from pdpdsl.base.settings import Setting, UncertaintySettings
from pdpdsl.compiler.futures import FutureModel
from pdpdsl.compiler.pipeline import Compiled, compile_source
from pdpdsl.compiler.source import SET_FLAG, Changes, SpecSource, is_usage_error, read_source
from pdpdsl.frontend.semantics.settings import setting_value
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.program import Program, Variable
from pdpdsl.ir.promise import PROBABILITY, held_to
from pdpdsl.ir.uncertainty.futures import FUTURE
from pdpdsl.output.results.document import Document
from pdpdsl.output.results.futures import future_values
from pdpdsl.output.results.loading import read_result
from pdpdsl.output.results.text import amount
from pdpdsl.studies.simulate.slack import broken_rows

SOLVE_AGAIN = "give the spec that it was solved from or, if that has changed since, solve it again"


@dataclass(frozen=True, eq=False)
class SavedPlan:
    """A saved result, as values for the columns of its compiled spec."""

    compiled: Compiled
    values: Floats  # for each column; 0 for the compiler's own, which no sampled rule has
    warnings: tuple[Diagnostic, ...]
    planned: float | None = None  # with futures: the result's mean; `values` has only the committed columns


class _PlanMismatch(Exception):
    pass


def load_plan(spec: Path, saved: Path) -> SavedPlan:
    result = read_result(saved)
    return plan_of(read_source(spec), result, str(saved))


def plan_of(source: SpecSource, result: Document, name: str) -> SavedPlan:
    """`name` stands for the result in messages."""
    spec, whole_file = source.path, Span(name)
    if result["objective"]["value"] is None:
        raise fault("wrong-plan", f"this result has no plan: its status is `{result['status']}`", whole_file)
    try:
        compiled = _compiled(source, result["solved_with"])
        if compiled.futures:
            return _committed_plan(compiled, compiled.futures, result, whole_file)
        if result.get("futures"):
            raise _PlanMismatch("it has futures, and the spec has none")
        values = _values(compiled.program, result)
        if compiled.program.promise:
            compiled = replace(
                compiled, program=held_to(compiled.program, _numbers(compiled.program, result))
            )
        _check_rules(compiled.program, values)
    except _PlanMismatch as misfit:
        message = f"this plan does not belong to `{spec}`: {misfit}"
        raise fault("wrong-plan", message, whole_file, SOLVE_AGAIN) from None

    objective = compiled.program.objectives[0]
    now, then = float(objective.linear.at(values).expected()[0]), result["outcome"]["expected"]
    if math.isclose(now, then, rel_tol=1e-6, abs_tol=1e-4):
        return SavedPlan(compiled, values, ())
    message = (
        f"`{spec}` has changed since this plan was made: the plan still keeps its rules, "
        f"but its expected `{objective.name}` is now {amount(now)}, and was {amount(then)}"
    )
    warning = Diagnostic("outdated-plan", message, whole_file, "a new solve may find a better one", "warning")
    return SavedPlan(compiled, values, (warning,))


def _compiled(source: SpecSource, solved_with: dict[str, Any]) -> Compiled:
    saved = ((one.name, solved_with["uncertainty"].get(one.name)) for one in fields(UncertaintySettings))
    try:
        settings = [_setting(name, value) for name, value in saved if value is not None]
        return compile_source(source, Changes(solved_with["scenario"], (*solved_with["set"], *settings)))
    except SpecError as error:
        if not is_usage_error(error):
            raise
        first = next(found for found in error.diagnostics if found.severity == "error")
        raise _PlanMismatch(
            f"it was solved with `{first.file} {first.span.excerpt}`, but {first.message}"
        ) from None


def _setting(name: str, value: object) -> Setting:
    span = Span(SET_FLAG, excerpt=f"uncertainty.{name}={value}")
    return Setting("uncertainty", name, setting_value("uncertainty", name, value, span))


def _values(program: Program, result: Document) -> Floats:
    shown = {name: variable for name, variable in program.variables.items() if not variable.hidden}
    for name, rows in result["variables"].items():
        # A `let` that has gone does not change the plan, and results do not tell one from a `var`.
        if rows and "." in name and name not in shown and name not in program.expressions:
            raise _PlanMismatch(f"the spec has no `{name}`")
    values = np.zeros(program.column_count)
    for variable in shown.values():
        columns, numbers = _entries(variable, result)
        values[columns] = numbers
    return values


def _numbers(program: Program, result: Document) -> Floats:
    """What the plan chose for the random limits, under `holds = together`."""
    assert program.promise is not None
    random, saved = program.promise.rows, dict[tuple[str, str], list[dict[str, Any]]]()
    for entry in result["conversions"]:
        own = (row for row in entry["rows"] if PROBABILITY in row and row["value"] is not None)
        saved.setdefault((entry["name"], entry["kind"]), []).extend(own)
    numbers = np.empty(len(random))
    for limit, (rows, places) in random.places.items():
        chosen: dict[tuple[object, ...], list[dict[str, Any]]] = {}
        for row in saved.get((limit.name, limit.side.value), ()):
            chosen.setdefault(tuple(map(row.get, limit.frame.names)), []).append(row)
        for row, place in zip(rows.tolist(), places, strict=True):
            if not (found := chosen.get(limit.frame.labels(row))):
                raise _PlanMismatch(f"it has no number for `{limit.name}`{limit.frame.describe(row)}")
            numbers[place] = random.signs[place] * found.pop(0)["value"]
        saved[limit.name, limit.side.value] = [
            row for rest in chosen.values() for row in rest
        ]  # `x <= a <= b`
    return numbers


def _entries(variable: Variable, result: Document, further: Collection[str] = ()) -> tuple[Ints, Floats]:
    """The column and the number of each saved row, which may have `further` indices."""
    name = variable.name
    if name not in result["variables"]:
        raise _PlanMismatch(f"it has no `{name}`")
    if set(result["model"]["indices"][name]).difference(further) != set(variable.frame.names):
        raise _PlanMismatch(f"its `{name}` has other indices")
    rows = result["variables"][name]
    frame = _frame(variable, rows)
    columns, numbers = variable.columns_at(frame), np.array(list(map(itemgetter("value"), rows)), float)
    if (row := first_true(columns < 0)) is not None:
        raise _PlanMismatch(f"the spec has no `{name}`{frame.describe(row)}")
    if (row := first_true(~_fits(variable, numbers))) is not None:
        raise _PlanMismatch(f"`{name}`{frame.describe(row)} cannot be {number_text(numbers[row])}")
    return columns, numbers


def _committed_plan(compiled: Compiled, model: FutureModel, result: Document, whole_file: Span) -> SavedPlan:
    """Only the committed decisions must fit, so a plan for other futures or for none can be tried too."""
    saved = result.get("futures") or {"values": {None: 0}}
    plans, committed = np.zeros((len(saved["values"]), model.template.column_count)), model.staging.committed
    places, is_whole = {label: place for place, label in enumerate(saved["values"])}, True
    for name, variable in model.template.variables.items():
        if variable.hidden:
            continue
        try:
            columns, numbers = _entries(variable, result, [FUTURE] if result.get("futures") else [])
        except _PlanMismatch:
            if name in model.staging.commits:
                raise
            is_whole = False
            continue
        if FUTURE in result["model"]["indices"][name]:
            plans[[places[row[FUTURE]] for row in result["variables"][name]], columns] = numbers
        else:
            plans[:, columns] = numbers
        differs = ~np.isclose(plans[:, variable.column_slice], plans[0, variable.column_slice], atol=1e-5)
        if (row := first_true(differs.any(axis=0) & committed[variable.column_slice])) is not None:
            raise _PlanMismatch(
                f"the spec commits `{name}`{variable.frame.describe(row)}, but it varies by future"
            )

    spec, planned = compiled.source.path, saved.get("mean", result["outcome"]["expected"])
    if not result.get("futures"):
        change = "this plan was made without futures"
    elif list(places) != list(model.staging.futures.members.labels):
        change = "this plan was made for other futures"
    elif not is_whole or not math.isclose(
        future_values(model, plans)[0] @ model.staging.probabilities, planned, rel_tol=1e-6, abs_tol=1e-4
    ):
        change = f"`{spec}` has changed since this plan was made"
    else:
        return SavedPlan(compiled, plans[0, committed], (), planned)
    message = f"{change}; only the decisions that the spec commits are kept"
    warning = Diagnostic("outdated-plan", message, whole_file, "a new solve may find a better one", "warning")
    return SavedPlan(compiled, plans[0, committed], (warning,), planned)


def _frame(variable: Variable, rows: list[dict[str, Any]]) -> Frame:
    columns = []
    for index in variable.frame.indices:
        labels = list(map(itemgetter(index.name), rows))
        columns.append(pd.Index(index.set.labels).get_indexer(labels).astype(np.int64))
        if (row := first_true(columns[-1] < 0)) is not None:
            raise _PlanMismatch(f"`{labels[row]}` is not in the spec's `{index.set.name}`")
    return Frame(variable.frame.indices, tuple(columns), len(rows))


def _fits(variable: Variable, numbers: Floats) -> Bools:
    fits = np.isfinite(numbers) & (variable.signed | (numbers >= 0))
    if variable.type != "real":
        fits &= (numbers == np.round(numbers)) & ((variable.type == "integer") | (numbers <= 1))
    return np.asarray(fits)


def _check_rules(program: Program, values: Floats) -> None:
    is_hidden = np.zeros(program.column_count, dtype=bool)
    for variable in program.variables.values():
        is_hidden[variable.columns] = variable.hidden
    for rule in program.rules:
        unknown = marked(rule.left.rows[is_hidden[rule.left.columns]], rule.frame.size)
        if (row := first_true(broken_rows(rule, values, program.settings) & ~unknown)) is not None:
            raise _PlanMismatch(f"it breaks `{rule.name}`{rule.frame.describe(row)} ({rule.span})")
