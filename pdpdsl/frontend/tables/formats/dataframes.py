"""A pandas DataFrame in the place of a file."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from pdpdsl.base.arrays import Ints
from pdpdsl.base.diagnostics import Span, fault
from pdpdsl.frontend.tables.grid import Grid, cell_span, typed_entries
from pdpdsl.frontend.tables.table import Table

if TYPE_CHECKING:
    import pandas as pd

Column = tuple[object, Ints, list[object]]  # the header, each row's code or -1, and each code's value


def table_from_frame(frame: "pd.DataFrame", name: str) -> Table:
    """Messages count the rows as in a CSV file: the header is line 1."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame) or frame.columns.nlevels > 1:
        raise fault("table-format", f"`{name}` must be a DataFrame with one row of headers", Span(name))
    columns = _index_columns(frame) + list(frame.items())
    if not columns:
        raise fault("empty-table", f"`{name}` holds nothing", Span(name))

    factorized: list[Column] = []
    for header, column in columns:
        try:
            codes, distinct = pd.factorize(column)
        except TypeError:  # lists and the like, which cannot be hashed
            codes, distinct = pd.factorize(column.astype(str))
        factorized.append((header, codes, distinct.tolist()))
    grid = grid_of_columns(name, factorized, len(frame))
    rows = np.flatnonzero(grid.has_text[grid.cells[1:]].any(axis=1)) + 1
    return Table(grid, 0, rows, np.arange(len(columns)), None)


def grid_of_columns(name: str, columns: Sequence[Column], height: int) -> Grid:
    values: list[object] = [""]
    indices = np.zeros((height + 1, len(columns)), np.int64)
    for col, (header, codes, distinct) in enumerate(columns):
        indices[0, col] = len(values)
        indices[1:, col] = np.where(codes < 0, 0, codes + len(values) + 1)
        values += [header, *distinct]
    entries, texts, stored = typed_entries(values)
    cells = entries[indices]

    def locate(row: int, col: int) -> Span:
        return cell_span(name, row + 1, col, texts[cells[row, col]])

    return Grid(name, cells, texts, stored, np.arange(1, len(cells) + 1), locate, delimiter=",")


def _index_columns(frame: "pd.DataFrame") -> list[tuple[object, "pd.Index"]]:
    index = frame.index
    if index.names == [None] and index.dtype.kind not in "iu" and len(index):
        return [("", index)]  # labels, not row numbers: a matrix with an empty corner
    named = [(level, name) for level, name in enumerate(index.names) if name is not None]
    return [(name, index.get_level_values(level)) for level, name in named if name not in frame.columns]
