"""The keys of a result that hold money."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from pdpdsl.base.arrays import Floats
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.output.results.money.books import Books
from pdpdsl.output.results.money.numbers import listed_amounts, one_amount
from pdpdsl.output.results.money.objective import cost_table
from pdpdsl.output.results.money.serving import Sales, cost_to_serve
from pdpdsl.output.results.money.totals import cost_totals
from pdpdsl.passes.objectives import CrispObjective


@dataclass(frozen=True, eq=False)
class Money:
    """What grows with the plan stays in arrays until a document is asked for."""

    table: list[dict[str, Any]]
    costs: Mapping[str, Floats]
    revenues: Mapping[str, Floats]
    totals: Mapping[str, list[dict[str, Any]]]
    sales: list[Sales]
    unallocated: list[dict[str, Any]]

    def sections(self) -> dict[str, Any]:
        return {
            "cost_table": deepcopy(self.table),
            "costs": {name: listed_amounts(amounts) for name, amounts in self.costs.items()},
            "revenues": {name: listed_amounts(amounts) for name, amounts in self.revenues.items()},
            "cost_totals": {
                name: [{**row, "parts": dict(row["parts"])} for row in rows]
                for name, rows in self.totals.items()
            },
            "cost_to_serve": [row for sales in self.sales for row in sales.rows()],
            "unallocated": one_amount(sum(row["value"] for row in self.unallocated)),
            "unallocated_parts": deepcopy(self.unallocated),
        }


def money_of(compiled: Compiled, plan: Floats, replaced: CrispObjective | None = None) -> Money:
    """`replaced` is the objective that was solved, if it was changed in the linopy model."""
    books = Books(compiled, plan)
    revenues = {one.name: books.revenues[one.span].copy() for one in books.of_kind("demand", "sold")}
    table = cost_table(compiled, plan, replaced)
    return Money(table, _costs(books), revenues, cost_totals(books), *cost_to_serve(books))


def _costs(books: Books) -> dict[str, Floats]:
    """What each block charges on its own variables. Flows, purchases, batches and stock may be free."""
    costs = {}
    for block in books.blocks:
        charged = books.by_entry(books.costs[block])
        for account in (one for one in books.accounts.values() if one.block == block):
            if account.role in ("flow", "quantity", "level") or charged[account.span].any():
                costs[account.name] = charged[account.span].copy()
    return costs
