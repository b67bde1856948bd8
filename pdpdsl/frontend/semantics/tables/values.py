"""The values in a table's cells, for the combinations that a formula asks for."""

from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Bools, Ints, first_true, grouped, marked
from pdpdsl.base.diagnostics import Diagnostic, Span, SpecError, fault, listed, number_text, suggestion
from pdpdsl.frontend.semantics.literals import UNCERTAIN_VALUES
from pdpdsl.frontend.semantics.memo import each
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.semantics.tables.calls import TableCall
from pdpdsl.frontend.semantics.tables.keys import FAULTS_SHOWN, Entries, entries_of
from pdpdsl.frontend.semantics.tables.labels import cell_positions
from pdpdsl.frontend.semantics.tables.lints import warn_of_decimal_comma, warn_of_other_attribute
from pdpdsl.frontend.semantics.tables.merging import merged_values
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.parser import parse
from pdpdsl.frontend.syntax.source import Fragment
from pdpdsl.frontend.syntax.vocabulary import RECIPE_ATTRIBUTES
from pdpdsl.ir.indices import Frame, Set
from pdpdsl.ir.uncertainty.atoms import Trapezoids
from pdpdsl.ir.uncertainty.rounding import rising_if_near
from pdpdsl.ir.uncertainty.values import Values

TRUTH = ("false", "true")
OTHER_TRUTHS = {"no": "false", "yes": "true"}
FILL_IT = "fill it in, or give the table a `default`"


def table_of(node: tree.Node, scope: Scope) -> tuple[TableCall, tree.Word | None]:
    """The table that `table(…)` or `data.NAME` reads, and the column that it names."""
    if isinstance(node, tree.Call):
        call = scope.names.files.open(node)
        return call, call.column
    assert isinstance(node, tree.Reference)
    data = scope.block.data(node.span) if scope.block else None
    if data is None:
        hint = "it reads a column of a block's `data = table(…)`, inside that block"
        raise fault("unknown-name", f"there is no table for `{node.path}` to read", node.span, hint)
    if node.subscripts is not None:
        raise fault(
            "wrong-indices", f"`{node.path}` brings its own indices", node.span, "remove the brackets"
        )
    return data, tree.Word(node.span, node.member or "")


def table_values(node: tree.Node, scope: Scope) -> Values:
    call, name = table_of(node, scope)
    entries = entries_of(call, scope)
    _note_repeats(node, call, entries, scope)
    found = entries.find(scope)
    present = np.flatnonzero(found >= 0)
    if entries.merged is None or scope.words:
        parts, filled = _read(call, name, entries, found[present], scope.take(present))
    else:
        parts, filled = _merged(call, name, entries, found[present], scope)
    parts = [(present[places], values) for places, values in parts]
    absent = np.flatnonzero(~marked(present[filled], scope.size))
    if call.default is not None:
        parts.append((absent, scope.take(absent).data(call.default)))
    elif len(absent) and not scope.absent_is_zero:
        raise _missing(call, entries, scope.take(absent), node.span)
    return parts[0][1] if len(parts) == 1 and not len(absent) else Values.assembled(parts, scope.size)


def _merged(
    call: TableCall, name: tree.Word | None, entries: Entries, found: Ints, scope: Scope
) -> tuple[list[tuple[Ints, Values]], Bools]:
    def read(members: Ints) -> tuple[Values, Bools]:
        alone = replace(scope, frame=Frame(size=len(members)), lacking=scope.indices)
        parts, filled = _read(call, name, entries, members, alone)
        is_whole = len(parts) == 1 and filled.all()
        return parts[0][1] if is_whole else Values.assembled(parts, len(members)), filled

    def locate(entry: int) -> Span:
        ((columns, _),) = _by_column(call, name, entries, np.array([entry]), scope)
        return call.table.span(int(entries.rows[entry]), columns[0])

    values, filled = merged_values(call, entries, found, read, locate, scope)
    return [(np.flatnonzero(filled), values.take(np.flatnonzero(filled)))], filled


def _read(
    call: TableCall, name: tree.Word | None, entries: Entries, found: Ints, scope: Scope
) -> tuple[list[tuple[Ints, Values]], Bools]:
    """The values of one entry for each row of the scope, in parts, and which rows have one."""
    parts, filled = [], np.zeros(scope.size, dtype=bool)
    for columns, places in _by_column(call, name, entries, found, scope):
        rows = entries.rows[found[places]]
        blank = np.all([_blank(call, column)[rows] for column in columns], axis=0)
        if call.default is None and scope.absent_is_zero and blank.any():
            _warn_of_blank(call, entries, int(rows[blank].min()), columns[0], scope)
        if call.default is not None or scope.absent_is_zero:
            places, rows = places[~blank], rows[~blank]
        parts.append((places, _cells(call, columns, rows, scope.take(places))))
        filled[places] = True
    return parts, filled


def table_labels(node: tree.Call, members: Set, scope: Scope) -> Values:
    """The values of a param of labels, as positions in their set."""
    call, name = table_of(node, scope)
    entries = entries_of(call, scope)
    _note_repeats(node, call, entries, scope)
    found = entries.find(scope)
    present, positions = np.flatnonzero(found >= 0), np.full(scope.size, -1)
    for (column, *_), places in _by_column(call, name, entries, found[present], scope):
        rows = entries.rows[found[present[places]]]
        read, blank = cell_positions(call, column, members, scope.names.log)[rows], _blank(call, column)[rows]
        if (at := first_true((read < 0) & ~blank)) is not None:
            row = int(rows[at])
            raise members.lacks(call.table.text(row, column), call.table.span(row, column))
        if call.default is None and (at := first_true(blank)) is not None:
            raise call.empty_cell(int(rows[at]), column, FILL_IT)
        positions[present[places]] = read
    absent, values = np.flatnonzero(positions < 0), positions.astype(np.float64)
    if call.default is not None:
        values[absent] = scope.take(absent).data(call.default).constant
    elif len(absent):
        raise _missing(call, entries, scope.take(absent), node.span)
    return Values(values)


def cell_of(node: tree.Node, scope: Scope) -> Span | None:
    """The cell that the scope's first row reads."""
    call, name = table_of(node, scope)
    entries = entries_of(call, scope)
    found = entries.find(scope)[:1]
    if found[0] < 0:
        return None
    ((columns, _),) = _by_column(call, name, entries, found, scope)
    return call.table.span(int(entries.rows[found[0]]), columns[0])


def column_labels(node: tree.Node, members: Set, scope: Scope, must_know: bool) -> Ints:
    """A column of labels, as positions in a set. An empty cell is no member."""
    call, name = table_of(node, scope)
    if name is None:
        raise fault("missing-column", 'say which column holds the labels: `column = "…"`', node.span)
    column = call.value_columns(name.text, name.span)[0]
    entries = entries_of(call, scope)
    _refuse_disagreement(call, entries, column, scope)
    call.read.add(column)
    _note_repeats(node, call, entries, scope)
    found = entries.find(scope)
    if (found < 0).any():
        raise _missing(call, entries, scope.take(np.flatnonzero(found < 0)), node.span)
    if not members.name:  # a list in a condition names only some of the labels there are
        return call.table.positions(column, members.labels)[entries.rows[found]]
    positions = cell_positions(call, column, members, scope.names.log)
    is_read = marked(entries.rows, call.table.size) & ~_blank(call, column)
    if must_know and (row := first_true((positions < 0) & is_read)) is not None:
        raise members.lacks(call.table.text(row, column), call.table.span(row, column))
    return positions[entries.rows[found]]


def filled_entries(call: TableCall, entries: Entries) -> Frame:
    """The combinations that a block's data lists. A matrix lists those whose cells are not empty."""
    if entries.columns is None or call.default is not None:
        return entries.keys
    filled = np.zeros(len(entries.rows), dtype=bool)
    for column, places in grouped(entries.columns):
        filled[places] = ~_blank(call, column)[entries.rows[places]]
    return entries.keys.where(marked(entries.groups[filled], entries.keys.size))


def _note_repeats(node: tree.Node, call: TableCall, entries: Entries, scope: Scope) -> None:
    """Whether a spare column was meant as a key can be told only when the whole spec has been read."""
    for index in scope.indices if isinstance(node, tree.Call) else ():
        if index.name not in entries.keys.names:
            call.repeated_along.setdefault(index, scope.owner or call.table.name)


def _warn_of_blank(call: TableCall, entries: Entries, row: int, column: int, scope: Scope) -> None:
    """A gap is plain in a matrix, or beside other values. A row that is there for this one value is not."""
    is_alone = scope.attribute in RECIPE_ATTRIBUTES or len(call.value_names(entries.key_columns)) == 1
    if entries.columns is None and is_alone:
        message = f"the cell in column `{call.table.headers[column]}` is empty, and counts as 0"
        hint = "fill it in, remove the row, or say `default = 0`"
        scope.names.log.warn("empty-cell", message, call.table.span(row, column), hint)


def _by_column(
    call: TableCall, name: tree.Word | None, entries: Entries, found: Ints, scope: Scope
) -> list[tuple[tuple[int, ...], Ints]]:
    """The value columns, each with the places in `found` that read it."""
    is_merged = entries.merged is not None and not scope.words and scope.labels is None
    if entries.columns is not None:
        if name and not call.has_value(name.text):
            raise fault("missing-column", f"the matrix in {call.file} is not called `{name.text}`", name.span)
        if len(entries.groups) > entries.keys.size and not is_merged:
            keys = [call.name_of(column) for column in entries.key_columns]
            unused = [key for key in keys if key not in scope.running] or keys
            message = f"{call.file} has several rows for each entry of `{scope.owner}`, by {listed(unused)}"
            raise fault("repeated-row", message, call.span)
        call.read.update(range(len(call.table.headers)))
        return [((column,), places) for column, places in grouped(entries.columns[found])]
    columns = call.value_columns(name.text, name.span) if name else _own_columns(call, entries, scope)
    for column in () if is_merged else columns:
        _refuse_disagreement(call, entries, column, scope)
    call.read.update(columns)
    return [(columns, np.arange(len(found)))]


def _own_columns(call: TableCall, entries: Entries, scope: Scope) -> tuple[int, ...]:
    name = scope.short_name
    if columns := call.find_value(name):
        return columns
    left = call.value_names(entries.key_columns)
    if len(left) > 1:  # places are read already
        left = call.value_names((*entries.key_columns, *call.place_columns))
    if len(left) != 1:
        there = f"its columns are {listed(call.names)}"
        hint = call.matrix_hint()
        hint = hint or suggestion(name, left, 'say which holds the value, with `column = "…"`')
        raise fault("missing-column", f"{call.file} has no column `{name}`; {there}", call.span, hint)
    warn_of_other_attribute(call, left[0], scope)
    is_repeated = any(i.name not in entries.keys.names and len(i.set) > 1 for i in scope.indices)
    if is_repeated and (hint := call.matrix_hint()):
        message = f"the column `{left[0]}` of {call.file} gives `{scope.owner}` for all other labels too"
        scope.names.log.warn("missing-column", message, call.span, f'{hint}; or say `column = "{left[0]}"`')
    return call.value_columns(left[0], call.span)


def _blank(call: TableCall, column: int) -> Bools:
    codes, texts = call.table.texts(column)
    return np.asarray(codes == (texts.index("") if "" in texts else -1))


def _refuse_disagreement(call: TableCall, entries: Entries, column: int, scope: Scope) -> None:
    """Rows that differ only in keys that the value does not have must say the same."""
    if len(entries.groups) == entries.keys.size:
        return
    rows, firsts = entries.rows, entries.rows[entries.firsts][entries.groups]
    codes, numbers = call.table.texts(column)[0], call.table.numbers(column)
    entry = first_true((codes[rows] != codes[firsts]) & (numbers[rows] != numbers[firsts]))
    if entry is not None:
        row, first = int(rows[entry]), int(firsts[entry])
        message = (
            f"`{scope.owner}` is one number{entries.keys.describe(int(entries.groups[entry]))}, "
            f"but this row says `{call.table.text(row, column)}` "
            f"and line {call.table.span(first, column).line} says "
            f"`{call.table.text(first, column)}`"
        )
        differing = [c for c in entries.key_columns if call.table.text(row, c) != call.table.text(first, c)]
        hint = f"it cannot vary with {listed(map(call.name_of, differing), 'or')}"
        hint = hint if differing else "of rows with labels or words, only `repeats = last` chooses one"
        raise fault("conflicting-rows", message, call.table.span(row, column), hint)


def _missing(call: TableCall, entries: Entries, scope: Scope, span: Span) -> SpecError:
    absent, _ = scope.frame.only(entries.keys.names).distinct()
    more = f" (and {absent.size - 1:,} more)" if absent.size > 1 else ""
    message = f"{call.file} has no `{scope.owner}`{absent.describe(0)}{more}"
    return fault("missing-entry", message, span, "add the row, or give the table a `default`")


def _cells(call: TableCall, columns: tuple[int, ...], rows: Ints, scope: Scope) -> Values:
    if len(columns) == 1:
        return column_values(call, columns[0], rows, scope)
    # A row's points are read and kept once, however many combinations share it.
    used = marked(rows, call.table.size)
    distinct = np.flatnonzero(used)
    alone = replace(scope, frame=Frame(size=len(distinct)))
    points = each(lambda column: column_values(call, column, distinct, alone), columns)
    low, likely, high = rising_if_near([point.constant for point in points])
    wrong = ~((low <= likely) & (likely <= high) & np.isfinite(low) & np.isfinite(high))
    wrong |= np.any([point.uncertain for point in points], axis=0)
    if (place := first_true(wrong)) is not None:
        shown = ", ".join(number_text(point[place]) for point in (low, likely, high))
        message = f"{listed(map(call.name_of, columns))} must be plain numbers in rising order, not {shown}"
        raise fault("fuzzy-order", message, call.table.span(int(distinct[place]), columns[0]))
    places = (np.cumsum(used) - 1)[rows]
    return scope.names.atoms.add(Trapezoids((low, likely, likely, high)), len(rows), places)


def column_values(call: TableCall, column: int, rows: Ints, scope: Scope) -> Values:
    takes_numbers = scope.words in ((), TRUTH)
    numbers = call.table.numbers(column)[rows] if takes_numbers else np.full(len(rows), np.nan)
    others = np.flatnonzero(np.isnan(numbers))
    if not len(others):
        return Values(numbers)
    parts, has_comma = [], call.table.suggests_decimal_comma(column)
    faults: list[Diagnostic] = []
    for _, places in grouped(call.table.texts(column)[0][rows[others]]):
        try:
            row = int(rows[others[places]].min())
            parts.append((others[places], _literal(call, row, column, scope, len(places), has_comma)))
        except SpecError as error:
            faults += error.diagnostics
            if len(faults) >= FAULTS_SHOWN:
                break
    if faults:
        raise SpecError(faults)
    return Values(np.where(np.isnan(numbers), 0, numbers)) + Values.assembled(parts, len(rows))


def _literal(call: TableCall, row: int, column: int, scope: Scope, count: int, has_comma: bool) -> Values:
    """A cell that is no plain number, once for each combination that reads it."""
    text, span = call.table.text(row, column), call.table.span(row, column)
    if not text:
        raise call.empty_cell(row, column, FILL_IT)
    word = OTHER_TRUTHS.get(text.casefold(), text.casefold())
    if word in scope.words:
        return Values.repeated(scope.words.index(word), count)
    node = None if scope.words else _parsed(text, span)
    if node is None:
        wanted = listed(scope.words, "or") if scope.words else "a number"
        message = f"`{text[:60]}` in column `{call.table.headers[column]}` is not {wanted}"
        hint = None if scope.words else "a cell holds a number, `inf`, or a value such as `fuzzy(1, 2, 4)`"
        raise fault("wrong-cell", message, span, hint)
    if has_comma:
        warn_of_decimal_comma(node, text, span, scope.names.log)
    return Scope(scope.names, Frame(size=count), scope.owner, attribute=scope.attribute).data(node)


def _parsed(text: str, span: Span) -> tree.Node | None:
    """Only literals pass: `2024-01-05` or `1/2` in a cell is a slip, and not a sum to work out."""
    try:
        node: tree.Node = parse(Fragment(text.lower(), lambda *_: span), "value")
    except SpecError:
        return None
    if isinstance(node, tree.Number):  # the table's own way of writing numbers has already refused it
        return None
    for part in tree.walk(node):
        match part:
            case tree.Number() | tree.Weighted() | tree.Sum(signs=(_,)) | tree.Reference(path="inf"):
                pass
            case tree.Call() if part.function in UNCERTAIN_VALUES:
                pass
            case _:
                return None
    return node
