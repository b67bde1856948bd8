"""From a path to a table. The content decides the format, since exports often carry the wrong ending."""

import re
from dataclasses import replace
from pathlib import Path

from pdpdsl.base.diagnostics import Span, fault
from pdpdsl.base.files import read_bytes
from pdpdsl.frontend.tables import limits
from pdpdsl.frontend.tables.boundaries import find_table
from pdpdsl.frontend.tables.formats.archives import ZIP_SIGNATURE, unpacked
from pdpdsl.frontend.tables.formats.delimited import read_delimited
from pdpdsl.frontend.tables.formats.sheets import Request
from pdpdsl.frontend.tables.grid import Grid
from pdpdsl.frontend.tables.layout import Layout
from pdpdsl.frontend.tables.table import Table

OLD_EXCEL_SIGNATURE = b"\xd0\xcf\x11\xe0"
PARQUET_SIGNATURE = b"PAR1\x15"
FOREIGN_SIGNATURES = {
    b"%PDF-": "a PDF document",
    b"\x1f\x8b": "compressed twice",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"ARROW1\0": "an Arrow file",
    b"SQLite format 3\0": "a database",
    b"<?xml": "an XML document",
    b"version https://git-lfs": "a Git LFS pointer, whose content `git lfs pull` fetches",
}
FORMATS = "tables are read from .csv, .xlsx, .xls, .ods and .parquet files"
XML_WORKBOOK = re.compile(rb"\s*(?=<).*<(\w+:)?Workbook\s[^<>]*office:spreadsheet", re.DOTALL)
WEB_PAGE = re.compile(
    rb"\s*(mime-version:|(?=<).*<(!doctype|html|head|meta|style|body|div|table)[\s>])", re.I | re.DOTALL
)
SAMPLE_BYTES = 4096


def read_table(path: Path, named_at: Span, layout: Layout, expected: frozenset[str] = frozenset()) -> Table:
    """`expected` has the `header_key`s that the spec may look for, to tell a header from a title."""
    return table_from_bytes(read_bytes(path, named_at, limits.FILE_BYTES), path, named_at, layout, expected)


def table_from_bytes(
    raw: bytes, path: Path, named_at: Span, layout: Layout, expected: frozenset[str]
) -> Table:
    layout.validate(named_at)
    request = Request(str(path), named_at, layout.sheet, expected)
    raw = unpacked(raw, request)
    if raw.startswith(PARQUET_SIGNATURE):
        layout = replace(layout, header_row=layout.header_row or 1)
    return find_table(_grid(raw, request, layout), named_at, layout, expected)


def _grid(raw: bytes, request: Request, layout: Layout) -> Grid:
    # Each reader is slow to import, and most specs need none of them.
    start = raw[:SAMPLE_BYTES].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")  # also from UTF-16
    if raw.startswith(ZIP_SIGNATURE):
        from pdpdsl.frontend.tables.formats.workbook import read_workbook

        return read_workbook(raw, request)
    if raw.startswith(OLD_EXCEL_SIGNATURE):
        from pdpdsl.frontend.tables.formats.xls import read_old_excel

        return read_old_excel(raw, request)
    if XML_WORKBOOK.match(start):
        from pdpdsl.frontend.tables.formats.xml_workbook import read_xml_workbook

        return read_xml_workbook(raw, request)
    if WEB_PAGE.match(start):
        from pdpdsl.frontend.tables.formats.web_page import read_web_page

        return read_web_page(raw, request, layout.encoding)
    for signature, kind in FOREIGN_SIGNATURES.items():
        if raw.startswith(signature):
            raise fault("table-format", f"`{request.path}` is {kind}", request.named_at, FORMATS)
    is_parquet = raw.startswith(PARQUET_SIGNATURE)
    if layout.sheet is not None:
        message = f"`{request.path}` is a {'Parquet' if is_parquet else 'text'} file, and has no sheets"
        raise fault("table-option", message, request.named_at, "leave out `sheet`")
    if is_parquet:
        from pdpdsl.frontend.tables.formats.parquet import read_parquet

        return read_parquet(raw, request)
    return read_delimited(raw, request.path, request.named_at, layout, request.expected)
