"""An attribute's values, hidden in the kind of table that an ERP system exports."""

from datetime import date, timedelta

MERGES = ("sum", "mean", "min", "max", "last")

# Each period with its first and last day. They cross a year's end, a 53rd week and a leap day.
CALENDARS = {
    "months": {
        "2027-11": ("2027-11-01", "2027-11-30"),
        "2027-12": ("2027-12-01", "2027-12-31"),
        "2028-01": ("2028-01-01", "2028-01-31"),
        "2028-02": ("2028-02-01", "2028-02-29"),
    },
    "weeks": {
        "2026-W52": ("2026-12-21", "2026-12-27"),
        "2026-W53": ("2026-12-28", "2027-01-03"),
        "2027-W01": ("2027-01-04", "2027-01-10"),
        "2027-W02": ("2027-01-11", "2027-01-17"),
    },
    "days": {day: (day, day) for day in ("2028-02-28", "2028-02-29", "2028-03-01", "2028-03-02")},
    "quarters": {
        "2027Q3": ("2027-07-01", "2027-09-30"),
        "2027Q4": ("2027-10-01", "2027-12-31"),
        "2028Q1": ("2028-01-01", "2028-03-31"),
        "2028Q2": ("2028-04-01", "2028-06-30"),
    },
}


def dated_lines(chain, attribute, random):
    """Rows of keys, an amount and a status. The open ones that are not negative merge to the values."""

    def keys(labels):
        return [
            some_day(chain.calendar, label, random) if role == "period" and chain.calendar else label
            for role, label in zip(attribute.roles, labels, strict=True)
        ]

    early, late = [], []
    for labels, value in attribute.values.items():
        *others, last = pieces(value, attribute.form, random)
        early += [[*keys(labels), amount, "open"] for amount in others]
        late += [[*keys(labels), last, "open"], [*keys(labels), *random.choice([(77, "void"), (-3, "open")])]]
    late.append([*("unknown" for _ in attribute.roles), 5, "draft"])
    return random.sample(early, len(early)) + random.sample(late, len(late))


def pieces(value, merge, random):
    if random.random() < 0.3:
        return [value]
    amounts = {
        "sum": [value / 4, value / 4, value / 2],
        "mean": [value / 2, value / 2, value * 2],
        "min": [value + 2, value, value + 1],
        "max": [value / 2, value, 0],
        "last": [value + 3, value / 2, value],
    }
    return amounts[merge]


def some_day(calendar, period, random):
    first, last = map(date.fromisoformat, CALENDARS[calendar][period])
    return random.choice([first, last, first + timedelta(random.randint(0, (last - first).days))])


def zoned(attribute):
    """A zone for each label of the first index. Labels with the same values share one."""
    slices = {}
    for (label, *_), value in attribute.values.items():
        slices.setdefault(label, []).append(value)
    distinct = list(reversed(slices.values()))
    return {label: f"z{distinct.index(values)}" for label, values in slices.items()}
