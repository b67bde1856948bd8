"""Where a name is defined, and where it is used."""

from collections.abc import Iterator
from pathlib import Path

from lsprotocol import types

from pdpdsl.base.diagnostics import Position, Span
from pdpdsl.frontend.semantics.cross_reference import Symbol
from pdpdsl.frontend.semantics.tables.calls import TableCall, path_of
from pdpdsl.frontend.syntax import tree
from pdpdsl.lsp.analysis import Analysis, despite_faults
from pdpdsl.lsp.faults import location
from pdpdsl.lsp.workspace import real


def definition(spec: Analysis, path: Path, cursor: Position) -> types.Location | None:
    """Of a name, a label, a column or a file."""
    if found := spec.occurrence(path, cursor):
        symbol = found[1]
        if span := symbol.definition:
            return location(span, spec.files)
        assert isinstance(symbol.declaration, tree.Block)
        data, column = spec.data_of(symbol.declaration), symbol.name.partition(".")[2]
        return location(_header(data, column) or symbol.declaration.name.span, spec.files)
    span = next(_targets(spec, path, cursor), None)
    return location(span, spec.files) if span else None


def _targets(spec: Analysis, path: Path, cursor: Position) -> Iterator[Span]:
    for included, span in spec.files.includes(path).items():
        if span.start <= cursor <= span.end:
            yield Span(str(included), length=0)
    nodes = spec.nodes_at(path, cursor)
    if (column := column_at(spec, nodes)) and (header := _header(*column)):
        yield header
    for call in tree.table_calls(*nodes[-2:-1]):
        if call.arguments and call.arguments[0] is nodes[-1]:
            with despite_faults():
                yield Span(str(path_of(call)), length=0)
    for name in sets_having(spec, nodes):
        declared = spec.symbols.sets[name]
        label = tree.label_text(nodes[-1])
        listed = (one.span for one in tree.walk(declared.value) if tree.label_text(one) == label)
        yield next(listed, declared.name.span)


def column_at(spec: Analysis, nodes: list[tree.Node]) -> tuple[TableCall, str] | None:
    """The table and the column that the innermost of the nodes names."""
    calls = [node for node in nodes if isinstance(node, tree.Call) and node.function == "table"]
    match nodes:
        case [tree.Block() as block, *_, tree.Reference(name="data", member=name)]:
            table = spec.data_of(block)
        case [*_, tree.Reference(name="row", member=name)] if calls:
            table = spec.table(calls[-1])
        case [*_, tree.Keyword(name="column"), node] if calls:
            table, name = spec.table(calls[-1]), tree.label_text(node)
        case _:
            return None
    return (table, name) if table and name else None


def sets_having(spec: Analysis, nodes: list[tree.Node]) -> list[str]:
    """The sets that have the innermost of the nodes as a label."""
    match nodes:
        case [*_, tree.Reference() | tree.Binder() | tree.Range(), last] | [*_, tree.Entry(key=last), _]:
            is_label = last is nodes[-1]
        case [tree.SetDeclaration(), *_, last] | [*_, tree.Text() as last]:
            is_label = True
        case _:
            return []
    label = tree.label_text(last) if is_label else None
    members = map(spec.members, spec.symbols.sets if label else ())
    return [one.name for one in members if one and label in one.positions]


def _header(table: TableCall | None, name: str) -> Span | None:
    with despite_faults():
        if table and (columns := table.find_value(name)):
            return table.table.header_span(columns[0])
    return None


def namesakes(spec: Analysis, symbol: Symbol) -> list[tuple[Analysis, Symbol]]:
    """The symbol in each spec that shares a file in which it is written."""
    found, waiting = {real(spec.root): (spec, symbol)}, [(spec, symbol)]
    others: dict[Path, Analysis] = {}
    while waiting:
        for file, span in {one.file: one for one in waiting.pop()[1].occurrences}.items():
            for root in spec.files.specs_of(Path(file)):
                if real(root) in found:
                    continue
                if root not in others:
                    others[root] = Analysis(root, spec.files)
                if same := others[root].occurrence(Path(file), span.start):
                    found[real(root)] = others[root], same[1]
                    waiting.append(found[real(root)])
    return list(found.values())


def references(spec: Analysis, path: Path, cursor: Position, with_definition: bool) -> list[types.Location]:
    found = spec.occurrence(path, cursor)
    spans = {
        (real(span.file), span.start): span
        for _, symbol in (namesakes(spec, found[1]) if found else ())
        for span in (symbol.occurrences if with_definition else symbol.uses)
    }
    return [location(spans[key], spec.files) for key in sorted(spans)]
