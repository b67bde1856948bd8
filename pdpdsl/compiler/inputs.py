"""Listing the table files that a spec may read."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from pdpdsl.base.diagnostics import Span, SpecError
from pdpdsl.base.settings import Setting
from pdpdsl.compiler.source import SET_FLAG, SpecSource
from pdpdsl.frontend.semantics.tables.calls import path_of
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.reader import read_assignment


def table_files(source: SpecSource, overrides: Iterable[str | Setting]) -> dict[Path, Span]:
    """The files that any scenario or override may read, each with the first place that names it."""
    statements, files = [*source.statements], dict[Path, Span]()
    for line in dict.fromkeys(one for one in overrides if isinstance(one, str)):
        with suppress(SpecError):  # compiling will say what is wrong with it
            statements.append(read_assignment(line, SET_FLAG, source.path.parent))
    for call in tree.table_calls(*statements):
        with suppress(SpecError):
            files.setdefault(path_of(call), call.arguments[0].span)
    return files
