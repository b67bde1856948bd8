"""Ranges of dates that may cross a year's end: `2026Q3..2027Q2`, `2026W50..2027W03`."""

import re
from datetime import date, timedelta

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
