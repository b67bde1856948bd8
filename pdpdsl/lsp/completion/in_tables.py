"""What can stand in `table(…)`: files, options and columns."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from pathlib import Path

from lsprotocol.types import CompletionItemKind as Kind

from pdpdsl.base.diagnostics import SpecError
from pdpdsl.frontend.semantics.tables.calls import LAYOUT_OPTIONS, MERGES, OPTIONS, TableCall
from pdpdsl.frontend.syntax.lexicon import WORD
from pdpdsl.frontend.syntax.parser import parse
from pdpdsl.frontend.syntax.source import Source
from pdpdsl.frontend.tables import header_key
from pdpdsl.lsp.analysis import Analysis, despite_faults
from pdpdsl.lsp.completion.cursor import Level, TypingCursor
from pdpdsl.lsp.completion.offer import Offer, plain
from pdpdsl.lsp.workspace import entries_in

TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet")
CHOICES = {"repeats": MERGES, "others": ("ignore", "error")}


def files(cursor: TypingCursor, folder: Path, endings: tuple[str, ...]) -> Iterator[Offer]:
    """In the folder that has been typed so far, and in those just below it."""
    typed = cursor.typed[1:].rpartition("/")[0] + "/" * ("/" in cursor.typed)
    below = [f"{typed}{one.name}/" for one in entries_in(folder / typed) if one.is_dir()]
    for start in (typed, *below):
        for entry in entries_in(folder / start):
            if entry.name.lower().endswith(endings):
                yield Offer(start + entry.name, Kind.File, may_be_quoted=True, needs_quotes=True)


def columns(table: TableCall | None, is_member: bool) -> list[Offer]:
    """After a dot, a header is best written as one word. Three fuzzy columns are one."""
    if table is None:
        return []
    names = table.names
    with despite_faults():
        names = table.value_names(())
    if is_member:
        names = [header_key(name) if WORD.fullmatch(header_key(name)) else name for name in names]
    detail = f"column of {Path(table.table.name).name}"
    return [Offer(name, Kind.Field, detail, True, not is_member) for name in names if name]


def in_call(spec: Analysis, cursor: TypingCursor, call: Level, folder: Path) -> list[Offer] | None:
    """None where any formula can stand."""
    inner = cursor.levels[-1]
    if "," not in call.tokens:
        return [] if call.tokens else list(files(cursor, folder, TABLE_ENDINGS))
    if not call.item:
        return plain((name for name in OPTIONS if name not in call.tokens), Kind.Property)
    option = call.item[0]
    if option == "across" or (option == "columns" and ":" in inner.item):
        return plain(spec.symbols.sets, Kind.Class, "set")
    if option == "column":
        return columns(typed_table(spec, call, folder), is_member=False)
    if option in ("columns", "ignore"):
        table = typed_table(spec, call, folder)
        return [
            Offer(one, Kind.Field, "column", True, True) for one in (table.table.headers if table else ())
        ]
    return None if option in ("default", "where") else plain(CHOICES.get(option, ()), Kind.EnumMember)


def typed_table(spec: Analysis, call: Level, folder: Path) -> TableCall | None:
    """The table of a call that is still open, by its file's name and the layout options so far."""
    items = [list(item) for is_comma, item in groupby(call.tokens, ",".__eq__) if not is_comma]
    kept = [*items[:1], *(item for item in items[1:-1] if item[0] in LAYOUT_OPTIONS)]
    text = f"table({', '.join(map(' '.join, kept))})"
    with suppress(SpecError):
        return spec.table(parse(Source(str(spec.root), text, folder).whole(), "value"))
    return None
