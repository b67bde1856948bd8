"""Reading what really ran: a table of amounts for one of the spec's variables."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from pdpdsl.base.arrays import Floats, Ints, first_true, grouped, totals
from pdpdsl.base.diagnostics import Diagnostic, Log, Span, SpecError, counted, fault, listed, suggestion
from pdpdsl.base.files import identity_of
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.compiler.source import BASELINE_FLAG, read_changes
from pdpdsl.frontend.semantics.environment import Environment
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.semantics.tables.calls import TableCall, path_of
from pdpdsl.frontend.semantics.tables.keys import Entries, entries_of
from pdpdsl.frontend.semantics.tables.values import TRUTH, column_values
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.reader import read_assignment
from pdpdsl.ir.indices import Frame, Index
from pdpdsl.ir.program import Variable
from pdpdsl.planning.baseline.headers import amounts_column, with_options

OPTION = re.compile(r"`(\w+ = [^`]*)`")  # of `table(…)`, in a hint


@dataclass(frozen=True, eq=False)
class Actuals:
    """One variable's amounts. If `keys` lacks an index of the variable, they are totals over it."""

    name: str
    path: Path
    keys: Frame  # distinct
    amounts: Floats
    call: TableCall
    rows: Ints  # for each amount, its first row in the table

    def span(self, entry: int) -> Span:
        return self.call.table.span(int(self.rows[entry]), 0)

    def entries_of(self, variable: Variable) -> Ints:
        """For each column of the variable, the amount that it counts towards, or -1."""
        return self.keys.find(variable.frame.only(self.keys.names))


@dataclass(frozen=True, eq=False)
class Baseline:
    tables: tuple[Actuals, ...]
    notes: tuple[Diagnostic, ...]


def read_baseline(compiled: Compiled, given: Sequence[tuple[str, object]]) -> Baseline:
    """Each variable's name comes with a path, the text of a `table(…)`, or a DataFrame."""
    if compiled.futures:
        message = "a baseline is what ran in one past, so it cannot be costed in a spec with futures"
        hint = "cost it in a spec without `futures`; to test today's routes in each future, use `--fix`"
        raise fault("baseline-table", message, compiled.futures.staging.futures.span, hint)
    log, frames, tables = Log(), dict(compiled.source.frames), list[Actuals]()
    layers, settings, _ = read_changes(compiled.changes, compiled.source, compiled.symbols, Log())
    names = Environment(compiled.symbols, layers, settings, frames, Log())
    nodes = []  # the environment knows a call by its address, so each must stay alive
    for name, source in given:
        with log.attempt():
            node = _call_of(name, source, frames)
            variable = _variable(compiled, name, node.span, [one.name for one in tables])
            indices = [Index(i.name, names.sets.get(i.set.name, node.span)) for i in variable.frame.indices]
            scope = Scope(names, Frame.empty(indices), name)
            block = compiled.symbols.blocks.get(variable.origin.block)
            roles = {place.binder.name.text: place.role for place in block.places} if block else {}
            nodes += [node, with_options(node, scope, roles)]
            tables.append(_read(variable, nodes[-1], scope))
    log.extend(one for one in names.log.diagnostics if one not in compiled.warnings)
    found = [_with_flag(one, given) for one in log.diagnostics]
    if log.failed:
        raise SpecError(found)
    return Baseline(tuple(tables), tuple(found))


def _call_of(name: str, source: object, frames: dict[Path, Any]) -> tree.Call:
    is_path = isinstance(source, str) or hasattr(source, "__fspath__")
    text = str(source) if is_path else f"{name} (DataFrame)"
    if re.match(r"\s*table\s*\(.*\)\s*\Z", text, re.DOTALL):
        call = read_assignment(f"{name}={text}", BASELINE_FLAG, Path()).value
        if isinstance(call, tree.Call):
            return call
    span = Span(BASELINE_FLAG, 1, 1, len(name), f"{name}={text}")
    if not is_path:  # a Series is what `groupby(…).sum()` gives
        frames[Path(identity_of(Path(text)))] = (
            source.to_frame("value") if hasattr(source, "to_frame") else source
        )
    elif text.lower().endswith(".json"):
        hint = "to set a saved plan beside another, use `pdpdsl compare`"
        place = replace(span, column=len(name) + 2, length=len(text))
        raise fault("baseline-table", "a baseline is a table of amounts, and cannot be JSON", place, hint)
    return tree.Call(span, "table", (tree.Text(replace(span, column=len(name) + 2, length=len(text)), text),))


def _variable(compiled: Compiled, name: str, span: Span, read: Sequence[str]) -> Variable:
    known: Mapping[str, Variable] = {
        one.name: one for one in compiled.program.variables.values() if not one.hidden and one.frame.size
    }
    span = replace(span, column=1, length=len(name))
    if name in read:
        raise fault("baseline-table", f"`{name}` is given twice", span, "put its rows in one table")
    if name not in known:
        own = [other for other in known if other.startswith(f"{name}.")]
        hint = f"did you mean `{own[0]}`?" if own else suggestion(name, known, f"it has {listed(known)}")
        raise fault("unknown-name", f"the spec has no variable `{name}`", span, hint)
    return known[name]


def _read(variable: Variable, node: tree.Call, scope: Scope) -> Actuals:
    call = scope.names.files.open(node)
    if call.merge not in ("sum", "last"):
        raise fault("table-option", "in a baseline, `repeats` is `sum` or `last`", node.span)
    entries = entries_of(call, scope)
    if variable.frame.indices and not entries.keys.indices:
        message = f"{call.file} has no column for {listed(variable.frame.names, 'or')}"
        hint = f"its columns are {listed(call.names)}: head them with the spec's names"
        raise fault("missing-column", message, call.table.header_span(0), hint)
    if not len(entries.rows):
        raise fault("baseline-table", f"{call.file} has no rows of `{variable.name}`", Span(call.table.name))
    amounts = totals(entries.groups, _cells(variable, call, entries, scope), entries.keys.size)
    names = [name for name in variable.frame.names if name in entries.keys.names]
    own = variable.frame.only(names).indices
    columns = [entries.keys.set_of(i.name).convert(entries.keys[i.name], i.set) for i in own]
    keys = Frame(own, tuple(columns), entries.keys.size)
    amounts = np.where(np.abs(amounts) < 1e-9, 0, np.minimum(amounts, 1 if variable.is_binary else np.inf))
    actuals = Actuals(variable.name, path_of(node), keys, amounts, call, entries.rows[entries.firsts])
    _check(variable, actuals)
    if (entry := first_true(entries.firsts[entries.groups] != np.arange(len(entries.rows)))) is not None:
        message = (
            f"{counted(len(entries.rows) - keys.size, 'row')} added to an earlier one with the same labels"
        )
        message += f", as here{keys.describe(int(entries.groups[entry]))}"
        span = call.table.span(int(entries.rows[entry]), 0)
        scope.names.log.extend(
            [] if variable.is_binary else [Diagnostic("repeated-row", message, span, None, "note")]
        )
    return actuals


def _cells(variable: Variable, call: TableCall, entries: Entries, scope: Scope) -> Floats:
    """An empty cell is 0 in a matrix. In a list it is an error."""
    numbers, columns = np.zeros(len(entries.rows)), entries.columns
    if columns is None:
        column = amounts_column(call, entries.key_columns, variable.name, variable.is_binary)
        if column is None:
            return numbers + 1
        columns = np.full(len(numbers), column)
    for column, places in grouped(columns):
        if entries.columns is not None or call.default is not None:
            places = places[call.table.filled[entries.rows[places], column]]
        rows = entries.rows[places]
        alone = Scope(scope.names, Frame(size=len(rows)), scope.owner, words=TRUTH * variable.is_binary)
        values = column_values(call, column, rows, alone)
        if (at := first_true(values.uncertain | ~(np.abs(values.constant) < 1e15))) is not None:
            message = f"`{call.table.text(int(rows[at]), column)[:60]}` is no amount that can have run"
            raise fault("wrong-cell", message, call.table.span(int(rows[at]), column), "write a plain number")
        numbers[places] = values.constant
    return numbers


def _check(variable: Variable, actuals: Actuals) -> None:
    amounts = actuals.amounts
    faults = (
        ((amounts < 0) & (not variable.signed), "cannot be negative"),
        ((amounts != np.round(amounts)) & (variable.type != "real"), "must be a whole number"),
    )
    for wrong, rule in faults:
        if (entry := first_true(wrong)) is not None:
            message = f"`{variable.name}` {rule}, but comes to {amounts[entry]:g}"
            raise fault("wrong-value", message + actuals.keys.describe(entry), actuals.span(entry))


def _with_flag(found: Diagnostic, given: Sequence[tuple[str, object]]) -> Diagnostic:
    """The tables' hints name options of `table(…)`, so say where one goes."""
    if not (option := OPTION.search(found.hint or "")):
        return found
    name, source = next((one for one in given if found.file.startswith(str(one[1]))), (None, None))
    if name is None:
        return found
    return replace(found, hint=f'{found.hint}. The baseline is then `{name}=table("{source}", {option[1]})`')
