"""What all workbooks share: choosing a sheet, and making a grid of its values."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from pdpdsl.base.diagnostics import Span, SpecError, fault, listed, suggestion
from pdpdsl.frontend.tables import limits
from pdpdsl.frontend.tables.addresses import Area, column_letters
from pdpdsl.frontend.tables.grid import Grid, cell_span, typed_entries
from pdpdsl.frontend.tables.headers import NUMBER_LIKE, count_expected, header_key

MOST_SHEETS_SEARCHED = 5
SAVE_AGAIN = "open it in a spreadsheet program, and save it as .xlsx or .csv"

Place = tuple[int, int]  # row and column, from 0


@dataclass
class Survey:
    """What a sheet holds beside its values."""

    height: int = 0
    width: int = 0
    errors: dict[Place, str] = field(default_factory=dict)
    uncomputed: dict[Place, str] = field(default_factory=dict)  # the formulas
    merged: list[Area] = field(default_factory=list)


@dataclass(frozen=True)
class Request:
    """The file and sheet that a spec asks for, and the headers that it may look for."""

    path: str
    named_at: Span
    sheet: str | None
    expected: frozenset[str]

    def choose(self, titles: Sequence[str], used: Sequence[str], read: Callable[[str], Grid]) -> Grid:
        """The sheet that is named, or else the only one of the `used` that may hold data."""
        if self.sheet is not None:
            return read(sheet_among(titles, self.sheet, self.path, self.named_at))
        if len(used) <= 1:
            return read((used or titles)[0])
        if len(used) <= MOST_SHEETS_SEARCHED:
            tables = list(itertools.islice(filter(self._may_be_data, map(read, used)), 2))
            if len(tables) == 1:
                return tables[0]
        raise which_sheet(used, self.path, self.named_at)

    def _may_be_data(self, grid: Grid) -> bool:
        """A sheet of remarks has no number and none of the expected headers."""
        return any(map(NUMBER_LIKE.fullmatch, grid.texts)) or count_expected(grid.texts, self.expected) > 0

    def enforce_size(self, title: str, height: int, width: int) -> None:
        if height * width > limits.SHEET_CELLS or width > limits.COLUMNS:
            name, corner = f"{self.path}[{title}]", f"{column_letters(width - 1)}{height}"
            hint = f"it reaches as far as {corner}: delete what lies outside the table, or save it as .csv"
            limits.enforce(height * width, limits.SHEET_CELLS, "cells", name, self.named_at, hint)
            limits.enforce(width, limits.COLUMNS, "columns", name, self.named_at, hint)

    @contextmanager
    def reporting_damage(self, kind: str = "workbook", hint: str = SAVE_AGAIN) -> Iterator[None]:
        try:
            yield
        except (SpecError, KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except BaseException as error:  # libraries fail in many ways, and a Rust panic is no Exception
            message = f"the {kind} `{self.path}` is damaged"
            raise fault("table-format", message, self.named_at, hint) from error

    def grid(self, title: str, rows: Sequence[Sequence[object]], survey: Survey) -> Grid:
        name = f"{self.path}[{title}]"
        lengths = np.fromiter(map(len, rows), np.int64, len(rows))
        height, width = max(len(rows), survey.height), max(int(lengths.max(initial=0)), survey.width)
        self.enforce_size(title, height, width)
        entries, texts, stored = typed_entries(list(itertools.chain.from_iterable(rows)))
        cells = np.zeros((height, width), np.int64)
        cells[: len(rows)][np.arange(width) < lengths[:, None]] = entries
        # As blanks, these cells would be filled by a `default`.
        first_formula = len(texts) + len(survey.errors)
        for place, text in (*survey.errors.items(), *survey.uncomputed.items()):
            cells[place] = len(texts)
            texts.append(" ".join(text.split()))
        stored = np.append(stored, np.full(len(texts) - len(stored), np.nan))

        def locate(row: int, column: int) -> Span:
            return cell_span(name, row + 1, column, texts[cells[row, column]])

        lines = np.arange(1, len(cells) + 1)
        uncomputed = frozenset(range(first_formula, len(texts)))
        return Grid(name, cells, texts, stored, lines, locate, merged=survey.merged, uncomputed=uncomputed)

    def sparse_grid(self, title: str, values: Mapping[Place, object], survey: Survey) -> Grid:
        places = [*values, *survey.errors, *survey.uncomputed]
        height, width = (max((place[axis] + 1 for place in places), default=0) for axis in (0, 1))
        self.enforce_size(title, height, width)
        rows: list[list[object]] = [[""] * width for _ in range(height)]
        for (row, column), value in values.items():
            rows[row][column] = value
        return self.grid(title, rows, survey)


def which_sheet(titles: Sequence[str], path: str, named_at: Span) -> SpecError:
    hint = 'say which in `table(…)`, with `sheet = "…"`'
    return fault("which-sheet", f"`{path}` has the sheets {listed(titles)}", named_at, hint)


def sheet_among(titles: Sequence[str], wanted: str | None, path: str, named_at: Span) -> str:
    """The title that `sheet` means. It may be left out where there is only one."""
    if wanted is None:
        if len(titles) == 1:
            return titles[0]
        raise which_sheet(titles, path, named_at)
    alike = [wanted] if wanted in titles else [one for one in titles if header_key(one) == header_key(wanted)]
    if len(alike) != 1:
        close = suggestion(wanted, titles, f"its sheets are {listed(titles)}")
        raise fault("unknown-sheet", f"`{path}` has no sheet `{wanted}`", named_at, close)
    return alike[0]
