"""Numbers as spreadsheets write them: `1250.5`, `1.250,50 €`, `(1 250)`, `12%`.

A column of a million numbers has only a few *shapes*, such as `9.999,99`. Each shape is judged once, and the
cells are then converted all together.
"""

import itertools
import re
from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Bools, Floats
from pdpdsl.frontend.tables.grid import Numbering

MARKS = ".,"
CURRENCIES = "$€£¥₹₺₩₽¤"  # in a shape, the last stands for any code
CURRENCY_CODE = re.compile(
    "AED|ARS|AUD|BRL|CAD|CHF|CLP|CNY|CZK|DKK|EGP|EUR|GBP|HKD|HUF|IDR|ILS|INR|JPY|KRW|MXN|MYR|NGN|NOK|NZD|PHP"
    "|PLN|RMB|RON|RUB|SAR|SEK|SGD|THB|TRY|TWD|UAH|USD|VND|ZAR|zł|Kč"
)
SIGNS_OF_CODES = {"EUR": "€", "GBP": "£", "USD": "$", "INR": "₹"}
LONGEST = 60

# In a shape every digit is 9, but a zero that leads is 0: `0,250` cannot be a number of thousands.
LEADING_ZERO = re.compile(r"0(?<![0-9.,]0)(?<![0-9][ '’]0)(?=[0-9]{0,2}[.,][0-9]{3})")
TO_SHAPE = str.maketrans("012345678\t−–’", "9999999990--'")
FROM_FULL_WIDTH = str.maketrans(
    "０１２３４５６７８９．，－＋％￥", "0123456789.,-+%¥"
)  # East Asian keyboards
DECORATED = re.compile(
    rf"(?P<before>[-+(]?[{CURRENCIES}]? ?[-+(]?)(?P<digits>[09.,' ]*?[09][.,]?(?:[eE][-+]?9+)?)"
    rf"(?P<after>[-)]? ?[%{CURRENCIES}]?\)?)"
)
INFINITY = re.compile(r"[-+]?inf(inity)?", re.IGNORECASE | re.ASCII)
UNGROUPED = "[09]*(?:[{mark}][09]*)?(?:[eE][-+]?9+)?"
GROUPED = "99?9?(?P<gap>[{other} '])(?:999(?P=gap))*999(?:[{mark}][09]*)?"
IN_LAKHS = r"99?(?:,99)+,999(?:\.9*)?"
DIGITS = {
    ".": re.compile(f"{UNGROUPED}|{GROUPED}|{IN_LAKHS}".format(mark=".", other=",")),
    ",": re.compile(f"{UNGROUPED}|{GROUPED}".format(mark=",", other=".")),
}


@dataclass(frozen=True)
class NumberFormat:
    marks: str = ""  # the decimal marks under which it is a number
    depends_on_mark: bool = False
    divisor: int = 1  # negative for an accountant's `(5)` or `5-`, and 100 for a percentage
    currency: str = ""


def _judge(shape: str) -> NumberFormat:
    if INFINITY.fullmatch(shape):
        return NumberFormat(MARKS)
    code = CURRENCY_CODE.search(shape)
    # Without a space or decimals, `CAD100` is rather a part's number.
    if code and any(sign in shape for sign in " .,"):
        shape = CURRENCY_CODE.sub("¤", shape)
    found = DECORATED.fullmatch(shape) if len(shape) <= LONGEST else None
    if not found:
        return NumberFormat()
    around = found["before"] + found["after"]
    signs = [sign for sign in around if sign in "-+()"]
    units = [unit for unit in around if unit in CURRENCIES + "%"]
    if signs not in ([], ["-"], ["+"], ["(", ")"]) or len(units) > 1:
        return NumberFormat()
    return NumberFormat(
        marks="".join(mark for mark in MARKS if DIGITS[mark].fullmatch(found["digits"])),
        depends_on_mark=any(mark in shape for mark in MARKS),
        divisor=(-1 if found["after"].startswith("-") or "(" in signs else 1) * (100 if "%" in units else 1),
        currency=SIGNS_OF_CODES.get(code[0], code[0]) if code else "".join(units).strip("%"),
    )


class Numerals:
    """Tidied texts, and what each would be as a number. The arrays have one item for each text."""

    def __init__(self, texts: list[str]) -> None:
        self.texts = texts
        joined = "\n".join(texts)
        if not joined.isascii():
            joined = joined.translate(FROM_FULL_WIDTH)
            self.texts = joined.split("\n")
        numbering: Numbering[str] = Numbering()
        # A tidied text holds no line end and no tab, so both are free to serve as marks.
        shapes = LEADING_ZERO.sub("\t", joined).translate(TO_SHAPE).split("\n") if texts else []
        self._shape_of = numbering.add(shapes)
        self._shapes = list(map(_judge, numbering.distinct))

    def _by_text(self, by_shape: list[bool]) -> Bools:
        return np.array(by_shape, bool)[self._shape_of]

    @property
    def is_number(self) -> Bools:
        return self._by_text([bool(shape.marks) for shape in self._shapes])

    @property
    def is_ambiguous(self) -> Bools:
        """Like `1,250`: a number under either decimal mark, but not the same one."""
        return self._by_text([shape.marks == MARKS and shape.depends_on_mark for shape in self._shapes])

    def needs(self, mark: str) -> Bools:
        """A number only if `mark` is the decimal mark."""
        return self._by_text([shape.marks == mark for shape in self._shapes])

    def is_in(self, currency: str) -> Bools:
        return self._by_text([bool(shape.marks) and shape.currency == currency for shape in self._shapes])

    @property
    def currencies(self) -> list[str]:
        return list(dict.fromkeys(shape.currency for shape in self._shapes if shape.marks and shape.currency))

    def values(self, mark: str) -> Floats:
        """NaN for what is no number under this decimal mark."""
        readable = self._by_text([mark in shape.marks for shape in self._shapes])
        dropped = f"{MARKS.replace(mark, '')} '’()%{CURRENCIES}"
        plain = "\n".join(itertools.compress(self.texts, readable.tolist()))
        if self.currencies:
            plain = CURRENCY_CODE.sub("", plain)
        plain = plain.translate(str.maketrans(f"{mark}−–", ".--", dropped))
        values = np.full(len(self.texts), np.nan)
        values[readable] = np.fromiter(map(float, f"{plain}\n".replace("-\n", "\n").split()), np.float64)
        values /= np.array([shape.divisor for shape in self._shapes], np.float64)[self._shape_of]
        return values
