"""The keys of a result that hold money."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.output.results.money.books import Books
from pdpdsl.output.results.money.objective import Line
from pdpdsl.output.results.money.serving import cost_to_serve, sale_rows
from pdpdsl.output.results.money.subtotals import Subtotals, added_by_key, listed_amounts, one_amount
from pdpdsl.output.results.money.totals import Group, cost_totals, totals_of
from pdpdsl.output.results.result import Column

ALWAYS_COSTED = ("flow", "quantity", "level")  # even where they are free


@dataclass(frozen=True, eq=False)
class Money:
    """What grows with the plan stays in arrays until a document is asked for."""

    lines: list[Line]
    rows: Mapping[tuple[str, str], Floats]  # by key and variable
    totals: Mapping[Group, Subtotals]
    sales: Mapping[str, Subtotals]
    unallocated: Mapping[tuple[str, str], float]  # by block and reason

    def sections(self) -> dict[str, Any]:
        return {
            "cost_table": [line._asdict() for line in self.lines],
            **{
                wanted: {name: listed_amounts(own) for (key, name), own in self.rows.items() if key == wanted}
                for wanted in ("costs", "revenues")
            },
            "cost_totals": cost_totals(self.totals),
            "cost_to_serve": [row for block, sales in self.sales.items() for row in sale_rows(block, sales)],
            "unallocated": one_amount(sum(self.unallocated.values())),
            "unallocated_parts": [
                {"block": block, "reason": reason, "value": one_amount(value)}
                for (block, reason), value in self.unallocated.items()
            ],
        }


def money_in(batches: Iterable[Books], lines: list[Line], columns: Mapping[str, Column]) -> Money:
    """Futures come a batch at a time, and any other plan as one. `columns` has the result's rows."""
    rows: list[tuple[tuple[str, str], Subtotals]] = []
    totals, sales = dict[Group, Subtotals](), dict[str, Subtotals]()
    unallocated: dict[tuple[str, str], float] = defaultdict(float)
    for books in batches:
        rows += _by_row(books, columns)
        totals = added_by_key([*totals.items(), *totals_of(books)])
        served, rest = cost_to_serve(books)
        sales = added_by_key([*sales.items(), *served.items()])
        for key, value in rest.items():
            unallocated[key] += value
    by_row = {
        key: subtotals.at(columns[key[1]].frame, "value") for key, subtotals in added_by_key(rows).items()
    }
    return Money(lines, by_row, totals, sales, unallocated)


def _by_row(books: Books, columns: Mapping[str, Column]) -> Iterator[tuple[tuple[str, str], Subtotals]]:
    """What each block charges or earns on its own variables. A committed row gets its mean."""
    own = {account: charged for account, block, charged in books.charges() if block == account.block}
    for account in books.accounts.values():
        if account.role == "sold":
            key, amounts = "revenues", books.revenues[account.span].copy()
        elif account in own or account.role in ALWAYS_COSTED:
            key, amounts = "costs", own.get(account, np.zeros(account.frame.size))
        else:
            continue
        frame = account.frame.only(columns[account.name].frame.names)
        if frame.names != account.frame.names:
            amounts = books.weighed(account, amounts)
        yield (key, account.name), Subtotals(frame, {"value": amounts})
