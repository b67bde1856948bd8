"""Which line ends finish a statement."""

from collections.abc import Iterator

from lark import Token
from lark.lark import PostLex

from pdpdsl.frontend.syntax.limits import DEEPEST_NESTING

# After one of these, more must follow.
UNFINISHED = {":", "=", "+", "-", "*", "/", "^", "<", ">", "<=", ">=", "==", "!=", ".."}
UNFINISHED_WORDS = {"_AND", "_OR", "_NOT", "_IN", "NOT_IN"}


class TooDeep(Exception):
    def __init__(self, token: Token) -> None:
        self.token = token


class LineEnds(PostLex):
    """Drops the line ends inside brackets and mappings, and those after an operator."""

    always_accept = ("_END",)

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        joins_lines: list[bool] = []  # for each open bracket
        unfinished = False
        for token in stream:
            inside_value = bool(joins_lines) and joins_lines[-1]
            if token.startswith("\n") and (inside_value or unfinished):
                continue
            if token in ("(", "[", "{"):
                joins_lines.append(token != "{" or inside_value or unfinished)
                if len(joins_lines) > DEEPEST_NESTING:
                    raise TooDeep(token)
            elif token in (")", "]", "}") and joins_lines:
                joins_lines.pop()
            unfinished = token in UNFINISHED or token.type in UNFINISHED_WORDS
            yield token
