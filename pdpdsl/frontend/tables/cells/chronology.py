"""The order in time that labels show by themselves: numbers, dates, months, and names such as `w1`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from pdpdsl.frontend.tables.cells.dates import ORDERS, dates_of
from pdpdsl.frontend.tables.cells.months import MONTH_NUMBERS, in_english

NUMBER = re.compile(r"-?[0-9]{1,15}(\.[0-9]{1,15})?")
DIGITS = re.compile(r"([0-9]{1,15})")
YEAR = re.compile(r"(19|20)[0-9]{2}([0-9]{2}){0,2}")  # also 202701 and 20270131
LAST_NUMBERS = (12, 13, 23, 24, 28, 29, 30, 31, 52, 53)  # of a year, a day or a month
MONTH_DAYS = 31


@dataclass(frozen=True)
class Chronology:
    """One way to read the labels as times."""

    times: Sequence[tuple[float, ...]]
    has_years: bool = False
    cycle: float | None = None  # the length after which the count may start again

    @property
    def first_step_back(self) -> int | None:
        steps = enumerate(pairwise(self.times), 1)
        return next((place for place, (earlier, later) in steps if later < earlier), None)

    @property
    def wraps(self) -> bool:
        """Whether the labels run to the end of a cycle and on from its start, as `51, 52, 1, 2` do."""
        if self.cycle is None or self.times[-1] > self.times[0]:
            return False
        steps = sorted(later[0] - earlier[0] for earlier, later in pairwise(self.times))
        return all(step > 0 for step in steps[1:]) and steps[0] + self.cycle <= max(steps[-1], 1)

    @property
    def order(self) -> list[int]:
        """The labels' places from the earliest on. In a cycle that is the one after the widest gap."""
        places = sorted(range(len(self.times)), key=self.times.__getitem__)
        if self.cycle is None:
            return places
        times = [self.times[place][0] for place in places]
        gaps = [later - earlier for earlier, later in pairwise([times[-1] - self.cycle, *times])]
        start = gaps.index(max(gaps))
        return places[start:] + places[:start]


def chronologies(labels: Sequence[str]) -> Iterator[Chronology]:
    """Every reading that fits all the labels, the likeliest first. `01/02/2027` has two."""
    texts = in_english(labels)
    if all(text in MONTH_NUMBERS for text in texts):
        yield Chronology([(MONTH_NUMBERS[text],) for text in texts], cycle=12)
    elif all(map(NUMBER.fullmatch, texts)) and not all(map(str.isdigit, texts)):
        yield Chronology([(float(text),) for text in texts])
    yield from _dated(texts)
    yield from _numbered(texts)


def _dated(texts: Sequence[str]) -> Iterator[Chronology]:
    readings = list(map(dates_of, texts))
    for order in ORDERS:
        if all(order in reading for reading in readings):
            dates = [reading[order] for reading in readings]
            if "y" in order:
                yield Chronology([(year or 0, month, day) for year, month, day in dates], has_years=True)
            else:
                days = [(month * MONTH_DAYS + day,) for _, month, day in dates]
                yield Chronology(days, cycle=12 * MONTH_DAYS)


def _numbered(texts: Sequence[str]) -> Iterator[Chronology]:
    """Labels that differ only in their numbers."""
    parts = [DIGITS.split(text) for text in texts]
    if len({tuple(part[::2]) for part in parts}) > 1 or len(parts[0]) == 1:
        return
    fields = list(zip(*(part[1::2] for part in parts), strict=True))
    years = [field for field in fields if all(map(YEAR.fullmatch, field))]
    others = [field for field in fields if field not in years and len(set(field)) > 1]
    for ranked in (others, others[::-1]):
        times = [tuple(map(int, numbers)) for numbers in zip(*years, *ranked, strict=True)]
        cycle = None
        if len(others) == 1 and not years:
            (least,), (most,) = min(times), max(times)
            if least <= 1 and (most in LAST_NUMBERS or (parts[0][0], most) in (("q", 4), ("h", 2))):
                cycle = most - least + 1
        if times:
            yield Chronology(times, bool(years), cycle)
