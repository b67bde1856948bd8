"""A saved plan, matched with today's spec by names and labels."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, first_true, marked
from pdpdsl.base.diagnostics import Diagnostic, Span, counted, fault
from pdpdsl.compiler.edits import KeptRoutes
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.ir.indices import Frame, Index, Set
from pdpdsl.ir.program import Algebra, Program, Variable
from pdpdsl.ir.uncertain_program import DerivedRules, UncertainProgram
from pdpdsl.ir.uncertainty.futures import FUTURE
from pdpdsl.output.results.document import Document

Use = Literal["fix", "start"]


@dataclass(frozen=True, eq=False)
class EarlierPlan:
    """With futures, its columns are those of any one future, and only committed routes count."""

    use: Use
    values: Floats  # for each column; 0 where the saved plan says nothing
    routes: KeptRoutes  # those that it could have opened
    free: int  # the number of the others
    dropped: int  # the routes that it opened, and that the spec lacks
    warnings: tuple[Diagnostic, ...]

    def in_matrix(self, compiled: Compiled) -> tuple[KeptRoutes, Floats]:
        """The routes and the values, in the columns of the one model of all futures."""
        if compiled.futures is None:
            return self.routes, self.values
        copies, values = compiled.futures.extensive.unfolding.columns, np.zeros(compiled.program.column_count)
        values[copies] = self.values
        columns = np.unique(copies[:, self.routes.columns])
        return KeptRoutes(columns, values[columns] > 0.5, self.routes.span), values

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


class _Match(NamedTuple):
    values: Floats  # of a plan with futures, the largest in any
    is_known: Bools  # the plan had these labels, and one value for all its futures
    strays: Frame  # the plan's entries that the spec lacks, over the plan's own sets


def match_plan(compiled: Compiled, saved: Document, file: str, use: Use) -> EarlierPlan:
    span, futures = Span(file), compiled.futures
    if saved["objective"]["value"] is None:
        raise fault("wrong-plan", f"this result has no plan: its status is `{saved['status']}`", span)
    program = futures.template if futures else compiled.program
    shown = [one for one in program.variables.values() if one.frame.size and not one.hidden]
    matches = {one.name: found for one in shown if (found := _matched(one, saved))}
    if not any(match.is_known.any() for match in matches.values()):
        message = f"this plan does not belong to `{compiled.source.path}`: they share no variable and labels"
        raise fault("wrong-plan", message, span, "give a result of this spec, or of one with the same names")
    values = np.zeros(program.column_count)
    is_route, is_known = np.zeros((2, len(values)), dtype=bool)
    for variable in shown:
        own = variable.column_slice
        is_route[own] = variable.type == "route"
        if match := matches.get(variable.name):
            values[own] = match.values
            is_known[own] = match.is_known & (variable.name in saved["model"]["routes"])
    if futures:
        is_route &= futures.staging.committed

    gone, free = list(_gone(program, saved, matches)), is_route & ~is_known
    problems = [*(text for _, text in gone), *_unknown(shown, free)]
    columns = np.flatnonzero(is_route & is_known)
    values[columns] = is_open = (values[columns] > 0.5) | _carrying(program, values)[columns]
    warnings = tuple(_warnings(problems, bool(is_route.any()), use, span))
    dropped = sum(count for count, _ in gone)
    return EarlierPlan(use, values, KeptRoutes(columns, is_open, span), int(free.sum()), dropped, warnings)


def _matched(variable: Variable, saved: Document) -> _Match | None:
    """None unless the saved plan has this name with the same indices, apart from `future`."""
    model, frame = saved["model"], variable.frame
    rows, sets = saved["variables"].get(variable.name), model["indices"].get(variable.name, {})
    by_future = "futures" in saved and FUTURE in sets
    if rows is None or set(sets) != {*frame.names, *[FUTURE] * by_future}:
        return None
    theirs = [Index(name, Set(name, "set", tuple(model["sets"][sets[name]]))) for name in frame.names]
    columns = (np.array([one.set.positions[row[one.name]] for row in rows], np.int64) for one in theirs)
    given, groups = Frame(tuple(theirs), tuple(columns), len(rows)).distinct()
    numbers = np.full(given.size, -np.inf)
    np.maximum.at(numbers, groups, [row["value"] or 0 for row in rows])
    is_alike = np.bincount(groups) >= (len(model["sets"][sets[FUTURE]]) if by_future else 1)
    pairs = zip(frame.indices, frame.columns, theirs, strict=True)
    ours = Frame(given.indices, tuple(one.set.convert(own, to.set) for one, own, to in pairs), frame.size)
    found = given.find(ours)
    is_known = ours.inside & np.append(is_alike, True)[found]
    return _Match(np.append(numbers, 0)[found], is_known, given.where(~marked(found[found >= 0], given.size)))


def _gone(program: Algebra, saved: Document, matches: Mapping[str, _Match]) -> Iterator[tuple[int, str]]:
    """The routes that the plan opened and the spec lacks: how many, and in words."""
    for name in saved["model"]["routes"]:
        if name not in matches or program.variables[name].type != "route":
            if count := len(saved["variables"][name]):
                yield count, f"the spec has no routes like its `{name}`, of which it opened {count:,}"
        elif (strays := matches[name].strays).size:
            routes = counted(strays.size, "route")
            yield strays.size, f"the spec lacks {routes} that it opened in `{name}`{_example(strays, 0)}"


def _unknown(variables: Iterable[Variable], is_free: Bools) -> Iterator[str]:
    for variable in variables:
        own = is_free[variable.column_slice]
        if (row := first_true(own)) is not None:
            routes = f"{counted(int(own.sum()), 'route')} of `{variable.name}`{_example(variable.frame, row)}"
            yield f"it does not settle {routes}; what it does not settle is planned freely"


def _example(frame: Frame, row: int) -> str:
    return f", as{frame.describe(row)}" if frame.indices else ""


def _carrying(program: Program | UncertainProgram, values: Floats) -> Bools:
    """The routes that the plan used. One that had no fixed cost then is not saved as open."""
    is_used = np.zeros(len(values), dtype=bool)
    for rule in program.rules:
        if not isinstance(rule, DerivedRules) and rule.sense == "<=" and rule.switches is not None:
            used = rule.switches[rule.left.rows[values[rule.left.columns] > 0]]
            is_used[used[used >= 0]] = True
    return is_used


def _warnings(problems: list[str], has_routes: bool, use: Use, span: Span) -> Iterator[Diagnostic]:
    severity: Literal["warning", "note"] = "warning" if use == "fix" else "note"
    for problem in problems:
        yield Diagnostic(
            "unmatched-plan", f"the saved plan does not quite match: {problem}", span, None, severity
        )
    if use == "fix" and not has_routes:
        hint = "routes are the choices of `sites`, and of lanes and batches with a fixed or a set-up cost"
        yield Diagnostic(
            "unmatched-plan",
            "the spec has no routes to fix",
            span,
            hint,
            "warning",
        )
