"""`where` in a `table(…)`: the cells that `row.NAME` stands for, and how they compare."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeGuard

import numpy as np

from pdpdsl.base.arrays import Bools, Ints, first_true, marked
from pdpdsl.base.diagnostics import fault
from pdpdsl.frontend.semantics.labels import labels_of
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.semantics.tables.calls import TableCall
from pdpdsl.frontend.semantics.tables.dates import day_or_month
from pdpdsl.frontend.semantics.tables.labels import cell_positions
from pdpdsl.frontend.semantics.tables.lints import warn_of_absent_labels
from pdpdsl.frontend.semantics.tables.values import TRUTH, column_values
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.tables import Days, days_of, non_data_rows
from pdpdsl.ir.indices import Frame, Set
from pdpdsl.ir.uncertainty.values import Values


def is_cell(node: tree.Node, scope: Scope) -> TypeGuard[tree.Reference]:
    is_named = isinstance(node, tree.Reference) and node.name == "row" and node.member is not None
    return is_named and scope.rows is not None


def _cells(node: tree.Reference, scope: Scope) -> tuple[TableCall, int]:
    """The scope's rows as a table of their own, so that a fault in any other row does not count."""
    assert scope.rows is not None
    (call, rows), name = scope.rows, node.member or ""
    if node.subscripts is not None:
        raise fault("wrong-indices", f"`{node.path}` is one cell", node.span, "remove the brackets")
    column = call.find(name)
    if column is None and (column := call.table.find(name)) is None:  # by its header, if renamed or ignored
        raise call.lacks(name, node.span)
    call.read.add(column)
    return call.only(rows), column


def _are_data(scope: Scope, is_sound: Bools) -> Bools:
    """The rows to read. A footer or a total need not have a number or a date in every column."""
    assert scope.rows is not None
    call, rows = scope.rows
    if is_sound.all():
        return is_sound
    return is_sound | ~marked(np.array([*non_data_rows(call.table)], np.int64), call.table.size)[rows]


def _refuse_blank(node: tree.Reference, call: TableCall, column: int, rows: Ints) -> None:
    if (at := first_true(~call.table.filled[rows, column])) is not None:
        hint = f'fill it in, or first ask whether `{node.path} != ""`'
        raise call.empty_cell(int(rows[at]), column, hint)


def cell_values(node: tree.Reference, scope: Scope) -> Values:
    call, column = _cells(node, scope)
    rows = np.flatnonzero(_are_data(scope, ~np.isnan(call.table.numbers(column))))
    _refuse_blank(node, call, column, rows)
    values = column_values(call, column, rows, scope.take(rows))
    return values if len(rows) == scope.size else values.placed(rows, scope.size)


def cell_labels(node: tree.Reference, members: Set, scope: Scope) -> Ints:
    call, column = _cells(node, scope)
    return cell_positions(call, column, members, scope.names.log)


def refuse_unordered(node: tree.Node, members: Set, positions: Ints, scope: Scope) -> None:
    """A cell that is no member comes neither before nor after one."""
    if not is_cell(node, scope):
        return
    if (row := first_true(_are_data(scope, positions >= 0) & (positions < 0))) is not None:
        call, column = _cells(node, scope)
        hint = f"first ask whether `{node.path} in {members.name}`"
        raise members.lacks(call.table.text(row, column), call.table.span(row, column), hint)


def compared_cells(
    symbol: str, compare: Callable[[Any, Any], Bools] | None, sides: tuple[tree.Node, tree.Node], scope: Scope
) -> Bools | None:
    """A comparison of cells as texts or as dates. None if it is one of numbers, or of a set's members."""
    left, right = sides
    cells = [side for side in sides if is_cell(side, scope)]
    if not cells:
        return None
    other = right if left is cells[0] else left
    if compare is None:
        if left is not cells[0] or not isinstance(right, tree.Sequence):
            return None
        return np.equal(_is_among(cells[0], right.items, symbol == "in", scope), symbol == "in")
    is_equality = symbol in ("==", "!=")
    if tree.bare_word(other) in TRUTH:
        return compare(*(replace(scope, words=TRUTH).crisp(side, "a condition") for side in sides))
    if isinstance(other, tree.Text):
        if is_equality and not _is_day(other.text):
            return np.equal(_is_among(cells[0], (other,), symbol == "==", scope), symbol == "==")
    elif len(cells) == 1 or all(call.table.holds_numbers(c) for call, c in (_cells(s, scope) for s in cells)):
        return None
    elif is_equality:
        return compare(*(_texts(side, scope) for side in cells))
    return _compared_days(symbol, sides, scope)


def _is_day(text: str) -> bool:
    return len(text) == len("2027-01-31") and text[4] == text[7] == "-" and bool(days_of([text]).is_date[0])


def _texts(node: tree.Reference, scope: Scope) -> Any:
    call, column = _cells(node, scope)
    codes, texts = call.table.texts(column)
    return np.array(texts, object)[codes]


def _is_among(node: tree.Reference, items: tuple[tree.Node, ...], is_sought: bool, scope: Scope) -> Bools:
    assert scope.rows is not None
    call, column = _cells(node, scope)
    written = [item for item in items if tree.label_text(item) != ""]
    labels = {label: item.span for item in written for label in labels_of(item)}
    found = call.table.positions(column, tuple(labels)) >= 0 if labels else np.zeros(scope.size, bool)
    warn_of_absent_labels(scope.rows[0], column, labels, scope.names.log, is_sought)
    return found | ~call.table.filled[:, column] if len(written) < len(items) else found


def _compared_days(symbol: str, sides: tuple[tree.Node, tree.Node], scope: Scope) -> Bools:
    """A day is `<=` the month that holds it, and `>=` it too."""
    is_equality = symbol in ("==", "!=")
    left, right = (_days(side, is_equality, scope) for side in sides)
    before = left.last[:, None] < right.first[None]  # by the reading of each side, and by row
    after = left.first[:, None] > right.last[None]
    ways = {"<": before, ">": after, "<=": ~after, ">=": ~before, "!=": before | after}
    found = ways[symbol] if symbol in ways else ~(before | after)
    if (row := first_true((found != found[0, 0]).any(axis=(0, 1)))) is not None:
        node, days = (sides[0], left) if left.first[0, row] != left.first[1, row] else (sides[1], right)
        assert is_cell(node, scope)
        call, column = _cells(node, scope)
        raise day_or_month(
            call.table.text(row, column), days.take(np.array([row])), call.table.span(row, column)
        )
    return np.asarray(found[0, 0])


def _days(node: tree.Node, may_be_blank: bool, scope: Scope) -> Days:
    if not is_cell(node, scope):
        days = days_of([tree.label_text(node) or ""])
        if not days.is_date[0] or days.first[0, 0] != days.first[1, 0]:
            hint = (
                'write a date with the year first, as in "2027-01-31", and a number without quotation marks'
            )
            raise fault("wrong-value", "only numbers and dates have an order", node.span, hint)
        return days.take(np.zeros(scope.size, np.int64))
    call, column = _cells(node, scope)
    codes, texts = call.table.texts(column)
    days = days_of(texts).take(codes)
    is_sound = days.is_date | ~call.table.filled[:, column] if may_be_blank else days.is_date
    wrong = np.flatnonzero(_are_data(scope, is_sound) & ~is_sound)
    _refuse_blank(node, call, column, wrong[:1])
    for row in wrong[:1].tolist():
        message = (
            f"`{call.table.text(row, column)[:60]}` in column `{call.table.headers[column]}` is not a date"
        )
        raise fault("wrong-cell", message, call.table.span(row, column), "write it as in `2027-01-31`")
    return days


def row_scope(call: TableCall, scope: Scope) -> Scope:
    """The scope in which a table's `where` is read: one row for each of the table's."""
    return replace(scope, frame=Frame(size=call.table.size), rows=(call, np.arange(call.table.size)))
