"""The cells of an Excel 97 to 2003 workbook, read by xlrd: calamine would give its errors as blanks."""

import datetime
import io
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from pdpdsl.base.diagnostics import fault
from pdpdsl.frontend.tables.addresses import Area
from pdpdsl.frontend.tables.formats.sheets import SAVE_AGAIN, Request, Survey
from pdpdsl.frontend.tables.grid import Grid


def read_old_excel(raw: bytes, request: Request) -> Grid:
    with request.reporting_damage():
        book = _open(raw, request)
        used = [sheet for sheet in book.sheets() if _has_content(sheet)]
        visible = [sheet for sheet in used if not sheet.visibility]
        titles = [sheet.name for sheet in visible or used]
        return request.choose(book.sheet_names(), titles, lambda title: _grid(book, title, request))


class _Chain(dict[int, int]):
    """Each sector's successor, to be asked for once: xlrd would follow a damaged chain round for ever."""

    def __getitem__(self, sector: int) -> int:
        return self.pop(sector)


def _open(raw: bytes, request: Request) -> Any:
    remarks = io.StringIO()  # xlrd would print them
    container = CompDoc(raw, logfile=remarks)
    container.SSAT = _Chain(enumerate(container.SSAT))
    stream = container.get_named_stream("Workbook") or container.get_named_stream("Book")
    try:
        if stream:
            return xlrd.open_workbook(
                file_contents=stream, logfile=remarks, formatting_info=True, ragged_rows=True
            )
    except xlrd.XLRDError as error:
        if "encrypted" not in str(error):
            raise
    message = f"`{request.path}` has a password, or is no workbook"
    raise fault("table-format", message, request.named_at, SAVE_AGAIN)


def _has_content(sheet: Any) -> bool:
    return any(value != "" for row in range(sheet.nrows) for value in sheet.row_values(row))


def _grid(book: Any, title: str, request: Request) -> Grid:
    sheet = book.sheet_by_name(title)
    merged = [Area(top, left, end - 1, stop - 1) for top, end, left, stop in sheet.merged_cells]
    survey, values = Survey(merged=merged), {}
    for row in range(sheet.nrows):
        for column, (kind, value) in enumerate(zip(sheet.row_types(row), sheet.row_values(row), strict=True)):
            if kind == xlrd.XL_CELL_ERROR:
                survey.errors[row, column] = xlrd.error_text_from_code.get(value, "#N/A")
            elif kind == xlrd.XL_CELL_DATE:
                values[row, column] = _date(value, book.datemode)
            elif value != "":
                values[row, column] = bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value
    return request.sparse_grid(title, values, survey)


def _date(days: float, mode: int) -> object:
    try:
        moment: datetime.datetime = xlrd.xldate_as_datetime(days, mode)
    except (OverflowError, ValueError):  # a number that only has the format of a date
        return days
    return moment.time() if 0 <= days < 1 else moment
