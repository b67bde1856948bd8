"""Where one entry of a param or an attribute was written: a table's cell, an item of a list, or a line."""

from dataclasses import replace

import numpy as np

from pdpdsl.base.diagnostics import Span
from pdpdsl.frontend.semantics.labels import labels_of
from pdpdsl.frontend.semantics.params import Param
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.semantics.tables.values import cell_of
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Frame


def origin(param: Param, entry: Frame, future: int = 0) -> Span:
    """The span of one entry. `entry` is a frame of one row, whose value was read without a fault."""
    futures = param.clauses[0].scope.names.futures if param.clauses else None
    if futures and not futures.is_sampled:
        entry = futures.crossed(entry, np.array([future]), param.future)
    for clause in param.clauses:
        scope = clause.scope_of(entry, param.indices, False)
        if clause.covers(scope)[0]:
            return _within(clause.value, scope)
    return param.span


def _within(node: tree.Node, scope: Scope) -> Span:
    if isinstance(node, tree.Sequence | tree.Mapping):
        axis = scope.aliases[scope.axes[0]]
        position = int(scope.positions(axis.name, axis.set)[0])
        inner = replace(scope, axes=scope.axes[1:])
        if isinstance(node, tree.Sequence):
            return _within(node.items[position], inner)
        for entry in sorted(node.entries, key=lambda entry: entry.is_else):
            if entry.is_else or axis.set.labels[position] in labels_of(entry.key, axis.set):
                return _within(entry.value, inner)
    match node:
        case tree.Call(function="table") | tree.Reference(name="data", member=str()):
            return cell_of(node, scope) or node.span
    return node.span
