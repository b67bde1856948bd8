"""The words and patterns of the language, for the code that looks at text without parsing it."""

import re

from pdpdsl.frontend.syntax.vocabulary import HEADERS

SETS = ("items", "echelon", "set")
OBJECTIVES = ("minimize", "maximize")
FORMULAS = ("param", "let", "constraint", *OBJECTIVES)
SETTINGS = ("uncertainty", "solver")
UNNAMED = ("language", "model", "include", "measure", "periods", "futures", "commit", *SETTINGS)
NAMED = (*SETS, *HEADERS, "var", *FORMULAS, "scenario")
KEYWORDS = (*UNNAMED, *NAMED)

CLOSERS = {"(": ")", "[": "]", "{": "}"}

# As in grammar/pdp.lark.
WORD = re.compile(r"\w+")
NUMBER = re.compile(r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
PLAIN_RANGE = re.compile(r"\w++ *\.\. *\w+")
# A string that is never closed runs to the line's end, so that no search reads a line twice.
STRING = r'"(?:[^"\\\n]|\\.)*+"?'
COMMENT = r"#[^\r\n]*"


def is_bare(label: str) -> bool:
    """Whether a label can stand in a .pdp file without quotation marks."""
    return bool(WORD.fullmatch(label) or NUMBER.fullmatch(label))


def leading_name(text: str) -> str | None:
    """The name that mistaken text begins with, unless the mistake may lie in the name itself."""
    found = re.match(r"\w++(?=[ \t:=\[]|$)", text)
    return found[0] if found else None


def comments_in(text: str) -> list[re.Match[str]]:
    return [found for found in re.finditer(f"{STRING}|{COMMENT}", text) if found[0].startswith("#")]
