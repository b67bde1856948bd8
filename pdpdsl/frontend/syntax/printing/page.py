"""The formatter's output buffer, which keeps the author's line breaks and comments."""

import math
import re
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from pdpdsl.base.diagnostics import Span
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.printing.comments import Comment
from pdpdsl.frontend.syntax.source import Source

INDENT = "  "
_YAML_KEYWORD = re.compile(r"\w+: *(#.*)?")


@dataclass(frozen=True)
class BracketLayout:
    """How the author laid out some items in brackets."""

    span: Span
    item_lines: tuple[int, ...]
    is_indented: bool  # in YAML's way, without the brackets

    @classmethod
    def of(cls, whole: tree.Node, items: Iterable[tree.Node]) -> "BracketLayout":
        span = whole.span
        has_bracket = span.excerpt[span.column - 1 : span.column] in ("[", "{")
        is_indented = isinstance(whole, tree.Sequence | tree.Mapping) and not has_bracket
        return cls(span, tuple(item.span.line for item in items), is_indented)

    @property
    def is_open(self) -> bool:
        """Whether the items start on a line of their own."""
        return bool(self.item_lines) and (self.is_indented or self.item_lines[0] > self.span.line)


class Page:
    """The text written so far. Without a source to follow, everything goes on one line."""

    def __init__(self, source: Source | None = None) -> None:
        self._source = source
        self._lines: list[list[str]] = [[]]
        self._comments: deque[Comment] = deque()
        self._reached = 0  # the line of the source that has been written up to
        self._has_comment = False  # the line being written
        self.level = 0  # how far it is indented

    @property
    def text(self) -> str:
        return "\n".join("".join(line) for line in self._lines).lstrip("\n")

    def write(self, text: str) -> None:
        self._lines[-1].append(text)

    def begin(self, comments: Iterable[Comment]) -> None:
        """Start on a statement, which may lie anywhere in the source."""
        self._comments.extend(comments)
        self._reached = 0

    def finish(self, level: int, column: float) -> None:
        """Write the comments that are left. The first few stay indented, if they were so past `column`."""
        while self._comments and self._comments[0].column > column:
            self._comment(level + 1)
        self.comments_before(math.inf, level)

    def scratch(self) -> "Page":
        """An empty page that follows the same source, to try something out on."""
        return Page(self._source)

    def last_line(self, span: Span) -> int:
        return self._source.last_line(span) if self._source else span.line

    def reach(self, line: int) -> None:
        self._reached = max(self._reached, line)

    def is_further_down(self, line: int) -> bool:
        return self._source is not None and line > self._reached

    def comments_before(self, line: float, level: int) -> None:
        while self._comments and self._comments[0].line < line:
            self._comment(level)

    def new_line(self, line: int, level: int) -> None:
        """Start a line for what the source has on `line`."""
        self.comments_before(line, level)
        self._break(level, self._follows_blank(line))
        self.reach(line)

    def gap(self, line: int, level: int, otherwise: str = " ") -> None:
        """A line end if the source has one before `line`."""
        if self.is_further_down(line):
            self.new_line(line, level)
        else:
            self.write(otherwise)

    def close(self, bracket: str, level: int, line: float = math.inf) -> None:
        self.comments_before(line, level + 1)
        self._break(level, blank=False)
        self.write(bracket)

    def bracketed(
        self, brackets: str, shape: BracketLayout, write: Callable[[int, int], None], comma: bool
    ) -> None:
        """`write` gets each item's index, and the level for its further lines."""
        level = self.level
        is_open = self._source is not None and shape.is_open
        self.write(brackets[0])
        for index, line in enumerate(shape.item_lines):
            if index:
                self.write(",")
                self.gap(line, level + 1)
            elif is_open:
                self.new_line(line, level + 1)
            write(index, level + 1 + (is_open and comma))
        if is_open:
            self.write("," if comma else "")
            self.close(brackets[1], level, self.last_line(shape.span) + shape.is_indented)
        else:
            self.write(brackets[1])
        self.reach(self.last_line(shape.span))

    def _comment(self, level: int) -> None:
        comment = self._comments.popleft()
        if comment.alone or self._has_comment or not self._lines[-1]:
            self._break(level, self._follows_blank(comment.line))
            self.write(comment.text)
        else:
            self.write(f"  {comment.text}")
        self._has_comment = True

    def _break(self, level: int, blank: bool) -> None:
        if blank and level <= self.level:  # none at the top of a block
            self._lines.append([])
        self._lines.append([INDENT * level])
        self.level, self._has_comment = level, False

    def _follows_blank(self, line: int) -> bool:
        if self._source is None or line <= self._reached:
            return False
        above = line - 1
        if above and self._source.line(line)[:1].isspace():
            above -= bool(_YAML_KEYWORD.fullmatch(self._source.line(above)))
        return above > 0 and not self._source.line(above).strip()
