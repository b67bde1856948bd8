"""What calamine does not tell about a sheet, taken from the workbook's XML.

It reads an error, and a formula without a result, as a blank. And it takes memory for the whole rectangle
up to the farthest cell, so that must be known first.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from pdpdsl.frontend.tables.addresses import column_index
from pdpdsl.frontend.tables.formats.sheets import Place, Survey

USUAL_WORKBOOK_PART = "xl/workbook.xml"

PREFIX = r"(?:\w{1,20}:)?"
CONTENT = re.compile(rf"<{PREFIX}(?:v|f|is)[\s>]")
# A cell that closes itself has only a format, and does not count.
ADDRESS = re.compile(rf"""<{PREFIX}c\s[^<>]*?\br\s*=\s*["']([A-Za-z]{{1,3}})([0-9]+)["'][^<>]*(?<!/)>""")
NEEDS_WALK = re.compile(
    rf"""<{PREFIX}(?:f[\s>/]|c(?=[\s>])(?![^<>]*\br\s*=\s*["'][A-Za-z]{{1,3}}[0-9]))|["']e["']"""
)


def workbook_part(archive: zipfile.ZipFile) -> str | None:
    """The part that lists the sheets, which may lie wherever the package says."""
    names = archive.namelist()
    if USUAL_WORKBOOK_PART in names:
        return USUAL_WORKBOOK_PART
    for relation in ElementTree.fromstring(archive.read("_rels/.rels")) if "_rels/.rels" in names else ():
        target = _resolved("", relation.get("Target", ""))
        is_main = relation.get("Type", "").endswith("/officeDocument")
        if is_main and target.endswith(".xml") and not target.startswith(("word/", "ppt/")):
            return target
    return None


def _resolved(folder: str, target: str) -> str:
    return posixpath.normpath(posixpath.join("/", folder, target)).lstrip("/")


class Package:
    def __init__(self, archive: zipfile.ZipFile, workbook: str) -> None:
        self._archive = archive
        folder, name = posixpath.split(workbook)
        book = ElementTree.fromstring(archive.read(workbook))
        relations = ElementTree.fromstring(archive.read(_resolved(folder, f"_rels/{name}.rels")))
        targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
        self._parts = {
            sheet.get("name"): _resolved(folder, targets[value])
            for sheet in book.iterfind(".//{*}sheet")
            for attribute, value in sheet.items()
            if attribute.endswith("}id")
        }
        calculation = book.find("{*}calcPr")
        self._awaits_calculation = calculation is not None and calculation.get("fullCalcOnLoad") in (
            "1",
            "true",
        )

    def _xml(self, title: str) -> str:
        return self._archive.read(self._parts[title]).decode(errors="replace")

    def has_content(self, title: str) -> bool:
        return bool(CONTENT.search(self._xml(title)))

    def survey(self, title: str) -> Survey:
        xml = self._xml(title)
        if NEEDS_WALK.search(xml):
            return self._walk(title)
        letters: set[str] = set()
        digits: set[str] = set()
        for address in ADDRESS.finditer(xml):
            letters.add(address[1])
            digits.add(address[2])
        height, width = max(map(int, digits), default=0), max(map(column_index, letters), default=-1) + 1
        return Survey(height, width)

    def _walk(self, title: str) -> Survey:
        """Visit every cell. Slow, and needed only for sheets with formulas, errors or no addresses."""
        height = width = 0
        errors: dict[Place, str] = {}
        formulas: dict[Place, str] = {}
        results: dict[Place, str] = {}
        for place, kind, parts in self._cells(title):
            height, width = max(height, place[0] + 1), max(width, place[1] + 1)
            if kind == "e" and parts.get("v"):
                errors[place] = parts["v"]
            elif "f" in parts:
                formulas[place] = " ".join(f"={parts['f']}".split())
                if parts.get("v") or "is" in parts or (kind == "str" and "v" in parts):
                    results[place] = parts.get("v", "")
        # Some libraries store 0 for every formula, and ask the spreadsheet program to calculate.
        if self._awaits_calculation and set(results.values()) == {"0"}:
            results.clear()
        return Survey(height, width, errors, {place: formulas[place] for place in formulas.keys() - results})

    def _cells(self, title: str) -> Iterator[tuple[Place, str | None, dict[str, str]]]:
        """The place, the type and the children's texts of each cell that has content."""
        row = 0
        with self._archive.open(self._parts[title]) as part:
            for _, element in ElementTree.iterparse(part):
                if _tag(element) != "row":
                    continue
                row, column = int(element.get("r", row + 1)), -1
                for cell in element:
                    address = cell.get("r", "")
                    letters = address.rstrip("0123456789")
                    column = column_index(letters) if letters else column + 1
                    if len(cell):
                        place = int(address[len(letters) :] or row) - 1, column
                        if min(place) < 0:
                            raise ValueError(f"no cell has the address {address}")
                        yield place, cell.get("t"), {_tag(child): child.text or "" for child in cell}
                element.clear()


def _tag(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]
