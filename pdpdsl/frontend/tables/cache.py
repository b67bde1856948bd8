"""Keeping a file's tables from one compile to the next, for as long as the file is unchanged."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from pdpdsl.base.diagnostics import Span
from pdpdsl.frontend.tables.layout import Layout
from pdpdsl.frontend.tables.reader import read_table, table_from_bytes
from pdpdsl.frontend.tables.table import Table

MOST_READINGS = 16  # of one file: each `sheet` or `cells` that is typed makes another


class _WatchedHeaders(frozenset[str]):
    """The expected headers, with a record of those that a reader asked about in `count_expected`."""

    asked: set[object]

    def intersection(self, *others: Iterable[object]) -> frozenset[str]:
        texts = [set(other) for other in others]
        self.asked.update(*texts)
        return super().intersection(*texts)


class _KeptTable(NamedTuple):
    table: Table
    expected: _WatchedHeaders


class CachedFile:
    """One version of a file. `unsaved` is its content, if that is not on disk."""

    def __init__(self, unsaved: bytes | None = None) -> None:
        self._unsaved = unsaved
        self._kept: dict[tuple[Path, Layout], _KeptTable] = {}

    def table(self, path: Path, named_at: Span, layout: Layout, expected: frozenset[str]) -> Table:
        """`expected` changes with every word of the spec, but only words in the file can move its header."""
        kept = self._kept.get((path, layout))
        if kept and kept.expected.asked.isdisjoint(expected ^ kept.expected):
            return kept.table
        watched = _WatchedHeaders(expected)
        watched.asked = set()
        if self._unsaved is None:
            table = read_table(path, named_at, layout, watched)
        else:
            table = table_from_bytes(self._unsaved, path, named_at, layout, watched)
        if len(self._kept) >= MOST_READINGS:
            self._kept = {}
        self._kept[path, layout] = _KeptTable(table, watched)
        return table
