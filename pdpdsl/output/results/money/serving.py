"""The cost to serve: what has come to rest on each sale. What has come to rest elsewhere is unallocated."""

from collections.abc import Iterator
from itertools import compress, groupby
from operator import itemgetter
from typing import Any

import numpy as np

from pdpdsl.base.arrays import Floats, Ints, totals
from pdpdsl.output.results.money.books import Account, Books
from pdpdsl.output.results.money.keys import SALE_KEYS, free_keys
from pdpdsl.output.results.money.links import links_of
from pdpdsl.output.results.money.subtotals import Subtotals
from pdpdsl.output.results.money.tracing import Tracer

LEFT, WASTED, UNMET, UNUSED, CLOSING, LOST, CIRCLE = range(7)
REASONS = (
    "left in stock",
    "thrown away",
    "unmet demand",
    "paid for and not used",
    "closing a site",
    "lost entirely",
    "goes round in a circle",
)
SOLD = len(REASONS)
ENDS = {
    "sold": SOLD,
    "waste": WASTED,
    "unmet": UNMET,
    "closing": CLOSING,
    **dict.fromkeys(("open", "opening", "setup", "vehicles", "extra"), UNUSED),
}
NOISE = 1e-13  # of all that a block charges


def cost_to_serve(books: Books) -> tuple[dict[str, Subtotals], dict[tuple[str, str], float]]:
    """The sales of each demand block, and the unallocated cost by block and reason."""
    parts: dict[Account, dict[str, Floats]] = {sold: {} for sold in books.of_kind("demand", "sold")}
    unallocated = {}
    for block, resting, ends in _traced(books):
        for sold, own in parts.items():
            if resting[sold.span].any():
                own[block] = resting[sold.span].copy()
        noise = NOISE * np.abs(resting).sum()
        for reason, value in zip(REASONS, totals(ends, resting, SOLD)[:SOLD].tolist(), strict=True):
            if abs(value) > noise:
                unallocated[block, reason] = value
    sales = {}
    for sold, own in parts.items():
        figures = {"quantity": books.amounts, "revenue": books.revenues}
        figures = {name: books.weighed(sold, amounts[sold.span]) for name, amounts in figures.items()}
        sales[sold.block] = Subtotals(books.in_any_future(sold.frame), figures, own)
    return sales, unallocated


def sale_rows(block: str, sales: Subtotals) -> Iterator[dict[str, Any]]:
    labels = sales.labels()
    keys = ("block", *free_keys(labels, SALE_KEYS), *SALE_KEYS[1:])
    numbers = sales.figure("quantity"), sales.figure("revenue"), sales.costs(), sales.parts_by_row()
    rows = zip([block] * sales.frame.size, *labels.values(), *numbers, strict=True)
    # A future may have no probability.
    return (dict(zip(keys, row, strict=True)) for row in compress(rows, sales.figures["quantity"] != 0))


def _traced(books: Books) -> Iterator[tuple[str, Floats, Ints]]:
    """For each block, its expected cost that rests at each place, and what it means to rest there."""
    if not any(len(costs.values) for costs in books.costs.values()):
        return
    links, count = links_of(books)
    tracer = Tracer(links, count)
    del links
    ends = np.where(tracer.is_circle, CIRCLE, _ends(books, count))
    for block, charges in groupby(books.charges(), key=itemgetter(1)):
        costs = np.zeros(count)
        for account, _, charged in charges:
            costs[account.span] = books.weighed(account, charged)
        yield block, tracer.at_rest(costs), ends


def _ends(books: Books, count: int) -> Ints:
    """For each place, what it means if costs get no further."""
    ends = np.full(count, LOST)
    for account in books.accounts.values():
        ends[account.span] = ENDS.get(account.role, LOST)
        if account.role == "level":
            frame = account.frame
            is_last = "period" not in frame.names or frame["period"] == len(frame.set_of("period")) - 1
            ends[account.span] = np.where(is_last, LEFT, LOST)
    return ends
