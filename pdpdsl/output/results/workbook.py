"""A result as an Excel workbook."""

import io
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import xlsxwriter
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from pdpdsl.output.results.document import Document
from pdpdsl.output.results.money.tables import costed_tables, money_tables
from pdpdsl.output.results.names import Names
from pdpdsl.output.results.tables import (
    ResultTable,
    Row,
    Summary,
    baseline_tables,
    futures_tables,
    overview_tables,
    summary_table,
)

SHEET_ROWS = 1_048_575  # Excel's limit, less the header
SHEET_NAME_LENGTH = 31
RESERVED_BY_EXCEL = "history"
WIDEST_COLUMN = 70
ROWS_MEASURED = 200


def workbook_of(document: Document) -> bytes:
    overview = [*overview_tables(document), *money_tables(document)]
    tables = [*(table for table in overview if table.rows), *costed_tables(document)]
    return workbook_from(
        partial(summary_table, document), [*baseline_tables(document), *futures_tables(document), *tables]
    )


def workbook_from(summary: Summary, tables: Iterable[ResultTable]) -> bytes:
    names = Names(("summary", RESERVED_BY_EXCEL), SHEET_NAME_LENGTH)
    sheets = {names.claim(part.name): part for table in tables for part in _parts(table)}
    contents: list[Row] = [(f"sheet of {one.name}", name) for name, one in sheets.items() if name != one.name]

    saved = io.BytesIO()
    # With temporary files, XlsxWriter would leave them open and behind when the disk is full.
    with xlsxwriter.Workbook(saved, {"in_memory": True}) as book:
        styles = {
            "header": book.add_format({"bold": True, "font_color": "white", "bg_color": "#1f3a5f"}),
            "whole": book.add_format({"num_format": "#,##0"}),
            "large": book.add_format({"num_format": "#,##0.00"}),
        }
        for name, table in {"summary": summary(contents), **sheets}.items():
            _fill(book.add_worksheet(name), table, styles)
    return saved.getvalue()


def _parts(table: ResultTable) -> Iterator[ResultTable]:
    """A table too long for one sheet goes on in the next."""
    for start in range(0, len(table.rows) or 1, SHEET_ROWS):
        yield replace(table, rows=table.rows[start : start + SHEET_ROWS])


def _fill(sheet: Worksheet, table: ResultTable, styles: dict[str, Format]) -> None:
    for column, cells in enumerate(zip(table.header, *table.rows[:ROWS_MEASURED], strict=True)):
        longest = max(len(cell) if isinstance(cell, str) else 12 for cell in cells)
        sheet.set_column(column, column, min(longest + 4, WIDEST_COLUMN))
        sheet.write_string(0, column, table.header[column], styles["header"])
    for row, values in enumerate(table.rows, start=1):
        for column, value in enumerate(values):
            if isinstance(value, str):
                _write_text(sheet, row, column, value)
            elif value is not None:
                style = "whole" if value == round(value) else "large" if abs(value) >= 1 else ""
                sheet.write_number(row, column, value, styles.get(style))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table.rows), len(table.header) - 1)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})  # the label 007 is meant as text


def _write_text(sheet: Worksheet, row: int, column: int, text: str) -> None:
    if text.startswith("<r>"):  # XlsxWriter would take it for its own markup, and not escape it
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text)
