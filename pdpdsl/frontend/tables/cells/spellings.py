"""Labels that are one label spelt in two ways: `St. Albans` and `ST ALBANS`, or `2027-01` and `01/2027`."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

from pdpdsl.frontend.tables.cells.dates import Time, Times, times_of

ACCENTS = re.compile("[\u0300-\u036f]")
PLAIN_SIGNS = str.maketrans("łøđı’–—", "lodi'--")
SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ø": "oe"})
# Signs between two digits, or at the edge, carry meaning: `1-12` is not `11-2`, nor `A-` the grade `A`.
SEPARATORS = re.compile(
    r"(?<=[^\W\d_])[-_.,' ]++(?=[^\W_])|(?<=\d)[-_.,' ]++(?=[^\W\d_])|(?<=[^\W\d_])\.$", re.M
)
PADDING = re.compile(r"^([^\d\n.,]*+)0{1,30}(?=\d{1,30}+[^\d\n]*+$)", re.MULTILINE)
DATES_SAMPLED = 20


class Fit(NamedTuple):
    """The labels that a text may be a spelling of."""

    places: set[int]
    is_whole: bool  # no day or year is lost, so that other spellings of the label may stand beside this one


def fits(texts: Sequence[str], labels: Sequence[str], are_periods: bool) -> list[Fit]:
    found = [Fit(set(), True) for _ in texts]
    for text_keys, label_keys in zip(_keys(texts, labels), _keys(labels, texts), strict=True):
        owners = _owners([key] for key in label_keys)
        for fit, key in zip(found, text_keys, strict=True):
            fit.places.update(owners.get(key, ()))
    if not _may_be_dates(labels, are_periods):
        return found
    label_times = times_of(labels, are_periods)
    own, wider = _owners(each.own for each in label_times), _owners(each.wider for each in label_times)
    for index, times in enumerate(times_of(texts, are_periods)):
        same = {place for time in times.own for place in own.get(time, ())}
        # `01/02/2027` is no spelling of `02/01/2027`.
        found[index].places.update(p for p in same if not (times.is_open and label_times[p].is_open))
        if not same and not found[index].places:
            near = [
                *(own.get(time, ()) for time in times.wider),
                *(wider.get(time, ()) for time in times.own),
            ]
            found[index] = Fit({place for places in near for place in places}, False)
    return found


def twins(labels: Sequence[str], are_periods: bool) -> Iterator[tuple[int, int]]:
    """Each label that is another spelling of an earlier one, after that one."""
    pairs: dict[int, int] = {}
    for keys in _keys(labels, ()):
        if len(set(keys)) < len(keys):
            firsts: dict[str, int] = {}
            pairs |= {place: firsts[k] for place, k in enumerate(keys) if firsts.setdefault(k, place) < place}
    if are_periods and _may_be_dates(labels, True):
        times = times_of(labels, True)
        for first, *others in _owners(_as_written(each) for each in times).values():
            pairs |= {other: first for other in others if not (times[first].is_open and times[other].is_open)}
    return ((first, second) for second, first in sorted(pairs.items()))


def _as_written(times: Times) -> set[Time]:
    """Where each day marks a month, `2027-02` is `2027-02-01` over again."""
    return times.own | {time for time in times.wider if time[0] and not times.is_open}


def _keys(texts: Sequence[str], compared: Sequence[str]) -> Iterator[list[str]]:
    """The texts without case, accents, punctuation and leading zeros; then with `ü` as `ue`, if need be."""
    joined = "\n".join(text.replace("\n", " ") for text in texts).casefold()
    is_ascii = "".join([*texts, *compared]).isascii()
    for form in [joined] if is_ascii else [joined, joined.translate(SPELT_OUT)]:
        if not form.isascii():
            form = ACCENTS.sub("", unicodedata.normalize("NFKD", form)).translate(PLAIN_SIGNS)
        yield PADDING.sub(r"\1", SEPARATORS.sub("", form)).split("\n")[: len(texts)]


def _may_be_dates(labels: Sequence[str], are_periods: bool) -> bool:
    """Most of them must be, since one shop may be called `May`. Five digits are a code rather than a day."""
    sample = labels[:DATES_SAMPLED]
    if not are_periods and all(map(str.isdigit, sample)):
        return False
    return 2 * sum(bool(times.own) for times in times_of(sample, are_periods)) > len(sample)


def _owners(keys: Iterable[Iterable[Hashable]]) -> dict[Hashable, list[int]]:
    owners: defaultdict[Hashable, list[int]] = defaultdict(list)
    for place, each in enumerate(keys):
        for key in each:
            owners[key].append(place)
    return owners
