"""The cells of a text file: CSV, TSV and their like."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pdpdsl.base.arrays import Ints, runs, totals
from pdpdsl.base.diagnostics import Diagnostic, Span, SpecError, fault
from pdpdsl.base.files import decode, span_at
from pdpdsl.frontend.tables import limits
from pdpdsl.frontend.tables.formats.fixed_width import (
    is_framed,
    read_aligned,
    without_page_headings,
    without_rules,
)
from pdpdsl.frontend.tables.grid import Grid, Numbering, tidied
from pdpdsl.frontend.tables.headers import count_expected
from pdpdsl.frontend.tables.layout import Layout

if TYPE_CHECKING:
    from _csv import Reader

DELIMITERS = "\t;|,"  # the first wins a tie, since commas also stand in numbers and in prose
DECLARED_DELIMITER = re.compile(r'"?sep=([^\w"\n])"?[,;\t]*\n', re.IGNORECASE)
SAMPLE_CHARACTERS = 100_000
SAMPLE_ROWS = 100
ROWS_AT_ONCE = 500
BULK_CHARACTERS = 8_000_000
ENCODING_HINT = 'save it as UTF-8, or name its encoding in `table(…)`, such as `encoding = "windows-1250"`'


def read_delimited(raw: bytes, name: str, named_at: Span, layout: Layout, expected: frozenset[str]) -> Grid:
    text, guessed_at = decode(raw, name, layout.encoding, ENCODING_HINT)
    delimiter = layout.delimiter_character
    if declared := DECLARED_DELIMITER.match(text):
        delimiter = delimiter or declared[1]
        text = text[declared.end() - 1 :]  # the line stays, empty, so that the others keep their numbers
    limits.enforce(text.count("\n"), limits.TEXT_LINES, "lines", name, named_at)
    warnings = code_page_warnings(guessed_at)
    if delimiter in (None, "|") and is_framed(text):
        text, delimiter = without_page_headings(text), "|"
    elif delimiter is None and (aligned := read_aligned(text, name, named_at)):
        return replace(aligned, warnings=warnings)
    text = without_rules(text)
    delimiter = delimiter or _find_delimiter(text, expected)
    limits.enforce(text.count(delimiter), limits.TEXT_CELLS, "cells", name, named_at)

    file = _DelimitedText(name, text, delimiter)
    entries, written, contents = file.split()
    width = int(written.max(initial=0))
    limits.enforce(width, limits.COLUMNS, "columns", name, named_at)
    limits.enforce(width * len(written), limits.TEXT_CELLS, "cells", name, named_at)
    if len(entries) == width * len(written):
        cells = entries.reshape(len(written), width)
    else:
        cells = np.zeros((len(written), width), np.int64)
        cells[np.arange(width) < written[:, None]] = entries
    has_quotes = '"' in text
    lines = _first_lines(entries, written, contents) if has_quotes else np.arange(1, len(written) + 1)

    def locate(row: int, column: int) -> Span:
        return file.span(int(lines[row]), column)

    if has_quotes and '="' in text:  # exports write ="007" to keep a spreadsheet from dropping the zeros
        contents = [re.sub(r'^="(.*)"$', r"\1", content) for content in contents]
    stored = np.full(len(contents), np.nan)
    return Grid(name, cells, tidied(contents), stored, lines, locate, delimiter, written, warnings=warnings)


def code_page_warnings(span: Span | None) -> tuple[Diagnostic, ...]:
    message = "this file is not UTF-8, and is read as Western European text"
    hint = 'save it as UTF-8, or add `encoding = "windows-1252"` to `table(…)` if these letters are right'
    return (Diagnostic("guessed-encoding", message, span, hint, "warning"),) if span else ()


def _rows(text: str, delimiter: str, strict: bool) -> "Reader":
    # StringIO would hold four bytes for each character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8", newline="\n")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _find_delimiter(text: str, expected: frozenset[str]) -> str:
    """The sign that lays bare the most expected headers, else the one that splits the most rows alike."""
    sample = text.lstrip("\n")[:SAMPLE_CHARACTERS]

    def merit(delimiter: str) -> tuple[int, int]:
        rows = list(itertools.islice(filter(None, _rows(sample, delimiter, strict=False)), SAMPLE_ROWS))
        split = [row for row in rows if len(row) > 1]
        alike = max(Counter(map(len, split)).values(), default=0)
        headers = max((count_expected(row, expected) for row in split), default=0)
        return headers, alike if alike > 1 or len(rows) == 1 else 0

    best = max(DELIMITERS, key=merit)
    return best if any(merit(best)) else ","


def _first_lines(entries: Ints, written: Ints, contents: list[str]) -> Ints:
    """The line on which each row begins: a quoted cell may hold line ends."""
    lines = np.arange(1, len(written) + 1)
    if "\n" in "".join(contents):
        line_ends = np.fromiter(map(str.count, contents, itertools.repeat("\n")), np.float64)
        rows, _ = runs(np.zeros_like(written), written)
        extra = totals(rows, line_ends[entries], len(written)).astype(np.int64)
        lines += np.cumsum(extra) - extra
    return lines


class _DelimitedText:
    def __init__(self, name: str, text: str, delimiter: str) -> None:
        self._name = name
        self._text = text
        self._delimiter = delimiter
        inside = f"[^{re.escape(delimiter)}\n]"
        quoted = r'[^"]*+(?:""[^"]*+)*+"'
        self._rows_located: dict[int, list[Span]] = {}
        self._cell = re.compile(f' *((?:"{quoted})?{inside}*)')
        self._opening_quote = re.compile(rf'(?<!{inside}) *+(")({quoted}[^\S\n]*?(?!{inside}))?')

    def split(self) -> tuple[Ints, Ints, list[str]]:
        """Each cell's entry in reading order, each row's number of cells, and each entry's text."""
        if plain := self._split_plain():
            return plain
        self._refuse_ditto_marks()
        try:
            return self._split(strict=True)
        except csv.Error:
            self._refuse_broken_quotes()
        # Only spaces after a closing quote are left to upset the strict reader, or a cell beyond its limit.
        return self._split(strict=False)

    def _split_plain(self) -> tuple[Ints, Ints, list[str]] | None:
        """Twice as quick as the csv module. None if the text has quotes or padding, or a very long line."""
        text, delimiter = self._text, self._delimiter
        is_padded = " " in text and (text.startswith(" ") or "\n " in text or delimiter + " " in text)
        if is_padded or '"' in text or "\r" in text:
            return None
        if len(text) > BULK_CHARACTERS and not self._may_have_long_line():
            from pdpdsl.frontend.tables.formats.bulk_text import split_regular  # polars is slow to import

            if regular := split_regular(text, delimiter):
                return regular
        lines = text.removesuffix("\n").split("\n") if text else []
        lengths = np.fromiter(map(len, lines), np.int64, len(lines))
        if lengths.max(initial=0) > csv.field_size_limit():
            return None
        written = np.fromiter(map(str.count, lines, itertools.repeat(delimiter)), np.int64) + (lengths > 0)
        numbering, entries = Numbering(""), [np.zeros(0, np.int64)]
        for start in range(0, len(lines), ROWS_AT_ONCE):
            if cells := delimiter.join(filter(None, lines[start : start + ROWS_AT_ONCE])):
                entries.append(numbering.add(cells.split(delimiter)))
        return np.concatenate(entries), written, numbering.distinct

    def _may_have_long_line(self) -> bool:
        step = csv.field_size_limit() // 2
        return any(self._text.find("\n", at, at + step) < 0 for at in range(0, len(self._text) - step, step))

    def _split(self, strict: bool) -> tuple[Ints, Ints, list[str]]:
        rows = _rows(self._text, self._delimiter, strict)
        numbering = Numbering("")
        entries = [np.zeros(0, np.int64)]
        written: list[int] = []
        try:
            while some := list(itertools.islice(rows, ROWS_AT_ONCE)):
                entries.append(numbering.add(itertools.chain.from_iterable(some)))
                written += map(len, some)
        except csv.Error:
            if strict:
                raise
            message = f"a cell has more than {csv.field_size_limit():,} characters"
            raise fault("too-large", message, Span(self._name, rows.line_num)) from None
        return np.concatenate(entries), np.array(written, np.int64), numbering.distinct

    def _refuse_broken_quotes(self) -> None:
        for found in self._opening_quote.finditer(self._text):
            if found[2] is None:
                raise self._unclosed(found.start(1))

    def _refuse_ditto_marks(self) -> None:
        """Two cells of a lone `"` make a well-formed quotation, which would swallow the rows between them."""
        edges = self._delimiter + "\n"
        if not any(f'{before}"{after}' in self._text for before in edges for after in edges):
            return
        for found in self._opening_quote.finditer(self._text):
            inside = (found[2] or "")[:-1]
            if set(edges) <= set(inside) and inside[0] in edges and inside[-1] in edges:
                raise self._unclosed(found.start(1))

    def _unclosed(self, offset: int) -> SpecError:
        message = "this quotation mark is not closed at the end of its cell"
        hint = 'put the whole cell in quotation marks and double those inside it, as in `"the ""Big"" one"`'
        return fault("unclosed-quote", message, span_at(self._name, self._text, offset), hint)

    @cached_property
    def _line_starts(self) -> Ints:
        return np.fromiter(map(re.Match.end, re.finditer("^", self._text, re.MULTILINE)), np.int64)

    def span(self, line: int, column: int) -> Span:
        """The place of a cell in the row that begins on `line`, or the row's end if it stops short."""
        if line not in self._rows_located:
            self._rows_located[line] = list(self._spans_of_row(line))
        spans = self._rows_located[line]
        return spans[min(column, len(spans) - 1)]

    def _spans_of_row(self, line: int) -> Iterator[Span]:
        """Of each cell and then of the end. They share the excerpt, which in a wide table is long."""
        offset, first = int(self._line_starts[line - 1]), None
        places = [cell.span(1) for cell in self._cells_from(offset)]
        for start, end in [*places, (places[-1][1], places[-1][1])]:
            below = self._text.count("\n", offset, start)
            line, offset = line + below, start
            line_start = int(self._line_starts[line - 1])
            if first is None or below:
                first = span_at(self._name, self._text, line_start, line=line)
            length = max(len(self._text[start:end].rstrip()), 1)
            yield Span(self._name, line, start - line_start + 1, length, first.excerpt)

    def _cells_from(self, offset: int) -> Iterator[re.Match[str]]:
        while cell := self._cell.match(self._text, offset):
            yield cell
            if not self._text.startswith(self._delimiter, cell.end()):
                return
            offset = cell.end() + 1
