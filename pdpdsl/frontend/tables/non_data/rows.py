"""Rows that stand in a table without being its data: a row of units, totals, and footers.

None is dropped here. Whether one is left out also depends on the spec, whose sets may have its label.
"""

import re
from dataclasses import dataclass
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np

from pdpdsl.base.diagnostics import Diagnostic, listed
from pdpdsl.frontend.tables.non_data.total_words import is_called_total, speak_of_totals
from pdpdsl.frontend.tables.non_data.totals import rows_of_totals
from pdpdsl.frontend.tables.table import LITERAL, Table

REMARK = re.compile(
    r"""[#*©]|[-=_]{2}|\(.*\)$|<.*>$|[^:]+(:\s|:$|：)            # a mark in front, or `Source: ledger`
      | .*[0-9]:[0-9]{2}|.*\ .*[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{2}  # the time or the day of printing
      | \D+\ [0-9]+(\ \w+\ |\ ?/\ ?)[0-9]+$|[0-9]+(\ \D+){2}\.$         # `Page 1 of 2`, `3 rows selected.`
    """,
    re.VERBOSE,
)
VALUE = re.compile(r"([A-Z]{3} )?\W{0,3}[0-9][0-9 .,'’eE+-]*\W{0,3}((?<= )[A-Z]{3})?|inf")
REPORT_WORDS = re.compile(
    r"""(page|seite|p[aá]gina|strona)\ [0-9]+$|(end|ende|fin)\ (of|de[lrs]?|du)\ |[0-9]+\ (rows?|records?)\b
      | (\w+\ )?(generated|printed|exported|created|confidential|erstellt|gedruckt|vertraulich|généré|imprimé
      | generado|impreso)(:|$|\ (on|by|at|from|am|von|le|par|el|por|[0-9]+)\b)
    """,
    re.VERBOSE | re.IGNORECASE,
)
UNIT = re.compile(
    r"[\[(].+[\])]|\D{1,8}/\D{1,8}|[%$€£t]|k?(EUR|USD|GBP|CHF)|k[gm]|m[23²³]|pcs|ea|stk?|units?|days|hours|pallets",
    re.IGNORECASE,
)
DATE = re.compile(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1([0-9]{2}){1,2}\b")
LONGEST_REMARK = 200
MOST_FOOTERS = 20
LONG_LIST = 100_000  # rows
ROWS_COMPARED = 200
CELLS_COMPARED = 20
UNIT_WORD = re.compile(
    r"|[\[(].*[\])]|units?|uom|einheit(en)?|unités?|unidad(es)?|unità|eenheid|-", re.IGNORECASE
)
PLACEHOLDER = re.compile(r"[-–?x]*|n/?a|n\.a\.|none|null|nan|tbd|yes|no|true|false|#.*", re.IGNORECASE)


@dataclass(frozen=True)
class NonDataRow:
    """A total, a footer or a row of units."""

    kind: Literal["total", "footer", "row of units"]
    is_sure: bool  # even where no set says that its label is none of the members


_FOUND: WeakKeyDictionary[Table, dict[int, NonDataRow]] = WeakKeyDictionary()


def non_data_rows(table: Table) -> dict[int, NonDataRow]:
    """The rows that are not data, by position. A range of cells whose end the spec gives has none."""
    if table not in _FOUND and table.part_of:  # a total adds up the rows that were left out too
        whole, rows = table.part_of
        extras = non_data_rows(whole)
        kept = np.flatnonzero(np.isin(rows, list(extras))).tolist()
        _FOUND[table] = {row: extras[int(rows[row])] for row in kept}
    if table not in _FOUND:
        found: dict[int, NonDataRow] = {}
        if table.size > 1 and _has_units(table):
            found[0] = NonDataRow("row of units", UNIT_WORD.fullmatch(table.text(0, 0)) is not None)
        if table.size > 1 and table.end_is_open and not _is_plain_list(table):
            found |= _footers(table, len(found))
            rest = np.delete(np.arange(table.size), list(found))
            found |= {
                row: NonDataRow("total", is_sure) for row, is_sure in rows_of_totals(table, rest).items()
            }
        _FOUND[table] = dict(sorted(found.items()))
    return _FOUND[table]


def _is_plain_list(table: Table) -> bool:
    """Whether it is a long list in which no row stands out, so that the slow search for totals is idle."""
    if table.size < LONG_LIST:
        return False
    columns = range(len(table.headers))
    counts = [np.count_nonzero(table.filled[:, column]) for column in columns]
    if any(table.size / 2 < count < table.size for count in counts):
        return False
    repeating = [table.raw_texts(column) for column in columns if not table.is_varied(column)]
    ends = [text for row in range(table.size - MOST_FOOTERS, table.size) for text in table.row_texts(row)]
    if any(speak_of_totals(texts).any() for texts in (ends, *(texts for _, texts in repeating))):
        return False
    labels = [codes for codes, texts in repeating if not _is_value(texts[codes[-1]])]
    return bool(labels) and all(codes[-1] in codes[:-1] for codes in labels)


def hand_down(table: Table, shortened: Table) -> None:
    """Keep what was found for a table whose last rows are cut off: its grand total confirms the subtotals."""
    _FOUND[shortened] = {row: extra for row, extra in non_data_rows(table).items() if row < shortened.size}


def left_out(table: Table, row: int, kind: str, more: int = 0) -> Diagnostic:
    """The warning for a non-data row that is not read, and for `more` of its kind."""
    columns = np.flatnonzero(table.filled[row]).tolist()
    texts = [table.text(row, column) for column in columns]
    others = f" (and {more:,} more)" if more else ""
    span, hint = table.span(row, columns[0]), "delete it from the table"
    if kind == "total":
        message = f"this row adds up other rows, and is left out{others}"
        return Diagnostic("total-row", message, span, hint, "warning")
    if kind == "footer":
        message = f"`{texts[0][:60]}` is a footer, and is left out{others}"
    else:
        message = f"this row gives the units {listed(texts)}, and is left out"
        hint = "numbers are read as they stand, and no unit is converted; delete the row"
    return Diagnostic("stray-row", message, span, hint, "warning")


def _has_units(table: Table) -> bool:
    """The first row has units where the rows below have numbers; or any words there, and no label."""
    above_numbers = []
    for column in range(len(table.headers)):
        text = table.text(0, column)
        if _is_value(text):
            return False
        if text and _is_value(table.text(1, column)):
            above_numbers.append(text)
    words = [text for text in above_numbers if not PLACEHOLDER.fullmatch(text)]
    return bool(words and (UNIT_WORD.fullmatch(table.text(0, 0)) or all(map(UNIT.fullmatch, words))))


def _is_value(text: str) -> bool:
    return bool((VALUE.fullmatch(text) and not DATE.match(text)) or LITERAL.fullmatch(text))


def _footers(table: Table, first: int) -> dict[int, NonDataRow]:
    """The last rows, if they are remarks by their wording or, less surely, by their shape and place."""
    found: dict[int, NonDataRow] = {}
    start = max(table.size - MOST_FOOTERS, first + 1)
    apart = np.flatnonzero(table.follows_gap[start:]) + start
    # An empty row sets a footer off only if the data has none.
    gap = int(apart[0]) if len(apart) and not table.follows_gap[first + 1 : start].any() else table.size
    for row in range(table.size - 1, start - 1, -1):
        cells, is_apart = _cells(table, row), row >= gap
        # What the data above it looks like is no sign of a remark.
        earlier = range(first, min(row, gap, first + ROWS_COMPARED))
        data = [other for other in earlier if other < start or table.filled[other].sum() > 1]
        is_short = table.filled[row].sum() < table.filled[first].sum()
        if _has_values(table, row, data) or (len(cells) > 1 and not (is_short or is_apart)):
            break
        above = [_cells(table, other) for other in data]
        is_worded = _is_remark(cells[:1]) and not any(_is_remark(other[:1]) for other in above)
        is_worded |= is_short and is_apart and _is_remark(cells) and not any(map(_is_remark, above))
        is_long = len(cells) == 1 and cells[0].count(" ") > 1 + max(other[0].count(" ") for other in above)
        follows_total = len(cells) == 1 and is_short and is_called_total(_cells(table, row - 1)[0])
        if not (is_worded or is_long or follows_total or (is_apart and is_short)):
            break
        found[row] = NonDataRow("footer", is_worded and bool(is_short or is_apart))
    return found


def _cells(table: Table, row: int) -> list[str]:
    """The first few that are not empty."""
    return [table.text(row, column) for column in np.flatnonzero(table.filled[row])[:CELLS_COMPARED].tolist()]


def _has_values(table: Table, row: int, data: list[int]) -> bool:
    """Whether the row has numbers where the data has."""
    return any(
        _is_value(table.text(row, column)) and any(_is_value(table.text(other, column)) for other in data)
        for column in np.flatnonzero(table.filled[row])[:CELLS_COMPARED].tolist()
    )


def _is_remark(cells: list[str]) -> bool:
    text = " ".join(cells)[:LONGEST_REMARK]
    return bool(REMARK.match(text) or REPORT_WORDS.match(text))
