"""Matching a table's cells and headers to the members of a set, and the errors for unknown labels."""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from pdpdsl.base.arrays import Ints, first_true
from pdpdsl.base.diagnostics import Diagnostic, Log, Span, SpecError, fault, listed, respelling, suggestion
from pdpdsl.frontend.semantics.tables.calls import TableCall
from pdpdsl.frontend.semantics.tables.dates import (
    NO_DATE,
    is_unclear,
    outside_calendar,
    periods_holding,
    unclear_date,
)
from pdpdsl.frontend.tables import fits, is_called_total, is_time
from pdpdsl.ir.indices import Set

IGNORE_OTHERS = "add it to the set, or say `others = ignore` to leave out what the set lacks"


def cell_positions(call: TableCall, column: int, members: Set, log: Log) -> Ints:
    """Where each row's cell stands in the set, or -1."""
    table = call.table
    codes, texts = table.texts(column)

    def locate(code: int) -> Span:
        return table.span(int((codes == code).argmax()), column)

    if members.root.days:
        return _dated(texts, members, locate, log)[codes]
    found = np.empty(len(texts), np.int64)
    found[codes] = table.positions(column, members.labels)
    return _respelt(texts, found, members, not call.ignores_others, locate, log)[codes]


def header_positions(call: TableCall, columns: Sequence[int], members: Set, log: Log) -> Ints:
    """Where the name of each of these columns stands in the set, or -1."""
    table, names = call.table, [call.name_of(column) for column in columns]
    if members.root.days:
        return _dated(names, members, lambda place: table.header_span(columns[place]), log)
    found = table.header_positions(members.labels)[list(columns)]
    for place, (column, name) in enumerate(zip(columns, names, strict=True)):
        if name != table.headers[column]:
            found[place] = members.positions.get(name, -1)
    return _respelt(names, found, members, False, lambda place: table.header_span(columns[place]), log)


def _dated(texts: Sequence[str], members: Set, locate: Callable[[int], Span], log: Log) -> Ints:
    """Positions in a calendar, or in a part of one. A date counts for the period that holds it."""
    root = members.root
    found = periods_holding(texts, root)
    for at in np.flatnonzero(found < 0).tolist():
        found[at] = root.positions.get(texts[at], found[at])
    if (unclear := first_true(is_unclear(found))) is not None:
        raise unclear_date(texts[unclear], int(found[unclear]), locate(unclear))
    positions = root.convert(np.maximum(found, -1), members)
    if (found == NO_DATE).any():  # such as `jan`
        undated = [text if why == NO_DATE else "" for text, why in zip(texts, found.tolist(), strict=True)]
        return _respelt(undated, positions, members, True, locate, log)
    return positions


def _respelt(
    texts: Sequence[str], found: Ints, members: Set, may_share: bool, locate: Callable[[int], Span], log: Log
) -> Ints:
    """`found`, with the texts that are another spelling of exactly one label.

    A file that also holds labels from outside the set may mean two things by two spellings, so only with
    `may_share` do both stand for one member.
    """
    root = members.root
    unknown = [
        at for at in np.flatnonzero(found < 0).tolist() if texts[at] and texts[at] not in root.positions
    ]
    if not unknown:
        return found
    fitting = fits(texts, root.labels, root.kind == "periods")
    claims = Counter(place for at in unknown for place in fitting[at].places)
    claims.update(root.positions[members.labels[position]] for position in found[found >= 0].tolist())
    found, matched = found.copy(), []
    for at in unknown:
        places, is_whole = fitting[at]
        if len(places) == 1 and (claims[min(places)] == 1 or (may_share and is_whole)):
            found[at] = members.positions.get(root.labels[min(places)], -1)
            matched += [at] if found[at] >= 0 else []
    if matched:
        first, more = matched[0], f" (and {len(matched) - 1:,} more likewise)" if len(matched) > 1 else ""
        message = f"`{texts[first]}` is read as `{members.labels[found[first]]}` of `{members.name}`{more}"
        log.extend([Diagnostic("respelt-label", message, locate(first), severity="note")])
    return found


def spellings_of(text: str, members: Set) -> list[str]:
    """The members that the text could be another spelling of."""
    (fit,) = fits([text], members.labels, members.root.kind == "periods")
    return [members.labels[place] for place in sorted(fit.places)]


def unknown_label(text: str, members: Set, span: Span) -> SpecError:
    """The hint must not make a member of a total, nor drop the rows of a member that is spelt otherwise."""
    if members.root.days and not is_called_total(text):
        return outside_calendar(text, members, span)
    if alike := spellings_of(text, members):
        hint = f"it could be {listed(alike, 'or')}: write each label as the set does, in one way"
    elif is_called_total(text):
        hint = "if it is a total, delete it from the table"
    elif members.root.kind == "periods" and is_time(text):
        hint = f"write it as the set does, which has {listed(members.labels, most=4)}"
        hint += "; if it lies outside those, say `others = ignore`"
    elif close := respelling(text, members.labels):
        hint = f"did you mean `{close}`?"
    else:  # `shop13` is no slip for `shop1`
        words = [label for label in members.labels if not any(map(str.isdigit, label))]
        hint = suggestion(text, words) or IGNORE_OTHERS
    return fault("unknown-label", f"`{text}` is not in `{members.name}`", span, hint)


def across_hint(call: TableCall, columns: Sequence[int], sets: Sequence[tuple[str, Set]]) -> str | None:
    """A hint to add `across`, if at least half of these headers are labels of one set."""
    for name, members in sets if columns and not call.across else ():
        try:
            known = int((header_positions(call, columns, members, Log()) >= 0).sum())
        except SpecError:  # they are dates, though unclear ones
            known = len(columns)
        if 2 * known >= len(columns):
            return f"the headers are labels of `{members.name}`: read it as a matrix, with `across = {name}`"
    return None
