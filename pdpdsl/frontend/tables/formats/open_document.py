"""What calamine does not tell about an OpenDocument spreadsheet: its size, errors and merged cells.

calamine loads every sheet at once, and one repeated cell can stand for billions, so sizes come first.
"""

import itertools
import re
import zipfile
from xml.etree import ElementTree

from pdpdsl.frontend.tables import limits
from pdpdsl.frontend.tables.addresses import Area
from pdpdsl.frontend.tables.formats.sheets import Request, Survey

CONTENT_PART = "content.xml"
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
VALUES = [OFFICE + kind + "value" for kind in ("", "string-", "date-", "time-", "boolean-")]
ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:[0-9]+")


class OpenDocument:
    def __init__(self, archive: zipfile.ZipFile, request: Request) -> None:
        self._request = request
        self._surveys: dict[str, Survey] = {}
        self._spaces = 0  # a run of them is stored as a count
        title, row = "", 0
        with archive.open(CONTENT_PART) as part:
            for event, element in ElementTree.iterparse(part, ("start", "end")):
                if event == "start" and element.tag == TABLE + "table":
                    title, row = element.get(TABLE + "name", ""), 0
                    self._surveys[title] = Survey()
                elif event == "end" and element.tag == TABLE + "table-row":
                    rows = range(row, row + _count(element, "rows-repeated"))
                    self._survey_row(title, element, rows)
                    row = rows.stop
                    element.clear()
        cells = sum(survey.height * survey.width for survey in self._surveys.values())
        limits.enforce(cells, limits.TEXT_CELLS, "cells in all its sheets", request.path, request.named_at)
        limits.enforce(self._spaces, limits.UNPACKED_BYTES, "spaces", request.path, request.named_at)

    def has_content(self, title: str) -> bool:
        return self._surveys[title].height > 0

    def survey(self, title: str) -> Survey:
        return self._surveys[title]

    def _survey_row(self, title: str, row: ElementTree.Element, rows: range) -> None:
        survey, columns = self._surveys[title], range(0)
        for cell in row:
            columns = range(columns.stop, columns.stop + _count(cell, "columns-repeated"))
            formula = cell.get(TABLE + "formula")
            has_value = any(name in cell.attrib for name in VALUES)
            if not (has_value or formula or len(cell) or OFFICE + "value-type" in cell.attrib):
                continue
            survey.height, survey.width = rows.stop, max(survey.width, columns.stop)
            self._request.enforce_size(title, survey.height, survey.width)
            spaces = sum(abs(int(run.get(TEXT + "c", 1))) for run in cell.iter(TEXT + "s"))
            self._spaces += spaces * len(rows) * len(columns)
            shown = "".join(text for line in cell.iterfind("{*}p") for text in line.itertext())
            if cell.get(CALC_TYPE) == "error" or (formula and ERROR.fullmatch(shown)):
                survey.errors |= dict.fromkeys(itertools.product(rows, columns), shown or "#N/A")
            elif formula and not (has_value or len(cell)):
                written = "=" + formula.partition("=")[2]
                survey.uncomputed |= dict.fromkeys(itertools.product(rows, columns), written)
            down, along = _count(cell, "rows-spanned") - 1, _count(cell, "columns-spanned") - 1
            if down or along:
                corners = itertools.product(rows, columns)
                survey.merged += [Area(top, left, top + down, left + along) for top, left in corners]


def _count(element: ElementTree.Element, what: str) -> int:
    count = int(element.get(f"{TABLE}number-{what}", 1))
    if not 0 < count < 2**31:
        raise ValueError(f"{what} cannot be {count}")
    return count
