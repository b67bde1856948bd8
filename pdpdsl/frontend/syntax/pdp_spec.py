"""Parsing a .pdp file, with recovery from syntax errors.

A sound file is parsed in one go. Only a faulty one is cut into statements by the look of its lines, so a
wrong cut can spoil a message, but never the meaning of a spec.
"""

import itertools
import re
from collections.abc import Iterator

from pdpdsl.base.diagnostics import Log, SpecError
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.lexicon import CLOSERS, COMMENT, KEYWORDS, NAMED, STRING, UNNAMED, leading_name
from pdpdsl.frontend.syntax.limits import MOST_SYNTAX_ERRORS
from pdpdsl.frontend.syntax.parser import parse
from pdpdsl.frontend.syntax.pasted import plain_formulas
from pdpdsl.frontend.syntax.source import Fragment, Source

_NAME = r"(?!(?:in|not|and|or|if|for|with|at|from|to|by|as)\b)\w++"
_STATEMENT = re.compile(
    rf"""^(?:
        [ \t]*+ (?:{"|".join(NAMED)}) [ \t]++ (?P<name>{_NAME})
      | [ \t]*+ (?P<unnamed>{"|".join(UNNAMED)}) (?=[ \t]*+[{{"] | [ \t]++[0-9] | (?<=periods|futures)[ \t]*+=
                                                   | (?<=commit)[ \t]++{_NAME})
      | (?!uncertainty|solver) {_NAME} [ \t]++ (?P<after_misspelling>{_NAME}) (?=[ \t]*+[:=\[{{])
    )""",
    re.MULTILINE | re.VERBOSE,
)
_BODY_TOKEN = re.compile(rf"{STRING}|{COMMENT}|\n\s*+(?:[<>=]=)?|\w+|\S")
_UNFINISHED = {*":=+-*/^<>.", "and", "or", "not", "in"}


def read_pdp(source: Source, log: Log) -> tuple[tree.Node, ...]:
    try:
        return tuple(parse(source.whole(), "spec"))
    except SpecError as error:
        faults: list[SpecError] = []
        is_too_large = error.diagnostics[0].code == "too-large"  # which would take as long again
        statements = () if is_too_large else tuple(_one_by_one(source, faults))
        for found in faults or [error]:
            log.record(found)
        return statements if faults else (tree.Broken(error.diagnostics[0].span),)


def _one_by_one(source: Source, faults: list[SpecError]) -> Iterator[tree.Node]:
    whole = Fragment(plain_formulas(source.text), source.span, source.folder)
    names = {0: None} | {found.start(): _declared(found) for found in _STATEMENT.finditer(whole.text)}
    for start, end in itertools.pairwise([*names, len(whole.text)]):
        piece = whole.part(start, end)
        if len(faults) >= MOST_SYNTAX_ERRORS:
            yield tree.Broken(piece.locate(0, 1))
            return
        try:
            yield from parse(piece, "spec")
        except SpecError as error:
            faults.append(error)
            faults += itertools.islice(_later_faults(piece, error), MOST_SYNTAX_ERRORS)
            yield tree.Broken(piece.locate(0, 1), names[start])
            if _may_declare_more(piece.text):
                yield tree.Broken(piece.locate(0, 1))


def _declared(opening: re.Match[str]) -> str | None:
    if opening["name"]:
        return leading_name(opening.string[opening.start("name") : opening.end() + 1])
    return tree.OWN_SETS.get(opening["unnamed"], opening["after_misspelling"])


def _may_declare_more(text: str) -> bool:
    """Whether a second statement may hide in a piece: on a line that is not indented, or after a `;`."""
    return bool(re.search(rf"\n[^\s#)\]}}]|; *(?:{'|'.join(KEYWORDS)})\b", text))


def _later_faults(statement: Fragment, first: SpecError) -> Iterator[SpecError]:
    """The faults of the attributes that begin after a statement's first fault."""
    reported = first.diagnostics[0]
    for start, end in _attributes(statement.text):
        begins = statement.locate(start, end)
        if (begins.line, begins.column) > (reported.line, reported.column):
            try:
                parse(statement.part(start, end), "assignment")
            except SpecError as error:
                yield error


def _attributes(text: str) -> Iterator[tuple[int, int]]:
    """Where each attribute of a statement's `{ }` starts and ends, as far as its brackets match."""
    closers: list[str] = []
    start, previous = None, ""
    for found in _BODY_TOKEN.finditer(text):
        token = found[0].strip() or "\n"
        if token.startswith("#") or (token == "\n" and previous in _UNFINISHED):
            continue
        if closers == ["}"] and token in ("\n", ";", "}"):
            if start is not None:
                yield start, found.start()
            start = None
        elif closers and start is None:
            start = found.start()
        if token in CLOSERS:
            if not closers and (token != "{" or previous in _UNFINISHED):
                return  # these brackets hold a value
            closers.append(CLOSERS[token])
        elif token in CLOSERS.values() and (not closers or closers.pop() != token or not closers):
            return
        previous = token[-1] if token.endswith("=") else token
