"""The cost to serve: what has come to rest on each sale. What has come to rest elsewhere is unallocated."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pdpdsl.base.arrays import Floats, Ints, totals
from pdpdsl.ir.indices import Frame
from pdpdsl.output.results.money.books import Books
from pdpdsl.output.results.money.keys import SALE_KEYS, free_keys
from pdpdsl.output.results.money.links import links_of
from pdpdsl.output.results.money.numbers import listed_amounts, parts_by_row
from pdpdsl.output.results.money.tracing import Tracer
from pdpdsl.output.results.result import Column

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


@dataclass(frozen=True, eq=False)
class Sales:
    """Of one demand block."""

    block: str
    frame: Frame
    quantities: Floats
    revenues: Floats
    parts: dict[str, Floats]  # the cost, by the block that charges it

    def rows(self) -> list[dict[str, Any]]:
        labels = Column(self.frame, self.quantities, False).labels()
        costs = sum(self.parts.values(), np.zeros(self.frame.size))
        keys = ("block", *free_keys(labels, SALE_KEYS), *SALE_KEYS[1:])
        cells = (
            [self.block] * self.frame.size,
            *labels.values(),
            *map(listed_amounts, (self.quantities, self.revenues, costs)),
            parts_by_row(self.parts, self.frame.size),
        )
        return [dict(zip(keys, row, strict=True)) for row in zip(*cells, strict=True)]


def cost_to_serve(books: Books) -> tuple[list[Sales], list[dict[str, Any]]]:
    """The sales, and the rows of `unallocated_parts`."""
    sold = books.of_kind("demand", "sold")
    sales = [
        Sales(one.block, one.frame, books.amounts[one.span], books.revenues[one.span], {}) for one in sold
    ]
    charging = {block: costs for block, costs in books.costs.items() if len(costs.values)}
    if not charging:
        return sales, []
    links, count = links_of(books)
    tracer = Tracer(links, count)
    ends = np.where(tracer.is_circle, CIRCLE, _ends(books, count))
    unallocated = []
    for block, costs in charging.items():
        resting = tracer.at_rest(totals(costs.entries, costs.values, count))
        for account, own in zip(sold, sales, strict=True):
            if resting[account.span].any():
                own.parts[block] = resting[account.span].copy()
        amounts = totals(ends, resting, SOLD + 1)[:SOLD]
        unallocated += [
            {"block": block, "reason": reason, "value": value}
            for reason, value in zip(REASONS, listed_amounts(amounts), strict=True)
            if abs(value) > NOISE * np.abs(costs.values).sum()
        ]
    return sales, unallocated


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
