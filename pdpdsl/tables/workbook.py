"""The cells of one sheet of an XLSX workbook."""

import io
import itertools
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from pdpdsl.diagnostics import Span, SpecError, fault
from pdpdsl.tables import limits
from pdpdsl.tables.addresses import Area, column_letters
from pdpdsl.tables.frames import sheet_among, which_sheet
from pdpdsl.tables.grid import Grid, cell_span, typed_entries
from pdpdsl.tables.headers import NUMBER_LIKE, count_expected
from pdpdsl.tables.sheet_xml import WORKBOOK_PART, Package

MOST_SHEETS_SEARCHED = 5
SAVE_AGAIN = "open it in a spreadsheet program, and save it as .xlsx or .csv"


def read_sheet(raw: bytes, path: str, named_at: Span, wanted: str | None, expected: frozenset[str]) -> Grid:
    with _reporting_damage(path, named_at):
        package = _open_package(raw, path, named_at)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        titles = (
            _used_sheets(book, package)
            if wanted is None
            else [sheet_among(book.sheet_names, wanted, path, named_at)]
        )
    grids = (_read_grid(book, package, title, path, named_at) for title in titles)
    if len(titles) == 1:
        return next(grids)
    if len(titles) <= MOST_SHEETS_SEARCHED:
        tables = list(itertools.islice((grid for grid in grids if _may_be_data(grid, expected)), 2))
        if len(tables) == 1:
            return tables[0]
    raise which_sheet(titles, path, named_at)


def _may_be_data(grid: Grid, expected: frozenset[str]) -> bool:
    """A sheet of remarks has no number and none of the expected headers."""
    return any(map(NUMBER_LIKE.fullmatch, grid.texts)) or count_expected(grid.texts, expected) > 0


def _read_grid(book: CalamineWorkbook, package: Package, title: str, path: str, named_at: Span) -> Grid:
    name = f"{path}[{title}]"
    with _reporting_damage(path, named_at):
        survey = package.survey(title)
        corner = f"{column_letters(max(survey.width - 1, 0))}{survey.height}"
        hint = f"it reaches as far as {corner}: delete what lies outside the table, or save it as .csv"
        limits.enforce(survey.height * survey.width, limits.SHEET_CELLS, "cells", name, named_at, hint)
        limits.enforce(survey.width, limits.COLUMNS, "columns", name, named_at, hint)
        sheet = book.get_sheet_by_name(title)
        rows = sheet.to_python(skip_empty_area=False)
        merged = [Area(*start, *end) for start, end in sheet.merged_cell_ranges or ()]

    entries, texts, stored = typed_entries(list(itertools.chain.from_iterable(rows)))
    height, width = len(rows), len(rows[0]) if rows else 0
    cells = np.zeros((max(height, survey.height), max(width, survey.width)), np.int64)
    cells[:height, :width] = entries.reshape(height, width)
    # calamine gives these cells as blanks, which a `default` would then fill.
    first_formula = len(texts) + len(survey.errors)
    for place, text in (*survey.errors.items(), *survey.uncomputed.items()):
        cells[place] = len(texts)
        texts.append(text)
    stored = np.append(stored, np.full(len(texts) - len(stored), np.nan))

    def locate(row: int, column: int) -> Span:
        return cell_span(name, row + 1, column, texts[cells[row, column]])

    lines = np.arange(1, len(cells) + 1)
    uncomputed = frozenset(range(first_formula, len(texts)))
    return Grid(name, cells, texts, stored, lines, locate, merged=merged, uncomputed=uncomputed)


@contextmanager
def _reporting_damage(path: str, named_at: Span) -> Iterator[None]:
    try:
        yield
    except (SpecError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # three libraries fail in many ways, and a Rust panic is no Exception
        raise fault("table-format", f"the workbook `{path}` is damaged", named_at, SAVE_AGAIN) from error


def _open_package(raw: bytes, path: str, named_at: Span) -> Package:
    archive = zipfile.ZipFile(io.BytesIO(raw))
    if WORKBOOK_PART not in archive.namelist():
        kind = "an OpenDocument file" if "content.xml" in archive.namelist() else "not an .xlsx workbook"
        raise fault("table-format", f"`{path}` is {kind}", named_at, SAVE_AGAIN)
    unpacked = sum(part.file_size for part in archive.infolist())
    hint = "save the sheet as .csv"
    limits.enforce(unpacked, limits.UNPACKED_BYTES, "bytes when unpacked", path, named_at, hint)
    if broken := archive.testzip():  # also finds a part that is larger than it claims
        raise zipfile.BadZipFile(broken)
    return Package(archive)


def _used_sheets(book: CalamineWorkbook, package: Package) -> list[str]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    used = [sheet for sheet in sheets if package.has_content(sheet.name)] or [sheets[0]]
    visible = [sheet for sheet in used if sheet.visible == SheetVisibleEnum.Visible]
    return [sheet.name for sheet in visible or used]
