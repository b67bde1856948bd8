"""Inferring the indices of a param or a recipe that is written without brackets."""

from collections.abc import Iterator

from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.semantics.tables.keys import brought_by
from pdpdsl.frontend.semantics.tables.values import table_of
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Index


def implied_indices(value: tree.Node, scope: Scope) -> list[Index]:
    """The indices of the tables and bare params in a value, less those that already run."""
    summed_over = {
        binder.set.text
        for node in tree.walk(value)
        if isinstance(node, tree.Generator)
        for binder in node.binders
    }
    found: list[Index] = []
    for node in evaluated_parts(value):
        indices = _brought(node, scope)
        known = Scope(scope.names, scope.frame, lacking=(*scope.lacking, *found), aliases=scope.aliases)
        for index, meant in zip(indices, known.align(indices, node.span, "this value"), strict=True):
            if meant is None and index.set.name not in summed_over and index.name not in known.running:
                found.append(index)
    return found


def evaluated_parts(value: tree.Node) -> Iterator[tree.Node]:
    """The parts of a value, less the options of its tables: a word there names a column, not a param."""
    options = [one for call in tree.table_calls(value) for one in call.keywords if one.name != "default"]
    skipped = set(map(id, tree.walk(*options)))
    return (node for node in tree.walk(value) if id(node) not in skipped)


def _brought(node: tree.Node, scope: Scope) -> list[Index]:
    match node:
        case tree.Call(function="table") | tree.Reference(name="data", member=str()):
            return brought_by(table_of(node, scope)[0], scope)
        case tree.Call(function="distance"):
            words = [
                word for word in map(tree.bare_word, node.arguments) if word and word in scope.names.sets
            ]
            return [Index(word, scope.names.sets.get(word, node.span)) for word in words]
        case tree.Reference(member=None, subscripts=None) if (
            scope.names.symbols.kind_of(node.name) == "param"
        ):
            return list(scope.names.param(node.name, node.span).indices)
    return []
