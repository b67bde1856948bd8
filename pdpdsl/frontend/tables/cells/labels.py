"""Matching cells with labels, also where a spreadsheet has turned `007` into 7 or `2024-01` into a date."""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from decimal import Decimal

import numpy as np

from pdpdsl.base.arrays import Ints
from pdpdsl.frontend.tables.cells.dates import Date, counted_date, dates_of, in_one_order
from pdpdsl.frontend.tables.grid import tidied

NUMBER = re.compile(r"[-+]?[0-9]{1,30}([.,][0-9]{1,30})?([eE][-+]?[0-9]{1,3})?")
# What software makes of a number: no zero in front, and none at the end but for `1.0`, `1.00` and `1.20E+03`.
REWRITTEN_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)([.,](00?|[0-9]*[1-9]))?|[1-9]([.,][0-9]+)?[eE][-+][0-9]+")


def match_labels(texts: list[str], labels: Sequence[str]) -> Ints:
    """Where each of the distinct `texts` stands among the labels, or -1."""
    places = dict(zip(tidied(labels), itertools.count())) | dict(zip(labels, itertools.count()))
    found = np.fromiter(map(places.get, texts, itertools.repeat(-1)), np.int64, len(texts))
    unknown = np.flatnonzero(found < 0).tolist()
    if unknown:
        taken = set(found.tolist())
        recovered = _recover([texts[index] for index in unknown], labels)
        claims = Counter(recovered)
        # Where two different cells would be one label, at least one of them is something else.
        found[unknown] = [place if claims[place] == 1 and place not in taken else -1 for place in recovered]
    return found


def _recover(texts: list[str], labels: Sequence[str]) -> list[int]:
    """For each text, the only label that a spreadsheet could have turned into it, or -1."""
    meanings = [
        [*_plain_meanings(text), *dates] for text, dates in zip(texts, _column_dates(texts), strict=True)
    ]
    if not any(meanings):
        return [-1] * len(texts)
    owners: defaultdict[Hashable, set[int]] = defaultdict(set)
    for place, label in enumerate(labels):
        for meaning in _label_meanings(label):
            owners[meaning].add(place)
    candidates = [{place for meaning in each for place in owners.get(meaning, ())} for each in meanings]
    return [places.pop() if len(places) == 1 else -1 for places in candidates]


def _plain_meanings(text: str) -> list[Hashable]:
    if NUMBER.fullmatch(text) and REWRITTEN_NUMBER.fullmatch(text):
        return [Decimal(text.replace(",", "."))]
    return [text.lower()] if text.lower() in ("true", "false") else []


def _column_dates(texts: list[str]) -> list[list[Date]]:
    """The dates that each cell may stand for, given what the other cells show."""
    dates = [list(each.values()) for each in in_one_order(list(map(_cell_dates, texts)))]
    # The first of a month stands for that month, unless the column has other days too.
    is_monthly = all(any(day <= 1 for _, _, day in each) for each in dates if each)

    def forms(year: int | None, month: int, day: int) -> list[Date]:
        whole_month = [(year, month, 0)] if day == 0 or (day == 1 and is_monthly) else []
        return [(year, month, day or 1), (None, month, day), *whole_month]

    return [[form for date in each for form in forms(*date)] for each in dates]


def _cell_dates(text: str) -> dict[str, Date]:
    # No spreadsheet writes a date as `1-2` or `1.5`.
    return {} if re.fullmatch(r"[0-9]+[-/. ]+[0-9]+", text) else counted_date(text) or dates_of(text)


def _label_meanings(label: str) -> list[Hashable]:
    meanings: list[Hashable] = [label.lower(), *dates_of(label).values()]
    if NUMBER.fullmatch(label):
        meanings.append(Decimal(label.replace(",", ".")))
    return meanings
