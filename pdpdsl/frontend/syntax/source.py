"""Text, and the way from an offset in it to a span."""

import bisect
import itertools
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from pdpdsl.base.diagnostics import Span


@dataclass(frozen=True)
class Fragment:
    """Text for the parser: a whole file, or a piece whose place in a file is known."""

    text: str
    locate: Callable[[int, int], Span]
    folder: Path = Path()

    def part(self, start: int, end: int) -> "Fragment":
        def locate(first: int, after: int) -> Span:
            return self.locate(start + first, start + after)

        return Fragment(self.text[start:end], locate, self.folder)


class Source:
    def __init__(self, name: str, text: str, folder: Path) -> None:
        self.name = name
        self.text = text
        self.folder = folder
        self._lines = text.split("\n")
        self._starts = [0, *itertools.accumulate(len(line) + 1 for line in self._lines[:-1])]

    def span(self, start: int, end: int) -> Span:
        row = bisect.bisect_right(self._starts, start) - 1
        return Span(self.name, row + 1, start - self._starts[row] + 1, max(1, end - start), self._lines[row])

    def line(self, number: int) -> str:
        return self._lines[number - 1]

    def last_line(self, span: Span) -> int:
        """The line of a span's last character."""
        last = self._starts[span.line - 1] + span.column + span.length - 2
        return bisect.bisect_right(self._starts, last)

    def whole(self) -> Fragment:
        return Fragment(self.text, self.span, self.folder)

    def fragment(self, text: str, start: int, end: int) -> Fragment:
        """`text` is what the source says from `start` to `end`, less quotation marks and indentation."""
        offsets = []
        position = start
        for char in text:
            found = -1 if char.isspace() else self.text.find(char, position, end)
            offsets.append(position if found < 0 else found)
            position = max(position, found + 1)
        offsets.append(position)

        def locate(first: int, after: int) -> Span:
            return self.span(offsets[first], offsets[min(max(first, after - 1), len(text))] + 1)

        return Fragment(text, locate, self.folder)
