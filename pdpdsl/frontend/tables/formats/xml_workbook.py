"""The cells of an "XML Spreadsheet 2003", another form in which exports come under the ending `.xls`."""

import datetime
from xml.etree import ElementTree

from pdpdsl.frontend.tables.addresses import Area
from pdpdsl.frontend.tables.formats.sheets import Place, Request, Survey
from pdpdsl.frontend.tables.grid import Grid


def read_xml_workbook(raw: bytes, request: Request) -> Grid:
    with request.reporting_damage():
        book = ElementTree.fromstring(raw.lstrip())
        sheets = {_attribute(sheet, "Name"): sheet for sheet in book.iterfind("{*}Worksheet")}
        used = [title for title, sheet in sheets.items() if sheet.find(".//{*}Data") is not None]
        visible = [title for title in used if "Hidden" not in sheets[title].findtext(".//{*}Visible", "")]
        return request.choose(list(sheets), visible or used, lambda name: _grid(sheets[name], name, request))


def _grid(sheet: ElementTree.Element, title: str, request: Request) -> Grid:
    survey, row = Survey(), -1
    values: dict[Place, object] = {}
    for line in sheet.iterfind("{*}Table/{*}Row"):
        row, column = _count(line, "Index", row + 2, least=row + 2) - 1, -1
        for cell in line.iterfind("{*}Cell"):
            column = _count(cell, "Index", column + 2, least=column + 2) - 1
            data, formula = cell.find("{*}Data"), _attribute(cell, "Formula")
            kind, text = ("", "") if data is None else (_attribute(data, "Type"), "".join(data.itertext()))
            if kind == "Error":
                survey.errors[row, column] = text or "#N/A"
            elif text.strip():
                values[row, column] = _value(kind, text.strip())
            elif formula and kind != "String":
                survey.uncomputed[row, column] = formula
            down, along = _count(cell, "MergeDown"), _count(cell, "MergeAcross")
            if down or along:
                survey.merged.append(Area(row, column, row + down, column + along))
            column += along
        row += _count(line, "Span")
    return request.sparse_grid(title, values, survey)


def _value(kind: str, text: str) -> object:
    if kind == "Number":
        return float(text)
    if kind == "DateTime":
        return datetime.datetime.fromisoformat(text)
    return text == "1" if kind == "Boolean" else text


def _attribute(element: ElementTree.Element, name: str) -> str:
    return element.get(f"{{urn:schemas-microsoft-com:office:spreadsheet}}{name}") or element.get(name, "")


def _count(element: ElementTree.Element, name: str, otherwise: int = 0, least: int = 0) -> int:
    count = int(_attribute(element, name) or otherwise)
    if not least <= count < 2**31:
        raise ValueError(f"{name} cannot be {count}")
    return count
