"""The Lark parser, built once and cached on disk."""

from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark, UnexpectedInput

from pdpdsl.base.diagnostics import fault
from pdpdsl.base.shipped import shipped_folder
from pdpdsl.frontend.syntax.builder import TreeBuilder
from pdpdsl.frontend.syntax.flat import FlatValues
from pdpdsl.frontend.syntax.limits import DEEPEST_NESTING
from pdpdsl.frontend.syntax.line_ends import LineEnds, TooDeep
from pdpdsl.frontend.syntax.mistakes import explain
from pdpdsl.frontend.syntax.pasted import plain_formulas
from pdpdsl.frontend.syntax.source import Fragment

STARTS = ["spec", "value", "head", "param_head", "set_head", "place", "var_type", "assignment"]
# Lark keeps its tables as a pickle, so they lie where only those who could change this code can write.
# Where that folder is read-only, or the tables are stale or damaged, Lark builds them afresh.
SAVED_TABLES = Path(__file__).parent / "__pycache__" / "pdp.lark.pickle"


@cache
def lark_parser(strict: bool = False) -> Lark:
    with suppress(OSError):
        SAVED_TABLES.parent.mkdir(exist_ok=True)
    return Lark(
        (shipped_folder("grammar") / "pdp.lark").read_text(encoding="utf-8"),
        parser="lalr",
        start=STARTS,
        postlex=LineEnds(),
        propagate_positions=True,
        strict=strict,
        cache=False if strict else str(SAVED_TABLES),
    )


def parse(fragment: Fragment, start: str) -> Any:
    """What `TreeBuilder` makes of the start rule."""
    fragment = Fragment(plain_formulas(fragment.text), fragment.locate, fragment.folder)
    # Only a whole spec has statements to end. Elsewhere a line end is a space that still ends a comment.
    flat = FlatValues(fragment)
    text = flat.rest if start == "spec" else flat.rest.replace("\n", "\r")
    try:
        parsed = lark_parser().parse(text, start)
    except UnexpectedInput as error:
        raise explain(error, fragment, lark_parser()) from None
    except TooDeep as error:
        position = error.token.start_pos or 0
        message = f"brackets are nested more than {DEEPEST_NESTING} deep"
        raise fault("too-large", message, fragment.locate(position, position + 1)) from None
    return TreeBuilder(fragment, flat).transform(parsed)
