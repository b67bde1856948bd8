"""Conditions, as they stand after `if` and in `where`."""

import operator
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from pdpdsl.base.arrays import Bools, Ints, marked
from pdpdsl.base.diagnostics import fault
from pdpdsl.frontend.semantics.labels import labels_of
from pdpdsl.frontend.semantics.members import Members, members_of, set_named
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.semantics.tables.filters import cell_labels, compared_cells, is_cell, refuse_unordered
from pdpdsl.frontend.semantics.tables.lints import warn_of_absent_labels
from pdpdsl.frontend.semantics.tables.values import TRUTH, cell_of, column_labels, table_of
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Set
from pdpdsl.ir.uncertainty.rounding import snapped

COMPARISONS: dict[str, Callable[[Any, Any], Bools]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def holds(node: tree.Node, scope: Scope) -> Bools:
    match node:
        case tree.Logic(operator="not"):
            return ~holds(node.operands[0], scope)
        case tree.Logic():
            # Each part is read only where it can still matter, so that one part may guard the next.
            decisive = node.operator == "or"
            undecided = np.arange(scope.size)
            for operand in node.operands:
                undecided = undecided[holds(operand, scope.take(undecided)) != decisive]
            return np.not_equal(marked(undecided, scope.size), decisive)
        case tree.Comparison():
            steps = zip(node.operators, node.operands, node.operands[1:], strict=False)
            return np.asarray(np.all([_compared(*step, replace(scope, words=())) for step in steps], axis=0))
    return np.not_equal(replace(scope, words=TRUTH).crisp(node, "a condition"), 0)


def _compared(symbol: str, left: tree.Node, right: tree.Node, scope: Scope) -> Bools:
    if (found := compared_cells(symbol, COMPARISONS.get(symbol), (left, right), scope)) is not None:
        return found
    if symbol in ("in", "not in"):
        return np.equal(_is_in(left, right, scope), symbol == "in")
    compare = COMPARISONS[symbol]
    one, other = members_of(left, scope), members_of(right, scope)
    if known := one or other:
        one, other = one or _as_members(left, known.set, scope), other or _as_members(right, known.set, scope)
        if symbol not in ("==", "!="):
            refuse_unordered(left, one.set, one.positions, scope)
            refuse_unordered(right, other.set, other.positions, scope)
            _warn_of_blank(left, one, scope)
            _warn_of_blank(right, other, scope)
        return compare(*_comparable(one, other, right))
    if symbol in ("==", "!=") and (isinstance(left, tree.Text) or isinstance(right, tree.Text)):
        text, column = (left, right) if isinstance(left, tree.Text) else (right, left)
        return np.equal(_is_in(column, tree.Sequence(text.span, (text,)), scope), symbol == "==")
    first, second = (scope.crisp(node, "a condition") for node in (left, right))
    return compare(first, snapped(second, first))


def _as_members(node: tree.Node, members: Set, scope: Scope) -> Members:
    """The other side of a comparison with a member."""
    if is_cell(node, scope):
        return Members(members.root, cell_labels(node, members.root, scope))
    if _is_column(node):
        return Members(members.root, column_labels(node, members.root, scope, must_know=True))
    if isinstance(node, tree.Text | tree.Number):
        within = members if node.text in members.positions else members.root
        return Members(within, np.full(scope.size, within.position(node.text, node.span)))
    word = tree.bare_word(node)
    hint = (
        f'outside brackets a label is quoted: "{word}"'
        if word in members.positions
        else "`position(i)` gives a member's place in its set as a number"
    )
    raise fault("wrong-value", f"a member of `{members.name}` is compared with no member", node.span, hint)


def _warn_of_blank(node: tree.Node, members: Members, scope: Scope) -> None:
    """An empty `until` is likely meant as no end, but `period <= data.until` then holds in no period."""
    if _is_column(node) and len(rows := np.flatnonzero(members.positions < 0)):
        message = f"this cell is empty, and counts as coming before every member of `{members.set.name}`"
        hint = f"fill it in, or first ask whether the column is `in {members.set.name}`"
        scope.names.log.warn("empty-cell", message, cell_of(node, scope.take(rows)) or node.span, hint)


def _comparable(one: Members, other: Members, at: tree.Node) -> tuple[Ints, Ints]:
    if one.set is other.set:
        return one.positions, other.positions
    root = one.set.root
    if root is not other.set.root:
        message = (
            f"`{one.set.name}` and `{other.set.name}` are different sets, so their members never compare"
        )
        hint = "equal labels in two sets are different things; to share members, declare a subset with `in`"
        raise fault("wrong-set", message, at.span, hint)
    # What has stepped past the end of a subset comes after every member.
    first, second = (
        np.where(side.positions >= len(side.set), len(root), side.within(root)) for side in (one, other)
    )
    return first, second


def _is_column(node: tree.Node) -> bool:
    if isinstance(node, tree.Reference):
        return node.name == "data" and node.member is not None
    return isinstance(node, tree.Call) and node.function == "table"


def _is_in(member: tree.Node, collection: tree.Node, scope: Scope) -> Bools:
    found = members_of(member, scope)
    if is_cell(member, scope):
        return cell_labels(member, set_named(collection, scope), scope) >= 0
    if found is None and not _is_column(member):
        hint = "only a running index or a table's column can be compared with labels"
        raise fault("wrong-value", "this is no label", member.span, hint)
    if not isinstance(collection, tree.Sequence):
        members = set_named(collection, scope)
        found = found or Members(members, column_labels(member, members, scope, must_know=False))
        _comparable(found, Members(members, found.positions[:0]), collection)
        return found.within(members) >= 0
    if found is None:
        return _is_listed(member, collection, scope)
    root = found.set.root
    wanted = [root.position(label, item.span) for item in collection.items for label in labels_of(item, root)]
    return np.isin(found.within(root), wanted)


def _is_listed(column: tree.Node, collection: tree.Sequence, scope: Scope) -> Bools:
    labels = {label: item.span for item in collection.items for label in labels_of(item)}
    positions = column_labels(column, Set("", "set", tuple(labels)), scope, must_know=False)
    call, name = table_of(column, scope)
    assert name is not None
    warn_of_absent_labels(call, call.value_columns(name.text, name.span)[0], labels, scope.names.log)
    return positions >= 0
