"""Where the table lies among a file's cells: its header, its rows and its columns."""

import re
from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Bools, Ints, marked
from pdpdsl.base.diagnostics import Span, SpecError, counted, fault
from pdpdsl.frontend.tables.addresses import OPEN_END, Area, column_letters
from pdpdsl.frontend.tables.grid import Grid
from pdpdsl.frontend.tables.headers import NUMBER_LIKE, find_header
from pdpdsl.frontend.tables.layout import Layout
from pdpdsl.frontend.tables.non_data.rows import hand_down, left_out, non_data_rows
from pdpdsl.frontend.tables.non_data.total_words import is_plain_total
from pdpdsl.frontend.tables.table import Table

FOOTNOTE = re.compile(r"[#*`].*|.*: .*|(\S+ ){3,}\S+")
MARKDOWN_FENCE = "```"


def find_table(grid: Grid, named_at: Span, layout: Layout, expected: frozenset[str]) -> Table:
    if area := layout.area:
        grid = _cropped(grid, area)
    filled = grid.filled
    rows = np.flatnonzero(filled.any(axis=1))
    if not len(rows):
        where = f" in the cells {layout.cells}" if area else ""
        raise fault("empty-table", f"`{grid.name}` holds nothing{where}", named_at)
    if layout.header_row is None:
        header = find_header(grid, rows, expected)
    else:
        header = _named_header(grid, rows, layout.header_row, named_at)

    rows = rows[rows > header]
    end_is_open = area is None or area.bottom == OPEN_END
    if filled[header].sum() > 1:
        # Files that were joined repeat their header.
        first = int(filled[header].argmax())
        alike = rows[grid.cells[rows, first] == grid.cells[header, first]]
        rows = rows[~marked(alike[(grid.cells[alike] == grid.cells[header]).all(axis=1)], len(filled))[rows]]
        if end_is_open:
            rows = _without_footnotes(grid, filled, rows)
    if area is None:
        _refuse_long_rows(grid, filled, header, rows)
    columns = _columns(grid, filled, header, rows)
    if len(columns) < filled.shape[1]:
        rows = rows[filled[np.ix_(rows, columns)].any(axis=1)]  # a note in the margin makes no row
    grid = _with_merged_cells_filled(grid, header)
    table = Table(grid, header, rows, columns, layout.decimal, end_is_open)
    if _ends_in_plain_total(table):
        grid = replace(grid, warnings=(*grid.warnings, left_out(table, table.size - 1, "total")))
        shortened = Table(grid, header, rows[:-1], columns, layout.decimal)
        hand_down(table, shortened)
        return shortened
    return table


def _ends_in_plain_total(table: Table) -> bool:
    """A last row that is called `Total` and is one is no data, whatever the spec's sets hold."""
    last = table.size - 1
    if last < 2 or not is_plain_total(next(filter(None, table.row_texts(last)), "")):
        return False
    extra = non_data_rows(table).get(last)
    return extra is not None and extra.kind == "total"


def _cropped(grid: Grid, area: Area) -> Grid:
    inside = np.zeros(grid.cells.shape, bool)
    inside[(area.top < grid.lines) & (grid.lines - 1 <= area.bottom), area.left : area.right + 1] = True
    return replace(grid, cells=grid.cells * inside)


def _named_header(grid: Grid, rows: Ints, line: int, named_at: Span) -> int:
    found = rows[grid.lines[rows] == line] if line <= int(grid.lines[-1]) else []
    if not len(found):
        raise fault(
            "table-option", f"`header_row` is {line}, but that row of `{grid.name}` is empty", named_at
        )
    return int(found[0])


def _without_footnotes(grid: Grid, filled: Bools, rows: Ints) -> Ints:
    """Footnotes are lone remarks at the end, below an empty row. A lone label is data with cells missing."""
    kept = len(rows)
    for index in range(len(rows) - 1, 0, -1):
        texts = grid.texts_of(grid.cells[rows[index]][filled[rows[index]]])
        if len(texts) > 1 or not FOOTNOTE.fullmatch(texts[0]):
            break
        if rows[index] - rows[index - 1] > 1 or texts[0] == MARKDOWN_FENCE:
            kept = index
    return rows[:kept]


def _refuse_long_rows(grid: Grid, filled: Bools, header: int, rows: Ints) -> None:
    """A delimiter inside a cell pushes all later cells under the wrong headers."""
    if grid.written is None:
        return
    width = int(grid.written[header])
    long = rows[grid.written[rows] > width]
    spilling = long[filled[long, width:].any(axis=1)]
    if len(spilling):
        raise _long_row(grid, int(spilling[0]), width, int(grid.written[spilling[0]]))
    if grid.delimiter == "," and 0 < len(long) < len(rows):
        # What was pushed out may be a blank cell, so look for the two halves of a number.
        is_digits = np.fromiter(map(str.isdigit, grid.texts), bool)[grid.cells[long]]
        split = long[(is_digits[:, :-1] & is_digits[:, 1:]).any(axis=1)]
        if len(split):
            raise _long_row(grid, int(split[0]), width, int(grid.written[split[0]]))


def _long_row(grid: Grid, row: int, width: int, written: int) -> SpecError:
    message = f"this row has {counted(written, 'cell')}, but the header has {width}"
    sign = "tab" if grid.delimiter == "\t" else f"`{grid.delimiter}`"
    hint = f'a cell that holds a {sign} needs quotation marks around it, as in `"1{grid.delimiter}5"`'
    return fault("ragged-row", message, grid.locate(row, width), hint)


def _columns(grid: Grid, filled: Bools, header: int, rows: Ints) -> Ints:
    """Those with a header, and before them a matrix's labels, whose corner may be empty."""
    named = np.flatnonzero(filled[header])
    unnamed = np.flatnonzero(~filled[header])
    unnamed = unnamed[filled[:, unnamed][rows].any(axis=0)]
    labels = unnamed[unnamed < named[0]][:1]
    for column in unnamed[len(labels) :].tolist():
        used = rows[filled[rows, column]]
        texts = grid.texts_of(grid.cells[used, column])
        is_margin_note = column > named[-1] and not any(map(NUMBER_LIKE.fullmatch, texts))
        if not is_margin_note:
            start = f"{column_letters(int(np.append(labels, named)[0]))}{grid.lines[header]}"
            hint = (
                f"name the column in row {grid.lines[header]}; if that is not the header, give `header_row`; "
                f'or say where the table is, as in `cells = "{start}:{column_letters(max(column - 1, 0))}"`'
            )
            raise fault(
                "missing-header", "this cell's column has no header", grid.locate(int(used[0]), column), hint
            )
    return np.append(labels, named)


def _with_merged_cells_filled(grid: Grid, header: int) -> Grid:
    """A merged cell stands in every row and column that it covers. The file holds it in the first only."""
    below = [area for area in grid.merged if area.top > header]
    if not below:
        return replace(grid, merged=()) if grid.merged else grid
    cells = grid.cells.copy()
    for top, left, bottom, right in below:
        covered = cells[top : bottom + 1, left : right + 1]
        covered[:] = covered[:1, :1]
    return replace(grid, cells=cells, merged=below)
