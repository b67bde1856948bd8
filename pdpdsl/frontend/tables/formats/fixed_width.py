"""Fixed-width and framed lists, as ERP systems and database shells print them."""

import re

import numpy as np

from pdpdsl.base.diagnostics import Span, fault
from pdpdsl.base.files import span_at
from pdpdsl.frontend.tables import limits
from pdpdsl.frontend.tables.grid import Grid, Numbering, tidied

RULE = re.compile(r"^(?=[^\n]*?(?:---|===))[-=+|:,; \t]+$", re.MULTILINE)
UNDERLINES = re.compile(r"^ *-{2,}(?: +-+)+ *$", re.MULTILINE)
FRAMED_LINE = re.compile(r"^ *\|.*\| *$", re.MULTILINE)
UNFRAMED_LINE = re.compile(r"^[^|\n]+$", re.MULTILINE)
QUOTED_LINES = re.compile(r'[,;\t]"[^"\n]*\n')  # a cell of several lines may hold a drawing
SAMPLE_CHARACTERS = 10_000


def is_framed(text: str) -> bool:
    """Whether the rows begin and end with `|`, and there is a ruled line among them."""
    sample = text[:SAMPLE_CHARACTERS]
    framed = FRAMED_LINE.findall(sample)
    return len(framed) > 1 and RULE.search(sample) is not None and not QUOTED_LINES.search(sample)


def without_page_headings(text: str) -> str:
    """What stands outside a frame is no part of its table. The lines stay, empty, to keep their numbers."""
    return UNFRAMED_LINE.sub("", text)


def without_rules(text: str) -> str:
    return RULE.sub("", text) if "---" in text or "===" in text else text


def read_aligned(text: str, name: str, named_at: Span) -> Grid | None:
    """Columns that only spaces part, if a line of dashes below each header shows where they lie."""
    underlines = UNDERLINES.search(text, 0, (text + "\n").find("\n", min(SAMPLE_CHARACTERS, len(text))))
    if underlines is None or QUOTED_LINES.search(text, 0, underlines.start()):
        return None
    starts = [0, *[dashes.start() for dashes in re.finditer("-+", underlines[0])][1:]]
    lines = without_rules(text).split("\n")
    header = text.count("\n", 0, underlines.start()) - 1
    if header < 0 or re.search("[,;|\t]", lines[header]) or not lines[header][starts[-1] :].strip():
        return None
    limits.enforce(len(starts), limits.COLUMNS, "columns", name, named_at)
    limits.enforce(len(lines) * len(starts), limits.SHEET_CELLS, "cells", name, named_at)
    numbering = Numbering("")
    cells = np.zeros((len(lines), len(starts)), np.int64)
    end = next((row for row in range(header + 2, len(lines)) if not lines[row].strip()), len(lines))
    for row, line in enumerate(lines):
        cuts = [start for start in starts[1:] if start < len(line) and " " not in line[start - 1 : start + 1]]
        if not cuts:
            cells[row] = numbering.add(line[a:b] for a, b in zip(starts, [*starts[1:], None], strict=True))
        elif row < header or (row > end and "  " not in line.strip()):  # a title or a footer
            cells[row, :1] = numbering.add([line])
        else:
            message = "this row does not keep to the columns that the dashes mark"
            raise fault("ragged-row", message, span_at(name, line, cuts[0], line=row + 1), "save it as .csv")

    def locate(row: int, column: int) -> Span:
        return span_at(name, lines[row], min(starts[column], len(lines[row])), line=row + 1)

    texts = tidied(numbering.distinct)
    return Grid(name, cells, texts, np.full(len(texts), np.nan), np.arange(1, len(lines) + 1), locate)
