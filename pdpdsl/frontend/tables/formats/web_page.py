"""The cells of an HTML table, which is what many an "export to Excel" saves under the ending `.xls`."""

import email
import re
from dataclasses import dataclass, field, replace
from html.parser import HTMLParser

from pdpdsl.base.diagnostics import fault
from pdpdsl.base.files import decode
from pdpdsl.frontend.tables.addresses import Area
from pdpdsl.frontend.tables.formats.delimited import ENCODING_HINT, code_page_warnings
from pdpdsl.frontend.tables.formats.sheets import SAVE_AGAIN, Place, Request, Survey
from pdpdsl.frontend.tables.grid import Grid
from pdpdsl.frontend.tables.layout import is_text_encoding

DECLARED_ENCODING = re.compile(rb"""(?:charset|encoding)\s?=\s?["']?([\w-]{1,30})""", re.IGNORECASE)
STORED_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]{1,2})?")
SHOWN_DATE = re.compile(r"[0-9][-/][0-9]|[^\W\d]{3}|[.][0-9]{1,2}[.]")
WORD_BREAKS = ("br", "p", "div", "li")
UNSHOWN = ("script", "style")


def read_web_page(raw: bytes, request: Request, encoding: str | None) -> Grid:
    """The page's tables count as the sheets `1`, `2` and so on."""
    with request.reporting_damage("web page"):
        declared = found[1].decode() if (found := DECLARED_ENCODING.search(raw, 0, 4096)) else None
        if raw.lstrip()[:4].lower() == b"mime":  # a page with its pictures, in the form of an e-mail
            parts = [p for p in email.message_from_bytes(raw).walk() if p.get_content_type() == "text/html"]
            payloads = (part.get_payload(decode=True) for part in parts)
            raw = b"".join(payload for payload in payloads if isinstance(payload, bytes))
        text, guessed_at = decode(raw, request.path, encoding or _believed(declared, raw), ENCODING_HINT)
        page = _Page(request)
        page.feed(text)
        if page.open or not page.tables:
            what = "ends in the middle of a table" if page.open else "holds no table"
            raise fault("table-format", f"the web page `{request.path}` {what}", request.named_at, SAVE_AGAIN)
        filled = [table for table in page.tables if table.values]
        tables = {str(number): table for number, table in enumerate(filled or page.tables, 1)}

        def read(title: str) -> Grid:
            return request.sparse_grid(title, tables[title].values, Survey(merged=tables[title].merged))

        grid = request.choose(list(tables), list(tables), read)
    return replace(grid, warnings=code_page_warnings(guessed_at))


def _believed(declared: str | None, raw: bytes) -> str | None:
    """Templates often declare one encoding and are filled in another, and UTF-8 is not met by chance."""
    try:
        raw.decode()
    except UnicodeError:
        if declared and is_text_encoding(declared) and not declared.lower().startswith("utf"):
            return "windows-1252" if declared.lower() == "iso-8859-1" else declared  # as browsers do
    return None


@dataclass
class _Table:
    values: dict[Place, object] = field(default_factory=dict)
    merged: list[Area] = field(default_factory=list)
    covered_to: dict[int, int] = field(default_factory=dict)  # by column: the last row that a cell spans
    row: int = -1
    column: int = 0  # the next one
    cell: tuple[Place, list[str], str] | None = None  # the open one: its place, text and stored number

    def close_cell(self) -> None:
        if self.cell:
            place, pieces, stored = self.cell
            text = "".join(pieces).strip()
            # Excel keeps the exact number beside the rounded one, but also a day count beside a date.
            if STORED_NUMBER.fullmatch(stored) and not SHOWN_DATE.search(text):
                self.values[place] = float(stored)
            elif text:
                self.values[place] = text
        self.cell = None


class _Page(HTMLParser):
    def __init__(self, request: Request) -> None:
        super().__init__()
        self._request = request
        self._is_shown = True
        self.tables: list[_Table] = []
        self.open: list[_Table] = []  # one table may lie in another's cell

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._is_shown = tag not in UNSHOWN
        if tag == "table":
            self.tables.append(_Table())
            self.open.append(self.tables[-1])
        elif tag in WORD_BREAKS:
            self.handle_data(" ")
        elif self.open and tag == "tr":
            table = self.open[-1]
            table.close_cell()
            table.row, table.column = table.row + 1, 0
        elif self.open and tag in ("td", "th"):
            self._open_cell(self.open[-1], {name: value or "" for name, value in attrs})

    def handle_endtag(self, tag: str) -> None:
        self._is_shown = True
        if self.open and tag in ("td", "th", "tr", "table"):
            self.open[-1].close_cell()
            if tag == "table":
                self.open.pop()

    def handle_data(self, data: str) -> None:
        if self._is_shown and self.open and (cell := self.open[-1].cell):
            cell[1].append(data)

    def _open_cell(self, table: _Table, attributes: dict[str, str]) -> None:
        table.close_cell()
        row, column = max(table.row, 0), table.column
        while table.covered_to.get(column, -1) >= row:
            column += 1
        height, width = (_span(attributes.get(name, "")) for name in ("rowspan", "colspan"))
        self._request.enforce_size(str(len(self.tables)), row + 1, column + width)
        if height * width > 1:
            table.merged.append(Area(row, column, row + height - 1, column + width - 1))
        if height > 1:
            table.covered_to |= dict.fromkeys(range(column, column + width), row + height - 1)
        table.row, table.column = row, column + width
        table.cell = (row, column), [], attributes.get("x:num", "")


def _span(text: str) -> int:
    return max(int(text), 1) if re.fullmatch(r"\s*[0-9]{1,6}\s*", text) else 1
