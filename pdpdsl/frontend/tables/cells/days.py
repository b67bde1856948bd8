"""The days that a date, a week, a month or a quarter covers, as counts from the year 1."""

import calendar
import datetime
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pdpdsl.base.arrays import Bools, Ints
from pdpdsl.frontend.tables.cells.dates import Time, times_of
from pdpdsl.frontend.tables.grid import Numbering

TIME_OF_DAY = re.compile(
    r"(?<=[0-9])(,? |T)[0-9]{1,2}:[0-9]{2}(:[0-9]{2}([.,][0-9]+)?)?( ?[ap]m)?(z| utc| ?[-+][0-9:]{2,5})?$",
    re.IGNORECASE | re.MULTILINE,
)
IN_FIGURES = re.compile(r"[0-9]+[-/. ]+[0-9]+[-/. ]+[0-9]+")
NO_DAY = (0, 0)


class Days(NamedTuple):
    """By reading and text. The two readings differ where the day may come first, or the month."""

    first: Ints  # 0 if the text is no date
    last: Ints

    @property
    def is_date(self) -> Bools:
        return np.asarray(self.first[0] > 0)

    def take(self, places: Ints) -> "Days":
        return Days(self.first[:, places], self.last[:, places])


def days_of(texts: Sequence[str]) -> Days:
    """For the tidied cells of one column. A time of day is dropped, and no time zone is converted."""
    numbering: Numbering[str] = Numbering()
    joined = "\n".join(texts)
    places = numbering.add(TIME_OF_DAY.sub("", joined).split("\n") if ":" in joined else texts)
    dates = numbering.distinct
    spans = np.zeros((len(dates), 2, 2), np.int64)
    # That `5 Jan 2027` has its day first says nothing about `03/04/2027`.
    for in_figures in (True, False):
        alike = [at for at, text in enumerate(dates) if bool(IN_FIGURES.fullmatch(text)) == in_figures]
        for at, times in zip(alike, times_of([dates[at] for at in alike], any_language=True), strict=True):
            if readings := sorted(set(map(span_of, times.own)) - {NO_DAY}):
                spans[at] = readings[0], readings[-1]
    return Days(spans[:, :, 0].T, spans[:, :, 1].T).take(places)


def span_of(time: Time) -> tuple[int, int]:
    """The first and the last day."""
    year, number, part = time
    if year is None:
        return NO_DAY
    try:
        if part == "w":
            monday = datetime.date.fromisocalendar(year, number, 1).toordinal()
            return monday, monday + 6
        if isinstance(part, int) and part:
            day = datetime.date(year, number, part).toordinal()
            return day, day
        first, last = (3 * number - 2, 3 * number) if part == "q" else (number, number)
        end = datetime.date(year, last, calendar.monthrange(year, last)[1])
        return datetime.date(year, first, 1).toordinal(), end.toordinal()
    except ValueError:  # such as 30 February
        return NO_DAY
