"""Costs and revenue added up by site, item, period and lane, each where it arises."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from pdpdsl.base.arrays import Ints, totals
from pdpdsl.ir.indices import Frame, Set
from pdpdsl.output.results.money.books import Account, Books
from pdpdsl.output.results.money.numbers import listed_amounts, parts_by_row
from pdpdsl.output.results.result import Column

INDEX_OF: dict[str, Callable[[Account], str | None]] = {
    "site": lambda account: account.header.get("at") or account.header["from"],
    "item": lambda account: account.header.get("items"),
    "period": lambda _: "period",
}


def cost_totals(books: Books) -> dict[str, list[dict[str, Any]]]:
    by_members = {name: _by_member(books, index_of) for name, index_of in INDEX_OF.items()}
    lanes = [row for flows in books.of_kind("lanes", "flow") for row in _by_lane(books, flows)]
    return {**by_members, "lane": lanes}


def _by_member(books: Books, index_of: Callable[[Account], str | None]) -> list[dict[str, Any]]:
    members, names = _members(books, index_of)
    parts = {
        block: totals(members[costs.entries], costs.values, len(names))
        for block, costs in books.costs.items()
    }
    costs, revenues = sum(parts.values(), np.zeros(len(names))), totals(members, books.revenues, len(names))
    rows = zip(names, *map(listed_amounts, (costs, revenues)), parts_by_row(parts, len(names)), strict=True)
    return [
        {"set": within, "label": label, "cost": cost, "revenue": revenue, "parts": own}
        for (within, label), cost, revenue, own in rows
        if own or revenue
    ]


def _members(
    books: Books, index_of: Callable[[Account], str | None]
) -> tuple[Ints, list[tuple[str | None, str | None]]]:
    """A number for each entry's member, and the set and label for each number. The last is for none."""
    members, starts = np.full(books.count, -1), dict[Set, int]()
    names: list[tuple[str | None, str | None]] = []
    for account in books.accounts.values():
        if (index := index_of(account)) and index in account.frame.names:
            own = account.frame.set_of(index)
            if own.root not in starts:
                starts[own.root] = len(names)
                names += [(own.root.name, label) for label in own.root.labels]
            members[account.span] = starts[own.root] + own.convert(account.frame[index], own.root)
    return np.where(members < 0, len(names), members), [*names, (None, None)]


def _by_lane(books: Books, flows: Account) -> Iterator[dict[str, Any]]:
    words = {word: flows.header[word] for word in ("from", "to", "by") if word in flows.header}
    accounts = [one for one in books.accounts.values() if one.block == flows.block]
    lanes, groups = Frame.stacked([one.frame.only(words.values()) for one in accounts]).distinct()
    ends = np.cumsum([one.frame.size for one in accounts])
    lane_of = dict(zip(accounts, np.split(groups, ends[:-1]), strict=True))
    charged = books.by_entry(books.costs[flows.block])
    parts = {one.role: totals(lane_of[one], charged[one.span], lanes.size) for one in accounts}
    quantities = totals(lane_of[flows], books.amounts[flows.span], lanes.size)
    numbers = map(listed_amounts, (quantities, sum(parts.values(), np.zeros(lanes.size))))
    labels = zip(*Column(lanes, quantities, False).labels().values(), strict=True)
    for named, quantity, cost, own in zip(labels, *numbers, parts_by_row(parts, lanes.size), strict=True):
        if quantity or own:
            lane = dict.fromkeys(("from", "to", "by")) | dict(zip(words, named, strict=True))
            yield {"block": flows.block, **lane, "quantity": quantity, "cost": cost, "parts": own}
