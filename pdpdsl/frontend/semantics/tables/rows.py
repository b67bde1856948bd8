"""Leaving out the rows of a table that are not data: totals, footers and rows of units."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from pdpdsl.base.arrays import Bools, Ints, marked
from pdpdsl.base.diagnostics import Log, respelling
from pdpdsl.frontend.semantics.labels import MOST_LABELS_COMPARED
from pdpdsl.frontend.tables import Table, label_rows, left_out, non_data_rows
from pdpdsl.ir.indices import Set


def non_data_rows_among(
    table: Table, positions: Mapping[int, Ints], sets: Mapping[int, Set], log: Log | None
) -> Bools:
    """The rows to leave out, given each key column's positions. A row whose keys are all members is data."""
    is_non_data = np.zeros(table.size, bool)
    unknown = np.any([found < 0 for found in positions.values()], axis=0)
    if not unknown.any():
        return is_non_data
    non_data = {row: extra for row, extra in non_data_rows(table).items() if unknown[row]}
    doubtful = [row for row, extra in non_data.items() if not extra.is_sure][:MOST_LABELS_COMPARED]
    for row in doubtful:
        if any(
            _may_be_slip(table.text(row, column), sets[column], found, row)
            for column, found in positions.items()
        ):
            non_data = {row: extra for row, extra in non_data.items() if extra.is_sure}
            break
    is_non_data[list(non_data)] = True
    if log is not None:
        warn_of_left_out(table, non_data, log)
    return is_non_data


def sure_totals_among(table: Table, is_data: Bools, log: Log) -> Bools:
    """The rows that are totals or footers whatever their keys are, which no merged value may count."""
    rows = [row for row, extra in non_data_rows(table).items() if extra.is_sure and is_data[row]]
    warn_of_left_out(table, rows, log)
    return marked(np.array(rows, np.int64), table.size)


def _may_be_slip(text: str, members: Set, positions: Ints, row: int) -> bool:
    """A member that has no row may be the one that is meant, however it is spelt."""
    if not text or positions[row] >= 0:
        return False
    return len(np.unique(positions[positions >= 0])) < len(members) or bool(respelling(text, members.labels))


def warn_of_left_out(table: Table, rows: Iterable[int], log: Log) -> None:
    by_kind = defaultdict(list)
    for row in rows:
        by_kind[non_data_rows(table)[row].kind].append(row)
    log.extend(left_out(table, some[0], kind, len(some) - 1) for kind, some in by_kind.items())


def dittos(table: Table, column: int, keys: Sequence[int], log: Log) -> Ints | None:
    """For each row, the row that holds its label, if empty cells stand for the label above them."""
    filled = table.filled[:, column]
    if filled.all():
        return None
    rows = np.setdiff1d(np.arange(table.size), list(non_data_rows(table)))
    sources = label_rows(table, column, list(keys), rows)
    if sources is not None:
        first = int(rows[~filled[rows]][0])
        message = (
            f"the empty cells in column `{table.headers[column]}` are read as the label above them, "
            f"here `{table.text(int(sources[first]), column)}`"
        )
        hint = "a pivot table means that; to be sure, write the label in every row"
        log.warn("empty-cell", message, table.span(first, column), hint)
    return sources
