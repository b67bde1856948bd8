"""Keeping a table's column tied to a name that is renamed. Tables themselves are never edited.

A set or an index finds its key column by its name, and a param its value. After a rename the call says which
column is meant: `columns = {plant: factory}`, or `column = km`.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from pdpdsl.base.diagnostics import Span, SpecError
from pdpdsl.base.diagnostics.wording import printable
from pdpdsl.frontend.semantics.cross_reference import Symbol, SymbolKind
from pdpdsl.frontend.semantics.tables.calls import TableCall
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.reader import is_yaml
from pdpdsl.frontend.tables import header_key
from pdpdsl.lsp.analysis import Analysis

Replacement = tuple[Span, str]


class CannotRename(Exception):
    """Its text tells the user why."""


def keeping_columns(spec: Analysis, symbol: Symbol, new: str) -> list[Replacement]:
    replacements: list[Replacement] = []
    if header_key(new) == header_key(symbol.name):
        return replacements
    for statement, call in _calls_in_reach(spec, symbol):
        table = spec.table(call)
        place = f"line {call.span.line} of {printable(Path(call.span.file).name)}"
        try:
            if table is None:
                raise SpecError
            if symbol.kind == SymbolKind.PARAM:
                replacements += _value_kept(call, table, symbol.name, new)
            else:
                replacements += _key_kept(spec, statement, call, table, symbol.name, new)
        except SpecError:
            message = (
                f"the table on {place} has a fault, and may have a column `{symbol.name}`: mend it first"
            )
            raise CannotRename(message) from None
    return replacements


def _calls_in_reach(spec: Analysis, symbol: Symbol) -> Iterator[tuple[tree.Node, tree.Call]]:
    """The tables whose columns the name can stand for, each with its statement or a scenario's block."""
    if symbol.kind not in (SymbolKind.SET, SymbolKind.INDEX, SymbolKind.PARAM):
        return
    symbols = spec.symbols
    for statement in symbols.statements:
        lines = statement.assignments if isinstance(statement, tree.Scenario) else ()
        changed = (((symbols.blocks if one.head.member else symbols.values), one) for one in lines)
        owners: list[tuple[tree.Node, tree.Node]]
        owners = [(space.get(line.head.name.text, statement), line) for space, line in changed]
        for owner, part in owners or [(statement, statement)]:
            for call in tree.table_calls(part):
                if symbol.kind == SymbolKind.SET or _is_in_scope(symbol, call, owner, part):
                    yield owner, call


def _is_in_scope(symbol: Symbol, call: tree.Call, owner: tree.Node, part: tree.Node) -> bool:
    if symbol.kind == SymbolKind.PARAM:
        return owner is symbol.declaration
    binder = symbol.declaration
    if isinstance(owner, tree.Block) and any(place.binder is binder for place in owner.places):
        return True
    if isinstance(owner, tree.Formula | tree.Var) and any(one is binder for one in owner.head.binders):
        return True
    for node in tree.walk(part):
        head = node.head if isinstance(node, tree.Assignment) else node
        if isinstance(head, tree.Head | tree.Generator) and any(one is binder for one in head.binders):
            return any(one is call for one in tree.table_calls(node))
    return False


def _value_kept(call: tree.Call, table: TableCall, old: str, new: str) -> Iterator[Replacement]:
    if table.column or table.across:
        return
    if table.find_value(old):
        yield _added(call, f"column = {_written(old, call)}")
    elif table.find_value(new) and len(table.value_names(table.set_columns)) > 1:
        raise CannotRename(_taken(table, new))


def _key_kept(
    spec: Analysis, owner: tree.Node, call: tree.Call, table: TableCall, old: str, new: str
) -> Iterator[Replacement]:
    column = table.find(old)
    if table.find(new) is not None and (column is not None or not _is_read_from(owner, table, new)):
        raise CannotRename(_taken(table, new))
    if column is None:
        return
    options = {option.name: option.value for option in call.keywords}
    renames = options.get("columns")
    entry = f"{_written(old, call)}:{'' if is_yaml(Path(call.span.file)) else ' '}{new}"
    if not isinstance(renames, tree.Mapping):
        yield _added(call, f"columns = {{{entry}}}")
    elif table.name_of(column) == table.table.headers[column]:  # or else the name stands there, as a use
        first = replace(renames.span, column=renames.span.column + 1, length=0, later_end=None)
        yield first, f"{entry}, "
    # Whatever reads the column by its name must follow.
    if table.column and header_key(table.column.text) == header_key(old):
        yield table.column.span, _written(new, call)
    is_data = isinstance(owner, tree.Block) and spec.data_of(owner) is table
    for holder, nodes in (("row", call.keywords), ("data", (owner,) if is_data else ())):
        for node in (one for one in tree.walk(*nodes) if isinstance(one, tree.Reference)):
            if node.name == holder and node.member_span and header_key(node.member or "") == header_key(old):
                yield node.member_span, new


def _is_read_from(owner: tree.Node, table: TableCall, name: str) -> bool:
    """As in `echelon site = table("plants.csv", column = "plant")`, where `site` may become `plant`."""
    is_named = table.column is not None and header_key(table.column.text) == header_key(name)
    return isinstance(owner, tree.SetDeclaration) and is_named


def _taken(table: TableCall, new: str) -> str:
    return printable(f"{table.file} has a column `{new}`, which the new name would be tied to")


def _written(word: str, call: tree.Call) -> str:
    """In YAML the whole call may itself stand in quotation marks."""
    return word if is_yaml(Path(call.span.file)) else f'"{word}"'


def _added(call: tree.Call, option: str) -> Replacement:
    """One more option, right after the file's name."""
    name = call.arguments[0].span
    return replace(name, column=name.end.column, length=0), f", {option}"
