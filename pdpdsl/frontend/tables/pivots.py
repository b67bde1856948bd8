"""A pivot table writes each outer label once, and leaves the cells below it empty."""

import numpy as np

from pdpdsl.base.arrays import Ints
from pdpdsl.frontend.tables.table import Table


def label_rows(table: Table, column: int, keys: list[int], rows: Ints) -> Ints | None:
    """For each row of the table, the row that holds its label. None unless the column is laid out so.

    `keys` are the table's key columns, and `rows` those that hold data.
    """
    filled = table.filled[:, column]
    inner = [key for key in keys if key > column]
    blank = rows[~filled[rows]]
    outer = np.asarray(table.filled[:, [key for key in keys if key < column]].any(axis=1))
    # One empty cell is more likely a gap. And a label does not run on past the start of an outer one.
    if not inner or len(blank) < 2 or not filled[: blank[0]].any() or outer[blank].any():
        return None
    if not table.filled[blank, max(inner)].all():
        return None
    # Where a label is written twice within one outer label, nobody meant to save the writing.
    codes, texts = table.raw_texts(column)
    written = (np.cumsum(outer) * len(texts) + codes)[rows[filled[rows]]]
    if len(np.unique(written)) < len(written):
        return None
    return np.maximum.accumulate(np.where(filled, np.arange(table.size), 0))
