"""All the cells of a file, before anything is known about a header.

Each distinct content is kept once, as an *entry*, and a cell is the number of its entry. So work on text is
done once for each content, and work on rows is done by numpy.
In a large file, equal cells may be two entries.
"""

import datetime
import itertools
import math
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints
from pdpdsl.base.diagnostics import Diagnostic, Span
from pdpdsl.frontend.tables.addresses import Area, column_letters

Key = TypeVar("Key", bound=Hashable)

# Soft hyphens, zero-width spaces, direction marks and byte-order marks come along when text is pasted.
INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))
OTHER_SPACES = "\t\n\v\f\r\x1c\x1d\x1e\x1f"  # those of ASCII


@dataclass(frozen=True)
class Grid:
    name: str
    cells: Ints  # [row, column] -> entry
    texts: list[str]  # by entry; entry 0 is the blank
    stored: Floats  # by entry: the number, where the file holds a number and not its text; else NaN
    lines: Ints  # by row: the number under which the user finds it
    locate: Callable[[int, int], Span]  # from a row and a column
    delimiter: str | None = None
    written: Ints | None = None  # by row of a text file: how many cells it spells out, blank ones too
    merged: Sequence[Area] = ()
    uncomputed: frozenset[int] = frozenset()  # the entries that are formulas without a result
    warnings: tuple[Diagnostic, ...] = ()

    @cached_property
    def has_text(self) -> Bools:
        """By entry."""
        return np.fromiter(map(bool, self.texts), bool, len(self.texts))

    @cached_property
    def filled(self) -> Bools:
        """By row and column."""
        return self.has_text[self.cells]

    def text(self, row: int, column: int) -> str:
        return self.texts[int(self.cells[row, column])]

    def texts_of(self, entries: Ints) -> list[str]:
        return list(map(self.texts.__getitem__, entries.tolist()))


class Numbering(Generic[Key]):
    """Numbers things in the order of their first appearance, with no Python code run for each."""

    def __init__(self, *first: Key) -> None:
        self._numbers: defaultdict[Key, int] = defaultdict(itertools.count().__next__)
        self.add(first)

    def add(self, things: Iterable[Key]) -> Ints:
        return np.fromiter(map(self._numbers.__getitem__, things), np.int64)

    @property
    def distinct(self) -> list[Key]:
        return list(self._numbers)


def tidied(texts: Sequence[str]) -> list[str]:
    """Texts without stray spaces and invisible signs, and with each accented letter in one form."""
    joined = "\0".join(texts)
    if joined.isascii() and not _may_be_untidy(joined):
        return list(texts)
    if not joined.isascii():
        texts = [
            text if text.isascii() else unicodedata.normalize("NFC", text.translate(INVISIBLE))
            for text in texts
        ]
    return list(map(" ".join, map(str.split, texts)))


def _may_be_untidy(joined: str) -> bool:
    if any(sign in joined for sign in OTHER_SPACES):
        return True
    return " " in joined and any(gap in f"\0{joined}\0" for gap in ("  ", " \0", "\0 "))


def typed_entries(values: Sequence[object]) -> tuple[Ints, list[str], Floats]:
    """For the values of a workbook or a DataFrame: each one's entry, and each entry's text and number."""
    # The type is part of the key, since True == 1.
    numbering: Numbering[tuple[type, object]] = Numbering((str, ""))
    entries = numbering.add(zip(map(type, values), values, strict=True))
    distinct = [value for _, value in numbering.distinct]
    return entries, tidied(list(map(_text, distinct))), np.array(list(map(_number, distinct)))


def _number(value: object) -> float:
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else math.nan


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        # A spreadsheet shows 15 digits, which hides the error in 0.1 + 0.2.
        return str(int(value)) if value.is_integer() and abs(value) < 1e18 else f"{value:.15g}"
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)


def cell_span(name: str, line: int, column: int, text: str) -> Span:
    """The place of a cell that stands in no line of text. The excerpt puts its content above the caret."""
    shown = text or "(empty)"
    excerpt = f"{' ' * column}{shown}   in cell {column_letters(column)}{line}"
    return Span(name, line, column + 1, len(shown), excerpt)
