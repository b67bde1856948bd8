"""Warnings about table columns that nothing reads: unused numbers, and keys with the wrong header."""

from collections.abc import Collection, Iterable
from itertools import islice

import numpy as np

from pdpdsl.base.diagnostics import Log, SpecError, counted, suggestion
from pdpdsl.frontend.semantics.blocks import NetworkBlock
from pdpdsl.frontend.semantics.environment import Environment
from pdpdsl.frontend.semantics.tables.calls import TableCall
from pdpdsl.frontend.semantics.tables.labels import across_hint
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.lexicon import WORD
from pdpdsl.frontend.syntax.vocabulary import ATTRIBUTES
from pdpdsl.frontend.tables import days_of, fits, header_key, split_number
from pdpdsl.ir.indices import Index, Set

COLUMNS_SHOWN = 20
DATES_TRIED = 100


def warn_of_unread_columns(names: Environment) -> None:
    declared = names.symbols
    in_scenarios = list(tree.walk(*declared.scenarios.values()))
    spared = {node.member for node in in_scenarios if isinstance(node, tree.Reference) and node.member}
    spared |= {node.text for node in in_scenarios if isinstance(node, tree.Text) and node.text}
    for name, node in declared.blocks.items():
        block = names.block(name, node.span)
        if data := block.data(node.span):
            # A change from outside the spec may hide a column that the spec itself reads.
            wanted = spared | {
                one for one in block.definition.attributes if names.changes_to(f"{name}.{one}")
            }
            if not data.across:
                _warn_of_columns(block, data, _unread(data, data.read, wanted), names.log)
            elif not any(map(data.has_value, wanted)):
                _warn_of_matrix(block, data, names.log)
    calls = names.files.calls
    for call in {id(call.whole): call for call in calls}.values():
        if len(call.names) - 1 not in call.read and (warning := split_number(call.whole)):
            names.log.extend([warning])
    for call in calls:
        if call.repeated_along and not call.across:
            # That another call takes a column as a key is no excuse for this one.
            keys = {column for other in calls if other.whole is call.whole for column in other.keys}
            unread = _unread(call, (call.read - keys) | call.keys, spared)
            for column in _likely_keys(call, unread, call.repeated_along):
                for index, owner in call.repeated_along.items():
                    _warned_of_key(call, column, [index], owner, names.log)


def _unread(call: TableCall, read: set[int], spared: Collection[str]) -> list[int]:
    known = read | call.ignored | {column for name in spared for column in call.find_value(name)}
    return [column for column, header in enumerate(call.table.headers) if header and column not in known]


def _warn_of_columns(block: NetworkBlock, data: TableCall, columns: list[int], log: Log) -> None:
    table, unlisted = data.table, block.unlisted() if columns else []
    keys = {
        c for c in _likely_keys(data, columns, unlisted) if _warned_of_key(data, c, unlisted, block.name, log)
    }
    columns = [column for column in columns if column not in keys]
    for name in block.definition.attributes:
        if (found := _too_new(block, data, name)) and found[0] in columns:
            columns = [column for column in columns if column not in found]
            header = table.headers[found[0]]
            message = f"nothing reads column `{header}`, which `{block.name}` takes as data"
            hint = f'{_newer_language(block, name)}, or say `ignore = ["{header}"]`'
            log.warn("unread-column", message, table.header_span(found[0]), hint)
    named = data.find(data.column.text) if data.column else None
    numeric = [column for column in columns if table.holds_numbers(column)]
    matrix = across_hint(data, numeric, [(index.name, index.set) for index in unlisted])
    for column in numeric[:COLUMNS_SHOWN]:
        header = table.headers[column]
        message = f"nothing reads the numbers in column `{header}`, which `{block.name}` takes as data"
        if column == numeric[:COLUMNS_SHOWN][-1] != numeric[-1]:
            message += f", nor those in {counted(len(numeric) - COLUMNS_SHOWN, 'more column')}"
        hint = (
            f'{matrix}, and name the attribute with `column = "…"`' if matrix else _cure(block, data, column)
        )
        log.warn("unread-column", message, table.header_span(column), hint)
    if named is not None and named in columns and named not in numeric:
        message = f"nothing reads column `{table.headers[named]}`, which `{block.name}` takes as data"
        log.warn("unread-column", message, table.header_span(named), _cure(block, data, named))


def _too_new(block: NetworkBlock, data: TableCall, attribute: str) -> tuple[int, ...]:
    """The columns that would fill the attribute in a later language."""
    try:
        return () if block.is_filled_by(data, attribute) else data.find_value(attribute)
    except SpecError:  # two columns of that name are no fault while nothing reads them
        return ()


def _newer_language(block: NetworkBlock, attribute: str) -> str:
    since = block.definition.attributes[attribute].since
    return f"begin the spec's file with `language {since}` to let it fill `{attribute}`"


def _cure(block: NetworkBlock, data: TableCall, column: int) -> str:
    header, name = data.table.headers[column], header_key(data.name_of(column))
    ignore = f'say `ignore = ["{header}"]`'
    if rivals := [c for c, other in enumerate(data.names) if c != column and header_key(other) == name]:
        rival = data.table.headers[rivals[0]]
        return f"`{name}` is taken from column `{rival}`: rename this one with `columns`, or {ignore}"
    attributes = block.definition.attributes
    if name in attributes:
        return (
            f"the line that sets `{name}` in `{block.name}` overrides this column: "
            f"remove that line, read the column as `data.{name}`, or {ignore}"
        )
    read = f"read it as `data.{name}`, " if WORD.fullmatch(name) and not name[0].isdigit() else ""
    cure = f"{read}rename it with `columns`, or {ignore}"
    stem = name.removeprefix("unit_").partition("(")[0].rstrip("_")
    close = suggestion(stem, [one for one in attributes if not data.has_value(one)])
    return f"{close} If not, {cure}" if close else cure


def _warn_of_matrix(block: NetworkBlock, data: TableCall, log: Log) -> None:
    """A matrix of ones or crosses only marks what exists."""
    table = data.table
    columns = [column for column in _unread(data, data.read, ()) if table.holds_numbers(column)]
    if all(table.text(row, column) in ("", "1", "x", "X") for column in columns for row in range(table.size)):
        return
    name = header_key(data.column.text) if data.column else ""
    read = f"read them as `data.{name}`, or " if WORD.fullmatch(name) else ""
    example = "quantity" if block.kind == "demand" else next(iter(ATTRIBUTES[block.kind]))
    hint = (
        f'{read}name the attribute that they fill, as in `column = "{example}"`; '
        "if they only mark what exists, write `1` or `x` in each"
    )
    if name in block.definition.attributes and not block.is_filled_by(data, name):
        hint = _newer_language(block, name)
    message = f"nothing reads the numbers in the matrix {data.file}, which `{block.name}` takes as data"
    log.warn("unread-column", message, data.span, hint)


def _likely_keys(call: TableCall, columns: list[int], indices: Collection[Index]) -> list[int]:
    """The first columns, and further ones that begin with a label: each is compared with whole sets."""
    further = (
        column
        for column in (columns[COLUMNS_SHOWN:] if call.table.size else ())
        if any(call.table.text(0, column) in index.set.positions for index in indices)
    )
    return [*columns[:COLUMNS_SHOWN], *islice(further, COLUMNS_SHOWN)]


def _warned_of_key(call: TableCall, column: int, indices: Iterable[Index], owner: str, log: Log) -> bool:
    index = next((index for index in indices if _holds_labels(call, column, index.set)), None)
    if index is not None:
        header = call.table.headers[column]
        message = f"`{header}` holds labels of `{index.set.name}` but is no key, so each row of "
        message += f"`{owner}` stands for every `{index.name}`"
        hint = f'say `columns = {{"{header}": {index.name}}}`, or say `ignore = ["{header}"]`'
        log.warn("unread-column", message, call.table.header_span(column), hint)
    return index is not None


def _holds_labels(call: TableCall, column: int, members: Set) -> bool:
    """Numbers may be labels by chance, so all of them must be. Of words, half will do, in any spelling."""
    try:
        known = call.table.positions(column, members.labels) >= 0
        codes, texts = call.table.texts(column)
    except SpecError:  # a flawed cell in a column that nothing reads is no fault
        return False
    if members.root.days and len(known) and not call.table.holds_numbers(column):
        known |= days_of(texts[:DATES_TRIED]).is_date.mean() >= 0.5
    if not len(known) or call.table.holds_numbers(column):
        return bool(len(known) and known.all())
    fitting = fits(texts, members.labels, members.root.kind == "periods")
    return bool(np.mean(known | np.array([bool(fit.places) for fit in fitting])[codes]) >= 0.5)
