"""Source text, and mapping offsets in it to spans."""

import bisect
import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from pdpdsl.base.diagnostics import Span

_ESCAPE = re.compile(r'\\([\\"nrt])')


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
    """The text of one file. `folder` is where the paths that it names start from."""

    def __init__(self, name: str, text: str, folder: Path) -> None:
        self.name = name
        self.text = text
        self.folder = folder
        self._lines = text.split("\n")
        self._starts = [0, *itertools.accumulate(len(line) + 1 for line in self._lines[:-1])]

    def span(self, start: int, end: int) -> Span:
        row = bisect.bisect_right(self._starts, start) - 1
        line, offset, length = self._lines[row], start - self._starts[row], max(1, end - start)
        later_end = None if offset + length <= len(line) else self._end(start, end)
        return Span(self.name, row + 1, offset + 1, length, line, later_end)

    def _end(self, start: int, end: int) -> tuple[int, int]:
        """Just after the last character that is no space: YAML counts trailing lines as part of a block."""
        end = min(end, len(self.text))
        while end > start and self.text[end - 1].isspace():
            end -= 1
        row = bisect.bisect_right(self._starts, end) - 1
        return row + 1, end - self._starts[row] + 1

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
        typed, offsets, position = self.text[start:end], [], 0
        if typed.startswith('"'):  # the `t` of a `\t` is not the first letter of the next name
            typed = _ESCAPE.sub(lambda found: found[0] if found[1] in '\\"' else "  ", typed)
        for char in text:
            found = -1 if char.isspace() else typed.find(char, position)
            offsets.append(start + (position if found < 0 else found))
            position = max(position, found + 1)
        offsets.append(start + position)

        def locate(first: int, after: int) -> Span:
            return self.span(offsets[first], offsets[min(max(first, after - 1), len(text))] + 1)

        return Fragment(text, locate, self.folder)
