"""A result as flat tables: the sheets of its workbook, its CSV files and the tables of its report."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

from pdpdsl.frontend.blocks.catalog import BLOCKS
from pdpdsl.output.results.baseline import comparison_rows, saving_word, verdict
from pdpdsl.output.results.document import Document, keeps_routes, measures_of

Cell = str | float | None
Row = Sequence[Cell]
WORTH = "worth of a unit (routes fixed)"


@dataclass(frozen=True)
class ResultTable:
    """One flat table of a result."""

    name: str
    header: Sequence[str]
    rows: Sequence[Row]


Summary = Callable[[list[Row]], ResultTable]  # makes the first table, from rows that say where the others are


def summary_table(document: Document, contents: Iterable[Row]) -> ResultTable:
    """The headline, and then `contents`: where each of the other tables is."""
    objective, outcome, model = document["objective"], document["outcome"] or {}, document["model"]
    saved = document.get("saved_plan") or {}
    rows: list[Row] = [
        ("model", model["title"]),
        ("spec", model["file"]),
        ("scenario", document["solved_with"]["scenario"]),
        ("status", document["status"]),
        ("status and bound hold for", f"the routes of {saved['file']}" if keeps_routes(document) else None),
        ("started from", saved["file"] if saved.get("use") == "start" else None),
        ("objective", f"{objective['sense']} {objective['name']}"),
        *((key, objective[key]) for key in ("value", "bound", "gap")),
        *((f"{model['outcome_of']}, {point}", value) for point, value in outcome.items()),
        *_over_futures(document),
        *_saving(document),
        *((key, document["solver"][key]) for key in ("driver", "seconds")),
        *((found["severity"], found["message"]) for found in document["diagnostics"]),
    ]
    return ResultTable(
        "summary", ("name", "value"), [*(row for row in rows if row[1] is not None), *contents]
    )


def overview_tables(document: Document) -> list[ResultTable]:
    """Always the same tables in the same order. Those that do not apply have no rows."""
    makers = (_blocks, _totals, _goals, _bottlenecks, _settings, _limits, _progress, _messages)
    return [make(document) for make in makers]


def variable_tables(document: Document) -> list[ResultTable]:
    """One for each variable or `let` that has indices, even if it is all zero."""
    headers = {name: (*document["model"]["indices"][name], "value") for name in document["variables"]}
    return [_picked(name, keys, document["variables"][name]) for name, keys in headers.items() if keys[1:]]


def _over_futures(document: Document) -> Iterator[Row]:
    if futures := document.get("futures"):
        name = document["model"]["outcome_of"]
        yield "futures", futures["count"]
        yield (
            "value and bound hold for",
            "this sample, which flatters its own plan" if futures["sampled"] else None,
        )
        yield from ((f"{name}, {word}", futures[word.lower()]) for word in ("mean", "CVaR"))
        yield from ((f"{name}, {point}%", value) for point, value in futures["percentiles"].items())
        for gain in ("vss", "evpi"):
            yield gain.upper(), futures.get(gain)
            yield f"{gain.upper()} is not proved, since", futures.get(f"{gain}_reason")


def futures_tables(document: Document) -> list[ResultTable]:
    if not (futures := document.get("futures")) or not futures["values"]:
        return []
    values = [(label, futures["probabilities"][label], value) for label, value in futures["values"].items()]
    now = [
        (name, labels_text(row), row["value"])
        for name, rows in futures.get("decided_now", {}).items()
        for row in rows
    ]
    return [
        ResultTable("futures", ("future", "probability", document["model"]["outcome_of"]), values),
        ResultTable("decided now", ("name", "at", "value"), now),
    ]


def baseline_tables(document: Document) -> list[ResultTable]:
    if not (baseline := document.get("baseline")):
        return []
    cases = [
        (one["name"], labels_text(case["labels"]), case["used"], case["limit"], one["file"], one["line"])
        for one in baseline["broken"]
        for case in one["cases"]
    ]
    tables = (
        ResultTable("baseline", ("name", "baseline", "plan", "change"), comparison_rows(baseline)),
        ResultTable("broken by the baseline", ("name", "at", "baseline", "limit", "file", "line"), cases),
    )
    return [table for table in tables if table.rows]


def _saving(document: Document) -> Iterator[Row]:
    if baseline := document.get("baseline"):
        yield f"baseline {baseline['name']}", baseline["value"]
        yield saving_word(baseline), baseline["saving"]
        yield "saving on equal terms", baseline["saving_on_equal_terms"]
        yield from (("against the baseline", sentence) for sentence in verdict(baseline))


def labels_text(row: Mapping[str, Any]) -> str:
    return ", ".join(f"{index} {label}" for index, label in row.items() if index != "value")


def _picked(name: str, keys: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> ResultTable:
    return ResultTable(name, keys, list(map(itemgetter(*keys), rows)))


def units_of(block: Mapping[str, Any]) -> float | None:
    main = BLOCKS[block["kind"]].main_variable
    return None if main.type == "route" else block["totals"][main.name]


def _blocks(document: Document) -> ResultTable:
    measures = measures_of(document)
    rows = [
        (
            block["name"],
            block["kind"],
            block["cost"],
            block.get("revenue"),
            units_of(block),
            block["sites_used"],
            block["sites"],
            *map(block.get("measures", {}).get, measures),
        )
        for block in document["blocks"]
        if document["outcome"]
    ]
    return ResultTable(
        "blocks", ("block", "kind", "cost", "revenue", "units", "sites used", "sites", *measures), rows
    )


def _totals(document: Document) -> ResultTable:
    rows = [
        (name, entries[0]["value"] if entries else 0)
        for name, entries in document["variables"].items()
        if not document["model"]["indices"][name]
    ]
    return ResultTable("totals", ("name", "value"), rows)


def _goals(document: Document) -> ResultTable:
    numbers = itemgetter("name", "sense", "value", "best", "worst", "membership")
    rows = [
        (*numbers(goal), *("yes" if goal[key] else "no" for key in ("best_proved", "worst_proved")))
        for goal in document["goals"]
    ]
    header = ("goal", "sense", "value", "best", "worst", "membership", "best proved", "worst proved")
    return ResultTable("goals", header, rows)


def _bottlenecks(document: Document) -> ResultTable:
    details = itemgetter("side", "used", "limit", "share", "worth", "file", "line")
    rows = [(one["name"], labels_text(one["labels"]), *details(one)) for one in document["bottlenecks"]]
    return ResultTable(
        "bottlenecks", ("name", "at", "side", "used", "limit", "share", WORTH, "file", "line"), rows
    )


def _settings(document: Document) -> ResultTable:
    def rows() -> Iterator[Row]:
        solved_with = document["solved_with"]
        yield "scenario", solved_with["scenario"]
        yield from (("--set", line) for line in solved_with["set"])
        for group in ("uncertainty", "solver"):
            yield from ((f"{group}.{name}", value) for name, value in solved_with[group].items())

    return ResultTable("settings", ("setting", "value"), [row for row in rows() if row[1] is not None])


def _limits(document: Document) -> ResultTable:
    more = ("probability",) if document["solved_with"]["uncertainty"].get("holds") == "together" else ()
    rows = [
        (
            *(one["name"], labels_text({key: row[key] for key in row if key not in more})),
            *(one["kind"], one["rule"], row["value"], *map(row.get, more), one["file"], one["line"]),
        )
        for one in document["conversions"]
        for row in one["rows"]
    ]
    return ResultTable(
        "uncertain limits", ("name", "at", "side", "rule", "value", *more, "file", "line"), rows
    )


def _progress(document: Document) -> ResultTable:
    return _picked("progress", ("seconds", "value", "bound", "stage"), document["progress"])


def _messages(document: Document) -> ResultTable:
    return _picked(
        "messages", ("severity", "code", "message", "hint", "file", "line"), document["diagnostics"]
    )
