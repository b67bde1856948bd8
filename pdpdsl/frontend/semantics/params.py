"""A param or a block's attribute. Only the entries that something reads are worked out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from pdpdsl.base.arrays import Bools, Ints, grouped
from pdpdsl.base.diagnostics import Span, fault
from pdpdsl.frontend.semantics.brackets import Brackets
from pdpdsl.frontend.semantics.conditions import holds
from pdpdsl.frontend.semantics.memo import each
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Frame, Index
from pdpdsl.ir.uncertainty.values import Values


@dataclass(frozen=True, eq=False)
class ParamClause:
    """One `name[…] = value`. It may cover only some entries."""

    span: Span
    brackets: Brackets
    value: tree.Node
    scope: Scope  # without a frame yet

    def scope_of(self, frame: Frame, indices: Sequence[Index], absent_is_zero: bool) -> Scope:
        return replace(
            self.scope,
            frame=frame,
            lacking=tuple(index for index in indices if index not in frame.indices),
            aliases=self.brackets.aliases,
            axes=tuple(self.brackets.aliases),
            absent_is_zero=absent_is_zero or self.scope.absent_is_zero,
        )

    def covers(self, scope: Scope) -> Bools:
        covered = np.ones(scope.size, dtype=bool)
        for name, label in self.brackets.labels.items():
            covered &= scope.positions(name, scope.running[name].set) == label
        for subset in self.brackets.subsets:
            covered &= scope.positions(subset.name, subset.set) >= 0
        for condition in self.brackets.filters:
            rows = np.flatnonzero(covered)
            covered[rows] = holds(condition, replace(scope.take(rows), labels=None))
        return covered


class Param:
    """A param or an attribute: its indices, and the clauses that give its entries."""

    future: Index | None = None  # if its brackets have one. It is not among the `indices`.
    future_place = -1  # where it stood among them

    def __init__(
        self,
        name: str,
        span: Span,
        indices: Sequence[Index],
        clauses: Sequence[ParamClause],
        default: float | None,
    ) -> None:
        self.name = name
        self.indices = tuple(indices)
        self.clauses = clauses  # an entry comes from the first that covers it
        self.default = default
        self.span = clauses[0].span if clauses else span
        # By the indices given: the entries, their values, and which were read only where absent means 0.
        self._known: dict[tuple[Index, ...], tuple[Frame, Values, Bools]] = {}
        each(self._check, clauses)
        self._by_labels = _by_labels(clauses, self.indices)

    def values(self, wanted: Frame, absent_is_zero: bool = False) -> Values:
        """The frame has the param's indices in their order. It may leave out those that it does not need."""
        if not self.clauses and self.default is not None:
            return Values.repeated(self.default, wanted.size)
        if not wanted.size and len(wanted.indices) == len(self.indices):
            return Values(np.zeros(0))
        entries, places = wanted.distinct()
        if not wanted.size:  # only to learn whether an index is lacking
            return self._worked_out(entries, absent_is_zero)
        # Remembered, so that a random entry is one variable however often it is read.
        if wanted.indices not in self._known:
            values = self._worked_out(entries, absent_is_zero)
            self._known[wanted.indices] = entries, values, np.full(entries.size, absent_is_zero)
            return values if entries is wanted else values.take(places)
        known, values, may_be_absent = self._known[wanted.indices]
        rows = known.find(entries)
        if not absent_is_zero and len(doubted := np.flatnonzero((rows >= 0) & may_be_absent[rows])):
            self._worked_out(entries.take(doubted), False)  # only for its faults
            may_be_absent[rows[doubted]] = False
        if len(new := np.flatnonzero(rows < 0)):
            rows[new] = known.size + np.arange(len(new))
            values = Values.stacked([values, self._worked_out(entries.take(new), absent_is_zero)])
            may_be_absent = np.append(may_be_absent, np.full(len(new), absent_is_zero))
            self._known[wanted.indices] = Frame.stacked([known, entries.take(new)]), values, may_be_absent
        return values.take(rows[places])

    def _check(self, clause: ParamClause) -> None:
        scope = clause.scope_of(Frame.empty(self.indices), self.indices, False)
        clause.covers(scope)
        scope.data(clause.value)

    def _candidates(self, entries: Frame) -> list[tuple[ParamClause, Ints | None]]:
        """The clauses that may cover an entry, in order, and the rows that their labels name, if they do."""
        found: dict[int, Ints | None] = {}
        for labels, numbers in self._by_labels:
            if not (entries.size and labels.indices and set(labels.names) <= set(entries.names)):
                found.update(dict.fromkeys(chain(*numbers)))
                continue
            for row, named in grouped(labels.find(entries.only(labels.names))):
                found.update(dict.fromkeys(numbers[row] if row >= 0 else (), named))
        return [(self.clauses[number], found[number]) for number in sorted(found)]

    def _worked_out(self, entries: Frame, absent_is_zero: bool) -> Values:
        parts, is_open, left = [], np.ones(entries.size, dtype=bool), entries.size
        for clause, named in self._candidates(entries):
            rows = np.flatnonzero(is_open) if named is None else named[is_open[named]]
            scope = clause.scope_of(entries, self.indices, absent_is_zero).take(rows)
            covered = clause.covers(scope)
            values = scope.take(np.flatnonzero(covered)).data(clause.value)
            if len(values) == entries.size:
                return values
            parts.append((rows[covered], values))
            is_open[rows[covered]], left = False, left - len(values)
            if not left:
                break
        rows = np.flatnonzero(is_open)
        if len(rows) and self.default is None and not absent_is_zero:
            message = f"`{self.name}` has no entry{entries.describe(int(rows[0]))}"
            raise fault("missing-entry", message, self.span, "its brackets leave that one out")
        parts.append((rows, Values.repeated(self.default or 0, len(rows))))
        return Values.assembled(parts, entries.size)


def _by_labels(
    clauses: Sequence[ParamClause], indices: Sequence[Index]
) -> list[tuple[Frame, list[list[int]]]]:
    """For each choice of indices: the labels that clauses give them, and the clauses of each row of those."""
    shapes: dict[tuple[Index, ...], dict[tuple[int, ...], list[int]]] = {}
    for number, clause in enumerate(clauses):
        named = {
            index: clause.brackets.labels[index.name]
            for index in indices
            if index.name in clause.brackets.labels
        }
        shapes.setdefault(tuple(named), {}).setdefault(tuple(named.values()), []).append(number)
    return [
        (Frame(named, tuple(map(np.array, zip(*rows, strict=True))), len(rows)), list(rows.values()))
        for named, rows in shapes.items()
    ]
