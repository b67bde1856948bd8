"""Which columns of an export hold a variable's labels and amounts, where the headers are not the spec's."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from pdpdsl.base.diagnostics import Diagnostic, Log, SpecError, fault, joined, listed
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.semantics.tables.calls import TableCall
from pdpdsl.frontend.semantics.tables.keys import named_columns
from pdpdsl.frontend.semantics.tables.labels import across_hint, cell_positions
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.tables import header_key
from pdpdsl.ir.indices import Index

AMOUNTS = ("value", "quantity", "qty", "units")
MONEY = ("cost", "price", "eur", "usd", "gbp", "€", "$", "£")
ENDS = {"from": ("from", "origin", "source"), "to": ("to", "destination")}


def with_options(node: tree.Call, scope: Scope, roles: Mapping[str, str]) -> tree.Call:
    """The call with the `columns`, `across` and `repeats` that it leaves out. `roles` are by index."""
    call, span = scope.names.files.open(node), node.span
    options = {keyword.name: keyword.value for keyword in node.keywords}
    options.setdefault("repeats", tree.Word(span, "sum"))
    named = named_columns(call, scope)
    taken = scope.align(list(named.values()), span, call.file)
    lacking = [index for index in scope.indices if index.name not in taken]
    amounts = _named_amounts(call, scope.owner)
    spare = [c for c in range(len(call.names)) if c not in (*named, *call.ignored, amounts)]
    across = call.across.text if call.across else None
    if across is None and amounts is None and (across := _across(call, spare, lacking)):
        options["across"] = tree.Word(span, across)
    if across:
        lacking = [index for index in lacking if across not in (index.name, index.set.name)]
        spare = [column for column in spare if not call.table.holds_numbers(column)]
    if found := dict(_keys(call, spare, lacking, roles)):
        headers = call.table.headers
        given = options.get("columns")
        entries = [tree.Entry(span, tree.Word(span, headers[c]), tree.Word(span, found[c])) for c in found]
        options["columns"] = tree.Mapping(span, (*getattr(given, "entries", ()), *entries))
        if readings := [f"`{headers[c]}` is read as `{name}`" for c, name in found.items() if headers[c]]:
            place = call.table.header_span(min(found))
            scope.names.log.extend([Diagnostic("baseline-table", joined(readings), place, None, "note")])
    return replace(node, keywords=tuple(tree.Keyword(span, *option) for option in options.items()))


def amounts_column(call: TableCall, keys: Sequence[int], name: str, is_binary: bool) -> int | None:
    """None for a table that only lists what is open."""
    if is_binary and not call.column:
        found = (call.find(header) for header in (name, name.rpartition(".")[2], "value"))
        return next((column for column in found if column is not None), None)
    if (column := _named_amounts(call, name)) is not None:
        return column
    spare = [c for c in range(len(call.names)) if c not in (*keys, *call.ignored)]
    numeric = [c for c in spare if call.table.holds_numbers(c) and not _is_money(call.name_of(c))]
    if len(numeric) == 1:
        return numeric[0]
    message = f"cannot tell which column of {call.file} holds `{name}`; its columns are {listed(call.names)}"
    hint = 'head it `quantity`, or name it with `column = "…"`'
    raise fault("missing-column", message, call.table.header_span(0), hint)


def _is_money(header: str) -> bool:
    return any(word in MONEY for word in header.casefold().replace("_", " ").replace("(", " ").split())


def _named_amounts(call: TableCall, name: str) -> int | None:
    if call.column:
        return None if call.across else call.value_columns(call.column.text, call.column.span)[0]
    found = (call.find(header) for header in (name, name.rpartition(".")[2], *AMOUNTS))
    return next((column for column in found if column is not None), None)


def _across(call: TableCall, spare: Sequence[int], lacking: Sequence[Index]) -> str | None:
    numeric = [column for column in spare if call.table.holds_numbers(column)]
    return next((one.name for one in lacking if across_hint(call, numeric, [(one.name, one.set)])), None)


def _keys(
    call: TableCall, spare: Sequence[int], lacking: Sequence[Index], roles: Mapping[str, str]
) -> Iterator[tuple[int, str]]:
    """A lane's ends by their usual headers, and the rest by the labels in their cells."""
    spare, unnamed = list(spare), []
    for index in lacking:
        words = ENDS.get(roles.get(index.name, ""), ())
        column = next((c for c in spare if header_key(call.name_of(c)) in words), None)
        if column is None:
            unnamed.append(index)
        else:
            spare.remove(column)
            yield column, index.name
    holders: dict[int, str] = {}
    for index in unnamed:
        shares = {column: _share_of_labels(call, column, index) for column in spare}
        columns = [c for c in spare if shares[c] > 0.5] or [c for c in spare if shares[c] > 0]
        if len(columns) > 1 or (columns and columns[0] in holders):
            headers = [call.name_of(column) for column in columns]
            message = f"cannot tell which column of {call.file} holds `{index.name}`: {listed(headers)} could"
            hint = f'head it `{index.name}`, or say `columns = {{"{headers[0]}": {index.name}}}`'
            raise fault("missing-column", message, call.table.header_span(columns[0]), hint)
        holders |= dict.fromkeys(columns, index.name)
    yield from holders.items()


def _share_of_labels(call: TableCall, column: int, index: Index) -> float:
    """Amounts may look like the labels 1, 2, 3 by chance, so of numbers all must fit."""
    try:
        known = cell_positions(call, column, index.set, Log()) >= 0
    except SpecError as error:
        return float(any(found.code == "ambiguous-date" for found in error.diagnostics))
    filled = call.table.filled[:, column]
    share = float(known[filled].mean()) if filled.any() else 0.0
    return float(share == 1) if call.table.holds_numbers(column) else share
