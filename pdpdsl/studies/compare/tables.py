"""A comparison as flat tables: the sheets of its workbook, its CSV files and the tables of its page."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from operator import itemgetter

from pdpdsl.output.results.document import Document
from pdpdsl.output.results.tables import Cell, ResultTable, Row, labels_text
from pdpdsl.studies.compare.plans import SIDES, Change
from pdpdsl.studies.compare.wording import origins_text, verdict

NUMBERS = ("before", "after", "change")
Columns = Mapping[str, Callable[[Change], Cell]]

_UNITS: Columns = {"units before": itemgetter("before"), "units after": itemgetter("after")}
_CHANGES: Columns = {
    "change in units": itemgetter("change"),
    "change in cost": lambda one: one["cost"] and one["cost"]["change"],
}
_PERIODS: Columns = {
    "periods before": lambda one: ", ".join(one["periods_before"]) or None,
    "periods after": lambda one: ", ".join(one["periods_after"]) or None,
}
_ORIGINS: Columns = {
    "served from, before": lambda one: origins_text(one["sources_before"], None) or None,
    "served from, after": lambda one: origins_text(one["sources_after"], None) or None,
}


def summary_table(comparison: Document, contents: Iterable[Row]) -> ResultTable:
    objective = comparison["objective"]
    rows: list[Row] = [("in short", verdict(comparison)), *(("note", note) for note in comparison["notes"])]
    rows += [(f"{objective['name']}, change", objective["change"])]
    for side in SIDES:
        one, aim = comparison[side], comparison[side]["objective"]
        facts = {"model": one["title"], "scenario": one["scenario"], "status": one["status"]}
        facts |= {aim["name"]: aim["value"], "gap": aim["gap"]}
        rows += [(side, one["label"]), *((f"{name}, {side}", value) for name, value in facts.items())]
    known = (row for row in rows if row[1] is not None)
    return ResultTable("summary", ("name", "value"), [*known, *contents])


def tables_of(comparison: Document) -> list[ResultTable]:
    """Always the same tables, with the same columns."""
    labels = [
        (one["name"], label, state)
        for one in comparison["sets"]
        for state in ("added", "removed")
        for label in one[state]
    ]
    columns: dict[str, Columns] = {
        "totals": _keys("name", *NUMBERS),
        "sites": {**_keys("site", "echelon", "state"), **_UNITS, **_CHANGES, **_PERIODS},
        "lanes": {**_keys("from", "to", "by", "state", "block"), **_UNITS, **_CHANGES, **_PERIODS},
        "customers": {
            **_keys("customer", "echelon", "state"),
            **_ORIGINS,
            "units moved": itemgetter("moved"),
            **_UNITS,
            **_CHANGES,
        },
        "moves": _keys("from", "to", "customers", "units"),
        "decisions": {
            **_keys("name"),
            "at": lambda one: labels_text(one["labels"]) or None,
            **_keys(*NUMBERS),
        },
        "settings": {"setting": itemgetter("name"), **_keys(*SIDES)},
    }
    return [
        ResultTable("blocks", ("block", "kind", "figure", *NUMBERS), list(_block_rows(comparison))),
        *(_table(name, these, comparison[name]) for name, these in columns.items()),
        ResultTable("sets", ("set", "label", "state"), labels),
    ]


def _keys(*keys: str) -> Columns:
    return {key: itemgetter(key) for key in keys}


def _table(name: str, columns: Columns, changes: list[Change]) -> ResultTable:
    return ResultTable(name, tuple(columns), [[cell(one) for cell in columns.values()] for one in changes])


def _block_rows(comparison: Document) -> Iterator[Row]:
    for figure in ("cost", "revenue", "units"):
        for block in comparison["blocks"]:
            numbers = block if figure == "cost" else block[figure]
            if numbers and (numbers["before"] or numbers["after"]):
                yield block["name"], block["kind"], figure, *(numbers[key] for key in NUMBERS)
    for term in comparison["terms"]:
        yield term["name"], None, "term", *(term[key] for key in NUMBERS)
