"""Params whose values are labels of a set. A value is kept as its position in that set."""

from dataclasses import replace

import numpy as np

from pdpdsl.base.diagnostics import fault
from pdpdsl.frontend.semantics.members import members_of
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.semantics.tables.values import table_labels
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Set
from pdpdsl.ir.uncertainty.values import Values


def label_values(node: tree.Node, members: Set, scope: Scope) -> Values:
    """What stands on the right of such a param, or in one entry of a list or a mapping there."""
    if isinstance(node, tree.Call) and node.function == "table":
        return table_labels(node, members, scope)
    found = members_of(node, replace(scope, labels=None), members)
    if found is None:
        hint = 'put a label with a dot, a dash or a space in quotation marks: "north-east"'
        raise fault("wrong-value", f"`{scope.owner}` is a member of `{members.name}`", node.span, hint)
    if found.set.root is not members.root:
        message = f"`{scope.owner}` is a member of `{members.name}`, but this is one of `{found.set.name}`"
        raise fault("wrong-set", message, node.span)
    positions = found.within(members)
    scope.refuse(positions < 0, node.span, f"this is no member of `{members.name}`")
    return Values(positions.astype(np.float64))


def name_column(value: tree.Node, name: str, members: Set, indexed: list[str], scope: Scope) -> None:
    """Without `column`, a table's labels stand under the name of the param, or else of their set."""
    for node in tree.table_calls(value):
        call = scope.names.files.open(node)
        if call.column is None and not call.across:
            names = [name] if members.name in indexed else [name, members.name]
            found = next((one for one in names if call.find(one) is not None), None)
            call.column = tree.Word(node.span, found) if found else None
