"""Warnings about a table that is read as the language says, but perhaps not as its author meant."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from pdpdsl.arrays import Bools, first_true
from pdpdsl.diagnostics import Log, Span, counted, listed, suggestion
from pdpdsl.indices import Frame, Index, Set
from pdpdsl.semantics.labels import MOST_LABELS_COMPARED
from pdpdsl.semantics.scope import Scope
from pdpdsl.semantics.table_calls import TableCall
from pdpdsl.syntax import tree
from pdpdsl.syntax.vocabulary import ATTRIBUTES
from pdpdsl.tables import Numerals, header_key


def warn_of_ignored_rows(call: TableCall, keys: Mapping[int, Index], frame: Frame, log: Log) -> None:
    """`others = ignore` is for labels that the set lacks, and should not hide a slip in one that it has."""
    table, known = call.table, frame.inside
    if known.all():
        return
    slips = {
        column: (positions < 0) & _is_slip(call, column, index.set)
        for (column, index), positions in zip(keys.items(), frame.columns, strict=True)
    }
    mendable = np.all(
        [slip | (positions >= 0) for slip, positions in zip(slips.values(), frame.columns, strict=True)],
        axis=0,
    )
    for column, slip in slips.items():
        codes, texts = table.texts(column)
        blank, members = np.array([not text for text in texts])[codes], keys[column].set
        for rows in (slip & mendable & blank, slip & mendable & ~blank):
            if (row := first_true(rows)) is None:
                continue
            text, count = table.text(row, column), int(rows.sum())
            label = next((label for label in members.labels if label.casefold() == text.casefold()), "")
            cause = f"`{text}` differs from `{label}` only in case" if text else "this key is empty"
            more = f" (and {count - 1:,} more)" if count > 1 else ""
            hint = "write it as the set does" if text else "fill it in, or remove the row"
            message = f"{cause}, so `others = ignore` leaves the row out{more}"
            log.warn("ignored-rows", message, table.span(row, column), hint)
    if not known.any() and not mendable.any():
        column = next(c for c, positions in zip(keys, frame.columns, strict=True) if positions[0] < 0)
        members = keys[column].set
        message = f"`others = ignore` leaves out every row of {call.file}"
        hint = f"the members of `{members.name}` are {listed(members.labels)}"
        log.warn("ignored-rows", message, table.span(0, column), hint)


def _is_slip(call: TableCall, column: int, members: Set) -> Bools:
    """Whether each cell is empty, or a member but for its case."""
    codes, texts = call.table.texts(column)
    folded = {"", *map(str.casefold, members.labels)}
    return np.array([text.casefold() in folded and text not in members.root.positions for text in texts])[
        codes
    ]


def warn_of_other_attribute(call: TableCall, header: str, scope: Scope) -> None:
    """The only column left gives the value, whatever it is called."""
    attributes = ATTRIBUTES[scope.block.kind] if scope.block else {}
    name = scope.owner.rpartition(".")[2]
    if name in attributes and header_key(header) in attributes:
        message = f"{call.file} has no column `{name}`, so `{scope.owner}` is read from its column `{header}`"
        hint = f'if that is meant, say `column = "{header}"`'
        scope.names.log.warn("missing-column", message, call.span, hint)


def warn_of_absent_labels(call: TableCall, column: int, labels: Mapping[str, Span], log: Log) -> None:
    """A condition compares a column with labels. A list may name more than this file happens to hold."""
    texts = call.table.texts(column)[1]
    held = set(call.table.positions(column, tuple(labels)).tolist()) - {-1}
    absent = [label for place, label in enumerate(labels) if place not in held]
    others = [text for text in texts if text and text not in labels]
    for label in absent[:MOST_LABELS_COMPARED] if others else ():
        if (close := suggestion(label, others)) or not held:
            message = f"no cell in column `{call.table.headers[column]}` of {call.file} is `{label}`"
            log.warn("unknown-label", message, labels[label], close or f"it holds {listed(others)}")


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
