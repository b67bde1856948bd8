"""PyYAML's complaints in a planner's words."""

import re

from yaml import MarkedYAMLError

from pdpdsl.base.diagnostics import SpecError, fault
from pdpdsl.frontend.syntax.hints import NEEDS_COLON
from pdpdsl.frontend.syntax.lexicon import CLOSERS
from pdpdsl.frontend.syntax.source import Source

QUOTE_IT = "put the whole value in single quotation marks: '…'"
LINE_UP = "line it up with the other keys of its block"


def explain_yaml(error: MarkedYAMLError, text: str, source: Source) -> tuple[int, SpecError]:
    """Where the fault lies, which is often before the place where PyYAML gave up, and what it is."""
    position, message, hint = _diagnosis(error, text)
    return position, fault("syntax", message, source.span(position, position + 1), hint)


def _diagnosis(error: MarkedYAMLError, text: str) -> tuple[int, str, str | None]:
    context, problem = error.context or "", error.problem or ""
    stopped = min(error.problem_mark.index if error.problem_mark else 0, len(text.rstrip()))
    began = error.context_mark.index if error.context_mark else stopped
    line_start = text.rfind("\n", 0, stopped) + 1
    before, found = text[line_start:stopped], text[stopped : stopped + 1].strip()
    key = re.fullmatch(r" *+(\w+(?:\.\w+)?(?:\[.*\])?) *", before)

    if "quoted scalar" in context and "escape" not in problem:
        return began, "this quotation mark is never closed", None
    if "escape" in problem:
        return stopped, "in YAML a backslash is special between double quotation marks", QUOTE_IT
    if "simple key" in context:
        return began, "expected `name: value` on this line", NEEDS_COLON
    if text.startswith("```", stopped):
        return stopped, "this line is Markdown, not YAML", "remove it"
    if "single document" in context:
        return stopped, "a spec is one YAML document, and here a second one begins", "remove this `---`"
    if "undefined alias" in problem:
        return stopped, "YAML takes this `*` for an alias, but no `&` before it gives that name", None
    if "flow" in context and text[began : began + 1] in ("[", "{") and began != stopped:
        if found in ("[", "{") and before[-1:].strip() not in ("", ":", ","):
            hint = "put this key or value in single quotation marks, or give it a line of its own"
            return stopped, f"inside `{text[began]}`, YAML takes this `{found}` for its own", hint
        closer = CLOSERS[text[began]]
        comment = re.compile(rf"(?<=[ \t])#.*{re.escape(closer)}").search(text, began, stopped + 1)
        if comment and not _is_closed(re.sub(r"(?<=\s)#.*", "", text[began:]), 0):
            message = f"YAML takes this `#` for a comment, which hides the `{closer}`"
            return comment.start(), message, "put a label that holds a `#` in quotation marks"
        if _is_closed(text, began):
            return stopped, f"expected `,` or `{closer}`, found `{found}`", None
        return began, f"this `{text[began]}` is never closed", f"add its `{closer}`"
    if "mapping values" in problem and key:
        above = list(re.finditer(r"(?m)^ *+([^#\n].*)", text[:line_start]))[-1:]
        if above and not re.search(r":(\s|$)", above[0][1]):
            return above[0].start(1), "expected `name: value` on this line", NEEDS_COLON
        return line_start + key.start(1), f"`{key[1]}` is indented too far", LINE_UP
    if "mapping values" in problem:
        return stopped, "YAML takes this `:` for the start of another value", QUOTE_IT
    if "block" in context and not before.strip():
        return stopped, "this line is not indented like any line above it", LINE_UP
    if "block" in context and found not in CLOSERS.values():
        return stopped, "for YAML the value has already ended here", QUOTE_IT
    if found:
        return stopped, f"`{found}` cannot stand here in YAML", None if found in "]}" else QUOTE_IT
    return stopped, f"this is not valid YAML: {context} {problem}", None


def _is_closed(text: str, opener: int) -> bool:
    depth = 0
    for bracket in re.findall(f"[{re.escape(text[opener] + CLOSERS[text[opener]])}]", text[opener:]):
        depth += 1 if bracket in CLOSERS else -1
        if not depth:
            return True
    return False
