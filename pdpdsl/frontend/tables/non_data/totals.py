"""Rows and columns that add up the others, as spreadsheets have them."""

from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import islice

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints
from pdpdsl.base.diagnostics import SpecError
from pdpdsl.frontend.tables.cells.dates import times_of
from pdpdsl.frontend.tables.non_data.sums import Lines, find_sums
from pdpdsl.frontend.tables.non_data.total_words import (
    is_called_statistic,
    is_called_summary,
    speak_of_totals,
    stems,
)
from pdpdsl.frontend.tables.table import Table

COLUMNS_COMPARED = 40
ROWS_COMPARED = 200
LABELS_DATED = 1000
FOOTER_ROWS = 12
LABEL_COLUMNS = 2  # in which a footer's name is sought


def rows_of_totals(table: Table, rows: Ints) -> dict[int, bool]:
    """Those of the rows that are totals or subtotals, each with whether that is sure."""
    footer, statistics = _footer(table, rows)
    if statistics:
        found = _rows_of_sums(table, rows[~np.isin(rows, statistics)])
        if any(found.get(row) for row in footer):
            return found | dict.fromkeys(statistics, True)
    return _rows_of_sums(table, rows)


def _footer(table: Table, rows: Ints) -> tuple[list[int], list[int]]:
    """The last rows that are named like a total or a statistic, and the statistics among them."""
    footer, statistics = [], []
    worded = (column for column in range(len(table.headers)) if column == 0 or not table.is_numeric(column))
    columns = [table.raw_texts(column) for column in islice(worded, LABEL_COLUMNS)]
    for row in rows[: -FOOTER_ROWS - 1 : -1].tolist():
        label = next(filter(None, (texts[codes[row]] for codes, texts in columns)), "")
        if is_called_statistic(label):
            statistics.append(row)
        elif not is_called_summary(label):
            break
        footer.append(row)
    return footer, statistics


def _rows_of_sums(table: Table, rows: Ints) -> dict[int, bool]:
    columns = range(min(len(table.headers), COLUMNS_COMPARED))
    numbers = {column: found for column in columns if (found := _numbers(table, column, rows)) is not None}
    if len(rows) < 3 or not numbers:
        return {}
    # Labels come before the numbers, and remarks after them. The first column may hold codes or periods.
    worded = [column for column in columns if column == 0 or not table.is_numeric(column)]
    last_number = max(numbers)
    is_called, is_summary, is_plain = (
        np.zeros(len(rows), bool),
        np.zeros(len(rows), bool),
        np.ones(len(rows), bool),
    )
    for column in worded:
        codes, texts = table.raw_texts(column)
        if column <= last_number or (0 in numbers and column == worded[1]):
            called, summaries = _called(texts)
            is_called |= called[codes[rows]]
            is_summary |= summaries[codes[rows]]
        if (column == 0 or column not in numbers) and any(texts):
            is_plain &= _in_series(texts)[codes[rows]]
    filled, is_apart = table.filled[rows][:, : len(columns)], table.follows_gap[rows]
    is_odd = (~filled & (filled.mean(axis=0) > 0.5)).any(axis=1) | (is_apart & (is_apart.mean() < 0.5))
    lines = Lines(np.column_stack(list(numbers.values())), is_called, is_summary, is_plain, is_odd)
    return {int(rows[line]): is_sure for line, is_sure in find_sums(lines).items()}


def columns_of_totals(table: Table, among: Sequence[int]) -> dict[int, bool]:
    """Those among a matrix's columns that add up others, each with whether that is sure."""
    headers = [table.headers[column] for column in among]
    (is_called, is_summary), is_plain = _called(headers), _in_series(headers)
    if len(among) < 2 or (is_plain & ~is_called).all():
        return {}
    rows = np.arange(min(table.size, ROWS_COMPARED))
    numbers = [_numbers(table, column, rows) for column in among]
    values = np.array([np.full(len(rows), np.nan) if found is None else found for found in numbers])
    is_odd = np.zeros(len(among), bool)
    found = find_sums(Lines(values, is_called, is_summary, is_plain, is_odd, is_uniform=True))
    if len(among) == 2 and is_summary[1] and np.array_equal(values[0], values[1], equal_nan=True):
        found = {1: True}  # a pivot table adds up even a single column
    return {among[line]: is_sure for line, is_sure in found.items()}


def _numbers(table: Table, column: int, rows: Ints) -> Floats | None:
    try:
        return table.numbers(column)[rows] if table.holds_numbers(column) else None
    except SpecError:  # raised again if the spec reads this column
        return None


def _called(labels: Sequence[str]) -> tuple[Bools, Bools]:
    """Which labels speak of a total, and which say nothing else."""
    is_called = speak_of_totals(labels)
    is_summary = is_called.copy()
    is_summary[is_called] = [is_called_summary(labels[at]) for at in np.flatnonzero(is_called).tolist()]
    return is_called, is_summary


def _in_series(labels: Sequence[str]) -> Bools:
    """Which labels are like most others: the same but for their digits, or months among months."""
    kinds: list[Hashable] = [
        stem if label else None for stem, label in zip(stems(labels), labels, strict=True)
    ]
    for at, times in enumerate(times_of(labels, False) if len(labels) < LABELS_DATED else ()):
        if times.own and kinds[at]:
            kinds[at] = frozenset(type(time[2]) for time in times.own)  # dates, or else weeks and quarters
    counts = Counter(kinds)
    least = max((len(labels) - counts.pop(None, 0)) / 2, 2)
    return np.array([counts[kind] >= least for kind in kinds], bool)
