"""Checking the order of periods read from a table, which a missing row or a sort can upset."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Ints, first_true
from pdpdsl.base.diagnostics import Log, Span
from pdpdsl.frontend.syntax.lexicon import is_bare
from pdpdsl.frontend.tables import Chronology, Table, chronologies

MOST_SHOWN = 12


@dataclass(frozen=True)
class Steps:
    """Each pair of periods that follow each other among the rows of one item, site and so on."""

    earlier: Ints
    later: Ints

    @staticmethod
    def none() -> "Steps":
        return Steps(*np.zeros((2, 0), np.int64))


def steps_in(table: Table, column: int, keys: Collection[int], labels: Sequence[str]) -> Steps:
    """`keys` are the columns of other sets. If they do not tell the series apart, those of text help."""
    periods = table.positions(column, labels)
    rows = np.flatnonzero(periods >= 0)
    series = np.zeros(len(rows), np.int64)
    spare = (c for c in range(len(table.headers)) if c not in (column, *keys) and not table.holds_numbers(c))
    pending = list(keys)
    while True:
        for key in pending:
            codes, texts = table.texts(key)
            series = np.unique(series * len(texts) + codes[rows], return_inverse=True)[1]
        if len(np.unique(series * len(labels) + periods[rows])) == len(rows):
            break
        if (further := next(spare, None)) is None:
            return Steps.none()
        pending = [further]
    order = np.argsort(series, kind="stable")
    rows, goes_on = rows[order], np.diff(series[order]) == 0
    return Steps(periods[rows[:-1]][goes_on], periods[rows[1:]][goes_on])


def check_order(members: Mapping[str, Callable[[], Span]], read_steps: Callable[[], Steps], log: Log) -> None:
    """An error where the order is surely wrong, and a warning where it could be meant."""
    labels = list(members)
    readings = list(chronologies(labels))
    rising = next((reading for reading in readings if reading.first_step_back is None), None)
    if rising and rising.cycle is None:
        return
    steps = read_steps()
    back = steps.later < steps.earlier
    if rising:  # shuffled rows do no harm, but `52, 1` alone shows a horizon over the year's end
        back &= ((steps.earlier == len(labels) - 1) & (steps.later == 0))[back].all()
    contradicted = first_true(back)
    if rising or not readings:
        if contradicted is not None:
            first, second = labels[steps.later[contradicted]], labels[steps.earlier[contradicted]]
            message = f"period `{first}` comes before `{second}`, but other rows have it after"
            log.warn("period-order", message, members[first](), _cure("…"))
        return
    if contradicted is None and any(_is_seen_to_wrap(reading, steps) for reading in readings):
        return
    reading = readings[0]
    order = reading.order
    if order == sorted(order):  # a wrap that the rows leave in doubt
        order.sort(key=reading.times.__getitem__)
    ranks = np.argsort(order)
    place = int((np.diff(ranks) < 0).argmax()) + 1
    message = (
        f"period `{labels[place]}` comes after `{labels[place - 1]}`, "
        "since periods take the order of their first appearance in the table"
    )
    is_sure = contradicted is not None or all(reading.has_years for reading in readings)
    report = log.error if is_sure else log.warn
    # `01/02/2027` has two readings, and a list in the wrong one would be taken as meant.
    is_open = any(other.has_years and other.order != reading.order for other in readings)
    cure = _cure("…" if is_open else _written([labels[p] for p in order]))
    report("period-order", message, members[labels[place]](), cure)


def _is_seen_to_wrap(reading: Chronology, steps: Steps) -> bool:
    """Some series must cross the turn: a first item without January also gives `feb, …, dec, jan`."""
    turn = reading.first_step_back or 0
    crosses = (steps.earlier < turn) & (steps.later >= turn)
    return reading.wraps and (bool(crosses.any()) or reading.order[0] == 0)


def _written(labels: Sequence[str]) -> str:
    texts = [label if is_bare(label) else f'"{label}"' for label in labels]
    return ", ".join(texts if len(texts) <= MOST_SHOWN else [*texts[:3], "…", texts[-1]])


def _cure(labels: str) -> str:
    return f"list them in the order that you mean, as in `periods = [{labels}]`, or sort the table by period"
