"""Renaming. The edits are tried first, and refused unless each spec still compiles to the same model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from lsprotocol import types

from pdpdsl.base.diagnostics import Position, Span
from pdpdsl.base.diagnostics.wording import printable
from pdpdsl.frontend.semantics.cross_reference import Symbol, SymbolKind
from pdpdsl.frontend.semantics.references import CONSTANTS
from pdpdsl.frontend.semantics.symbol_table import RESERVED_BLOCK_NAMES
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.lexicon import NUMBER, WORD
from pdpdsl.lsp.analysis import Analysis
from pdpdsl.lsp.columns import CannotRename, Replacement, keeping_columns
from pdpdsl.lsp.documents import composed
from pdpdsl.lsp.navigation import namesakes
from pdpdsl.lsp.outcomes import outcomes
from pdpdsl.lsp.words import keywords
from pdpdsl.lsp.workspace import Snapshot, real

VALUES = (SymbolKind.PARAM, SymbolKind.VAR, SymbolKind.LET)  # which share one namespace


def renamable(spec: Analysis, path: Path, cursor: Position) -> tuple[Span, Symbol]:
    found = spec.occurrence(path, cursor)
    if found is None:
        raise CannotRename("only a name that the spec declares can be renamed, not a label or a keyword")
    symbol = found[1]
    if "." in symbol.name or tree.keyword_of(symbol.declaration) in tree.OWN_SETS:
        raise CannotRename(f"`{symbol.name.rpartition('.')[2]}` is the language's own name")
    return found


def rename(spec: Analysis, path: Path, cursor: Position, typed: str) -> dict[str, list[types.TextEdit]]:
    """The edits by URI, in every spec that shares the name."""
    _, symbol = renamable(spec, path, cursor)
    if (new := composed(typed.strip())) == symbol.name:
        return {}
    _check_word(new)
    sharing = namesakes(spec, symbol)
    replacements: list[Replacement] = []
    for one, same in sharing:
        _check_readable(one)
        _check_free(one, same, new)
        replacements += [(span, new) for span in same.occurrences]
        replacements += keeping_columns(one, same, new)
    edits, files = _applied(replacements, spec.files)
    # A spec in which the name is unknown may still share an edited file.
    edited = {Path(span.file) for span, _ in replacements}
    touched = {real(root): root for file in edited for root in spec.files.specs_of(file)}
    known = {real(one.root): one for one, _ in sharing}
    for key, root in touched.items():
        _check_same(known.get(key) or Analysis(root, spec.files), Analysis(root, files), symbol.name, new)
    return edits


def _check_word(new: str) -> None:
    if not WORD.fullmatch(new) or NUMBER.fullmatch(new):
        raise CannotRename(f"`{printable(new)}` is no name: a name is made of letters, digits and `_`")
    if new in (
        *keywords().values(),
        *CONSTANTS,
        *RESERVED_BLOCK_NAMES,
        *tree.OWN_SETS.values(),
        "else",
        "row",
    ):
        raise CannotRename(f"`{new}` is a keyword")


def _check_readable(spec: Analysis) -> None:
    for found in spec.source.found:
        if found.severity == "error":
            raise CannotRename(f"{_place(found.span)} cannot be read, and may use the name: mend it first")


def _check_free(spec: Analysis, symbol: Symbol, new: str) -> None:
    """Indices clash only where both run, which trying the edits shows."""
    for other in spec.references.named(new) if symbol.kind != SymbolKind.INDEX else ():
        if other.definition and (other.kind == symbol.kind or {other.kind, symbol.kind} <= {*VALUES}):
            raise CannotRename(f"there is already a {other.kind} `{new}`, at {_place(other.definition)}")


def _applied(
    replacements: Iterable[Replacement], files: Snapshot
) -> tuple[dict[str, list[types.TextEdit]], Snapshot]:
    by_file: dict[Path, dict[Position, Replacement]] = {}
    for span, text in replacements:
        by_file.setdefault(real(span.file), {})[span.start] = span, text
    edits, changed = {}, []
    for places in by_file.values():
        ordered = [places[start] for start in sorted(places)]
        file = files.file(ordered[0][0].file)
        edits[file.uri] = [types.TextEdit(file.range(span), text) for span, text in ordered]
        for edit in reversed(edits[file.uri]):
            file = file.edited(edit.range, edit.new_text)
        changed.append(file)
    return edits, files.having(*changed)


def _check_same(before: Analysis, after: Analysis, old: str, new: str) -> None:
    spec = printable(before.root.name)
    if len(after.source.found) > len(before.source.found):
        raise CannotRename(f"the edits cannot be made as {spec} is laid out: rename `{old}` by hand")
    if Counter(_meanings(before, old, new)) != Counter(_meanings(after, old, new)):
        raise CannotRename(f"`{new}` has another meaning in a place that it would reach, in {spec}")
    for was, now in zip(outcomes(before.source), outcomes(after.source), strict=True):
        if was.model != now.model or was.errors.keys() != now.errors.keys():
            fresh = [found for key, found in now.errors.items() if key not in was.errors]
            why = f"{_place(fresh[0].span)}: {fresh[0].message}" if fresh else "its numbers would change"
            raise CannotRename(printable(f"with `{new}` for `{old}`, {spec} would not be the same; {why}"))


def _meanings(spec: Analysis, old: str, new: str) -> Iterator[tuple[SymbolKind, tuple[int, ...]]]:
    """The lines that use each symbol of either name. Tables' options are left out, since edits add some."""
    calls = [call.span for call in tree.table_calls(*spec.symbols.statements)]
    for symbol in (*spec.references.named(old), *spec.references.named(new)):
        lines = (
            span.line
            for span in symbol.occurrences
            if not any(call.file == span.file and call.start <= span.start < call.end for call in calls)
        )
        yield symbol.kind, tuple(lines)


def _place(span: Span) -> str:
    return f"line {span.line} of {printable(Path(span.file).name)}"
