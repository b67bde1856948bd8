"""The days, weeks, months and quarters that a label can be read as."""

import calendar
import datetime
import re
from collections.abc import Sequence
from typing import NamedTuple

from pdpdsl.frontend.tables.cells.months import MONTH_NUMBERS, in_english

Time = tuple[
    int | None, int, int | str
]  # a date; or a year, a number, and `q` for a quarter or `w` for a week
Date = tuple[int | None, int, int]  # `MAR1` has no year, and `2024-01` has the day 0

DATE_PART = r"([0-9]{1,4}(?![0-9])|[a-z]{3,9})"
DATE = re.compile(
    rf"{DATE_PART}[-/. ]{{0,2}}{DATE_PART}(?:[-/., ]{{1,2}}{DATE_PART})?(?:[ t]0?0:00(?::00)?)?"
)
ORDERS = ("ymd", "dmy", "mdy", "ym", "my", "dm", "md")
DAY_OR_MONTH_FIRST = {"dmy", "mdy"}
# A date that has lost its format shows as a count of days.
DAY_COUNT = re.compile(r"[3-6][0-9]{4}")
DAY_ZERO = datetime.date(1899, 12, 30)

YEAR = "(?P<year>(?:19|20)[0-9]{2})"
MIDNIGHT = re.compile(r"[ t](0?0:00(:00([.,]0+)?)?(z| utc|[-+][0-9]{2}:?[0-9]{2})?|12:00(:00)? am)$")
YEAR_FIRST = re.compile(
    rf"{YEAR}(?:(?P<month>[01][0-9])(?P<day>[0-3][0-9])?"  # 202701, 20270131; then 2027M01 and 2027年1月
    r"|(?:[-_ ]?m|_|[年년] ?)(?P<named>[0-9]{1,2})[月월]?(?:[_ ]?(?P<named_day>[0-9]{1,2})[日일]?)?)"
)
PART = "(?P<unit>q|w|wk|week|cw|kw)[-. ]?(?P<number>[0-9]{1,2})"
PARTS_OF_A_YEAR = [re.compile(f"{YEAR}[-/._ ]?{PART}"), re.compile(f"{PART}[-/._ ]{YEAR}"), re.compile(PART)]


def dates_of(text: str) -> dict[str, Date]:
    """Every date that the text can be, by the order of its parts."""
    found = DATE.fullmatch(text.lower())
    parts = [part for part in found.groups() if part] if found else []
    readings = {
        order: _date(dict(zip(order, parts, strict=True))) for order in ORDERS if len(order) == len(parts)
    }
    if parts and len(parts[0]) != 4:
        readings.pop("ymd", None)
        readings.pop("ym", None)
    return {order: date for order, date in readings.items() if date}


def counted_date(text: str) -> dict[str, Date]:
    if not DAY_COUNT.fullmatch(text):
        return {}
    date = DAY_ZERO + datetime.timedelta(int(text))
    return {"ymd": (date.year, date.month, date.day)}


def in_one_order(readings: Sequence[dict[str, Date]]) -> list[dict[str, Date]]:
    """One `25/01/2024` shows that the whole column has the day first."""
    shown = {order for each in readings if len(each) == 1 for order in each} & DAY_OR_MONTH_FIRST
    ruled_out = DAY_OR_MONTH_FIRST - shown if shown else set()
    return [{order: date for order, date in each.items() if order not in ruled_out} for each in readings]


def _date(parts: dict[str, str]) -> Date | None:
    year, month, day = parts.get("y"), parts["m"], parts.get("d", "0")
    month_number = int(month) if month.isdigit() else MONTH_NUMBERS.get(month, 0)
    if not (1 <= month_number <= 12 and day.isdigit() and int(day) <= 31):
        return None
    if year is None:
        return None, month_number, int(day)
    if not year.isdigit() or len(year) not in (2, 4):
        return None
    return int(year) + (2000 if len(year) == 2 else 0), month_number, int(day)


class Times(NamedTuple):
    """What one label of a column may stand for."""

    own: set[Time]
    wider: set[Time]  # the month of a month's last day, or the month without its year
    is_open: bool = False  # the day may come first, or the month


def times_of(texts: Sequence[str], any_language: bool) -> list[Times]:
    plain = in_english(texts) if any_language else [text.lower() for text in texts]
    readings = in_one_order(list(map(_written_dates, plain)))
    monthly = [
        order for order in ORDERS if _marks_months([each[order] for each in readings if order in each])
    ]
    times = []
    for text, each in zip(plain, readings, strict=True):
        months: set[Time] = {(year, month, 0) for order, (year, month, _) in each.items() if order in monthly}
        times.append(
            Times(
                {*each.values(), *_part_of_a_year(text)},
                months,
                len({each.get(order) for order in DAY_OR_MONTH_FIRST} - {None}) > 1,
            )
        )
    _add_yearless(times)
    return times


def is_time(text: str) -> bool:
    return bool(times_of([text], any_language=True)[0].own)


def _add_yearless(times: Sequence[Times]) -> None:
    """`JAN-27` may stand for `jan` only in a column that spans no more than a year."""
    dated = [
        (each, time)
        for each in times
        for time in (*each.own, *each.wider)
        if time[0] and time[2] in (0, "q", "w")
    ]
    moments = [(time[0] or 0, time[1]) for _, time in dated]
    if moments and max(moments) < (min(moments)[0] + 1, min(moments)[1]):
        for each, time in dated:
            each.wider.add((None, time[1], time[2]))


def _written_dates(text: str) -> dict[str, Date]:
    text = MIDNIGHT.sub("", text)
    if text in MONTH_NUMBERS:
        return {"my": (None, MONTH_NUMBERS[text], 0)}
    if found := YEAR_FIRST.fullmatch(text):
        parts = found["year"], found["month"] or found["named"], found["day"] or found["named_day"]
        text = "-".join(filter(None, parts))
    # `1-2` is no date, and the number 2027.1 is as likely to have been October.
    if re.fullmatch(r"[0-9]{1,3}[-/. ]+[0-9]{1,3}|[0-9]{4}\.1", text):
        return {}
    dates = counted_date(text) or dates_of(text)
    return {order: date for order, date in dates.items() if date[0]}


def _marks_months(dates: Sequence[Date]) -> bool:
    """Whether all are the first of a month, or all the last."""
    days = [(day, calendar.monthrange(year or 1, month)[1]) for year, month, day in dates if day]
    return all(day == 1 for day, _ in days) or all(day == last for day, last in days)


def _part_of_a_year(text: str) -> list[Time]:
    for pattern in PARTS_OF_A_YEAR:
        if found := pattern.fullmatch(text):
            year = found.groupdict().get("year")
            return [(int(year) if year else None, int(found["number"]), "q" if found["unit"] == "q" else "w")]
    return []
