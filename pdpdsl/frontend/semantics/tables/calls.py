"""A `table(…)` call: its options, and the columns that names find in its file."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from copy import copy
from dataclasses import fields
from functools import cached_property
from pathlib import Path
from typing import Any

from pdpdsl.base.arrays import Ints
from pdpdsl.base.diagnostics import Log, Span, SpecError, fault, listed, suggestion
from pdpdsl.base.files import identity_of
from pdpdsl.frontend.semantics.memo import Memo, each
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.vocabulary import ATTRIBUTES
from pdpdsl.frontend.tables import (
    CachedFile,
    Layout,
    Table,
    header_key,
    read_table,
    sheet_among,
    table_from_bytes,
    table_from_frame,
)
from pdpdsl.ir.indices import Index

LAYOUT_OPTIONS = tuple(option.name for option in fields(Layout))
OPTIONS = ("column", "columns", "default", "across", "others", "ignore", "where", "repeats", *LAYOUT_OPTIONS)
MERGES = ("sum", "mean", "min", "max", "last")
PLACE_COLUMNS = (("lat", "latitude"), ("lon", "longitude"))
FUZZY_ENDINGS = ("_low", "_likely", "_high")


class TableFiles:
    """Reads each file once, and remembers which of its columns the spec has read."""

    def __init__(
        self,
        statements: Sequence[tree.Node],
        frames: Mapping[Path, Any],
        rows_where: Callable[[tree.Node, TableCall], Ints],
        log: Log,
    ) -> None:
        self._rows_where = rows_where
        self._frames = frames
        self._log = log
        self._memo = Memo(log)
        self._read: dict[int, set[int]] = {}
        self._sheets: dict[Path, str] = {}  # the sheet that a lone DataFrame has stood for
        self.calls: list[TableCall] = []
        self._statements = statements
        self._sets = {header_key(one.name.text) for one in statements if isinstance(one, tree.SetDeclaration)}

    @cached_property
    def _expected(self) -> frozenset[str]:
        """The headers that the spec may look for: every word in it, and the attributes' names."""
        nodes = list(tree.walk(*self._statements))
        texts = {
            *map(tree.label_text, nodes),
            *(node.member for node in nodes if isinstance(node, tree.Reference)),
        }
        texts.update(*ATTRIBUTES.values())
        return frozenset(header_key(text) for text in texts if text and not text[0].isdigit())

    def open(self, call: tree.Call) -> TableCall:
        return self._memo.get(id(call), "table", call.span, lambda: self._opened(call))

    def clear(self) -> None:
        self._memo.clear()
        self.calls.clear()

    def whole(self, call: tree.Call) -> Table:
        """The file's table, with all its rows."""
        path, layout = path_of(call), _layout(_options(call))

        def read() -> Table:
            carried = self._frames.get(path)  # a sweep takes its files along, or the fault in reading them
            if isinstance(carried, SpecError):
                raise carried
            if isinstance(carried, CachedFile):
                return carried.table(path, call.arguments[0].span, layout, self._expected)
            if isinstance(carried, bytes):
                return table_from_bytes(carried, path, call.arguments[0].span, layout, self._expected)
            if Path(identity_of(path)) in self._frames:
                return self._from_frames(path, layout.sheet, call.arguments[0].span)
            return read_table(path, call.arguments[0].span, layout, self._expected)

        return self._memo.get((path, layout), str(path), call.span, read)

    def _opened(self, call: tree.Call) -> TableCall:
        table, options = self.whole(call), _options(call)
        self._log.extend(table.warnings)
        opened = TableCall(call.span, table, options, self._read.setdefault(id(table), set()), self._sets)
        if "where" in options:
            opened.table = table.only(self._rows_where(options["where"], opened))
        self.calls.append(opened)
        return opened

    def _from_frames(self, path: Path, sheet: str | None, named_at: Span) -> Table:
        file = Path(identity_of(path))
        given = self._frames[file]
        if isinstance(given, Mapping):
            sheets = {str(title): frame for title, frame in given.items()}
            title = sheet_among(list(sheets), sheet, str(path), named_at)
            return table_from_frame(sheets[title], f"{path}[{title}]")
        if sheet is not None and header_key(other := self._sheets.setdefault(file, sheet)) != header_key(
            sheet
        ):
            message = f"one DataFrame cannot stand for the sheets {listed([other, sheet])} of `{path}`"
            hint = "give `tables` a dict from each sheet's name to its DataFrame"
            raise fault("which-sheet", message, named_at, hint)
        return table_from_frame(given, str(path))


def path_of(call: tree.Call) -> Path:
    if len(call.arguments) != 1 or not isinstance(call.arguments[0], tree.Text):
        hint = 'write `table("costs.csv")`, and give each option its name: `column = "rate"`'
        raise fault("wrong-arguments", "`table` takes one file name, in quotation marks", call.span, hint)
    return call.folder / call.arguments[0].text.replace("\\", "/")


def _options(call: tree.Call) -> dict[str, tree.Node]:
    options: dict[str, tree.Node] = {}
    for keyword in call.keywords:
        if keyword.name not in OPTIONS:
            hint = suggestion(keyword.name, OPTIONS, f"its options are {listed(OPTIONS)}")
            raise fault("table-option", f"`table` has no option `{keyword.name}`", keyword.span, hint)
        if keyword.name in options:
            raise fault("table-option", f"`{keyword.name}` is given twice", keyword.span)
        options[keyword.name] = keyword.value
    return options


def _word(node: tree.Node) -> tree.Word:
    text = tree.label_text(node)
    if text is None:
        raise fault("table-option", "expected a word, or text in quotation marks", node.span)
    return tree.Word(node.span, text)


def _layout(options: Mapping[str, tree.Node]) -> Layout:
    given: dict[str, Any] = {name: _word(options[name]).text for name in LAYOUT_OPTIONS if name in options}
    if (row := given.get("header_row")) is not None:
        if not (row.isdecimal() and len(row) < 10):
            raise fault("table-option", "`header_row` is a row's number", options["header_row"].span)
        given["header_row"] = int(row)
    return Layout(**given)


class TableCall:
    """One `table(…)` in a spec: its file's table, and its options."""

    def __init__(
        self,
        span: Span,
        table: Table,
        options: Mapping[str, tree.Node],
        read: set[int],
        sets: Collection[str],
    ) -> None:
        self._sets = sets  # as headers are compared
        self.span = span
        self.table = table  # the rows that `where` keeps
        self.whole = table
        self.merge = _merge(options["repeats"]) if "repeats" in options else None
        self.read = read  # by any call on this file
        self.keys: set[int] = set()
        self.repeated_along: dict[Index, str] = {}  # the indices that it has no column for, and for what
        self.find_matrix_hint: Callable[[TableCall], str | None] = lambda _: None  # once its keys are known
        self.default = options.get("default")
        self.column = _word(options["column"]) if "column" in options else None
        self.across = _word(options["across"]) if "across" in options else None
        self.ignores_others = "others" in options and _others(options["others"])
        self._renamed = self._renames(options["columns"]) if "columns" in options else {}
        self._by_new_name = {header_key(new): column for column, new in self._renamed.items()}
        self.ignored: set[int] = set()
        if (ignore := options.get("ignore")) is not None:
            names = ignore.items if isinstance(ignore, tree.Sequence) else (ignore,)
            self.ignored = {column for found in each(self._named, names) for column in found}

    @property
    def file(self) -> str:
        return f"`{Path(self.table.name).name}`"

    def only(self, rows: Ints) -> TableCall:
        part = copy(self)
        part.table = self.table.only(rows)
        return part

    @cached_property
    def place_columns(self) -> tuple[int, ...]:
        """Those of latitude and longitude, if it has both."""
        return self._axes(PLACE_COLUMNS)

    @cached_property
    def plane_columns(self) -> tuple[int, ...]:
        """Those of `x` and `y`, if it has both."""
        return self._axes((("x",), ("y",)))

    def _axes(self, spellings: tuple[tuple[str, ...], ...]) -> tuple[int, ...]:
        keys = [None if c in self.ignored else header_key(name) for c, name in enumerate(self.names)]
        found = [[keys.index(name) for name in names if name in keys] for names in spellings]
        return tuple(columns[0] for columns in found) if all(found) and not self.across else ()

    def name_of(self, column: int) -> str:
        return self._renamed.get(column, self.table.headers[column])

    @cached_property
    def names(self) -> list[str]:
        return [self.name_of(column) for column in range(len(self.table.headers))]

    @cached_property
    def side(self) -> int:
        """The column down a matrix's side: the first that is neither ignored nor a margin of stars."""
        table = self.table
        for column, header in enumerate(table.headers):
            if column not in self.ignored and (header or set("".join(table.raw_texts(column)[1])) != {"*"}):
                is_values = column and table.holds_numbers(column) and column not in self.set_columns
                return 0 if is_values else column
        return 0

    @property
    def set_columns(self) -> list[int]:
        """The columns that are named after a set."""
        return [column for column, name in enumerate(self.names) if header_key(name) in self._sets]

    def find(self, name: str) -> int | None:
        column = self._by_new_name.get(header_key(name))
        if column is None and (column := self.table.find(name)) in self._renamed:
            return None
        return None if column in self.ignored else column

    def find_value(self, name: str) -> tuple[int, ...]:
        """One column, the three of a fuzzy one, or none."""
        column = self.find(name)
        triple = tuple(found for end in FUZZY_ENDINGS if (found := self.find(name + end)) is not None)
        if column is not None and len(triple) == 3:
            message = f"{self.file} has both `{name}` and its three fuzzy columns"
            hint = f'say which is not meant: `ignore = ["{self.name_of(column)}"]`'
            raise fault("ambiguous-column", message, self.table.header_span(column), hint)
        return (column,) if column is not None else triple if len(triple) == 3 else ()

    def has_value(self, name: str) -> bool:
        """A matrix has one value, which `column` names."""
        if self.across:
            return self.column is not None and header_key(self.column.text) == header_key(name)
        return bool(self.find_value(name))

    def value_columns(self, name: str, span: Span) -> tuple[int, ...]:
        if columns := self.find_value(name):
            return columns
        raise self.lacks(name, span)

    def value_names(self, keys: Collection[int]) -> list[str]:
        """The names of the columns that are no keys, with three fuzzy ones as one."""
        names = []
        for column, name in enumerate(self.names):
            stem = header_key(name).rpartition("_")[0]
            triple = self.find_value(stem) if stem else ()
            if name and column not in keys and column not in self.ignored:
                names.append(stem if len(triple) == 3 and column in triple else name)
        return list(dict.fromkeys(names))

    def label_column(self, names: Sequence[str]) -> int:
        """The column that a set takes its members from."""
        wanted = [self.column.text] if self.column else names
        column = next((found for name in wanted if (found := self.find(name)) is not None), None)
        if column is None and (self.column or not self.across):
            raise self.lacks(wanted[0], self.column.span if self.column else self.span)
        column = self.side if column is None else column
        self.read.add(column)
        return column

    def matrix_hint(self) -> str | None:
        """A hint to add `across`, if this is a matrix that is being read as a list."""
        return self.find_matrix_hint(self)

    def lacks(self, name: str, span: Span) -> SpecError:
        there = f"its columns are {listed(self.names)}"
        parts = [end for end in FUZZY_ENDINGS if self.find(name + end) is None]
        if 0 < len(parts) < 3:
            hint: str | None = f"a fuzzy column needs {listed(name + end for end in parts)} too"
        else:
            hint = self.matrix_hint()
            hint = hint and f'{hint}, and say `column = "{name}"`'
            hint = hint or suggestion(name, self.names, f'rename one with `columns = {{"…": {name}}}`')
        return fault("missing-column", f"{self.file} has no column `{name}`; {there}", span, hint)

    def empty_cell(self, row: int, column: int, hint: str) -> SpecError:
        message = f"the cell in column `{self.table.headers[column]}` is empty"
        return fault("empty-cell", message, self.table.span(row, column), hint)

    def empty_key(self, row: int, column: int) -> SpecError:
        hint = "fill it in, also where it stands for the label above it; or remove the row"
        return self.empty_cell(row, column, hint)

    def _named(self, node: tree.Node) -> tuple[int, ...]:
        name = _word(node).text
        column = self.table.find(name)
        return self.value_columns(name, node.span) if column is None else (column,)

    def _renames(self, node: tree.Node) -> dict[int, str]:
        if not isinstance(node, tree.Mapping):
            raise fault("table-option", '`columns` renames headers, as in `{"Origin": plant}`', node.span)
        renamed: dict[int, str] = {}
        taken: set[str] = set()
        for entry in node.entries:
            old, new = _word(entry.key).text, _word(entry.value).text
            if (column := self.table.find(old)) is None:
                hint = suggestion(old, self.table.headers, f"its columns are {listed(self.table.headers)}")
                raise fault("missing-column", f"{self.file} has no column `{old}`", entry.key.span, hint)
            if column in renamed or header_key(new) in taken:
                raise fault(
                    "table-option", "each column can have one name, and each name one column", entry.span
                )
            renamed[column] = new
            taken.add(header_key(new))
        return renamed


def _merge(node: tree.Node) -> str:
    word = tree.label_text(node) or ""
    if word not in MERGES:
        raise fault(
            "table-option", f"`repeats` is {listed(MERGES, 'or')}", node.span, suggestion(word, MERGES)
        )
    return word


def _others(node: tree.Node) -> bool:
    if tree.label_text(node) not in ("ignore", "error"):
        raise fault("table-option", "`others` is `ignore` or `error`", node.span)
    return tree.label_text(node) == "ignore"
