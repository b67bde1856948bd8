"""Rows and columns that add up the others, as spreadsheets have them."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from pdpdsl.arrays import Bools, Floats, Ints
from pdpdsl.diagnostics import SpecError
from pdpdsl.tables.dates import times_of
from pdpdsl.tables.sums import Lines, find_sums
from pdpdsl.tables.table import Table
from pdpdsl.tables.total_words import speak_of_totals, stems

COLUMNS_COMPARED = 40
ROWS_COMPARED = 200
LABELS_DATED = 1000


def rows_of_totals(table: Table, rows: Ints) -> dict[int, bool]:
    """Those of the rows that are totals or subtotals, each with whether that is sure."""
    columns = range(min(len(table.headers), COLUMNS_COMPARED))
    numbers = [found for column in columns if (found := _numbers(table, column, rows)) is not None]
    if len(rows) < 3 or not numbers:
        return {}
    is_called, is_plain = np.zeros(len(rows), bool), np.ones(len(rows), bool)
    for column in columns:
        # A first column of numbers holds codes or periods.
        if table.filled[:, column].any() and (column == 0 or not table.is_numeric(column)):
            codes, texts = table.raw_texts(column)
            is_called |= speak_of_totals(texts)[codes[rows]]
            if column == 0 or not table.holds_numbers(column):
                is_plain &= _in_series(texts)[codes[rows]]
    filled = table.filled[rows][:, : len(columns)]
    has_gap = (~filled & (filled.mean(axis=0) > 0.5)).any(axis=1)
    lines = Lines(np.column_stack(numbers), is_called, is_plain, has_gap | table.follows_gap[rows])
    return {int(rows[line]): is_sure for line, is_sure in find_sums(lines).items()}


def columns_of_totals(table: Table, among: Sequence[int]) -> dict[int, bool]:
    """Those among a matrix's columns that add up others, each with whether that is sure."""
    headers = [table.headers[column] for column in among]
    is_called, is_plain = speak_of_totals(headers), _in_series(headers)
    if len(among) < 2 or (is_plain & ~is_called).all():
        return {}
    rows = np.arange(min(table.size, ROWS_COMPARED))
    numbers = [_numbers(table, column, rows) for column in among]
    values = np.array([np.full(len(rows), np.nan) if found is None else found for found in numbers])
    found = find_sums(Lines(values, is_called, is_plain, np.zeros(len(among), bool), is_uniform=True))
    if len(among) == 2 and is_called[1] and np.array_equal(values[0], values[1], equal_nan=True):
        found = {1: True}  # a pivot table adds up even a single column
    return {among[line]: is_sure for line, is_sure in found.items()}


def _numbers(table: Table, column: int, rows: Ints) -> Floats | None:
    try:
        return table.numbers(column)[rows] if table.holds_numbers(column) else None
    except SpecError:  # raised again if the spec reads this column
        return None


def _in_series(labels: Sequence[str]) -> Bools:
    """Which labels are numbers, differ from another only in their digits, or are months among months."""
    plain = stems(labels)
    counts = Counter(stem for stem, label in zip(plain, labels, strict=True) if label)
    found = np.array(
        [bool(label) and (counts[stem] > 1 or not stem) for stem, label in zip(plain, labels, strict=True)],
        bool,
    )
    if len(labels) < LABELS_DATED:
        kinds = [
            {(time[0] is None, time[2] and type(time[2])) for time in times.own}
            for times in times_of(labels, False)
        ]
        usual = Counter(kind for each in kinds for kind in each).most_common(1)
        found |= np.array([bool(usual) and usual[0][1] > 2 and usual[0][0] in each for each in kinds], bool)
    return found
