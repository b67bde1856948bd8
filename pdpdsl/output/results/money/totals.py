"""Costs and revenue added up by site, item, period and lane, each where it arises."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from pdpdsl.ir.indices import Frame
from pdpdsl.output.results.money.books import Account, Books
from pdpdsl.output.results.money.subtotals import Subtotals

INDEX_OF: dict[str, Callable[[Account], str | None]] = {
    "site": lambda account: account.header.get("at") or account.header["from"],
    "item": lambda account: account.header.get("items"),
    "period": lambda _: "period",
}
LANE = ("from", "to", "by")
Group = tuple[str, str | None]  # "site" and so on with a set or none, or "lane" with a block


def totals_of(books: Books) -> Iterator[tuple[Group, Subtotals]]:
    for account, block, charged in books.charges():
        parts = {block: books.weighed(account, charged)}
        yield from ((group, Subtotals(frame, parts=parts)) for group, frame in _members(account))
        if books.blocks[block] == "lanes":
            yield ("lane", block), Subtotals(_lanes(account), parts={account.role: parts[block]})
    for sold in books.of_kind("demand", "sold"):
        figures = {"revenue": books.weighed(sold, books.revenues[sold.span])}
        yield from ((group, Subtotals(frame, figures)) for group, frame in _members(sold))
    for flows in books.of_kind("lanes", "flow"):
        figures = {"quantity": books.weighed(flows, books.amounts[flows.span])}
        yield ("lane", flows.block), Subtotals(_lanes(flows), figures)


def _members(account: Account) -> Iterator[tuple[Group, Frame]]:
    """A subset's members count in the largest set that they are part of."""
    for by, index_of in INDEX_OF.items():
        frame = account.frame.only(name for name in account.frame.names if name == index_of(account))
        roots = frame.over_roots()
        yield (by, next(iter(roots.names), None)), roots


def _lanes(account: Account) -> Frame:
    words = [word for word in LANE if word in account.header]
    return account.frame.only(account.header[word] for word in words).renamed(words)


def cost_totals(keyed: Mapping[Group, Subtotals]) -> dict[str, list[dict[str, Any]]]:
    found: dict[str, list[dict[str, Any]]] = {by: [] for by in (*INDEX_OF, "lane")}
    for (by, within), subtotals in sorted(keyed.items(), key=lambda one: one[0][1] is None):
        found[by] += (_lane_rows if by == "lane" else _member_rows)(within, subtotals)
    return found


def _member_rows(within: str | None, subtotals: Subtotals) -> Iterator[dict[str, Any]]:
    labels = subtotals.labels()[within] if within else [None] * subtotals.frame.size
    rows = zip(labels, subtotals.costs(), subtotals.figure("revenue"), subtotals.parts_by_row(), strict=True)
    for label, cost, revenue, parts in rows:
        if parts or revenue:
            yield {"set": within, "label": label, "cost": cost, "revenue": revenue, "parts": parts}


def _lane_rows(block: str | None, subtotals: Subtotals) -> Iterator[dict[str, Any]]:
    labels = {"by": [None] * subtotals.frame.size, **subtotals.labels()}
    numbers = subtotals.figure("quantity"), subtotals.costs(), subtotals.parts_by_row()
    for row in zip(*(labels[word] for word in LANE), *numbers, strict=True):
        lane = dict(zip((*LANE, "quantity", "cost", "parts"), row, strict=True))
        if lane["quantity"] or lane["parts"]:
            yield {"block": block, **lane}
