"""A table whose columns can be read as labels or as numbers, and whose cells know their places."""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints
from pdpdsl.base.diagnostics import Span, SpecError, fault, listed
from pdpdsl.frontend.tables.cells.labels import match_labels
from pdpdsl.frontend.tables.cells.numbers import MARKS, Numerals
from pdpdsl.frontend.tables.grid import Grid, Numbering
from pdpdsl.frontend.tables.headers import header_key

SPREADSHEET_ERRORS = frozenset(
    {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", "#ERROR!"}
    | {"#FIELD!", "#BLOCKED!", "#BUSY!", "#CONNECT!", "#UNKNOWN!", "#GETTING_DATA"}
    | {f"Err:{number}" for number in range(501, 541)}
    | {"#NV", "#WERT!", "#BEZUG!", "#ZAHL!", "#VALEUR!", "#NOM?", "#N/D", "#¡VALOR!", "#¡REF!", "#¡DIV/0!"}
)
LITERAL = re.compile(r"[a-z]+ ?\((?=.*[0-9])(?=.*(,| with )).*\)", re.IGNORECASE)
MEASURE = re.compile(
    r"[$€£]? ?[0-9][0-9.,]* ?(([$€£]|[A-Z]{3})? ?/ ?[a-z]+|(?<= )(g|t|l|m|h|d)"
    r"|k[gm]|lbs?|m[23²³i]|pcs|days?|hours?|tons?|units?)"
)
MOST_PLACEHOLDERS = 3  # different texts such as `n/a` and `-`, in a column with few numbers
TEXTS_JUDGED = 20_000  # of one column; of more, a sample tells what it holds
MARK_NAMES = {".": "point", ",": "comma"}
USUAL_MARKS: dict[str | None, str] = {",": ".", ";": ","}  # by delimiter


@dataclass(frozen=True)
class _Column:
    codes: Ints  # by row: an index into the others
    entries: Ints  # in the order of their first appearance
    texts: list[str]


def _by_first_appearance(cells: Ints) -> tuple[Ints, Ints]:
    """Each cell's place among the distinct entries, and those."""
    if not len(cells) or np.ptp(cells) > 8 * len(cells):
        entries, firsts, codes = np.unique(cells, return_index=True, return_inverse=True)
        order = np.argsort(firsts)
        return np.argsort(order)[codes], entries[order]
    offsets = cells - cells.min()
    places = np.full(int(offsets.max()) + 1, len(cells))
    np.minimum.at(places, offsets, np.arange(len(cells)))
    firsts = np.sort(places[places < len(cells)])
    places[offsets[firsts]] = np.arange(len(firsts))
    return places[offsets], cells[firsts]


class Table:
    """Rows and columns count from 0, and the header is not a row."""

    def __init__(
        self,
        grid: Grid,
        header: int,
        rows: Ints,
        columns: Ints,
        decimal: str | None,
        end_is_open: bool = True,
    ) -> None:
        self.name = grid.name
        self.headers = tuple(grid.texts_of(grid.cells[header, columns]))
        self.size = len(rows)
        self.warnings = grid.warnings
        self.delimiter = grid.delimiter
        self.end_is_open = end_is_open  # the spec does not say which row is the last
        self._grid = grid
        self._merged = np.array(grid.merged, np.int64).reshape(-1, 4)
        self._header = header
        self._rows = rows
        self._places = columns
        self._decimal = decimal
        self._keys = [header_key(text) for text in self.headers]
        self._by_key: defaultdict[str, list[int]] = defaultdict(list)
        for col, key in enumerate(self._keys):
            self._by_key[key].append(col)
        self._columns: dict[int, _Column] = {}
        self._texts: dict[int, tuple[Ints, list[str]]] = {}
        self._numerals: dict[int, Numerals] = {}
        self._numbers: dict[int, Floats] = {}
        self._sound: set[int] = set()
        self._marks_shown: set[str] | None = None
        self.part_of: tuple[Table, Ints] | None = None  # a larger table, and which of its rows these are
        self._check_headers()

    def only(self, rows: Ints) -> "Table":
        """The table of some of the rows, given in rising order."""
        if len(rows) == self.size:
            return self
        part = Table(
            self._grid, self._header, self._rows[rows], self._places, self._decimal, self.end_is_open
        )
        part.part_of = self, rows
        return part

    @cached_property
    def filled(self) -> Bools:
        """By row and column."""
        return self._grid.filled.take(self._rows, axis=0).take(self._places, axis=1)

    @cached_property
    def follows_gap(self) -> Bools:
        """By row: whether the one above it in the file is empty."""
        return ~np.asarray(self._grid.filled.any(axis=1))[self._rows - 1]

    @cached_property
    def has_short_rows(self) -> bool:
        """Whether some rows of a text file leave off their last cells."""
        written = self._grid.written
        return written is not None and bool((written[self._rows] <= self._places[-1]).any())

    def find(self, header: str) -> int | None:
        alike = self._by_key.get(header_key(header), [])
        alike = [col for col in alike if self.headers[col] == header] or alike
        if len(alike) > 1:
            message = f"{listed(self.headers[col] for col in alike)} could each be the column `{header}`"
            raise fault("repeated-header", message, self.header_span(alike[1]), "rename all but one of them")
        return alike[0] if alike else None

    def header_span(self, col: int) -> Span:
        return self._grid.locate(self._header, int(self._places[col]))

    def span(self, row: int, col: int) -> Span:
        return self._grid.locate(int(self._rows[row]), int(self._places[col]))

    def text(self, row: int, col: int) -> str:
        return self._grid.text(int(self._rows[row]), int(self._places[col]))

    def row_texts(self, row: int) -> list[str]:
        return self._grid.texts_of(self._grid.cells[self._rows[row], self._places])

    def texts(self, col: int) -> tuple[Ints, list[str]]:
        """Each row's index into the column's distinct texts, and those in the order of first appearance."""
        self._sound_column(col)
        return self.raw_texts(col)

    def raw_texts(self, col: int) -> tuple[Ints, list[str]]:
        """The same, without refusing a cell that the spreadsheet could not compute."""
        if col not in self._texts:
            column = self._column(col)
            numbering: Numbering[str] = Numbering()
            self._texts[col] = numbering.add(column.texts), numbering.distinct
        codes, distinct = self._texts[col]
        by_row = self._column(col).codes
        return by_row if len(codes) == len(distinct) else codes[by_row], distinct

    def positions(self, col: int, labels: Sequence[str]) -> Ints:
        """Where each row's cell stands among the labels, or -1."""
        codes, distinct = self.texts(col)
        return match_labels(distinct, labels)[codes]

    def header_positions(self, labels: Sequence[str]) -> Ints:
        """Where each header stands among the labels, or -1. Case and stray spaces do not count."""
        found = match_labels(list(self.headers), labels)
        label_keys = list(map(header_key, labels)) if (found < 0).any() else []
        places = dict(zip(label_keys, itertools.count()))
        uses = Counter([*label_keys, *self._keys])
        taken = set(found.tolist())
        for col, key in enumerate(self._keys):
            is_one_to_one = key in places and uses[key] == 2
            if found[col] < 0 and is_one_to_one and places[key] not in taken:
                found[col] = places[key]
        return found

    def is_numeric(self, col: int) -> bool:
        """Whether the column has a number, and nothing but numbers and blanks."""
        entries = self._column(col).entries
        is_number = self._numerals_of(col).is_number | ~np.isnan(self._grid.stored[entries])
        return bool(is_number.any() and (is_number == self._grid.has_text[entries]).all())

    def is_varied(self, col: int) -> bool:
        """Whether most of its first cells differ, as order numbers do. It is quick in a long table."""
        sample = self._grid.cells[self._rows[:TEXTS_JUDGED], self._places[col]]
        return 2 * len(np.unique(sample)) > len(sample)

    def holds_numbers(self, col: int) -> bool:
        """Whether it is a column of numbers, even if some are literals, `5 kg`, failed formulas or `n/a`."""
        column = self._column(col)
        is_plain = self._numerals_of(col).is_number | ~np.isnan(self._grid.stored[column.entries])
        numbers, words = int(is_plain.sum()), 0
        others = np.flatnonzero(~is_plain)
        step = len(others) // TEXTS_JUDGED + 1
        for code in others[::step].tolist():
            text, is_formula = column.texts[code], int(column.entries[code]) in self._grid.uncomputed
            if is_formula or text in SPREADSHEET_ERRORS or LITERAL.fullmatch(text) or MEASURE.fullmatch(text):
                numbers += step
            elif text:
                words += step
        return numbers > 0 and words <= max(numbers, MOST_PLACEHOLDERS)

    def suggests_decimal_comma(self, col: int) -> bool:
        """By the spec, else by the column's own numbers, else by the rest of the file."""
        if self._decimal:
            return self._decimal == ","
        own = {mark for mark in MARKS if self._numerals_of(col).needs(mark).any()}
        return "," in (own or self._marks_in_table() or {USUAL_MARKS.get(self._grid.delimiter, ".")})

    def numbers(self, col: int) -> Floats:
        """NaN stands for a blank, and for text that is no plain number."""
        if col not in self._numbers:
            self._numbers[col] = self._read_numbers(col)
            self._numbers[col].flags.writeable = False
        return self._numbers[col]

    def _read_numbers(self, col: int) -> Floats:
        column = self._sound_column(col)
        numerals = self._numerals_of(col)
        if len(currencies := numerals.currencies) > 1:
            span = self._first_span(col, int(numerals.is_in(currencies[1]).argmax()))
            message = f"this column has amounts in {listed(currencies)}"
            raise fault("mixed-numbers", message, span, "convert them to one currency")
        stored = self._grid.stored[column.entries]
        values = np.where(np.isnan(stored), numerals.values(self._decimal_mark(col)), stored)[column.codes]
        self._refuse_merged_numbers(col, values)
        return values

    def _column(self, col: int) -> _Column:
        if col not in self._columns:
            cells = self._grid.cells[self._rows, self._places[col]]
            codes, entries = _by_first_appearance(cells)
            self._columns[col] = _Column(codes, entries, self._grid.texts_of(entries))
        return self._columns[col]

    def _numerals_of(self, col: int) -> Numerals:
        """Of the cells that hold text: a stored number says nothing about decimal marks."""
        if col not in self._numerals:
            entries = self._column(col).entries
            written = np.where(np.isnan(self._grid.stored[entries]), entries, 0)
            self._numerals[col] = Numerals(self._grid.texts_of(written))
        return self._numerals[col]

    def _first_span(self, col: int, code: int) -> Span:
        return self.span(int((self._column(col).codes == code).argmax()), col)

    def _check_headers(self) -> None:
        seen: set[str] = set()
        for col, header in enumerate(self.headers):
            entry = int(self._grid.cells[self._header, self._places[col]])
            if error := self._flaw(entry, self._header, col):
                raise error
            if header in seen:
                hint = 'rename one of them, or read a part of the file, as in `cells = "A:D"`'
                raise fault(
                    "repeated-header", f"two columns are headed `{header}`", self.header_span(col), hint
                )
            seen.add(header)

    def _sound_column(self, col: int) -> _Column:
        """A cell that the spreadsheet could not compute is a fault only in a column that is read."""
        column = self._column(col)
        if col in self._sound:
            return column
        if self._grid.uncomputed or not SPREADSHEET_ERRORS.isdisjoint(column.texts):
            firsts = self._rows[np.unique(column.codes, return_index=True)[1]]
            for entry, row in zip(column.entries.tolist(), firsts.tolist(), strict=True):
                if error := self._flaw(entry, row, col):
                    raise error
        self._sound.add(col)
        return column

    def _flaw(self, entry: int, grid_row: int, col: int) -> SpecError | None:
        text = self._grid.texts[entry]
        if entry in self._grid.uncomputed:
            code, message = "uncomputed-formula", "the workbook holds no result for this formula"
            hint = "open it in a spreadsheet program, let it calculate, and save it"
        elif text in SPREADSHEET_ERRORS:
            code, message = "error-cell", f"this cell holds the spreadsheet error `{text}`"
            hint = "mend its formula, or type the value"
        else:
            return None
        return fault(code, message, self._grid.locate(grid_row, int(self._places[col])), hint)

    def _refuse_merged_numbers(self, col: int, values: Floats) -> None:
        place, (_, lefts, _, rights) = self._places[col], self._merged.T
        for top, left, bottom, _ in self._merged[(lefts <= place) & (place <= rights)].tolist():
            first, end = np.searchsorted(self._rows, [top, bottom + 1]).tolist()
            is_shared = end - first > 1 or (end > first and place > left)
            if is_shared and not np.isnan(values[first]):
                message = (
                    "this number is merged over several cells, and may hold for each or for all together"
                )
                raise fault("merged-number", message, self.span(first, col), "unmerge them, and fill in each")

    def _decimal_mark(self, col: int) -> str:
        """The spec decides, else the column's own numbers, else the rest of the file."""
        numerals = self._numerals_of(col)
        firsts = {mark: int(needs.argmax()) for mark in MARKS if (needs := numerals.needs(mark)).any()}
        mark = self._decimal or min(firsts, key=firsts.__getitem__, default=None)
        if mark is None:
            return self._mark_by_context(col) if numerals.is_ambiguous.any() else "."
        other = MARKS.replace(mark, "")
        if other in firsts:
            witness = "`table(…)` says" if self._decimal else f"`{numerals.texts[firsts[mark]]}` above it has"
            message = (
                f"`{numerals.texts[firsts[other]]}` is a number only with a decimal {MARK_NAMES[other]}, "
                f"but {witness} a decimal {MARK_NAMES[mark]}"
            )
            hint = "write all numbers of the column in one way"
            raise fault("mixed-numbers", message, self._first_span(col, firsts[other]), hint)
        return mark

    def _mark_by_context(self, col: int) -> str:
        numerals = self._numerals_of(col)
        if self.part_of:  # the rows that were left out show how the column is written
            marks = [mark for mark in MARKS if self.part_of[0]._numerals_of(col).needs(mark).any()]
            if len(marks) == 1:
                return marks[0]
        shown = self._marks_in_table()
        usual = USUAL_MARKS.get(self._grid.delimiter)
        # Another column may hold codes or pasted coordinates, so it is not believed against the delimiter.
        if len(shown) == 1 and usual in (None, *shown):
            return next(iter(shown))
        ambiguous = np.flatnonzero(numerals.is_ambiguous)
        with_comma = [code for code in ambiguous.tolist() if "," in numerals.texts[code]]
        if usual == "." and shown != {","} and not with_comma:
            return "."
        code = with_comma[0] if with_comma else int(ambiguous[0])
        text = numerals.texts[code]
        point, comma = (f"{Numerals([text]).values(mark)[0]:g}" for mark in MARKS)
        message = f"`{text}` may be {point} or {comma}, and nothing in this file settles which"
        hint = f'add `decimal = "."` to `table(…)` to read {point}, or `decimal = ","` to read {comma}'
        raise fault("ambiguous-number", message, self._first_span(col, code), hint)

    def _marks_in_table(self) -> set[str]:
        if self.part_of:
            return self.part_of[0]._marks_in_table()
        if self._marks_shown is None:
            numeric = [self._numerals_of(col) for col in range(len(self.headers)) if self.is_numeric(col)]
            self._marks_shown = {mark for mark in MARKS if any(each.needs(mark).any() for each in numeric)}
        return self._marks_shown
