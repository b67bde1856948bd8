"""The members that a set takes from a table: from one of its columns, or from a matrix's headers."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from pdpdsl.base.diagnostics import Diagnostic, Log, Span
from pdpdsl.frontend.semantics.tables.calls import TableCall
from pdpdsl.frontend.semantics.tables.labels import cell_positions
from pdpdsl.frontend.semantics.tables.rows import dittos, warn_of_left_out
from pdpdsl.frontend.tables import called_totals, columns_of_totals, non_data_rows, twins
from pdpdsl.ir.indices import Set

Members = dict[str, Callable[[], Span]]  # each label, and how to find where it was written

WARNINGS_SHOWN = 5  # of one kind, for one set
DELETE_IT = "delete it from the table"
NO_LABEL = ("(blank)", "(empty)", "(Leer)", "(vide)", "(en blanco)", "(vuoto)", "(leeg)")


@dataclass(frozen=True, slots=True)
class InTable:
    """Finds a label's first cell, or its header."""

    call: TableCall
    column: int
    code: int | None = None  # among the column's texts; None for a header

    def __call__(self) -> Span:
        table = self.call.table
        if self.code is None:
            return table.header_span(self.column)
        return table.span(int((table.texts(self.column)[0] == self.code).argmax()), self.column)


@dataclass(frozen=True)
class Reading:
    """Reads the members of one set from its tables."""

    name: str
    parent: Set | None
    written: Collection[str | None]  # the labels in its declaration, which are meant whatever they look like
    log: Log

    def in_headers(self, call: TableCall, is_key: Callable[[int], bool]) -> Members:
        """A matrix's headers, after its keys: the labels down the side, and the keys next to those."""
        columns = [c for c in range(call.side + 1, len(call.table.headers)) if c not in call.ignored]
        columns = columns[
            next((at for at, column in enumerate(columns) if not is_key(column)), len(columns)) :
        ]
        totals = columns_of_totals(call.table, columns)
        totals = {
            column: is_sure for column, is_sure in totals.items() if not self._is_meant(call.name_of(column))
        }
        warn_of_total_columns(call, [column for column, is_sure in totals.items() if is_sure], self.log)
        for column in islice((column for column, is_sure in totals.items() if not is_sure), WARNINGS_SHOWN):
            cure = f'say `ignore = ["{call.table.headers[column]}"]`'
            self._doubt("total", call.name_of(column), call.table.header_span(column), cure)
        return {call.name_of(c): InTable(call, c) for c in columns if not totals.get(c)}

    def column_in(self, call: TableCall) -> int:
        return call.label_column([self.name, self.parent.name] if self.parent else [self.name])

    def in_column(self, call: TableCall) -> Members:
        table, parent, column = call.table, self.parent, self.column_in(call)
        codes, labels = table.texts(column)
        if parent:  # a spreadsheet may have turned the parent's `007` into 7
            known = np.empty(len(labels), np.int64)
            known[codes] = cell_positions(call, column, parent, self.log)
            labels = [text if at < 0 else parent.labels[at] for text, at in zip(labels, known, strict=True)]
        is_data = np.ones(table.size, bool)
        doubtful = {}
        for row, extra in non_data_rows(table).items():
            label = labels[codes[row]]
            if not self._is_meant(label):
                if extra.is_sure or parent or not label:
                    is_data[row] = False
                else:
                    doubtful[row] = extra.kind
        uses = np.bincount(codes[is_data], minlength=len(labels))
        warn_of_left_out(table, np.flatnonzero(~is_data & (uses[codes] == 0)).tolist(), self.log)
        for row in [row for row in doubtful if uses[codes[row]] == 1][:WARNINGS_SHOWN]:
            self._doubt(doubtful[row], labels[codes[row]], table.span(row, column), DELETE_IT)
        blank = np.flatnonzero(is_data & ~table.filled[:, column])
        if len(blank):
            if (sources := dittos(table, column, call.set_columns, self.log)) is None:
                raise call.empty_key(int(blank[0]), column)
            uses[codes[sources[blank]]] += 1  # a label may stand in its group's subtotal alone
        return {
            label: InTable(call, column, code) for code, label in enumerate(labels) if label and uses[code]
        }

    def warn_of_members(self, members: Members, are_periods: bool) -> None:
        labels = list(members)
        for label in [one for one in called_totals(labels) if one not in self.written][:WARNINGS_SHOWN]:
            self._doubt("total", label, members[label](), DELETE_IT)
        for label in (one for one in NO_LABEL if one in members and one not in self.written):
            self._doubt("pivot table's row for empty labels", label, members[label](), DELETE_IT)
        pairs = ((labels[first], labels[second]) for first, second in twins(labels, are_periods))
        unmeant = (
            pair for pair in pairs if pair[1] not in self.written and isinstance(members[pair[1]], InTable)
        )
        for first, second in islice(unmeant, WARNINGS_SHOWN):
            message = f"`{first}` and `{second}` become two members of `{self.name}`, but look like one"
            hint = f'write it in one way; if they are two, write `table(…) + ["{second}"]`'
            self.log.warn("two-spellings", message, members[second](), hint)

    def _is_meant(self, label: str) -> bool:
        return label in self.written or (self.parent is not None and label in self.parent.positions)

    def _doubt(self, kind: str, label: str, span: Span, cure: str) -> None:
        message = f"`{label}` becomes a member of `{self.name}`, but looks like a {kind}"
        hint = f'{cure}; if it is a member, write `table(…) + ["{label}"]`'
        self.log.warn("total-row" if kind == "total" else "stray-row", message, span, hint)


def warn_of_total_columns(call: TableCall, columns: Sequence[int], log: Log) -> None:
    for column in columns[:WARNINGS_SHOWN]:
        message = "this column adds up the others, and is left out"
        hint = f'delete it, or say `ignore = ["{call.table.headers[column]}"]`'
        log.extend([Diagnostic("total-row", message, call.table.header_span(column), hint, "warning")])
