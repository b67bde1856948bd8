"""The page of one result."""

import math
from typing import Any

from pdpdsl.output.results.baseline import comparison_rows, verdict
from pdpdsl.output.results.document import Document, is_declared, keeps_routes
from pdpdsl.output.results.report.figures import headline_figures, is_fuzzy
from pdpdsl.output.results.report.futures import averaged, spread_figures, wholly_committed
from pdpdsl.output.results.report.map import map_of
from pdpdsl.output.results.report.money import money_data
from pdpdsl.output.results.report.network import activities_of, lanes_of
from pdpdsl.output.results.report.page import render, table_data
from pdpdsl.output.results.summary import WITHOUT_PLAN, saved_plan_lines
from pdpdsl.output.results.tables import overview_tables, variable_tables
from pdpdsl.output.results.text import amount, in_cents, signed
from pdpdsl.output.results.worth import worth_lines

MOST_DECISION_CHARTS = 6
ROUNDING, SMALLEST_GAP_SHOWN = 1e-9, 1e-5


def result_page(document: Document) -> str:
    figures, committed = list(headline_figures(document)), wholly_committed(document)
    document, futures = averaged(document)
    overview = {table.name: table for table in overview_tables(document)}
    variables = variable_tables(document)
    sites = {f"{block['name']}.open" for block in document["blocks"] if block["kind"] == "sites"}
    decisions = [
        one.name for one in variables if one.rows and (is_declared(document, one.name) or one.name in sites)
    ]
    data = {
        "outcome": document["outcome"],
        "sets": list(document["model"]["sets"].items()),
        "overview": {name: table_data(table) for name, table in overview.items()},
        "variables": [table_data(table, most_rows=None) for table in variables],  # charts add these up
        "map": map_of(document),
        "lanes": lanes_of(document),
        "activities": activities_of(document),
        "money": money_data(document),
        "decisions": [name for name in decisions if name not in committed][:MOST_DECISION_CHARTS],
        "futures": futures,
    }
    return render(
        "result.html",
        data,
        result=document,
        verdict=" ".join([_verdict(document), *saved_plan_lines(document)]),
        keeps_routes=keeps_routes(document),
        baseline=_baseline(document),
        figures=figures,
        spread=list(spread_figures(document)) if futures else [],
        worth=list(worth_lines(document)),
        is_fuzzy=is_fuzzy(document),
        overview=overview,
        single_values=[
            row
            for row in overview["totals"].rows
            if is_declared(document, str(row[0])) and row[0] not in committed
        ],
        conversions=[(one, _span_of_values(one)) for one in document["conversions"]],
    )


def _verdict(document: Document) -> str:
    gap = document["objective"]["gap"]
    if document["status"] in WITHOUT_PLAN:
        return WITHOUT_PLAN[document["status"]]
    if gap is None:
        return "This plan keeps every rule. How far it is from the best is not known."
    best = "the best with the saved routes" if keeps_routes(document) else "the best"
    if (document.get("futures") or {}).get("sampled"):
        best += " for this sample of futures"
    if gap < ROUNDING:
        return f"This plan keeps every rule, and is proved to be {best}."
    shown = max(gap, SMALLEST_GAP_SHOWN)
    return f"This plan keeps every rule, and is proved to be within {shown:.3%} of {best}."


def _baseline(document: Document) -> dict[str, Any] | None:
    if not (baseline := document.get("baseline")):
        return None
    rows = [
        (name, in_cents(old), in_cents(new), signed(change))
        for name, old, new, change in comparison_rows(baseline)
    ]
    return {"verdict": list(verdict(baseline)), "rows": rows}


def _span_of_values(conversion: dict[str, Any]) -> str:
    values = [row["value"] for row in conversion["rows"] if row["value"] is not None]
    ends = (amount(min(values)), amount(max(values))) if values else ("no limit",)
    shares = [share for row in conversion["rows"] if isinstance(share := row.get("probability"), float)]
    span = " to ".join(
        dict.fromkeys(f"{math.floor(end(shares) * 1e4) / 1e4:.2%}" for end in (min, max) if shares)
    )
    return " to ".join(dict.fromkeys(ends)) + (f" (holds in {span})" if shares else "")
