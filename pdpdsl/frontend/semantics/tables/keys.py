"""Which rows of a table belong to which combination. Tables join by label, never by position."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from pdpdsl.base.arrays import Bools, Ints, marked
from pdpdsl.base.diagnostics import Log, SpecError, fault, listed, suggestion
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.semantics.tables.calls import TableCall
from pdpdsl.frontend.semantics.tables.labels import (
    across_hint,
    cell_positions,
    header_positions,
    unknown_label,
)
from pdpdsl.frontend.semantics.tables.lints import warn_of_ignored_columns, warn_of_ignored_rows
from pdpdsl.frontend.semantics.tables.rows import dittos, non_data_rows_among, sure_totals_among
from pdpdsl.frontend.semantics.tables.sets import warn_of_total_columns
from pdpdsl.frontend.tables import columns_of_totals
from pdpdsl.ir.indices import Frame, Index, Set

FAULTS_SHOWN = 5  # of one kind, in one column


@dataclass(frozen=True, eq=False)
class Entries:
    """A table's rows, or a matrix's cells, by the running indices that its keys stand for."""

    keys: Frame  # distinct; its indices are named like the running ones
    groups: Ints  # for each entry, its row in `keys`
    rows: Ints  # for each entry, its row in the table
    columns: Ints | None  # for each entry of a matrix, its column
    key_columns: tuple[int, ...]  # with those that no running index uses
    merged: Ints | None = None  # if `repeats` merges entries: a number that those of one value share

    @cached_property
    def firsts(self) -> Ints:
        """For each row of `keys`, its first entry."""
        firsts = np.empty(self.keys.size, np.int64)
        firsts[self.groups[::-1]] = np.arange(len(self.groups))[::-1]
        return firsts

    def find(self, scope: Scope) -> Ints:
        """The entry for each row of the scope, or -1."""
        columns = tuple(scope.positions(index.name, index.set) for index in self.keys.indices)
        found = self.keys.find(Frame(self.keys.indices, columns, scope.size))
        return np.append(self.firsts, -1)[found]


def named_columns(call: TableCall, scope: Scope) -> dict[int, Index]:
    """The columns that are named after a running index or a set, from left to right."""
    found: dict[int, Index] = {}
    value = call.find(call.column.text) if call.column else None
    for name in dict.fromkeys([*scope.running, *scope.names.sets]):
        column = scope.names.sets.column_in(name, call) if name in scope.names.sets else call.find(name)
        if column is None or column == value or (column in found and call.name_of(column) != name):
            continue
        if (
            call.across
            and column != call.side
            and call.name_of(column) in _along_the_top(call, scope).positions
        ):
            continue  # a member may be named like a set
        members = scope.running[name].set if name in scope.running else scope.names.sets.get(name, call.span)
        found[column] = Index(name, members)
    return dict(sorted(found.items()))


def _along_the_top(call: TableCall, scope: Scope) -> Set:
    assert call.across is not None
    name = call.across.text
    return scope.running[name].set if name in scope.running else scope.names.sets.get(name, call.across.span)


def brought_by(call: TableCall, scope: Scope) -> list[Index]:
    indices = list(named_columns(call, scope).values())
    if call.across and call.across.text not in scope.running:
        indices.append(Index(call.across.text, scope.names.sets.get(call.across.text, call.across.span)))
    return indices


def entries_of(call: TableCall, scope: Scope) -> Entries:
    named = named_columns(call, scope)
    across = _across(call, scope)
    if across and call.side not in named:
        named = {call.side: _down_the_side(call, scope, across, named), **named}
    wanted = [*([across] if across else []), *named.values()]
    meant = scope.align(wanted, call.span, call.file)[bool(across) :]
    keys = {column: Index(name, named[column].set) for column, name in zip(named, meant, strict=True) if name}
    for column, index in named.items():
        if across and column not in keys and index.set.is_nested_with(across.set):
            raise _down_and_across(call, scope, column, across)
    _refuse_misnamed_key(call, scope, named, [index.name for index in (*keys.values(), across) if index])
    call.read.update(named)
    call.keys.update(named)
    call.find_matrix_hint = partial(_matrix_hint, keys=tuple(named), indices=scope.indices)
    # A block's rows stay apart by all its indices, also for an attribute that varies with fewer.
    own = [index for index in scope.block.indices if index.name not in meant] if scope.block else []
    apart = {
        column: index
        for column, index in named.items()
        if call.merge and column not in keys and any(index.set.root is one.set.root for one in own)
    }
    return scope.names.memo.get(
        (call, across, *keys.items(), None, *apart),
        call.file,
        call.span,
        lambda: _entries(call, keys, tuple(named), apart, across, scope.names.log),
    )


def _across(call: TableCall, scope: Scope) -> Index | None:
    if call.across is None:
        return None
    if call.across.text in scope.running:
        return scope.running[call.across.text]
    members = scope.names.sets.get(call.across.text, call.across.span)
    fitting = [index for index in scope.indices if index.set.is_nested_with(members)]
    if not fitting:
        message = f"`{scope.owner}` has no index over `{members.name}`"
        raise fault("wrong-indices", message, call.across.span)
    return Index(([index for index in fitting if index.set is members] or fitting)[-1].name, members)


def _down_the_side(call: TableCall, scope: Scope, across: Index, named: dict[int, Index]) -> Index:
    """The index whose labels fill a matrix's first column, when its header does not say."""
    taken = [across.name, *scope.align([across, *named.values()], call.span, call.file)]
    free = [index for index in scope.aliases.values() if index.name not in taken]
    if not free:
        free = [index for index in scope.indices if index.name not in taken]
        fitting = [index for index in free if (cell_positions(call, call.side, index.set, Log()) >= 0).any()]
        free = [index for index in fitting if index.set.root.kind == across.set.root.kind] or fitting
    if len(free) != 1:
        message = f"cannot tell which set the first column of {call.file} holds"
        hint = "name the matrix's two sets in brackets on the left"
        if named and not free:
            hint = f'if it only describes the rows, say `ignore = ["{call.table.headers[call.side]}"]`'
        raise fault("ambiguous-index", message, call.span, hint)
    return free[0]


def _down_and_across(call: TableCall, scope: Scope, column: int, across: Index) -> SpecError:
    header = call.table.headers[column]
    others = [index for index in scope.indices if index.set.root is not across.set.root]
    fitting = [index.name for index in others if (call.table.positions(column, index.set.labels) >= 0).any()]
    other = fitting[0] if len(fitting) == 1 else "…"
    message = f"this column is headed `{header}`, but `across` says that `{across.name}` runs along the top"
    hint = f'name the set that runs down it: `columns = {{"{header}": {other}}}`'
    if (call.table.positions(column, across.set.labels) >= 0).any():
        hint += f"; or, if that is `{across.name}`, say `across = {other}`"
    return fault("ambiguous-index", message, call.table.header_span(column), hint)


def _refuse_misnamed_key(call: TableCall, scope: Scope, named: dict[int, Index], used: list[str]) -> None:
    """A value is repeated along an index that has no column. That must not come of a misspelt header."""
    spare = {call.name_of(column): column for column in range(len(call.names)) if column not in named}
    spare = {name: column for name, column in spare.items() if column not in call.ignored and not call.across}
    for index in scope.indices:
        for name, column in spare.items() if index.name not in used else ():
            is_close = suggestion(name, [index.name, index.set.name]) is not None
            if is_close and (call.table.positions(column, index.set.labels) >= 0).any():
                message = f"{call.file} has no column `{index.name}`, but `{name}` holds its labels"
                hint = f'say `columns = {{"{name}": {index.name}}}`, or `ignore = ["{name}"]` if it is no key'
                raise fault("missing-column", message, call.table.header_span(column), hint)


def _entries(
    call: TableCall,
    keys: dict[int, Index],
    named: tuple[int, ...],
    apart: Mapping[int, Index],
    across: Index | None,
    log: Log,
) -> Entries:
    table = call.table
    sources = {c: found for c in named if (found := dittos(table, c, named, log)) is not None}
    positions = {c: cell_positions(call, c, index.set, log) for c, index in keys.items()}
    positions |= {c: positions[c][found] for c, found in sources.items() if c in keys}
    frame = Frame(tuple(keys.values()), tuple(positions.values()), table.size)
    sets = {column: index.set for column, index in keys.items()}
    is_data = ~non_data_rows_among(table, positions, sets, None if call.ignores_others else log)
    if call.merge:  # a subtotal may have the keys of the rows that it adds up
        is_data &= ~sure_totals_among(table, is_data, log)
    faults = []
    if call.ignores_others:
        warn_of_ignored_rows(call, keys, frame, is_data, sources, log)
    else:
        for column, found in positions.items():
            unknown = (found < 0) & is_data
            if column in sources:  # the fault is where the label is written
                unknown = marked(sources[column][unknown], table.size)
            faults += _unknown_labels(call, column, sets[column], unknown)
    rows = np.flatnonzero(frame.inside & is_data)
    frame = frame.take(rows)
    others = {
        column: sources.get(column, np.arange(table.size))[rows] for column in named if column not in keys
    }
    if not call.merge:
        faults += _repeated_rows(call, frame, rows, others, named)
    if faults:
        raise SpecError(diagnostic for error in faults for diagnostic in error.diagnostics)
    origins, columns = np.arange(frame.size), None
    if across is not None:
        headers, places = _headers(call, across.set, named, log)
        origins, columns = np.repeat(origins, len(headers)), np.tile(headers, frame.size)
        frame, rows = frame.take(origins).with_column(across, np.tile(places, frame.size)), rows[origins]
    entries = Entries(*frame.distinct(), rows, columns, named)
    if not call.merge:
        return entries
    for column, index in apart.items():
        root = index.set.root
        found = cell_positions(call, column, root, Log())[others[column][origins]]
        frame = frame.with_column(Index(f" {column}", root), found)
    return _merging(entries, frame.distinct()[1] if apart else entries.groups, call.merge)


def _merging(entries: Entries, merged: Ints, how: str) -> Entries:
    """`last` only chooses among the entries. The other ways need their values, so they come later."""
    if how != "last":
        return replace(entries, merged=merged)
    lasts = np.zeros(int(merged.max(initial=-1)) + 1, np.int64)
    lasts[merged] = np.arange(len(merged))
    lasts.sort()
    columns = None if entries.columns is None else entries.columns[lasts]
    return replace(entries, groups=entries.groups[lasts], rows=entries.rows[lasts], columns=columns)


def _matrix_hint(call: TableCall, keys: Collection[int], indices: Sequence[Index]) -> str | None:
    """A hint to add `across`, if the headers other than the keys are the labels of an index."""
    columns = [c for c in range(len(call.names)) if c not in keys and c not in call.ignored]
    sets = [
        (index.name, index.set)
        for index in indices
        if call.find(index.name) not in keys and len(index.set) > 1
    ]
    return across_hint(call, columns, sets)


def _unknown_labels(call: TableCall, column: int, members: Set, unknown: Bools) -> list[SpecError]:
    if not unknown.any():
        return []
    codes, texts = call.table.texts(column)
    rows = np.flatnonzero(unknown)
    firsts = np.sort(rows[np.unique(codes[rows], return_index=True)[1]])[:FAULTS_SHOWN]
    return [
        unknown_label(texts[codes[row]], members, call.table.span(row, column))
        if texts[codes[row]]
        else call.empty_key(row, column)
        for row in firsts.tolist()
    ]


def _repeated_rows(
    call: TableCall, frame: Frame, rows: Ints, others: Mapping[int, Ints], named: tuple[int, ...]
) -> list[SpecError]:
    """`others` has the key columns that the frame lacks, each with the rows that hold their labels."""
    whole = frame
    for column, sources in others.items():
        codes, texts = call.table.texts(column)
        whole = whole.with_column(Index(f" {column}", Set("", "set", tuple(texts))), codes[sources])
    firsts = whole.find(whole)
    column = named[0] if named else 0
    if not named and len(rows) > 1:
        message = f"{call.file} has several rows, and no column named after a set to tell them apart"
        hint = f'its columns are {listed(call.names)}; rename one with `columns = {{"{call.names[0]}": …}}`'
        return [fault("missing-column", message, call.span, call.matrix_hint() or hint)]
    faults = []
    for row in np.flatnonzero(firsts != np.arange(whole.size))[:FAULTS_SHOWN].tolist():
        line = call.table.span(int(rows[firsts[row]]), column).line
        message = f"the row{frame.describe(row)} is already given on line {line}"
        hint = (
            "make one row of the two, or merge them with `repeats = sum`; "
            "if another column tells them apart, name it after its set"
        )
        faults.append(fault("repeated-row", message, call.table.span(int(rows[row]), column), hint))
    return faults


def _headers(call: TableCall, members: Set, keys: tuple[int, ...], log: Log) -> tuple[Ints, Ints]:
    """The columns of a matrix, and the member that each stands for."""
    among = [column for column in range(len(call.names)) if column not in keys and column not in call.ignored]
    among = [column for column in among if column >= call.side]
    positions = np.full(len(call.names), -1)
    positions[among] = header_positions(call, among, members, log)
    unknown = [column for column in among if positions[column] < 0]
    totals = columns_of_totals(call.table, among) if unknown else {}
    # While a member has no column, a header that only may be a total may also be that member.
    is_complete = len(among) - len(unknown) >= len(members)
    left_out = {column for column in unknown if column in totals and (totals[column] or is_complete)}
    unknown = [column for column in unknown if column not in left_out]
    if call.ignores_others:
        warn_of_ignored_columns(call, unknown, positions, members, log)
    elif unknown:
        raise unknown_label(call.name_of(unknown[0]), members, call.table.header_span(unknown[0]))
    else:
        warn_of_total_columns(call, sorted(left_out), log)
    call.read.update(np.flatnonzero(positions < 0).tolist())
    columns = np.flatnonzero(positions >= 0)
    seen: set[int] = set()
    for column in columns.tolist():
        if positions[column] in seen and not call.merge:
            message = f"two columns stand for `{members.labels[positions[column]]}`"
            raise fault("ambiguous-column", message, call.table.header_span(column))
        seen.add(positions[column])
    return columns, positions[columns]
