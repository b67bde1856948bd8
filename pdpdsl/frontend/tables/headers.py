"""How headers are compared, and which row holds them."""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise

import numpy as np

from pdpdsl.base.arrays import Ints
from pdpdsl.frontend.tables.grid import Grid, tidied

ROWS_SEARCHED = 50
CONVINCING_COUNT = 2  # of expected headers in one row
NUMBER_LIKE = re.compile(r"[-+]?[0-9][0-9.,]*")


@lru_cache(maxsize=4096)  # finding the delimiter and the header compares the same cells many times
def header_key(text: str) -> str:
    """What is left of a header without its case and stray spaces: `Fixed  Cost` is `fixed_cost`."""
    return "_".join(tidied([text.replace("_", " ")])[0].casefold().split())


def count_expected(texts: Iterable[str], expected: frozenset[str]) -> int:
    return len(expected.intersection(map(header_key, set(texts) - {""})))


def find_header(grid: Grid, rows: Ints, expected: frozenset[str]) -> int:
    """Which of the `rows`, none of them empty, is the header. What stands above it is a title."""
    rows = rows[:ROWS_SEARCHED]
    filled = grid.has_text[grid.cells[rows]]
    widths = filled.sum(axis=1)
    texts = [grid.texts_of(grid.cells[row][mask]) for row, mask in zip(rows, filled, strict=True)]
    # Titles are at the top, so the lower half shows how wide the table is.
    body = slice(len(rows) // 2, None)
    width = int(np.median(widths[body]) + 0.5)
    first_column = int(filled[body].any(axis=0).argmax())
    block_starts = np.flatnonzero(np.diff(rows) > 1) + 1  # the rows that follow an empty one

    def is_banner(index: int) -> bool:
        """Like `Sum of Quantity` and `Column Labels`, which a pivot table has above its headers."""
        if widths[index] != 2 or index + 2 >= len(rows) or rows[index + 1] != rows[index] + 1:
            return False
        unnamed = filled[index + 1] & ~filled[index]
        unnamed[: np.flatnonzero(filled[index])[-1]] = False
        below = (grid.texts_of(grid.cells[rows[index + step]][unnamed]) for step in (1, 2))
        return count_expected(texts[index], expected) < CONVINCING_COUNT and _head_numbers(*below)

    def is_title(index: int) -> bool:
        empty_corner = not filled[index, first_column]
        if widths[index] + empty_corner >= width:
            return False
        below = block_starts[block_starts > index]
        stands_apart = bool(len(below)) and widths[index] < widths[below[0] + is_banner(below[0])]
        return bool(widths[index] == 1 or stands_apart or texts[index][0].startswith("#"))

    by_shape = next(index for index in range(len(rows)) if not is_title(index))
    banner = by_shape if is_banner(by_shape) else None
    by_shape += banner is not None

    def count_headers(index: int) -> int:
        # A title may be the very word that is wanted, and so may a label in a row of numbers.
        is_lone = (widths[index] == 1 and width > 1) or index == banner
        is_data = index > by_shape and any(map(NUMBER_LIKE.fullmatch, texts[index]))
        return count_expected(texts[index], expected) if index == by_shape or not (is_lone or is_data) else 0

    # The first convincing row wins: a better one further down would hide the table above it.
    counts = [min(count_headers(index), CONVINCING_COUNT) for index in range(len(rows))]
    best = max(counts)
    return int(rows[by_shape if counts[by_shape] == best < CONVINCING_COUNT else counts.index(best)])


def _head_numbers(upper: list[str], lower: list[str]) -> bool:
    """Whether the upper cells are headers of the numbers below: words, or numbers that count up by one."""
    numbers = [text for text in upper if NUMBER_LIKE.fullmatch(text)]
    counts_up = len(numbers) > 1 and all(text.isdigit() and len(text) < 10 for text in numbers)
    counts_up = counts_up and all(int(b) - int(a) == 1 for a, b in pairwise(numbers))
    return (counts_up or not numbers) and any(map(NUMBER_LIKE.fullmatch, lower))
