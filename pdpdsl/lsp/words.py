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


def expected_after(text: str) -> set[str] | None:
    """The terminals that may follow the start of a statement. None if that start is faulty."""
    parser = lark_parser().parse_interactive(text, "spec")
    try:
        parser.exhaust_lexer()
    except (UnexpectedInput, TooDeep):
        return None
    return set(parser.accepts())  # type: ignore[no-untyped-call]


def keywords_after(text: str) -> list[str]:
    expected = expected_after(text) or ()
    return sorted(word for name, word in keywords().items() if name in expected)


@cache
def statement_keywords() -> list[str]:
    return keywords_after("")
