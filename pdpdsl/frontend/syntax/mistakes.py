"""Syntax errors in a planner's words."""

import re
import unicodedata
from dataclasses import dataclass

from lark import Lark, UnexpectedInput, UnexpectedToken

from pdpdsl.base.diagnostics import SpecError, fault, joined, listed, suggestion
from pdpdsl.frontend.syntax.hints import CHARACTER_HINTS, HABITS, QUOTE_THE_LABEL
from pdpdsl.frontend.syntax.lexicon import CLOSERS, COMMENT, KEYWORDS, STRING
from pdpdsl.frontend.syntax.source import Fragment

BRACKETS = re.compile(rf"{STRING}|{COMMENT}|[][(){{}}]")
OPERATORS = {"PLUS", "MINUS", "TIMES", "OVER", "POWER"}
# Beside an operator these go without saying.
CONTINUATIONS = {"AT_MOST", "AT_LEAST", "EQUAL", "UNEQUAL", "LESS", "MORE", "NOT_IN", "_IN", "_AND", "_OR"}
CONTINUATIONS |= {"DOT", "LPAR", "LSQB", "_RANGE", "_FOR", "_WITH", "_ASSIGN"}
OPERANDS = {"NUMBER", "STRING", "WORD", "LPAR", "LSQB", "LBRACE", "PLUS", "MINUS", "_NOT"}
DESCRIPTIONS = {
    "WORD": "a name",
    "NUMBER": "a number",
    "STRING": "text in quotation marks",
    "_END": "the end of the line",
    "$END": "the end",
}
SPELLINGS = {"_NOT": "not", "NOT_IN": "not in", "_RANGE": ".."}  # where the pattern does not show it


@dataclass(frozen=True)
class _Stop:
    """Where the parser stopped, and what it would have taken there."""

    text: str
    position: int
    found: str  # empty at the end of the text
    accepted: set[str]

    @property
    def before(self) -> str:
        return self.text[self.line_start : self.position]

    @property
    def line_start(self) -> int:
        return self.text.rfind("\n", 0, self.position) + 1

    @property
    def onward(self) -> str:
        return self.text[self.position :].partition("\n")[0]


def explain(error: UnexpectedInput, fragment: Fragment, lark: Lark) -> SpecError:
    if not isinstance(error, UnexpectedToken):
        return _stray_character(fragment, error.pos_in_stream or 0)
    text, accepted = fragment.text, set(error.accepts or error.expected or ["$END"])
    if error.token.type == "$END":
        stop = _Stop(text, error.token.end_pos or 0, "", accepted)
    else:
        stop = _Stop(text, error.token.start_pos or 0, error.token.rstrip() or "\n", accepted)

    if (opener := _unclosed_bracket(stop)) is not None:
        message, hint = f"this `{text[opener]}` is never closed", f"add its `{CLOSERS[text[opener]]}`"
        return fault("syntax", message, fragment.locate(opener, opener + 1), hint)
    if (sign := _sign_without_value(stop)) is not None:
        return fault("syntax", f"expected a value after this `{text[sign]}`", fragment.locate(sign, sign + 1))
    span = fragment.locate(stop.position, stop.position + len(stop.found))
    if "_PARAM" in accepted:
        hint = _hint(stop, lark) or f"a statement begins with {listed(KEYWORDS, 'or', most=30)}"
        return fault("syntax", f"a statement cannot begin with `{stop.found[:40]}`", span, hint)
    described = {"": "the end", "\n": "the end of the line"}.get(stop.found, f"`{stop.found[:40]}`")
    return fault(
        "syntax", f"expected {_expectation(accepted, lark)}, found {described}", span, _hint(stop, lark)
    )


def _stray_character(fragment: Fragment, position: int) -> SpecError:
    char = fragment.text[position]
    shown = f"`{char}`"
    if not char.isascii() or not char.isprintable():
        name = f"U+{ord(char):04X} {unicodedata.name(char, '').lower()}".strip()
        shown = f"{shown} ({name})" if char.isprintable() else f"the invisible character {name}"
    hint = CHARACTER_HINTS.get(char, QUOTE_THE_LABEL if char.isprintable() else "delete it")
    return fault("syntax", f"{shown} cannot stand here", fragment.locate(position, position + 1), hint)


def _unclosed_bracket(stop: _Stop) -> int | None:
    """The bracket open at the stop, if it is never closed and the text before the stop seems whole."""
    opened: list[int] = []
    for bracket in BRACKETS.finditer(stop.text, 0, stop.position):
        if bracket[0] in CLOSERS:
            opened.append(bracket.start())
        elif bracket[0] in CLOSERS.values() and opened:
            opened.pop()
    if not opened or (stop.before.strip() and stop.found not in ("", ";", *CLOSERS.values())):
        return None
    opener, depth = stop.text[opened[-1]], 0
    for bracket in BRACKETS.finditer(stop.text, opened[-1]):
        depth += (bracket[0] == opener) - (bracket[0] == CLOSERS[opener])
        if not depth:
            return None
    return opened[-1]


def _sign_without_value(stop: _Stop) -> int | None:
    """The sign that ends the line above, if that made the parser take this line for its value."""
    is_new_attribute = stop.found == "=" and re.fullmatch(r"\s*+[\w.]++(\[.*\])?\s*", stop.before)
    if not is_new_attribute and (stop.found != "}" or stop.before.strip()):
        return None
    code = re.sub(rf"({STRING})|{COMMENT}", lambda m: m[1] or " " * len(m[0]), stop.text[: stop.line_start])
    above = code.rstrip()
    return len(above) - 1 if above.endswith(tuple("=+-*/^:")) else None


def _spelling(terminal: str, lark: Lark) -> str:
    return SPELLINGS.get(terminal) or lark.get_terminal(terminal).pattern.value.removesuffix(r"\b")


def _expectation(accepted: set[str], lark: Lark) -> str:
    wanted = []
    if {"NUMBER", "LPAR"} <= accepted:
        wanted, accepted = ["a value"], accepted - OPERANDS
    elif {"NUMBER", "WORD", "STRING"} <= accepted:
        wanted, accepted = ["a label"], accepted - OPERANDS
    elif "TIMES" in accepted:
        wanted, accepted = ["an operator"], accepted - OPERATORS - CONTINUATIONS
    elif accepted & {"COLON", "_ASSIGN", "_AT", "_FROM", "_TO"}:
        accepted = accepted - {"DOT", "_RANGE", "_AS"}  # possible, but hardly what is missing
    if "_END" in accepted:
        accepted = accepted - {"$END"} - ({"_END"} if "WORD" in accepted else set())
    wanted += sorted(DESCRIPTIONS.get(name) or f"`{_spelling(name, lark)}`" for name in accepted)
    return joined(wanted, "or")


def _hint(stop: _Stop, lark: Lark) -> str | None:
    context = f"{stop.before[-200:]}\0{stop.onward[:200]}"
    for pattern, terminal, hint in HABITS:
        if (terminal is None or terminal in stop.accepted) and re.search(pattern, context):
            return hint
    words = [_spelling(name, lark) for name in stop.accepted - set(DESCRIPTIONS)]
    return suggestion(stop.found, filter(str.isalpha, words))
