"""A pandas DataFrame in the place of a file."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from pdpdsl.diagnostics import Span, SpecError, fault, listed, suggestion
from pdpdsl.tables.grid import Grid, cell_span, typed_entries
from pdpdsl.tables.headers import header_key
from pdpdsl.tables.table import Table

if TYPE_CHECKING:
    import pandas as pd


def which_sheet(titles: Sequence[str], path: str, named_at: Span) -> SpecError:
    hint = 'say which in `table(…)`, with `sheet = "…"`'
    return fault("which-sheet", f"`{path}` has the sheets {listed(titles)}", named_at, hint)


def sheet_among(titles: Sequence[str], wanted: str | None, path: str, named_at: Span) -> str:
    """The title that `sheet` means. It may be left out where there is only one."""
    if wanted is None:
        if len(titles) == 1:
            return titles[0]
        raise which_sheet(titles, path, named_at)
    alike = [wanted] if wanted in titles else [one for one in titles if header_key(one) == header_key(wanted)]
    if len(alike) != 1:
        close = suggestion(wanted, titles, f"its sheets are {listed(titles)}")
        raise fault("unknown-sheet", f"`{path}` has no sheet `{wanted}`", named_at, close)
    return alike[0]


def table_from_frame(frame: "pd.DataFrame", name: str) -> Table:
    """Messages count the rows as in a CSV file: the header is line 1."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame) or frame.columns.nlevels > 1:
        raise fault("table-format", f"`{name}` must be a DataFrame with one row of headers", Span(name))
    columns = _index_columns(frame) + list(frame.items())
    if not columns:
        raise fault("empty-table", f"`{name}` holds nothing", Span(name))

    values: list[object] = [""]
    indices = np.zeros((len(frame) + 1, len(columns)), np.int64)
    for col, (header, column) in enumerate(columns):
        try:
            codes, distinct = pd.factorize(column)
        except TypeError:  # lists and the like, which cannot be hashed
            codes, distinct = pd.factorize(column.astype(str))
        indices[0, col] = len(values)
        indices[1:, col] = np.where(codes < 0, 0, codes + len(values) + 1)
        values += [header, *distinct.tolist()]
    entries, texts, stored = typed_entries(values)
    cells = entries[indices]

    def locate(row: int, col: int) -> Span:
        return cell_span(name, row + 1, col, texts[cells[row, col]])

    grid = Grid(name, cells, texts, stored, np.arange(1, len(cells) + 1), locate, delimiter=",")
    rows = np.flatnonzero(grid.has_text[cells[1:]].any(axis=1)) + 1
    return Table(grid, 0, rows, np.arange(len(columns)), None)


def _index_columns(frame: "pd.DataFrame") -> list[tuple[object, "pd.Index"]]:
    index = frame.index
    if index.names == [None] and index.dtype.kind not in "iu" and len(index):
        return [("", index)]  # labels, not row numbers: a matrix with an empty corner
    named = [(level, name) for level, name in enumerate(index.names) if name is not None]
    return [(name, index.get_level_values(level)) for level, name in named if name not in frame.columns]
