"""A file's text as the editor has it, and positions in it.

The compiler counts characters from 1, in text whose accents are composed. An editor counts from 0, in the
units of an encoding, in the text as it stands.
"""

from __future__ import annotations

import bisect
import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from lsprotocol import types

from pdpdsl.base.diagnostics import Position, Span

_LINE_END = re.compile(r"\r\n|\r|\n")  # the protocol's, which are fewer than Python's
_UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


def composed(text: str) -> str:
    return unicodedata.normalize("NFC", text.lstrip("\ufeff"))


@dataclass(frozen=True)
class TextFile:
    path: Path
    uri: str
    text: str
    encoding: str = "utf-16"  # in whose units the editor counts
    version: int | None = None  # None unless it is open

    @cached_property
    def _lines(self) -> list[str]:
        return _LINE_END.split(self.text)

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *(found.end() for found in _LINE_END.finditer(self.text))]

    @cached_property
    def plain(self) -> str:
        """As the compiler reads it."""
        return composed("\n".join(self._lines))

    @property
    def line_end(self) -> str:
        return "\r\n" if "\r\n" in self.text else "\n"

    @property
    def whole(self) -> types.Range:
        end = types.Position(len(self._lines) - 1, self._units(self._lines[-1]))
        return types.Range(types.Position(0, 0), end)

    def edited(self, part: types.Range, text: str) -> TextFile:
        start, end = self._offset(part.start), self._offset(part.end)
        return replace(self, text=self.text[:start] + text + self.text[end:])

    def cursor(self, position: types.Position) -> Position:
        row = min(position.line, len(self._lines) - 1)
        before = self.text[self._starts[row] : self._offset(position)]
        return Position(row + 1, len(composed(before)) + 1)

    def around(self, cursor: Position) -> tuple[str, str]:
        """The plain text before a cursor, and after it."""
        lines = self.plain.split("\n")
        offset = sum(len(line) + 1 for line in lines[: cursor.line - 1]) + cursor.column - 1
        return self.plain[:offset], self.plain[offset:]

    def range(self, span: Span) -> types.Range:
        return types.Range(self.position(span.start, span.excerpt), self.position(span.end, span.excerpt))

    def position(self, place: Position, excerpt: str = "") -> types.Position:
        """`excerpt` is the line that the column was counted in. A table's has its accents as they stand."""
        row, count = max(place.line - 1, 0), max(place.column - 1, 0)
        if not self.text:  # such as a workbook, or a long table that is not open
            return types.Position(row, self._units(excerpt[:count]))
        if row >= len(self._lines):
            return self.whole.end
        line = self._lines[row]
        if line not in (excerpt, composed(line)):
            ends = range(len(line) + 1)
            count = bisect.bisect_right(ends, count, key=lambda end: len(composed(line[:end]))) - 1
        return types.Position(row, self._units(line[:count]))

    def _offset(self, position: types.Position) -> int:
        if position.line >= len(self._lines):
            return len(self.text)
        line = self._lines[position.line]
        ends = range(len(line) + 1)
        count = bisect.bisect_right(ends, position.character, key=lambda end: self._units(line[:end])) - 1
        return self._starts[position.line] + count

    def _units(self, text: str) -> int:
        codec, width = _UNITS[self.encoding]
        return len(text.encode(codec, "surrogatepass")) // width
