"""Calendars, and ranges of dates that may cross a year's end: `2026Q3..2027Q2`, `2026W50..2027W03`."""

import re
from dataclasses import dataclass
from datetime import date, timedelta

from pdpdsl.base.diagnostics import Span, fault
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.tables import span_of

# Each function's unit, and how one of its ends is written.
CALENDARS = {
    "days": ("D", "2027-01-31"),
    "weeks": ("W", "2027-W01"),
    "months": ("M", "2027-01"),
    "quarters": ("Q", "2027Q1"),
}
_IN_YEAR = re.compile(
    r"(?P<prefix>[^\W\d]*)(?P<year>[12][0-9]{3}|(?<=FY)[0-9]{2})"
    r"(?P<mark>[-_/. ]?(?P<unit>[HQMW]|[CK]W)|[-_/.](?=[0-9]{2}))(?P<number>[0-9]{1,2})",
    re.IGNORECASE,
)
_DAY = re.compile(r"[12][0-9]{3}-[0-9]{2}-[0-9]{2}")
_IN_A_YEAR = {"H": 2, "Q": 4, "M": 12}


def periods_between(first: str, last: str) -> list[str] | None:
    """The labels of the range: none if it runs backwards, and None if its ends are not dates of one kind."""
    if _DAY.fullmatch(first) and _DAY.fullmatch(last):
        try:
            start, end = date.fromisoformat(first), date.fromisoformat(last)
        except ValueError:
            return None
        return [str(start + timedelta(days)) for days in range((end - start).days + 1)]
    one, other = _IN_YEAR.fullmatch(first), _IN_YEAR.fullmatch(last)
    if not one or not other or any(one[part] != other[part] for part in ("prefix", "mark")):
        return None
    unit, width = (one["unit"] or "M")[-1].upper(), min(len(one["number"]), len(other["number"]))
    years = sorted(int(end["year"]) for end in (one, other))
    labels = [
        f"{one['prefix']}{year:0{len(one['year'])}}{one['mark']}{number:0{width}}"
        for year in range(years[0], years[1] + 1)
        for number in range(1, (_IN_A_YEAR.get(unit) or _weeks(year)) + 1)
    ]
    if first not in labels or last not in labels:
        return None
    return labels[labels.index(first) : labels.index(last) + 1]


def _weeks(year: int) -> int:
    """By ISO 8601, in which 28 December always lies in the last week."""
    return date(year if year >= 100 else 2000 + year, 12, 28).isocalendar().week


@dataclass(frozen=True, slots=True)
class InCalendar:
    """Where a calendar's period was written, with its first and its last day."""

    span: Span
    days: tuple[int, int]

    def __call__(self) -> Span:
        return self.span


def calendar_of(call: tree.Call) -> dict[str, InCalendar]:
    """The periods of `months(…)`, `weeks(…)`, `days(…)` or `quarters(…)`."""
    unit, example = CALENDARS[call.function]
    usage = f'write it as `{call.function}("{example}", …)`, with the first and the last in quotation marks'
    ends = [text for text in map(tree.label_text, call.arguments) if text]
    if len(ends) != 2 or len(call.arguments) != 2 or call.keywords:
        raise fault("wrong-arguments", f"`{call.function}` takes its two ends", call.span, usage)
    for end, node in zip(ends, call.arguments, strict=True):
        if _unit(end) != unit or not periods_between(end, end):
            message = f"`{end}` is no {call.function.removesuffix('s')} of the calendar"
            raise fault("wrong-range", message, node.span, usage)
    labels = periods_between(*ends)
    if not labels:
        cause = "runs backwards" if labels is not None else "has its two ends written in two ways"
        raise fault("wrong-range", f"this calendar {cause}", call.span)
    return {label: InCalendar(call.span, _days(label)) for label in labels}


def _unit(label: str) -> str | None:
    if _DAY.fullmatch(label):
        return "D"
    found = _IN_YEAR.fullmatch(label)
    return (found["unit"] or "M")[-1].upper() if found and not found["prefix"] else None


def _days(label: str) -> tuple[int, int]:
    if (found := _IN_YEAR.fullmatch(label)) is None:
        day = date.fromisoformat(label).toordinal()
        return day, day
    part: int | str = {"Q": "q", "W": "w"}.get(_unit(label) or "", 0)
    return span_of((int(found["year"]), int(found["number"]), part))
