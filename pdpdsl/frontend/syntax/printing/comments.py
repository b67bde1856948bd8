"""A file's comments, and the statement that each belongs to."""

import itertools
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.lexicon import comments_in
from pdpdsl.frontend.syntax.pasted import plain_formulas
from pdpdsl.frontend.syntax.reader import is_yaml
from pdpdsl.frontend.syntax.source import Source


@dataclass(frozen=True)
class Comment:
    text: str
    line: int
    column: int
    alone: bool  # on its line


@dataclass(frozen=True)
class Commented:
    statement: tree.Node
    comments: tuple[Comment, ...]
    keyword_line: int  # in YAML, the keyword stands above the statement's name


def find_comments(source: Source) -> Iterator[Comment]:
    if is_yaml(Path(source.name)):
        from pdpdsl.frontend.syntax.yaml_document import comment_starts

        starts = list(comment_starts(source.text))
    else:
        starts = [found.start() for found in comments_in(plain_formulas(source.text))]
    for start in starts:
        span = source.span(start, start + 1)
        before, text = span.excerpt[: span.column - 1], span.excerpt[span.column - 1 :]
        yield Comment(text.rstrip(), span.line, span.column, not before.strip())


def attach(statements: Sequence[tree.Node], source: Source) -> tuple[list[Commented], tuple[Comment, ...]]:
    """Each statement with the comments above, in and indented below it; and those that end the file."""
    waiting = deque(find_comments(source))
    keyword_lines = _keyword_lines(statements, source)
    attached = []
    for index, statement in enumerate(statements):
        end = max(source.last_line(node.span) for node in tree.walk(statement))
        next_start, indented_past = float("inf"), 1
        if index + 1 < len(statements):
            next_start = keyword_lines[index + 1]
            if next_start <= end:  # under the same keyword
                next_start, indented_past = statements[index + 1].span.line, statement.span.column
        own = []
        while waiting and waiting[0].line < next_start:
            if waiting[0].line > end and waiting[0].column <= indented_past:
                break
            own.append(waiting.popleft())
        attached.append(Commented(statement, tuple(own), keyword_lines[index]))
    return attached, tuple(waiting)


def _keyword_lines(statements: Sequence[tree.Node], source: Source) -> list[int]:
    if not is_yaml(Path(source.name)):
        return [statement.span.line for statement in statements]
    lines = []
    for keyword, group in itertools.groupby(statements, tree.keyword_of):
        first, *others = group
        above = range(first.span.line, 0, -1)
        line = next((at for at in above if source.line(at).startswith(keyword)), first.span.line)
        lines += [line] * (1 + len(others))
    return lines
