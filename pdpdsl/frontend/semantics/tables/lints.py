"""Warnings about a table that is valid, but perhaps not read as its author meant."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import islice

import numpy as np

from pdpdsl.base.arrays import Bools, Ints, first_true
from pdpdsl.base.diagnostics import Log, Span, counted, listed, respelling, suggestion
from pdpdsl.frontend.semantics.labels import MOST_LABELS_COMPARED
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.semantics.tables.calls import TableCall
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.tables import Numerals, days_of, fits, header_key, match_labels
from pdpdsl.ir.indices import Frame, Index, Set

SHORTEST_MISTYPED = 4  # letters; shorter codes are all close to each other


def warn_of_ignored_rows(
    call: TableCall,
    keys: Mapping[int, Index],
    frame: Frame,
    is_data: Bools,
    dittoed: Collection[int],
    log: Log,
) -> None:
    """Warn where `others = ignore` drops a row whose label looks like a misspelt member."""
    table, known = call.table, frame.inside
    if (known | ~is_data).all():
        return
    meant, slips, mendable = {}, {}, is_data.copy()
    for (column, index), positions in zip(keys.items(), frame.columns, strict=True):
        codes, texts = table.texts(column)
        meant[column] = _meant_labels(texts, np.unique(codes[positions < 0]).tolist(), index.set, positions)
        is_slip = [
            code in meant[column] or not (text or column in dittoed) for code, text in enumerate(texts)
        ]
        slips[column] = (positions < 0) & np.array(is_slip)[codes]
        mendable &= slips[column] | (positions >= 0)
    for column, slip in slips.items():
        blank = ~table.filled[:, column]
        for rows in (slip & mendable & blank, slip & mendable & ~blank):
            if (row := first_true(rows)) is None:
                continue
            text, count = table.text(row, column), int(rows.sum())
            cause, hint = "this key is empty", "fill it in, or remove the row"
            if text:
                cause = _looks_like(text, meant[column][int(table.texts(column)[0][row])])
                hint = "write it as the set does"
            more = f" (and {count - 1:,} more)" if count > 1 else ""
            message = f"{cause}, so `others = ignore` leaves the row out{more}"
            log.warn("ignored-rows", message, table.span(row, column), hint)
    if not known.any() and not mendable.any():
        column = next(c for c, positions in zip(keys, frame.columns, strict=True) if positions[0] < 0)
        members = keys[column].set
        message = f"`others = ignore` leaves out every row of {call.file}"
        hint = f"the members of `{members.name}` are {listed(members.labels)}"
        log.warn("ignored-rows", message, table.span(0, column), hint)


def warn_of_ignored_columns(
    call: TableCall, unknown: Sequence[int], positions: Ints, members: Set, log: Log
) -> None:
    if unknown and (positions < 0).all():
        message = f"`others = ignore` leaves out every column of {call.file}"
        hint = f"the members of `{members.name}` are {listed(members.labels)}"
        log.warn("ignored-rows", message, call.table.header_span(unknown[0]), hint)
    elif meant := _meant_labels(call.names, unknown, members, positions):
        column = min(meant)
        cause = _looks_like(call.name_of(column), meant[column])
        message = f"{cause}, so `others = ignore` leaves the column out"
        log.warn("ignored-rows", message, call.table.header_span(column), "write it as the set does")


def _meant_labels(texts: Sequence[str], unknown: Sequence[int], members: Set, found: Ints) -> dict[int, str]:
    """The member that each unknown text may mean: respelt, or mistyped if it is `found` nowhere."""
    unknown = [at for at in unknown if texts[at] and texts[at] not in members.root.positions]
    if not unknown:
        return {}
    if members.root.days:  # a date outside the calendar is no slip, but a text that is no date may be
        is_date = days_of([texts[at] for at in unknown]).is_date
        return {at: "" for at, is_one in zip(unknown, is_date, strict=True) if not is_one}
    absent = dict.fromkeys(members.labels[at] for at in np.setdiff1d(np.arange(len(members)), found).tolist())
    fitting = fits(texts, members.labels, members.root.kind == "periods")
    meant = {at: members.labels[min(fitting[at].places)] for at in unknown if fitting[at].places}
    others = {texts[at]: at for at in unknown if at not in meant}
    for label in islice(absent, MOST_LABELS_COMPARED) if members.root.kind != "periods" else ():
        if (text := respelling(label, others)) and len(text) > SHORTEST_MISTYPED:
            meant[others[text]] = label
    return meant


def _looks_like(text: str, label: str) -> str:
    if not label:
        return f"`{text}` is no date"
    if text.casefold() == label.casefold():
        return f"`{text}` differs from `{label}` only in case"
    return f"`{text}` is close to `{label}` but not the same"


def warn_of_other_attribute(call: TableCall, header: str, scope: Scope) -> None:
    """Warn where the only value column is named after another attribute than the one that reads it."""
    attributes = scope.block.definition.attributes if scope.block else {}
    name = scope.short_name
    if name in attributes and header_key(header) in attributes:
        message = f"{call.file} has no column `{name}`, so `{scope.owner}` is read from its column `{header}`"
        hint = f'if that is meant, say `column = "{header}"`'
        scope.names.log.warn("missing-column", message, call.span, hint)


def warn_of_absent_labels(
    call: TableCall, column: int, labels: Mapping[str, Span], log: Log, is_sought: bool = True
) -> None:
    """A condition compares a column with labels. A list may name more than this file happens to hold."""
    texts = call.table.raw_texts(column)[1]
    held = set(match_labels(texts, tuple(labels)).tolist()) - {-1}
    absent = [label for place, label in enumerate(labels) if place not in held]
    others = [text for text in texts if text and text not in labels]
    for label in absent[:MOST_LABELS_COMPARED] if others else ():
        if (close := suggestion(label, others)) or (is_sought and not held):
            message = f"no cell in column `{call.table.headers[column]}` of {call.file} is `{label}`"
            log.warn("unknown-label", message, labels[label], close or f"it holds {listed(others)}")
    names = list(labels)
    for text, fit in zip(others, fits(others, names, are_periods=False), strict=True):
        if fit.places & held:
            label, header = names[min(fit.places & held)], call.table.headers[column]
            message = f"column `{header}` of {call.file} also has `{text}`, which does not count as `{label}`"
            hint = f'write it in one way, or name both, as in `in ["{label}", "{text}"]`'
            log.warn("two-spellings", message, labels[label], hint)


def warn_of_decimal_comma(literal: tree.Node, text: str, span: Span, log: Log) -> None:
    """A literal is written as in a spec, even where the numbers around it have a decimal comma."""
    parts: Sequence[tree.Node] = list(tree.walk(literal))
    numerals = Numerals([part.text for part in parts if isinstance(part, tree.Number)])
    if numerals.needs(".").any():
        return
    if (place := first_true(numerals.is_ambiguous)) is not None:
        number = numerals.texts[place]
        point, comma = (f"{numerals.values(mark)[place]:g}" for mark in ".,")
        message = f"`{number}` is read as {point} here, but with a decimal comma it would be {comma}"
        hint = f"a literal always has decimal points: write `{comma}`, or `{number}0` for {point}"
        log.warn("ambiguous-number", message, span, hint)
    # Only `fuzzy` would still be well formed with one number fewer.
    elif re.search("[0-9],[0-9]", text) and any(
        isinstance(part, tree.Call) and part.function == "fuzzy" and len(part.arguments) == 4
        for part in parts
    ):
        message = f"`{text[:60]}` is read as {counted(len(numerals.texts), 'number')}, with no decimal comma"
        hint = "a literal always has decimal points; put a space after each comma that parts two numbers"
        log.warn("ambiguous-number", message, span, hint)
