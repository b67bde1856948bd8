"""The text before a cursor in YAML, as the start of a .pdp statement that ends in the same word."""

import re

from pdpdsl.frontend.syntax.lexicon import NAMED, OBJECTIVES, SETTINGS
from pdpdsl.frontend.syntax.vocabulary import HEADERS

_KEY = re.compile(r"""\s*["']?((?:[^\s:\[\]{}(#,"'][^:\[\]{}(#,"']*?)(?:\[[^\]]*\][\w ]*)?)["']?:(?:\s+|$)""")
NOWHERE = "#"  # a comment, where nothing is offered


def as_pdp(before: str) -> str:
    keys, rest = _keys_and_rest(before)
    if not keys:
        return rest
    keyword, *below = keys
    name = below[0] if below else ""
    if len(keys) < _value_depth(keyword):  # the cursor is in a key
        if keyword in SETTINGS:
            return f"{keyword} {{\n{rest}"
        if not below:
            return f"{keyword} {rest}"
        return f"{keyword} {name} {{\n{rest}"
    if keyword in SETTINGS:
        return f"{keyword} {{\n{name} = {rest}"
    if keyword in HEADERS and below[1] in (*HEADERS[keyword], "echelon"):
        is_first = below[1] in (next(iter(HEADERS[keyword])), "echelon")
        return f"{keyword} {name}: {'' if is_first else f'_ {below[1]} '}{rest}"
    if keyword in (*HEADERS, "scenario"):
        return f"{keyword} {name} {{\n{below[1]} = {rest}"
    if keyword == "include":
        return NOWHERE
    if keyword == "commit":  # one variable, or a list of them
        return f"commit {_last_entry(rest.lstrip('[{'))}"
    return f"{keyword} {name}{':' if keyword in ('var', 'constraint', *OBJECTIVES) else ' ='} {rest}"


def _value_depth(keyword: str) -> int:
    """How many keys lead to a value."""
    return 3 if keyword in (*HEADERS, "scenario") else 2 if keyword in (*NAMED, *SETTINGS) else 1


def _keys_and_rest(before: str) -> tuple[list[str], str]:
    """The keys that lead to the cursor, as far as a value, and what is written after them."""
    lines = before.split("\n")
    rows = _ancestors(lines)
    keys: list[str] = []
    for place, row in enumerate(rows):
        rest = "\n".join(lines[row:])
        while found := _KEY.match(rest):
            keys.append(found[1])
            rest = rest[found.end() :]
            if len(keys) == _value_depth(keys[0]):
                is_below = "\n" in found[0].lstrip() and keys[0] not in ("constraint", "let", *OBJECTIVES)
                deeper = [lines[one] for one in rows[place + 1 :]]
                return keys, _nested(deeper) if is_below else rest.lstrip("'\">|")
            if not rest.startswith("{"):
                break
            rest = _last_entry(rest[1:])
        if row == rows[-1] or (found is None and "{" in lines[row]):
            return keys, rest.lstrip()
    return keys, ""


def _ancestors(lines: list[str]) -> list[int]:
    """The last line, after those that it is indented under."""
    rows, indent = [len(lines) - 1], len(lines[-1]) - len(lines[-1].lstrip())
    for row in reversed(range(len(lines) - 1)):
        text = lines[row].lstrip()
        if text and not text.startswith("#") and len(lines[row]) - len(text) < indent:
            rows.insert(0, row)
            indent = len(lines[row]) - len(text)
    return rows


def _nested(lines: list[str]) -> str:
    """A value that is laid out by indentation, with the brackets that .pdp would have."""
    parts = (line.lstrip() for line in lines)
    return "".join(
        f"[{one[1:]}" if one[:1] == "-" else one if "(" in one.split(":")[0] else f"{{{one}" for one in parts
    )


def _last_entry(text: str) -> str:
    """Of a mapping in braces that is still open."""
    depth = start = 0
    for found in re.finditer(r"[(\[{,}\])]", text):
        depth += (found[0] in "([{") - (found[0] in ")]}")
        if found[0] == "," and not depth:
            start = found.end()
    return text[start:]
