"""Expressions that stand for members of a set: `t`, `t - 1`, `first(period)`, and labels in brackets."""

from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Ints
from pdpdsl.base.diagnostics import fault
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.semantics.tables.filters import cell_labels, is_cell
from pdpdsl.frontend.semantics.tables.values import column_labels
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Set
from pdpdsl.ir.uncertainty.rounding import whole_if_near

FARTHEST_STEP = 1e9


@dataclass(frozen=True, eq=False)
class Members:
    """A member of a set for each row of a scope."""

    set: Set
    positions: Ints  # a step may have led outside the set

    def within(self, other: Set) -> Ints:
        inside = (self.positions >= 0) & (self.positions < len(self.set))
        return self.set.convert(
            self.positions if inside.all() else np.where(inside, self.positions, -1), other
        )


def set_named(node: tree.Node, scope: Scope) -> Set:
    name = tree.bare_word(node)
    if name is None:
        raise fault("wrong-arguments", "expected the name of a set", node.span)
    return scope.names.sets.get(name, node.span)


def is_label_param(node: tree.Node, scope: Scope) -> bool:
    is_plain = isinstance(node, tree.Reference) and node.member is None
    declared = scope.names.symbols.values.get(node.name) if isinstance(node, tree.Reference) else None
    return is_plain and declared is not None and declared.head.within is not None


def members_of(node: tree.Node, scope: Scope, labels_from: Set | None = None) -> Members | None:
    """The members that a node names, or None. With `labels_from`, an unknown word is one of its labels."""
    match node:
        case tree.Reference(member=None, subscripts=None) if node.name in scope.running:
            index = scope.running[node.name]
            return Members(index.set, scope.positions(index.name, index.set))
        case tree.Reference() if is_cell(node, scope) and labels_from is not None:
            return Members(labels_from, cell_labels(node, labels_from, scope))
        case tree.Reference(name="data", member=str()) if labels_from is not None:
            return Members(labels_from, column_labels(node, labels_from, scope, must_know=True))
        case tree.Reference() if is_label_param(node, scope) and not (
            labels_from is not None and tree.bare_word(node) in labels_from.positions
        ):
            return scope.names.members(node, scope)
        case tree.Call(function="first" | "last", arguments=(argument,), keywords=()):
            members = set_named(argument, scope)
            return Members(members, np.full(scope.size, 0 if node.function == "first" else len(members) - 1))
        case tree.Sum(signs=(1, *signs), terms=(start, *steps)):
            if labels_from is not None:
                _refuse_unquoted(node, labels_from, scope)
            found = members_of(start, scope, labels_from)
            if found is None:
                return None
            distance = scope.crisp(tree.Sum(node.span, tuple(signs), tuple(steps)), "a step along a set")
            distance = whole_if_near(distance, scale=1)
            scope.refuse(distance != np.round(distance), node.span, "a step of {} is not whole", distance)
            steps_taken = np.clip(distance, -FARTHEST_STEP, FARTHEST_STEP).astype(np.int64)
            return Members(found.set, found.positions + steps_taken)
    label = tree.label_text(node)
    if labels_from is None or label is None:
        return None
    if label not in labels_from.positions:
        is_word = isinstance(node, tree.Reference) and (
            (len(label) < 3 and label.isalpha()) or label in scope.names.sets
        )
        hint = f"no index `{label}` is running here: add `{label} in {labels_from.name}`"
        if is_word:
            raise fault("unknown-label", f"`{label}` is not in `{labels_from.name}`", node.span, hint)
    return Members(labels_from, np.full(scope.size, labels_from.position(label, node.span)))


def _refuse_unquoted(node: tree.Sum, members: Set, scope: Scope) -> None:
    """Without its quotation marks, the label `2027-01` is a step back from `2027`."""
    parts = [tree.label_text(term) or "" for term in node.terms]
    label = "-".join(parts)
    is_step = parts[0] in scope.running or parts[0] in members.positions
    if not is_step and label in members.positions:
        hint = f'put a label with signs in quotation marks: "{label}"'
        raise fault("unknown-label", f"`{parts[0]}` is not in `{members.name}`", node.span, hint)


def subscript(node: tree.Node, wanted: Set, scope: Scope, owner: str) -> Ints:
    """The positions in `wanted` that a subscript names, and -1 for those outside it."""
    found = members_of(node, scope, wanted)
    if found is None:
        hint = "an index is a running name, a label, or one of those with a step such as `t - 1`"
        raise fault("wrong-indices", f"expected a member of `{wanted.name}`", node.span, hint)
    if found.set.root is not wanted.root:
        message = f"`{owner}` takes a member of `{wanted.name}` here, but this runs over `{found.set.name}`"
        raise fault("wrong-set", message, node.span, "check the order of the indices")
    return found.within(wanted)
