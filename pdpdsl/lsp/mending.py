"""Reading a spec whose lines are half typed.

The parser gives up a whole statement for one broken line. Here that line is finished with a stand-in for its
value, or left out, so that the rest of its block is still checked and its names still resolve.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from pdpdsl.base.diagnostics import Diagnostic, Span
from pdpdsl.compiler.source import SpecSource, read_source
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.lexicon import COMMENT, KEYWORDS, STRING, WORD
from pdpdsl.frontend.syntax.reader import is_yaml
from pdpdsl.ir.uncertainty.limits import MISSING_SETTING
from pdpdsl.lsp.workspace import Snapshot

# An unknown name: whatever depends on it stops silently, and its own fault is dropped with its line's.
STAND_IN = "_unfinished_"
MOST_REREAD = 60_000  # characters, since each attempt reads the spec again
MOST_ATTEMPTS = 12
_TOKEN = re.compile(rf"{STRING}|{COMMENT}|[<>=!]=|\S")

Line = tuple[str, int]  # a file, and a line's number


@dataclass(frozen=True)
class Mended:
    source: SpecSource  # its `found` are the faults of the text as it stands
    lines: frozenset[Line]  # those that were changed

    def is_real(self, found: Diagnostic) -> bool:
        if found.code == MISSING_SETTING and self.lines:  # a changed line may have given it
            return False
        return (found.file, found.line) not in self.lines or found in self.source.found


def read_mended(root: Path, files: Snapshot) -> Mended:
    typed = source = read_source(root, overlay=files.overlay)
    changed: set[Line] = set()
    unseen: list[tree.Node] = []
    attempts = reread = 0
    for file, number in sorted(_broken_lines(typed)):
        text = files.file(file)
        lines, broken = text.plain.split("\n"), _broken_lines(source)
        for row, line in _attempts(lines, number - 1, is_yaml(text.path)) if (file, number) in broken else ():
            attempts, reread = attempts + 1, reread + len(text.text)
            if attempts > MOST_ATTEMPTS or reread > MOST_REREAD:
                break
            tried = files.having(replace(text, text="\n".join([*lines[:row], line, *lines[row + 1 :]])))
            if _broken_lines(read := read_source(root, overlay=tried.overlay)) < broken:
                files, source = tried, read
                changed.add((file, row + 1))
                if not line:  # any of its words might have been declared there
                    unseen += [tree.Broken(Span(file, row + 1), word) for word in WORD.findall(lines[row])]
                break
    return Mended(replace(typed, statements=(*source.statements, *unseen)), frozenset(changed))


def _broken_lines(source: SpecSource) -> set[Line]:
    return {(one.file, one.line) for one in source.found if (one.code, one.severity) == ("syntax", "error")}


def _attempts(lines: list[str], row: int, in_yaml: bool) -> Iterator[tuple[int, str]]:
    """A row and what to put there. A line that ends too soon may show its fault on the next."""
    above = next((other for other in reversed(range(min(row, len(lines)))) if lines[other].strip()), None)
    for one in (row, above):
        if one is not None and 0 <= one < len(lines) and lines[one].strip():
            # Without a key of YAML, what is indented below it would pass to the key above.
            is_parent = in_yaml and _indent("".join(lines[one + 1 : one + 2])) > _indent(lines[one])
            finished = () if is_parent else dict.fromkeys(_finished(lines[one], in_yaml))
            yield from ((one, line) for line in finished)


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _finished(line: str, in_yaml: bool) -> Iterator[str]:
    words = WORD.findall(line)
    is_indented = line[0].isspace()
    signs = (":",) if in_yaml else (":", "=") if words[:1] != ["param"] and not is_indented else ("=",)
    depth, cuts = [], []
    for token in _TOKEN.finditer(line):
        if token[0] in "([{":
            depth.append(token[0])
        elif token[0] in ")]}":
            depth = depth[:-1]
        elif token[0] in signs and depth in ([], ["{"]):
            cuts.append(f"{line[: token.end()]} {STAND_IN}{' }' * len(depth)}")
    yield from cuts[-1:] + cuts[:1]
    if is_indented and (first := re.match(r"\s+\w+", line)):
        yield f"{first[0]}{':' if in_yaml else ' ='} {STAND_IN}"
    if len(words) < 2 or words[0] not in KEYWORDS:  # the parser does better with a statement's own start
        yield ""
