"""A result in one screen of plain text."""

import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from pdpdsl.base.diagnostics import counted
from pdpdsl.base.diagnostics.wording import printable
from pdpdsl.frontend.blocks.catalog import BLOCKS
from pdpdsl.output.results.baseline import baseline_lines
from pdpdsl.output.results.document import Document, is_declared, keeps_routes, measures_of
from pdpdsl.output.results.futures_summary import futures_lines, mean_rows
from pdpdsl.output.results.money.summary import objective_lines
from pdpdsl.output.results.text import WIDTH, aligned, amount
from pdpdsl.output.results.worth import worth_lines

MOST_ROWS = 14
BOTTLENECKS_SHOWN = 3
WITHOUT_PLAN = {
    "infeasible": "No plan can keep all the rules.",
    "unbounded": "The objective can improve without end.",
    "no_plan": "No plan was found within the limits. One may still exist: try a longer --time-limit.",
}


def summary_of(document: Document) -> str:
    parts = [_headline(document)]
    if document["objective"]["value"] is not None:
        parts += [
            _worth(document),
            _goals(document),
            _decided_now(document),
            _blocks(document),
            objective_lines(document),
            _measures(document),
            _variables(document),
            _routes(document),
            _bottlenecks(document),
        ]
    parts.append(baseline_lines(document, MOST_ROWS))
    return "\n\n".join("\n".join(map(printable, lines)) for part in parts if (lines := list(part)))


def _first_rows(rows: Sequence[Sequence[str]], numeric: Sequence[int]) -> Iterator[str]:
    yield from aligned(rows[: MOST_ROWS + 1], numeric)
    if len(rows) > MOST_ROWS + 1:
        yield f"… and {len(rows) - MOST_ROWS - 1:,} more: save the result with -o to see all"


def _headline(document: Document) -> Iterator[str]:
    objective, solver, outcome = document["objective"], document["solver"], document["outcome"]
    scenario = document["solved_with"]["scenario"]
    title = document["model"]["title"] + (f", scenario {scenario}" if scenario else "")
    stopped = ", stopped early" if solver["interrupted"] else ""
    status = document["status"] + (" with the saved routes" if keeps_routes(document) else "")
    yield f"{title}: {status} ({solver['driver']}, {solver['seconds']:.1f} s{stopped})"
    if objective["value"] is None:
        cut_short = solver["interrupted"] and document["status"] == "no_plan"
        yield "No plan had been found yet." if cut_short else WITHOUT_PLAN[document["status"]]
        yield from saved_plan_lines(document)
        return
    gap = "unknown" if objective["gap"] is None else f"{objective['gap']:.3%}"
    yield f"{objective['name']} {amount(objective['value'])}   bound {amount(objective['bound'])}   gap {gap}"
    points = " / ".join(amount(outcome[point]) for point in ("low", "likely", "high"))
    yield from futures_lines(document)
    if not document.get("futures") or outcome["low"] != outcome["high"]:
        yield f"{document['model']['outcome_of']} low / likely / high: {points}"
    yield from saved_plan_lines(document)
    together = document["solved_with"]["uncertainty"].get("spreads") == "together"
    if together and not outcome["low"] <= outcome["likely"] <= outcome["high"]:
        yield "Under `spreads = together`, low takes every number low and high every number high, costs too."


def saved_plan_lines(document: Document) -> Iterator[str]:
    """What `--fix` kept, or where `--start` began."""
    if not (saved := document.get("saved_plan")):
        return
    name = Path(saved["file"]).name
    if keeps_routes(document):
        free = f", and {saved['free']:,} left free" if saved["free"] else ""
        yield f"Routes kept from {name}: {saved['open']:,} open, {saved['closed']:,} closed{free}."
        if document["objective"]["value"] is not None:
            yield "The status and the bound hold for these routes only: others may do better."
        elif document["status"] == "infeasible":
            yield "Other routes may give a plan: --start repairs the saved one."
    elif saved.get("first_value") is not None:
        how = ", whose routes had to be repaired," if saved.get("repaired") else ","
        yield f"Started from {name}{how} at {amount(saved['first_value'])}."


def _worth(document: Document) -> Iterator[str]:
    for line in worth_lines(document):
        yield from textwrap.wrap(line, WIDTH, subsequent_indent="  ", break_on_hyphens=False)


def _goals(document: Document) -> Iterator[str]:
    rows = [("goal", "", "value", "best", "worst", "membership")]
    for goal in document["goals"]:
        best, worst = (
            amount(goal[end]) + ("" if goal[f"{end}_proved"] else "*") for end in ("best", "worst")
        )
        rows.append(
            (goal["name"], goal["sense"], amount(goal["value"]), best, worst, f"{goal['membership']:.4f}")
        )
    if len(rows) > 1:
        yield from _first_rows(rows, (2, 3, 4, 5))
    if any(cell.endswith("*") for row in rows for cell in row[3:5]):
        yield "* not proved within the limits"


def _activity(block: dict[str, Any]) -> str:
    totals = {name: amount(total) for name, total in block["totals"].items()}
    sites = f"{block['sites_used']:,} of {counted(block['sites'], 'site')}"
    defined = BLOCKS[block["kind"]]
    further = (
        f"{totals[name]} {one.meaning.removeprefix('units ')}"
        for name, one in defined.variables.items()
        if one.needs and name in totals
    )
    return ", ".join([defined.summary.format_map(totals | {"sites": sites}), *further])


def _blocks(document: Document) -> Iterator[str]:
    blocks = document["blocks"]
    if not blocks:
        return
    rows = [(f"{block['kind']} {block['name']}", amount(block["cost"]), _activity(block)) for block in blocks]
    totals = [("all blocks", amount(sum(block["cost"] for block in blocks)), "")]
    if revenue := sum(block.get("revenue", 0) for block in blocks):
        totals.append(("revenue", amount(revenue), ""))
    is_uncertain = document["outcome"]["low"] != document["outcome"]["high"]
    heading = ("block", "expected cost" if is_uncertain else "cost", "units, over all periods")
    if document.get("futures"):
        heading = ("block", "mean cost", "mean units, over all periods")
    all_fit = len(rows) + len(totals) <= MOST_ROWS
    yield from _first_rows([heading, *rows, *totals] if all_fit else [heading, *totals, *rows], (1,))


def _measures(document: Document) -> Iterator[str]:
    if not (names := measures_of(document)):
        return
    counting = [block for block in document["blocks"] if any(block.get("measures", {}).values())]
    rows = [
        (f"{block['kind']} {block['name']}", *(amount(block["measures"].get(name, 0)) for name in names))
        for block in counting
    ]
    total = ("all blocks", *(amount(sum(one["measures"].get(name, 0) for one in counting)) for name in names))
    ordered = [*rows, total] if len(rows) < MOST_ROWS else [total, *rows]
    yield from _first_rows([("block", *names), *ordered], range(1, len(names) + 1))


def _entries(rows: Sequence[dict[str, Any]], with_values: bool) -> str:
    """As many as fit on a line."""
    shown: list[str] = []
    for row in rows:
        text = "/".join(label for key, label in row.items() if key != "value")
        text = f"{text}: {amount(row['value'])}".removeprefix(": ") if with_values else text
        if shown and len(", ".join([*shown, text])) > WIDTH - 40:
            return ", ".join([*shown, "…"])
        shown.append(text)
    return ", ".join(shown)


def _variables(document: Document) -> Iterator[str]:
    """The spec's own `var`s and `let`s."""
    rows = [
        (name, _entries(mean_rows(document, entries), with_values=True) or "0")
        for name, entries in document["variables"].items()
        if is_declared(document, name) and name not in document["model"]["routes"]
    ]
    if rows:
        heading = "mean over the futures, if not zero" if document.get("futures") else "not zero"
        yield from _first_rows([("variable", heading), *rows], ())


def _decided_now(document: Document) -> Iterator[str]:
    routes = document["model"]["routes"]
    rows = [
        (name, _entries(entries, with_values=name not in routes) or ("none" if name in routes else "0"))
        for name, entries in (document.get("futures") or {}).get("decided_now", {}).items()
    ]
    if rows:
        yield from _first_rows([("decided now", ""), *rows], ())
    elif document.get("futures"):
        yield "Nothing is decided now, so each future is planned as if it were known beforehand."
        yield "Name with `commit` what cannot wait."


def _routes(document: Document) -> Iterator[str]:
    rows = [
        (
            name,
            f"{len(document['variables'][name]):,} of {count:,}",
            _entries(document["variables"][name], False),
        )
        for name, count in document["model"]["routes"].items()
    ]
    if rows:
        yield from _first_rows([("routes", "opened", ""), *rows], (1,))


def _bottlenecks(document: Document) -> Iterator[str]:
    """The entry of each rule that is worth most, so that one rule does not fill the list."""
    best: dict[str, dict[str, Any]] = {}
    for one in document["bottlenecks"]:
        best.setdefault(one["name"], one)
    rows = [
        (
            one["name"] + (f"[{', '.join(one['labels'].values())}]" if one["labels"] else ""),
            f"{amount(one['used'])} of {amount(one['limit'])}",
            amount(one["worth"]),
            f"{Path(one['file']).name}:{one['line']}" if one["line"] else "",
        )
        for one in list(best.values())[:BOTTLENECKS_SHOWN]
        if one["worth"]
    ]
    if rows:
        yield from aligned([("bottleneck (routes fixed)", "used", "worth a unit", ""), *rows], (1, 2))
