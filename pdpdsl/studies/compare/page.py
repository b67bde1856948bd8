"""The page of a comparison."""

from collections.abc import Iterator
from typing import Any

from pdpdsl.output.results.document import Document, maximizes_outcome
from pdpdsl.output.results.report.figures import Figure
from pdpdsl.output.results.report.page import render, table_data
from pdpdsl.output.results.tables import ResultTable
from pdpdsl.output.results.text import amount, signed
from pdpdsl.studies.compare.comparison import has_both_plans
from pdpdsl.studies.compare.map import map_of_changes
from pdpdsl.studies.compare.plans import SIDES
from pdpdsl.studies.compare.tables import tables_of
from pdpdsl.studies.compare.wording import percent, share_of, states_text, title_of, verdict

# A phone shows the first few columns, so those that say least come last.
COLUMN_ORDER = {"before": 1, "after": 1, "units before": 1, "units after": 1}
COLUMN_ORDER |= dict.fromkeys(("periods before", "periods after", "echelon", "block"), 2)


def comparison_page(comparison: Document, before: Document, after: Document) -> str:
    """`before` and `after` are the results that were compared."""
    tables = {table.name: table for table in tables_of(comparison)}
    kinds = {block["kind"] for one in (before, after) for block in one["blocks"]}
    data = {
        "tables": {name: table_data(_for_reading(table)) for name, table in tables.items()},
        "map": map_of_changes(comparison, before, after),
        "money": list(_money(comparison, maximizes_outcome(after))),
    }
    return render(
        "comparison.html",
        data,
        comparison=comparison,
        title=title_of(comparison),
        verdict=verdict(comparison),
        figures=list(_figures(comparison, kinds)),
        maximizes=maximizes_outcome(after),
        tables=tables,
        kinds=kinds if has_both_plans(comparison) else (),
        states={key: states_text(comparison[key]) for key in ("sites", "lanes", "customers")},
    )


def _for_reading(table: ResultTable) -> ResultTable:
    """Without the columns that tell nothing: empty ones, and periods that never change."""
    columns = dict(zip(table.header, zip(*table.rows, strict=True), strict=False))
    columns.pop("kind", None)  # the language's word, which a reader of the page need not know
    if "periods before" in columns and "retimed" not in columns["state"]:
        spans = {*columns["periods before"], *columns["periods after"]} - {None}
        columns = {name: one for name, one in columns.items() if len(spans) > 1 or "periods" not in name}
    kept = [name for name in columns if name in SIDES or any(cell is not None for cell in columns[name])]
    kept[1:] = sorted(kept[1:], key=lambda name: COLUMN_ORDER.get(name, 0))
    return ResultTable(table.name, kept, list(zip(*map(columns.__getitem__, kept), strict=True)))


def _money(comparison: Document, maximizes: bool) -> Iterator[dict[str, Any]]:
    """The bars of the chart. Each has its sign in the objective, so that all gains point one way."""
    sign = -1 if maximizes else 1  # of a cost
    bars = []
    for block in comparison["blocks"]:
        bars.append((block["name"], sign * (block["change"] or 0)))
        if block["revenue"]:
            bars.append((f"{block['name']}, revenue", -sign * (block["revenue"]["change"] or 0)))
    bars += [(term["name"], term["change"]) for term in comparison["terms"]]
    for label, value in bars:
        if value:
            yield {"label": label, "value": value, "isGain": (value > 0) == maximizes}


def _figures(comparison: Document, kinds: set[str]) -> Iterator[Figure]:
    objective = comparison["objective"]
    if objective["change"] is None:
        for side in SIDES:
            one, aim = comparison[side], comparison[side]["objective"]
            text = "no plan" if aim["value"] is None else amount(aim["value"])
            yield Figure(f"{aim['name']} {side}", text, one["label"])
    else:
        share = share_of(objective)
        judged = {"after": "better", "before": "worse"}.get(objective["better"], "")
        remark = f"{percent(abs(share))} {judged}".strip() if share else judged
        yield Figure(f"change in {objective['name']}", signed(objective["change"], amount), remark)
    if has_both_plans(comparison):
        for key in ("sites", "lanes"):
            if key in kinds:
                switched = [one for one in comparison[key] if one["state"] in ("opened", "closed")]
                yield Figure(f"{key} switched", f"{len(switched):,}", states_text(switched))
        if {"lanes", "demand"} <= kinds:
            moved = [one["moved"] for one in comparison["customers"] if one["state"] == "moved"]
            yield Figure("customers moved", f"{len(moved):,}", f"{amount(sum(moved))} units" if moved else "")
