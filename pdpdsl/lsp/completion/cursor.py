"""Where in a statement the cursor is, by the look of the text before it: that text is seldom sound."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cache

from pdpdsl.frontend.syntax.lexicon import CLOSERS, COMMENT, STRING, WORD
from pdpdsl.frontend.syntax.line_ends import UNFINISHED
from pdpdsl.frontend.syntax.pasted import plain_formulas
from pdpdsl.lsp.words import statement_keywords

_TOKEN = re.compile(rf"{STRING}|{COMMENT}|\n\s*+(?![{{]|[<>=]=)|[<>=!]=|\.\.|\w+|\S")
_CLOSED_STRING = re.compile(r'"(?:[^"\\]|\\.)*"')
_GOES_ON = {*UNFINISHED, "and", "or", "not", "in"}


@dataclass
class Level:
    """The statement itself, or an open bracket in it. A bracket that is closed again is one token."""

    sign: str
    start: int  # in the text; of a body, where its current line starts
    owner: str = ""  # the name before the bracket, such as `ship.flow`
    is_body: bool = False
    tokens: list[str] = field(default_factory=list)  # of a body, those of its current line
    opened_at: int = 0

    @property
    def item(self) -> list[str]:
        """The tokens after the last comma."""
        commas = [place for place, token in enumerate(self.tokens) if token == ","]
        return self.tokens[commas[-1] + 1 :] if commas else self.tokens


@dataclass
class TypingCursor:
    text: str  # all before the word that is being typed
    typed: str
    levels: list[Level]
    after: str  # what follows the cursor in its statement

    @property
    def is_quoted(self) -> bool:
        return self.typed.startswith('"')

    @property
    def header(self) -> list[str]:
        return self.levels[0].tokens

    @property
    def keyword(self) -> str:
        return self.header[0] if self.header else ""

    @property
    def name(self) -> str:
        return self.header[1] if len(self.header) > 1 else ""

    @property
    def line(self) -> Level:
        """The attribute that the cursor is in, or else the statement."""
        return next((level for level in self.levels if level.is_body), self.levels[0])

    @property
    def brackets(self) -> list[Level]:
        """Those that are open in the line."""
        return [level for level in self.levels[1:] if not level.is_body]

    @property
    def previous(self) -> str:
        return self.levels[-1].tokens[-1] if self.levels[-1].tokens else ""


@cache
def _statement_start() -> re.Pattern[str]:
    words = "|".join(statement_keywords())
    return re.compile(rf"(?m)^(?:(?:{words})\b(?!\s*[,\]\[.:])|[ \t]+(?:{words})[ \t]+\w+[ \t]*[:=\[])")


def read_cursor(before: str, after: str) -> TypingCursor | None:
    """None in a comment. Reading begins at the last statement, so that no broken one above can mislead it."""
    text = plain_formulas(before)
    start = max((found.start() for found in _statement_start().finditer(text)), default=0)
    tokens, typed = list(_TOKEN.finditer(text, start)), ""
    if tokens and tokens[-1].end() == len(text):
        last = tokens[-1][0]
        if last.startswith("#"):
            return None
        if WORD.fullmatch(last) or (last.startswith('"') and not _CLOSED_STRING.fullmatch(last)):
            typed = tokens.pop()[0]
    levels = [Level("", start)]
    for token in tokens:
        _advance(levels, token)
    end = re.search(r"\n(?![ \t)\]}])", after)
    return TypingCursor(text[: len(text) - len(typed)], typed, levels, after[: end.start()] if end else after)


def _advance(levels: list[Level], found: re.Match[str]) -> None:
    token, level = found[0], levels[-1]
    goes_on = bool(level.tokens) and level.tokens[-1] in _GOES_ON
    if token == ";" or token.startswith("\n"):
        if (level.is_body or not level.sign) and (token == ";" or not goes_on):
            level.tokens, level.start = [], found.end()
    elif token in CLOSERS:
        owner = level.tokens[-3:] if level.tokens[-2:-1] == ["."] else level.tokens[-1:]
        is_body = token == "{" and not level.sign and not goes_on
        name = "".join(owner) if owner and WORD.fullmatch(owner[0]) and owner[-1] not in _GOES_ON else ""
        levels.append(Level(token, found.end(), name, is_body, opened_at=found.start()))
    elif token in CLOSERS.values():
        if level.sign:
            levels.pop()
            levels[-1].tokens.append(found.string[level.opened_at : found.end()])
    elif not token.startswith("#"):
        level.tokens.append(token)
