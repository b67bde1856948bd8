"""A result's money as flat tables. They have no rows if it was saved without money, or has no plan."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from operator import itemgetter
from typing import Any

from pdpdsl.output.results.document import Document
from pdpdsl.output.results.money.keys import free_keys
from pdpdsl.output.results.money.margins import SALE_LABELS, Margin, has_revenue, margins_by, sales_of, tidy
from pdpdsl.output.results.tables import Cell, ResultTable, Row, variable_tables

LANE_PARTS = {"flow": "for units", "open": "for routes", "vehicles": "for vehicles"}
NO_MEMBER = {"item": "(no one item)", "period": "(no one period)"}


def money_tables(document: Document) -> list[ResultTable]:
    """Each name has a space in it, so that no variable can have it."""
    return [
        cost_table(document),
        *(totals_table(document, by) for by in ("site", "item", "period")),
        lanes_table(document),
        margins_table(document, "customer"),
        sales_table(document),
        unallocated_table(document),
    ]


def money_columns(document: Document, name: str) -> dict[str, list[float]]:
    """Those to add to a variable's table, by their headings."""
    keys = {"cost": "costs", "revenue": "revenues"}
    columns = {heading: document[key][name] for heading, key in keys.items() if name in document.get(key, ())}
    return dict(zip(free_keys(columns, document["model"]["indices"][name]), columns.values(), strict=True))


def costed_tables(document: Document) -> list[ResultTable]:
    """The variables' tables, with each row's money after its `value`."""
    tables = []
    for table in variable_tables(document):
        if columns := money_columns(document, table.name):
            rows = [(*row, *money) for row, *money in zip(table.rows, *columns.values(), strict=True)]
            table = ResultTable(table.name, (*table.header, *columns), rows)
        tables.append(table)
    return tables


def lines_by_objective(document: Document) -> dict[str, list[dict[str, Any]]]:
    found: dict[str, list[dict[str, Any]]] = {}
    for line in document.get("cost_table", ()):
        found.setdefault(line["objective"], []).append(line)
    return found


def cost_table(document: Document) -> ResultTable:
    keys = ("objective", "name", "kind", "value")
    rows = [[line[key] for key in keys] for line in document.get("cost_table", ())]
    return ResultTable("cost table", ("objective", "line", "kind", "value"), rows)


def totals_table(document: Document, by: str) -> ResultTable:
    totals = document.get("cost_totals", {}).get(by, ())
    blocks = _charging(document, (row["parts"] for row in totals))
    earns = any(row["revenue"] for row in totals)
    rows = [
        (
            row["label"] if row["set"] else NO_MEMBER.get(by),
            row["set"],
            row["cost"],
            row["revenue"] if earns else None,
            *_parts(row["parts"], blocks),
        )
        for row in totals
    ]
    return _filled(f"cost by {by}", (by, "set", "cost", "revenue", *blocks.values()), rows)


def lanes_table(document: Document) -> ResultTable:
    lanes = document.get("cost_totals", {}).get("lane", ())
    parts = {role: text for role, text in LANE_PARTS.items() if any(role in lane["parts"] for lane in lanes)}
    parts = parts if len(parts) > 1 else {}
    keys = ("block", "from", "to", "by", "quantity", "cost")
    rows = [
        (*(lane[key] for key in keys), _ratio(lane["cost"], lane["quantity"]), *_parts(lane["parts"], parts))
        for lane in lanes
    ]
    return _filled("cost by lane", (*keys, "cost a unit", *parts.values()), rows)


def margins_table(document: Document, by: str) -> ResultTable:
    return _margins(document, f"margin by {by}", (by,), margins_by(document, by))


def sales_table(document: Document, most: int | None = None) -> ResultTable:
    """`most` is the number of rows to make, from the first."""
    return _margins(document, "cost to serve", SALE_LABELS, list(islice(sales_of(document), most)))


def unallocated_table(document: Document) -> ResultTable:
    rows = [(row["reason"], row["block"], row["value"]) for row in document.get("unallocated_parts", ())]
    return ResultTable("unallocated cost", ("reason", "block", "cost"), rows)


def _margins(document: Document, name: str, labels: Sequence[str], margins: list[Margin]) -> ResultTable:
    blocks, earns = _charging(document, (one.parts for one in margins)), has_revenue(document)
    rows = [
        (
            *one.labels,
            one.quantity,
            one.revenue if earns else None,
            one.cost,
            one.margin if earns else None,
            _ratio(one.cost, one.quantity),
            *_parts(one.parts, blocks),
        )
        for one in margins
    ]
    header = (*labels, "quantity", "revenue", "cost", "margin", "cost a unit", *blocks.values())
    return _filled(name, header, rows)


def _charging(document: Document, parts: Iterable[Mapping[str, float]]) -> dict[str, str]:
    """The heading for each block that has a part."""
    named = set().union(*parts)
    return {one["name"]: f"{one['name']} cost" for one in document["blocks"] if one["name"] in named}


def _parts(parts: Mapping[str, float], names: Iterable[str]) -> tuple[Cell, ...]:
    return tuple(map(parts.get, names))


def _ratio(cost: float, quantity: float) -> float | None:
    return tidy(cost / quantity) if quantity else None


def _filled(name: str, header: Sequence[str], rows: Sequence[Row]) -> ResultTable:
    """Without the columns that are empty, such as the mode where there is none."""
    kept = [at for at in range(len(header)) if any(row[at] is not None for row in rows)]
    if not rows or len(kept) == len(header):
        return ResultTable(name, header, rows)
    return ResultTable(name, [header[at] for at in kept], list(map(itemgetter(*kept), rows)))
