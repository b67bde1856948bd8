"""The members of each set: from a list, a range, a table, or other sets."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import dropwhile

from pdpdsl.diagnostics import Log, Span, SpecError, fault, listed, respelling
from pdpdsl.indices import Index, Set
from pdpdsl.semantics.declarations import Declarations, repeated
from pdpdsl.semantics.horizon import Steps, check_order, steps_in
from pdpdsl.semantics.labels import MOST_LABELS_COMPARED, MOST_MEMBERS, labels_of
from pdpdsl.semantics.memo import Memo, each
from pdpdsl.semantics.table_calls import TableCall, TableFiles
from pdpdsl.syntax import tree
from pdpdsl.tables import column_of_totals, header_key, is_called_total

Members = dict[str, Callable[[], Span]]  # each label, and how to find where it was written


@dataclass(frozen=True, slots=True)
class _InTable:
    """Finds a label's first cell, or its header."""

    call: TableCall
    column: int
    code: int | None = None  # among the column's texts; None for a header

    def __call__(self) -> Span:
        table = self.call.table
        if self.code is None:
            return table.header_span(self.column)
        return table.span(int((table.texts(self.column)[0] == self.code).argmax()), self.column)


class Sets:
    def __init__(
        self,
        declarations: Declarations,
        changes: Mapping[str, Sequence[tree.Node]],
        files: TableFiles,
        log: Log,
    ) -> None:
        self._declarations = declarations
        self._changes = changes
        self._files = files
        self._log = log
        self._memo = Memo(log)
        self._plain: dict[str, Members] = {}  # of each `set`, since the periods may be taken from one
        self.used: set[str] = set()
        self.knows_all = not declarations.unreadable

    def __contains__(self, name: str) -> bool:
        return name in self._declarations.sets

    def __iter__(self) -> Iterator[str]:
        return iter(self._declarations.sets)

    def get(self, name: str, span: Span) -> Set:
        self.used.add(name)
        return self.build(name, span)

    def build(self, name: str, span: Span) -> Set:
        if name not in self:
            hint = "declare it with `periods = […]`" if name == "period" else None
            raise self._declarations.unknown("set", name, span, self, hint)
        return self._memo.get(name, name, span, lambda: self._built(self._declarations.sets[name]))

    def column_in(self, name: str, call: TableCall) -> int | None:
        """The column that holds a set's labels: the one of its name, or the one that it was read from."""
        column, value = call.find(name), self._declarations.sets[name].value
        if column is not None or not (isinstance(value, tree.Call) and value.function == "table"):
            return column
        source = self._files.open(value)
        return call.find(source.column.text) if source.table is call.table and source.column else None

    def indices_as_written(self, binders: Sequence[tree.Binder]) -> list[Index]:
        return each(lambda one: Index(one.name.text, self.get(one.set.text, one.set.span)), binders)

    def indices(self, binders: Sequence[tree.Binder], running: Sequence[str] = ()) -> list[Index]:
        indices = self.indices_as_written(binders)
        taken = set(running)
        for index, binder in zip(indices, binders, strict=True):
            if index.name in taken:
                hint = f"give this one another name, as in `other in {index.set.name}`"
                raise fault(
                    "repeated-index", f"an index `{index.name}` is already running", binder.span, hint
                )
            taken.add(index.name)
        return indices

    def _built(self, declared: tree.SetDeclaration) -> Set:
        name = declared.name.text
        parent = self.get(declared.parent.text, declared.parent.span) if declared.parent else None
        if parent is not None and declared.kind not in ("set", parent.root.kind):
            message = (
                f"`{name}` cannot be part of `{parent.name}`, which is declared with `{parent.root.kind}`"
            )
            raise fault("wrong-set", message, declared.name.span, "declare both with the same word")
        members: Members | None = None
        values = [declared.value, *self._changes.get(name, ())]
        for value in values:
            members = self._members(value, name, parent, members)
        if not members and parent is None:
            raise fault("empty-set", f"`{name}` has no members", value.span)
        if len(members or ()) > MOST_MEMBERS:
            raise fault("too-large", f"`{name}` has more than {MOST_MEMBERS:,} members", value.span)
        for label, locate in (members or {}).items():
            if parent is not None and label not in parent.positions:
                raise parent.lacks(label, locate())
        if members and parent is None:
            self._warn_of_totals(name, members, values)
        if members and declared.kind == "set":
            self._plain[name] = members
        if members and declared.kind == "periods":
            self._check_order(members)
        return Set(name, declared.kind, tuple(members or ()), parent)

    def _check_order(self, members: Members) -> None:
        """An order that the spec itself writes is meant."""
        source = next((one for one in members.values() if isinstance(one, _InTable)), None)
        if source is not None and len(members) > 1:
            check_order(members, partial(self._steps, source, list(members)), self._log)

    def _steps(self, source: _InTable, labels: Sequence[str]) -> Steps:
        if source.code is None:
            return Steps.none()
        try:
            found = (self.column_in(name, source.call) for name in self)
            keys = {column for column in found if column is not None} - {source.column}
            return steps_in(source.call.table, source.column, keys, labels)
        except SpecError:  # a fault in another column is for whatever reads it
            return Steps.none()

    def _warn_of_totals(self, name: str, members: Members, values: Sequence[tree.Node]) -> None:
        """A member from a table that is called a total. One that the spec itself writes is meant."""
        if tree.table_calls(*values):
            written = set(map(tree.label_text, tree.walk(*values)))
            for label in set(filter(is_called_total, members)) - written:
                message = f"`{label}` becomes a member of `{name}`, but looks like a total"
                hint = f'delete it from the table; if it is a member, write `table(…) + ["{label}"]`'
                self._log.warn("total-row", message, members[label](), hint)

    def _members(self, node: tree.Node, name: str, parent: Set | None, before: Members | None) -> Members:
        match node:
            case tree.Sum():
                members: Members = {}
                for sign, term in zip(node.signs, node.terms, strict=True):
                    part = self._members(term, name, parent, before)
                    if sign > 0:
                        members |= {k: v for k, v in part.items() if k not in members}
                    else:
                        if isinstance(term, tree.Sequence):
                            _warn_of_absent(term, members, parent, self._log)
                        members = {k: v for k, v in members.items() if k not in part}
                return members
            case tree.Call(function="table"):
                call = self._files.open(node)
                if call.across and call.across.text == name:
                    return _in_headers(call, [other for other in self if other != name], self._log)
                return _in_column(call, name, parent)
            case tree.Sequence():
                return _listed(node.items, parent)
            case tree.Range():
                return _listed([node], parent)
        other = tree.bare_word(node)
        if other == name and before is not None:
            return before
        if other is not None and other in self:
            labels = self.get(other, node.span).labels
            if name == "period" and other in self._plain:
                return self._plain[other]
            return dict.fromkeys(labels, lambda: node.span)
        label = tree.label_text(node) or "a, b"
        hint = f"write `1..{label}`" if label.isdigit() else f"write `[{label}]`"
        raise fault("wrong-value", "a set is a list, a range or a table", node.span, hint)


def _listed(items: Sequence[tree.Node], parent: Set | None) -> Members:
    spans: dict[str, Span] = {}
    for item in items:
        for label in labels_of(item, parent):
            if label in spans:
                raise repeated(f"`{label}`", item.span, spans[label])
            spans[label] = item.span
        if len(spans) > MOST_MEMBERS:
            break
    return {label: partial(spans.__getitem__, label) for label in spans}


def _warn_of_absent(removed: tree.Sequence, members: Members, parent: Set | None, log: Log) -> None:
    """A misspelt label would leave in what was to be taken out. A list may also name more than is there."""
    labels = {label: item.span for item in removed.items if (label := tree.label_text(item))}
    known = members if parent is None else parent.root.positions
    absent = [label for label in labels if label not in known]
    for label in absent[:MOST_LABELS_COMPARED]:
        close = respelling(label, (member for member in members if member not in labels))
        if close or len(absent) == len(removed.items):
            hint = f"did you mean `{close}`?" if close else f"the members are {listed(members)}"
            log.warn("unknown-label", f"`{label}` is no member, so it is not removed", labels[label], hint)


def _in_headers(call: TableCall, other_sets: Sequence[str], log: Log) -> Members:
    """A matrix's headers, after its keys: the first column, and the next ones that are named after sets."""
    table, keys = call.table, set(map(header_key, other_sets))
    unignored = (column for column in range(1, len(table.headers)) if column not in call.ignored)
    columns = list(dropwhile(lambda c: header_key(call.name_of(c)) in keys, unignored))
    totals = {column: found for column in columns if (found := column_of_totals(table, column, columns))}
    log.extend(totals.values())
    return {table.headers[c]: _InTable(call, c) for c in columns if c not in totals}


def _in_column(call: TableCall, name: str, parent: Set | None) -> Members:
    table = call.table
    column = call.label_column([name, parent.name] if parent else [name])
    codes, labels = table.texts(column)
    if "" in labels:
        raise call.empty_cell(int((codes == labels.index("")).argmax()), column)
    if parent:  # a spreadsheet may have turned the parent's `007` into 7
        known = dict(zip(codes.tolist(), table.positions(column, parent.labels).tolist(), strict=True))
        labels = [
            label if known[code] < 0 else parent.labels[known[code]] for code, label in enumerate(labels)
        ]
    return {label: _InTable(call, column, code) for code, label in enumerate(labels)}
