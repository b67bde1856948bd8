"""Formatting, as `pdpdsl fmt` does it."""

from lsprotocol import types

from pdpdsl.base.diagnostics import SpecError
from pdpdsl.frontend.syntax.printing import formatted
from pdpdsl.frontend.syntax.source import Source
from pdpdsl.lsp.documents import TextFile


def formatting(file: TextFile) -> list[types.TextEdit] | None:
    """None for a file with a syntax error: editors format on saving, and the error is marked already."""
    try:
        text = formatted(Source(str(file.path), file.plain, file.path.parent), file.path)
    except SpecError:
        return None
    return [] if text == file.plain else [types.TextEdit(file.whole, text.replace("\n", file.line_end))]
