"""The members of each set: from a list, a range, a table, or other sets."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise

from pdpdsl.base.arrays import Ints
from pdpdsl.base.diagnostics import Log, Span, SpecError, fault, listed, respelling, suggestion
from pdpdsl.frontend.semantics.calendar import CALENDARS, InCalendar, calendar_of
from pdpdsl.frontend.semantics.futures import sample_of
from pdpdsl.frontend.semantics.horizon import Steps, check_order, steps_in
from pdpdsl.frontend.semantics.labels import MOST_LABELS_COMPARED, MOST_MEMBERS, labels_of
from pdpdsl.frontend.semantics.memo import Memo, each
from pdpdsl.frontend.semantics.symbol_table import SymbolTable, repeated
from pdpdsl.frontend.semantics.tables.calls import TableCall, TableFiles
from pdpdsl.frontend.semantics.tables.sets import InTable, Members, Reading
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.tables import header_key
from pdpdsl.ir.indices import Index, Set


class Sets:
    """Builds each declared set on first use."""

    def __init__(
        self,
        symbols: SymbolTable,
        changes: Mapping[str, Sequence[tree.Node]],
        files: TableFiles,
        members_where: Callable[[tree.Subset, Set, str], Ints],
        log: Log,
    ) -> None:
        self._symbols = symbols
        self._changes = changes
        self._files = files
        self._members_where = members_where
        self._log = log
        self._memo = Memo(log)
        self._plain: dict[str, Members] = {}  # of each `set`, since the periods may be taken from one
        # What each set is made from, which is where its sites' places are: tables' columns, and other sets.
        self.tables: defaultdict[str, list[tuple[TableCall, int]]] = defaultdict(list)
        self.parts: defaultdict[str, list[str]] = defaultdict(list)
        self.used: set[str] = set()
        self.knows_all = not symbols.unreadable

    def __contains__(self, name: str) -> bool:
        return name in self._symbols.sets

    def __iter__(self) -> Iterator[str]:
        return iter(self._symbols.sets)

    def get(self, name: str, span: Span) -> Set:
        self.used.add(name)
        return self.build(name, span)

    def build(self, name: str, span: Span) -> Set:
        if name not in self:
            hint = f"declare it with `{name}s = […]`" if name in tree.OWN_SETS.values() else None
            raise self._symbols.unknown("set", name, span, self, hint)
        return self._memo.get(name, name, span, lambda: self._built(self._symbols.sets[name]))

    def values_of(self, name: str) -> list[tree.Node]:
        """What the spec says, and then each change."""
        return [self._symbols.sets[name].value, *self._changes.get(name, ())]

    def column_in(self, name: str, call: TableCall) -> int | None:
        """The column that holds a set's labels: the one of its name, or the one that it was read from."""
        column, value = call.find(name), self._symbols.sets[name].value
        if column is not None or not (isinstance(value, tree.Call) and value.function == "table"):
            return column
        # Its `where` may need the very table that is asking, so it is opened only if it has to be.
        word = next((tree.label_text(one.value) for one in value.keywords if one.name == "column"), None)
        if word is None or call.find(word) is None:
            return None
        return call.find(word) if self._files.whole(value) is call.whole else None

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
        values = self.values_of(name)
        has_tables = bool(tree.table_calls(*values))
        reading = Reading(name, parent, _written(values) if has_tables else (), self._log)
        for value in values:
            if declared.kind == "futures" and (sample := sample_of(value)):
                labels = (f"f{number}" for number in range(1, sample[0] + 1))
                members = dict.fromkeys(labels, partial(getattr, value, "span"))
            else:
                members = self._members(value, reading, members)
        if not members and parent is None:
            raise fault("empty-set", f"`{name}` has no members", value.span)
        if len(members or ()) > MOST_MEMBERS:
            raise fault("too-large", f"`{name}` has more than {MOST_MEMBERS:,} members", value.span)
        for label, locate in (members or {}).items():
            if parent is not None and label not in parent.positions:
                raise parent.lacks(label, locate())
        if members and parent is None and has_tables:
            reading.warn_of_members(members, declared.kind == "periods")
        if members and declared.kind == "set":
            self._plain[name] = members
        if members and declared.kind == "periods":
            self._check_order(members)
        return Set(name, declared.kind, tuple(members or ()), parent, () if parent else _days(members or {}))

    def _check_order(self, members: Members) -> None:
        """Check the order of periods from a table. An order written in the spec is trusted."""
        source = next((one for one in members.values() if isinstance(one, InTable)), None)
        if source is not None and len(members) > 1:
            check_order(members, partial(self._steps, source, list(members)), self._log)

    def _steps(self, source: InTable, labels: Sequence[str]) -> Steps:
        if source.code is None:
            return Steps.none()
        try:
            found = (self.column_in(name, source.call) for name in self)
            keys = {column for column in found if column is not None} - {source.column}
            return steps_in(source.call.table, source.column, keys, labels)
        except SpecError:  # a fault in another column is for whatever reads it
            return Steps.none()

    def _is_key(self, call: TableCall, name: str, column: int) -> bool:
        """Whether a column in a matrix of the set `name` holds labels. A member may be named like a set."""
        header = header_key(call.name_of(column))
        other = next((one for one in self if one != name and header_key(one) == header), None)
        if other is None or not call.table.holds_numbers(column):
            return other is not None
        declared = self._symbols.sets[other]
        if declared.parent and declared.parent.text == name:
            return False
        return bool((call.table.positions(column, self.build(other, call.span).labels) >= 0).any())

    def _members(self, node: tree.Node, reading: Reading, before: Members | None) -> Members:
        name, parent = reading.name, reading.parent
        match node:
            case tree.Sum():
                members: Members = {}
                for sign, term in zip(node.signs, node.terms, strict=True):
                    part = self._members(term, reading, before)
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
                    return reading.in_headers(call, partial(self._is_key, call, name))
                members = reading.in_column(call)
                self.tables[name].append((call, reading.column_in(call)))
                if self._symbols.sets[name].kind == "echelon" or (parent and parent.root.kind == "echelon"):
                    call.read.update(call.place_columns or call.plane_columns)
                return members
            case tree.Call() if node.function in CALENDARS:
                return dict(calendar_of(node))
            case tree.Subset():
                return self._subset(node, reading, before)
            case tree.Sequence():
                return _listed(node.items, parent)
            case tree.Range():
                return _listed([node], parent)
        other = tree.bare_word(node)
        if other == name and before is not None:
            return before
        if other is not None and other in self:
            source = self.get(other, node.span)
            self.parts[name].append(other)
            if name == "period" and other in self._plain:
                return self._plain[other]
            return _taken_from(source, source.labels, node.span)
        label = tree.label_text(node) or "a, b"
        hint = f"write `1..{label}`" if label.isdigit() else f"write `[{label}]`"
        if name == tree.OWN_SETS["futures"] and label.isdigit():
            hint = f"to draw them, write `futures = sample({label})`; to number them, `1..{label}`"
        if isinstance(node, tree.Call):
            hint = suggestion(node.function, [*CALENDARS, "table"]) or hint
            if node.function == "sample":
                hint = "a sample stands alone, and only as `futures = sample(200, seed = 1)`"
        raise fault("wrong-value", "a set is a list, a range or a table", node.span, hint)

    def _subset(self, node: tree.Subset, reading: Reading, before: Members | None) -> Members:
        word, name = node.binder.set, reading.name
        if word.text == name and before is not None and reading.parent is not None:
            source = Set(name, self._symbols.sets[name].kind, tuple(before), reading.parent)
        else:
            source = self.get(word.text, word.span)
            self.parts[name].append(word.text)
        kept = self._members_where(node, source, name).tolist()
        return _taken_from(source, [source.labels[position] for position in sorted(kept)], node.span)


def _taken_from(source: Set, labels: Sequence[str], span: Span) -> Members:
    if days := source.root.days:
        return {label: InCalendar(span, days[source.root.positions[label]]) for label in labels}
    return dict.fromkeys(labels, lambda: span)


def _days(members: Members) -> tuple[tuple[int, int], ...]:
    """The days of each member, if all come from calendars."""
    periods = {label: one for label, one in members.items() if isinstance(one, InCalendar)}
    if len(periods) < len(members):
        return ()
    for (earlier, one), (later, other) in pairwise(periods.items()):
        if other.days[0] <= one.days[1]:
            raise fault("period-order", f"period `{later}` begins before `{earlier}` has ended", other.span)
    return tuple(one.days for one in periods.values())


def _listed(items: Sequence[tree.Node], parent: Set | None) -> Members:
    members: Members = {}
    for item in items:
        locate = partial(getattr, item, "span")
        for label in labels_of(item, parent):
            if label in members:
                raise repeated(f"`{label}`", item.span, members[label]())
            members[label] = locate
        if len(members) > MOST_MEMBERS:
            break
    return members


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


def _written(values: Sequence[tree.Node]) -> set[str | None]:
    """The labels in a declaration's lists. Those among a table's options are no members."""
    subsets = (node for node in tree.walk(*values) if isinstance(node, tree.Subset))
    options = set(map(id, tree.walk(*tree.table_calls(*values), *subsets)))
    return {tree.label_text(node) for node in tree.walk(*values) if id(node) not in options}
