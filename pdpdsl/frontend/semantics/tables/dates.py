"""Dates in a table's cells, and the periods of a calendar that hold them."""

import datetime
from collections.abc import Sequence

import numpy as np

from pdpdsl.base.arrays import Bools, Ints
from pdpdsl.base.diagnostics import Span, SpecError, fault
from pdpdsl.frontend.tables import Days, days_of
from pdpdsl.ir.indices import Set

OUTSIDE, NO_DATE, DAY_OR_MONTH, TOO_LONG = -1, -2, -3, -4


def periods_holding(texts: Sequence[str], calendar: Set) -> Ints:
    """For each text, its period's position in the calendar, or else why it has none."""
    days = days_of(texts)
    starts, ends = np.array(calendar.days).T
    at = np.minimum(np.searchsorted(ends, days.first), len(ends) - 1)
    overlaps = (starts[at] <= days.last) & (days.first <= ends[at])
    is_within = (starts[at] <= days.first) & (days.last <= ends[at])
    one, other = np.where(is_within, at, np.where(overlaps, TOO_LONG, OUTSIDE))
    return np.where(days.is_date, np.where(one == other, one, DAY_OR_MONTH), NO_DATE)


def is_unclear(found: Ints) -> Bools:
    """The dates that may lie in the calendar, but in no one period for sure."""
    return np.isin(found, (DAY_OR_MONTH, TOO_LONG))


def unclear_date(text: str, why: int, span: Span) -> SpecError:
    if why == DAY_OR_MONTH:
        return day_or_month(text, days_of([text]), span)
    hint = "write a day, or the label of one period"
    return fault("unknown-label", f"`{text}` does not lie within one period", span, hint)


def day_or_month(text: str, days: Days, span: Span) -> SpecError:
    one, other = (datetime.date.fromordinal(int(day)) for day in days.first[:, 0])
    message = f"`{text}` may be {one} or {other}, and nothing in this column settles which"
    return fault("ambiguous-date", message, span, f"write dates with the year first, as in `{one}`")


def outside_calendar(text: str, members: Set, span: Span) -> SpecError:
    if not days_of([text]).is_date[0]:
        hint = f"write a day such as `2027-01-31`, or a period such as `{members.root.labels[0]}`"
        return fault("unknown-label", f"`{text}` is no date, and is not in `{members.name}`", span, hint)
    extent = f", which runs from `{members.labels[0]}` to `{members.labels[-1]}`" if members.labels else ""
    hint = "widen the calendar, or say `others = ignore` to leave out what lies outside it"
    return fault("unknown-label", f"`{text}` is in no period of `{members.name}`{extent}", span, hint)
