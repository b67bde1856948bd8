"""A saved plan, matched with today's spec by names and labels."""

from collections.abc import Iterator
from dataclasses import dataclass
from operator import itemgetter
from typing import Any, Literal

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, first_true, marked
from pdpdsl.base.diagnostics import Diagnostic, Span, counted, fault
from pdpdsl.compiler.edits import KeptRoutes
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.program import Variable
from pdpdsl.output.results.document import Document

Use = Literal["fix", "start"]


@dataclass(frozen=True, eq=False)
class EarlierPlan:
    use: Use
    values: Floats  # for each column; 0 where the saved plan says nothing
    routes: KeptRoutes  # those that it could have opened
    free: int  # the number of the others
    dropped: int  # the routes that it opened, and that the spec lacks
    warnings: tuple[Diagnostic, ...]

    def section(self) -> dict[str, Any]:
        """The result's `saved_plan`."""
        opened = int(self.routes.is_open.sum())
        return {
            "use": self.use,
            "file": self.routes.span.file,
            "open": opened,
            "closed": len(self.routes.columns) - opened,
            "free": self.free,
            "dropped": self.dropped,
        }


def match_plan(compiled: Compiled, saved: Document, file: str, use: Use) -> EarlierPlan:
    span, program = Span(file), compiled.program
    if saved["objective"]["value"] is None:
        raise fault("wrong-plan", f"this result has no plan: its status is `{saved['status']}`", span)
    values, is_known = np.zeros(program.column_count), np.zeros(program.column_count, dtype=bool)
    dropped, free, problems = 0, 0, list[str]()
    shown = [one for one in program.variables.values() if one.frame.size and not one.hidden]
    for variable in shown:
        if _is_comparable(variable, saved):
            own = variable.column_slice
            values[own], is_known[own], strays = _matched(variable, saved)
            if variable.type == "route" and strays:
                dropped += len(strays)
                place = ", ".join(f"{key} `{label}`" for key, label in strays[0].items() if key != "value")
                count = counted(len(strays), "route")
                problems.append(f"the spec lacks {count} that it opened in `{variable.name}`, as for {place}")
    if not is_known.any():
        message = f"this plan does not belong to `{compiled.source.path}`: they share no variable and labels"
        raise fault("wrong-plan", message, span, "give a result of this spec, or of one with the same names")

    routes = [one for one in shown if one.type == "route"]
    compared = {one.name for one in routes if _is_comparable(one, saved)}
    for name in saved["model"]["routes"]:
        if name not in compared and (count_open := len(saved["variables"][name])):
            dropped += count_open
            problems.append(f"the spec has no routes like its `{name}`, of which it opened {count_open:,}")
    for variable in routes:
        if variable.name not in saved["model"]["routes"]:  # it had no choice to make there
            is_known[variable.column_slice] = False
        is_new = ~is_known[variable.column_slice]
        if (row := first_true(is_new)) is not None:
            free += int(is_new.sum())
            count = counted(int(is_new.sum()), "route")
            problems.append(
                f"it does not know {count} of `{variable.name}`{_example(variable.frame, row)}; "
                "what it does not know is planned freely"
            )
    columns = compiled.assembly.routes[is_known[compiled.assembly.routes]]
    is_open = (values[columns] > 0.5) | _carrying(compiled, values)[columns]
    values[columns] = is_open
    warnings = tuple(_warnings(problems, bool(routes), use, span))
    return EarlierPlan(use, values, KeptRoutes(columns, is_open, span), free, dropped, warnings)


def _example(frame: Frame, row: int) -> str:
    return f", as{frame.describe(row)}" if frame.indices else ""


def _is_comparable(variable: Variable, saved: Document) -> bool:
    indices = saved["model"]["indices"].get(variable.name)
    return variable.name in saved["variables"] and set(indices) == set(variable.frame.names)


def _matched(variable: Variable, saved: Document) -> tuple[Floats, Bools, list[dict[str, Any]]]:
    """Its values, the entries whose labels the saved plan knew, and the saved rows that have no entry."""
    rows, model, frame = saved["variables"][variable.name], saved["model"], variable.frame
    is_known, columns = np.ones(frame.size, dtype=bool), []
    for index, own in zip(frame.indices, frame.columns, strict=True):
        known = set(model["sets"][model["indices"][variable.name][index.name]])
        is_known &= np.array([label in known for label in index.set.labels])[own]
        positions = index.set.positions
        columns.append(np.array([positions.get(row[index.name], -1) for row in rows], dtype=np.int64))
    given = Frame(frame.indices, tuple(columns), len(rows))
    numbers = np.nan_to_num(np.array([*map(itemgetter("value"), rows), 0], dtype=float))
    strays = [rows[row] for row in np.flatnonzero(frame.find(given) < 0)]
    return numbers[given.find(frame)], is_known, strays


def _carrying(compiled: Compiled, values: Floats) -> Bools:
    """The routes that the plan used. One that had no fixed cost then is not saved as open."""
    own, switches = compiled.assembly.sparse, compiled.assembly.switches
    used = switches[own.rows[(own.values > 0) & (values[own.columns] > 0)]]
    return marked(used[used >= 0], len(values))


def _warnings(problems: list[str], has_routes: bool, use: Use, span: Span) -> Iterator[Diagnostic]:
    severity: Literal["warning", "note"] = "warning" if use == "fix" else "note"
    for problem in problems:
        yield Diagnostic(
            "unmatched-plan", f"the saved plan does not quite match: {problem}", span, None, severity
        )
    if use == "fix" and not has_routes:
        hint = "routes are the choices of `sites`, and of lanes and batches with a fixed or a set-up cost"
        yield Diagnostic(
            "unmatched-plan", "the spec has no routes, so nothing is fixed", span, hint, "warning"
        )
