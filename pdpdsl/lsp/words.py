"""The language's own words: its keywords as the grammar has them, and meanings that no block defines."""

import re
from functools import cache

from lark import UnexpectedInput

from pdpdsl.frontend.blocks.measures import SUFFIX
from pdpdsl.frontend.syntax.line_ends import TooDeep
from pdpdsl.frontend.syntax.parser import lark_parser

EXTENT_MEANINGS = {
    "data": "a table: its rows are the combinations that exist, and its columns fill the attributes",
    "where": "a condition that narrows which combinations exist",
}
_KEYWORD = re.compile(r"([a-z_]+)(?:\\s\+([a-z]+))?(?:\\b|\(\?[=!].*)?")


def total_meaning(name: str) -> str:
    return f"the block's {'cost' if name == 'total' else name.removesuffix(SUFFIX)}, over all periods"


@cache
def keywords() -> dict[str, str]:
    """By the name of the grammar's terminal."""
    found = ((one.name, _KEYWORD.fullmatch(one.pattern.value)) for one in lark_parser().terminals)
    return {name: " ".join(filter(None, match.groups())) for name, match in found if match}


def keywords_after(text: str) -> list[str]:
    """Those that may follow the start of a statement, if that start is sound."""
    parser = lark_parser().parse_interactive(text, "spec")
    try:
        parser.exhaust_lexer()
    except (UnexpectedInput, TooDeep):
        return []
    expected = parser.accepts()  # type: ignore[no-untyped-call]
    return sorted(word for name, word in keywords().items() if name in expected)


@cache
def statement_keywords() -> list[str]:
    return keywords_after("")
