"""A spreadsheet's addresses, such as `C5` and `B4:H20`."""

import re
import sys
from typing import NamedTuple

OPEN_END = sys.maxsize
RANGE = re.compile(r"([A-Z]{1,3})([1-9][0-9]{0,8})?:([A-Z]{1,3})([1-9][0-9]{0,8})?")


class Area(NamedTuple):
    """A rectangle of cells, counted from 0, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int


def column_index(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def parse_area(text: str) -> Area | None:
    found = RANGE.fullmatch(text.upper().replace("$", "").replace(" ", ""))
    if not found:
        return None
    left, top, right, bottom = found.groups()
    area = Area(
        int(top or 1) - 1, column_index(left), int(bottom) - 1 if bottom else OPEN_END, column_index(right)
    )
    return area if area.top <= area.bottom and area.left <= area.right else None
