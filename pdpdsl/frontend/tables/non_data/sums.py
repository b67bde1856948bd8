"""Which lines of a table of numbers add up other lines. A line is a row, or a matrix's column.

Small numbers add up by chance, as 10, 20 and 30 do. So a line that is not called a total needs the right
place too, and counts by the weight of its evidence: about the digits of the odds against chance.
"""

from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints

ROUNDING = 1e-3  # for figures that were rounded when saved
EXACT = 1e-9
LIKELY, SURE = 3, 6  # weights of evidence
MANY_PARTS, ODD_SHAPE = 2, 2  # what they add to it
MEASURES_TRIED = 8


@dataclass(frozen=True)
class Lines:
    values: Floats  # [line, measure]; NaN where there is no number
    is_called: Bools  # a total
    is_summary: Bools  # and called nothing else, so it may also be an average or a count
    is_plain: Bools  # by its label it is one of a series, and so no total
    is_odd: Bools  # it stands apart, or leaves empty what the others fill in
    is_uniform: bool = False  # every measure is of one kind, so a total adds up in each


def find_sums(lines: Lines) -> dict[int, bool]:
    """The lines that are totals, each with whether that is sure."""
    with np.errstate(all="ignore"):
        is_total = _called(lines, ~lines.is_called)
        if (lines.is_called & ~is_total).any():  # a shop called `Total Wine` is among the parts
            is_total |= _called(lines, ~is_total)
        found = dict.fromkeys(np.flatnonzero(is_total).tolist(), True)
        return _uncalled(lines, np.flatnonzero(~is_total)) | found


def _called(lines: Lines, is_part: Bools) -> Bools:
    """Those called a total that add up the parts between them and an end, or another line so called."""
    called = np.flatnonzero(lines.is_called)
    counts = np.append(0, np.cumsum(is_part))
    parts = np.zeros(len(called), np.int64)  # how many each adds up
    misses = np.zeros(len(called), np.int64)  # the measures in which it adds up nothing
    for values in lines.values.T if len(called) else ():
        here = np.zeros_like(parts)
        numbers = np.where(is_part & np.isfinite(values), values, 0)
        running, own = np.append(0, np.cumsum(numbers)), values[called]
        bounds = np.concatenate([[0], called, [len(values)]])
        bounds = bounds[np.argsort(running[bounds], kind="stable")]
        for edge, sign in ((called, -1), (called + 1, 1)):
            wanted = running[edge] + sign * own
            after = np.searchsorted(running[bounds], wanted)
            for near in (bounds[np.maximum(after - 1, 0)], bounds[np.minimum(after, len(bounds) - 1)]):
                adds_up = np.abs(running[near] - wanted) < ROUNDING * np.abs(own)
                here = np.maximum(here, adds_up * sign * (counts[near] - counts[edge]))
        # Below everything else, a pivot table may also show an average or a count.
        count = counts[called]
        is_summary = (np.abs(running[called] / count - own) < ROUNDING * np.abs(own)) | (own == count)
        is_summary &= (count == counts[-1]) & lines.is_summary[called] & ~is_part[called] & _varies(values)
        here = np.maximum(here, is_summary * count)
        parts = np.maximum(parts, here)
        misses += (here == 0) & (np.nan_to_num(own) != 0)
    measures = lines.values.shape[1]
    if lines.is_uniform:  # but for a row of averages or the like
        parts[10 * misses > measures] = 0
    parts[(3 * misses > 2 * measures) & ~lines.is_summary[called]] = 0  # one of many will fit by chance
    # One part will do for a subtotal among others, but two suppliers may simply have the same limit.
    is_total = np.zeros(len(is_part), bool)
    is_total[called] = parts >= (1 if (parts > 1).any() else 2)
    return is_total


def _varies(values: Floats) -> bool:
    """Where all are equal, each is their average."""
    return len(np.unique(values[np.isfinite(values)])) > 1


def _uncalled(lines: Lines, rest: Ints) -> dict[int, bool]:
    """Totals in their usual places: one at the end, or one for each group, below its parts or above them."""
    if len(rest) < 3:
        return {}
    best: tuple[int, list[int]] = (0, [])
    for grand in ([], [int(rest[-1])]):
        body = rest[: len(rest) - len(grand)]
        for order in (body, body[::-1]):
            for measure in range(min(lines.values.shape[1], MEASURES_TRIED)):
                groups = _groups(lines, order, measure)
                if len(groups) > 1 or (groups and order is body and not grand):
                    parts = np.concatenate([parts for _, parts in groups])
                    groups += [(line, parts) for line in grand]
                    best = max(best, (_weight(lines, groups), [line for line, _ in groups]))
    weight, places = best
    return dict.fromkeys(places, weight >= SURE) if weight >= LIKELY else {}


def _groups(lines: Lines, order: Ints, measure: int) -> list[tuple[int, Ints]]:
    """Each total with its parts, if by one measure all the lines fall into groups that end in their sums."""
    if lines.is_plain[order[-1]]:
        return []
    values = np.nan_to_num(lines.values[order, measure], posinf=0, neginf=0)
    running, groups, end = np.append(0, np.cumsum(values)), [], len(order) - 1
    while end >= 0:
        if lines.is_plain[order[end]] or not values[end]:
            return []
        start = _start(running, end, values[end])
        if start is None:
            return []
        groups.append((int(order[end]), order[start:end]))
        end = start - 1
    return groups


def _start(running: Floats, end: int, total: float) -> int | None:
    """Where the nearest run begins that ends before `end` and adds up to the total, with zeros before it."""
    reach = 16  # grows, so that many short groups take no longer than one long one
    while True:
        first = max(end - reach, 0)
        adds_up = np.abs(running[end] - running[first:end] - total) <= EXACT * abs(total)
        if adds_up.any() and (first == 0 or not adds_up[0]):
            return first + int(adds_up.argmax())
        if first == 0:
            return None
        reach *= 4


def _weight(lines: Lines, groups: list[tuple[int, Ints]]) -> int:
    """Nothing if some total fails in most of its numbers. A price or a rate need not add up."""
    weight, share = 0, 1 if lines.is_uniform else 0.5
    for line, parts in groups:
        own, values = lines.values[line], np.nan_to_num(lines.values[parts])
        adds_up = np.isclose(values.sum(axis=0), own, rtol=EXACT, atol=0) & np.isfinite(own)
        if lines.is_plain[line] or not adds_up.any() or adds_up.sum() < share * np.isfinite(own).sum():
            return 0
        addends = np.count_nonzero(values, axis=0) * adds_up
        digits = sum(map(_digits, set(own[addends > 1].tolist())))
        weight += digits and digits + MANY_PARTS * (addends.max() > 2) + ODD_SHAPE * lines.is_odd[line]
        weight -= len(parts) == 1  # equal neighbours are common
    # These are too easily a design, such as one plant as large as two others, or as three small ones.
    parts = np.concatenate([parts for _, parts in groups])
    is_designed = len(parts) <= 2 or not np.ptp(np.nan_to_num(lines.values[parts]), axis=0).any()
    return int(min(weight, SURE - 1) if is_designed else weight)


def _digits(number: float) -> int:
    return len(f"{abs(number):.8e}".partition("e")[0].replace(".", "").rstrip("0"))
