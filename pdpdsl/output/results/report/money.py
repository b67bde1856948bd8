"""What the page's sections on money show."""

from dataclasses import replace
from operator import itemgetter
from typing import Any

from pdpdsl.output.results.document import Document
from pdpdsl.output.results.money import tables
from pdpdsl.output.results.money.margins import has_revenue
from pdpdsl.output.results.report.page import MOST_ROWS, table_data
from pdpdsl.output.results.tables import ResultTable


def money_data(document: Document) -> dict[str, Any]:
    """A result that was saved without money gives empty lists, and so no sections."""
    totals = {by: tables.totals_table(document, by) for by in ("site", "item", "period")}
    totals["lane"] = tables.lanes_table(document)
    return {
        "objectives": list(tables.lines_by_objective(document).items()),
        "totals": [(by, table_data(_dearest_first(table))) for by, table in totals.items() if table.rows],
        "margins": _margins(document),
        "earns": has_revenue(document),
        "allocated": sum(row["value"] for row in document.get("cost_to_serve", ())),
        "unallocated": table_data(tables.unallocated_table(document)),
        "columns": [
            (name, list(columns.items()))
            for name in document["variables"]
            if (columns := tables.money_columns(document, name))
        ],
    }


def _dearest_first(table: ResultTable) -> ResultTable:
    if table.header[0] == "period":
        return table
    return replace(table, rows=sorted(table.rows, key=itemgetter(table.header.index("cost")), reverse=True))


def _margins(document: Document) -> list[tuple[str, dict[str, Any]]]:
    sales = document.get("cost_to_serve", ())
    if not any(row["value"] or row["revenue"] for row in sales):
        return []
    has_customers = any("by" in block["header"] for block in document["blocks"] if block["kind"] == "demand")
    groups = ("customer", *(["site"] if has_customers else []), "item", "period")
    added = [(by, tables.margins_table(document, by)) for by in groups]
    each = table_data(tables.sales_table(document, MOST_ROWS)) | {"leftOut": max(len(sales) - MOST_ROWS, 0)}
    return [*((by, table_data(table)) for by, table in added if table.rows), ("sale", each)]
