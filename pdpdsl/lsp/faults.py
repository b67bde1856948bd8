"""A spec's faults as the protocol's diagnostics, each on the file that it lies in."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from lsprotocol import types

from pdpdsl.base.diagnostics import Diagnostic, Span, SpecError
from pdpdsl.base.diagnostics.formats import file_and_sheet, sentences
from pdpdsl.base.diagnostics.wording import printable
from pdpdsl.frontend.semantics.tables.calls import path_of
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.tables import header_key
from pdpdsl.frontend.tables.addresses import column_letters
from pdpdsl.lsp.analysis import Analysis
from pdpdsl.lsp.documents import TextFile
from pdpdsl.lsp.workspace import Snapshot, real

SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "note": types.DiagnosticSeverity.Information,
}
MOST_FAULTS = 500  # of one spec: editors show no more

ByUri = dict[str, list[types.Diagnostic]]


def location(span: Span, files: Snapshot) -> types.Location:
    file = files.file(file_and_sheet(span.file)[0])
    return types.Location(file.uri, file.range(span))


def published(faults: Iterable[Diagnostic], spec: Analysis) -> ByUri:
    """A fault in a table or an included file shows also where the spec names that file."""
    by_uri: ByUri = defaultdict(list)
    shown = sorted(filter(spec.mended.is_real, faults), key=lambda found: found.severity != "error")
    naming = _naming_spans(spec) if any(found.file != str(spec.root) for found in shown) else {}
    for found in shown[:MOST_FAULTS]:
        here, message = location(found.span, spec.files), sentences(found)
        file, sheet = file_and_sheet(found.file)
        named_at = naming.get((real(file), header_key(sheet or ""))) or naming.get((real(file), None))
        if named_at is None:
            by_uri[here.uri].append(_diagnostic(found, here, message))
            continue
        there = location(named_at, spec.files)
        place = f"cell {column_letters(found.column - 1)}{found.line}" if sheet else f"line {found.line}"
        pointer = f"{printable(Path(file).name)}, {place}: {message}"
        by_uri[here.uri].append(_diagnostic(found, here, message, (there, "the spec reads this file here")))
        by_uri[there.uri].append(_diagnostic(found, there, pointer, (here, "the fault is here")))
    return by_uri


def failure(error: Exception, spec: TextFile) -> ByUri:
    """So that a spec which could not be checked does not look sound."""
    message = f"pdpdsl could not check this spec ({type(error).__name__}); the editor's log has more"
    start = spec.range(Span(str(spec.path)))
    return {spec.uri: [types.Diagnostic(start, message, severity=SEVERITIES["error"], source="pdpdsl")]}


def _naming_spans(spec: Analysis) -> dict[tuple[Path, str | None], Span]:
    """Where each file is first named, and each of its sheets."""
    spans: dict[tuple[Path, str | None], Span] = {}
    for call in tree.table_calls(*spec.symbols.statements):
        sheets = [header_key(tree.label_text(o.value) or "") for o in call.keywords if o.name == "sheet"]
        with suppress(SpecError):
            for sheet in (None, *sheets):
                spans.setdefault((real(path_of(call)), sheet), call.arguments[0].span)
    return spans | {(path, None): span for path, span in spec.files.parts(spec.root).items() if span}


def _diagnostic(
    found: Diagnostic, place: types.Location, message: str, *related: tuple[types.Location, str]
) -> types.Diagnostic:
    return types.Diagnostic(
        place.range,
        message,
        severity=SEVERITIES[found.severity],
        code=found.code,
        source="pdpdsl",
        related_information=[types.DiagnosticRelatedInformation(*one) for one in related] or None,
    )
