"""A warning about a number that an unquoted comma has split, with its second half in a remarks column."""

import re

import numpy as np

from pdpdsl.base.diagnostics import Diagnostic
from pdpdsl.frontend.tables.non_data.rows import PLACEHOLDER
from pdpdsl.frontend.tables.table import LITERAL, Table

REMARKS = re.compile(r"notes?|comments?|remarks?|description|memo|text|info|bemerkung(en)?", re.IGNORECASE)
TAIL = re.compile(r"[0-9]+(\.[0-9]+)?")
THOUSANDS = re.compile(r"(?:^|,)(-?[1-9][0-9]{0,2},[0-9]{3}(?:\.[0-9]+)?)(?:,|$)")
DECIMALS = re.compile(r"(?:^|,)(-?[0-9]+,[0-9]+)(?:,|$)")
ROWS_SEARCHED = 1000


def split_number(table: Table) -> Diagnostic | None:
    """A warning for the first such row. It has no cell too many, since it left off an empty remark."""
    last = len(table.headers) - 1
    if table.delimiter != "," or last < 2:
        return None
    is_named = REMARKS.fullmatch(table.headers[last]) is not None
    if not (is_named or table.has_short_rows):
        return None
    codes, texts = table.raw_texts(last)
    is_tail = np.fromiter(map(bool, map(TAIL.fullmatch, texts)), bool, len(texts))
    words = (text for text in texts if re.search(r"[^\W\d]{4}", text))
    if not (is_named or any(not (PLACEHOLDER.fullmatch(word) or LITERAL.fullmatch(word)) for word in words)):
        return None
    for row in np.flatnonzero(is_tail[codes])[:ROWS_SEARCHED].tolist():
        line = ",".join(table.text(row, column).replace(",", ";") for column in range(1, last + 1))
        if found := THOUSANDS.search(line) or (table.has_short_rows and is_named and DECIMALS.search(line)):
            message = (
                f"`{found[1]}` is read as two cells, "
                f"which leaves `{table.text(row, last)}` in column `{table.headers[last]}`"
            )
            hint = f'if it is one number, write `"{found[1]}"`; if not, put a word into that remark'
            return Diagnostic("ragged-row", message, table.span(row, last), hint, "warning")
    return None
