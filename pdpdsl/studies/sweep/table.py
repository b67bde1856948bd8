"""A sweep as one table, with a row for each run."""

import textwrap

from pdpdsl.base.diagnostics.wording import printable
from pdpdsl.output.results.delivered import delivered, sampling_notes
from pdpdsl.output.results.document import Document, routes_opened
from pdpdsl.output.results.tables import Cell, ResultTable
from pdpdsl.output.results.text import WIDTH, aligned, amount, share_text
from pdpdsl.studies.sweep.run_result import cause_of

POINTS = ("low", "likely", "high")
FIGURES = (
    "status",
    "objective",
    "value",
    "bound",
    "gap",
    *POINTS,
    "expected",
    "routes opened",
    "seconds",
    "error",
)
DELIVERED = (
    "service",
    "service, from",
    "service, to",
    "fill rate",
    "simulated mean",
    "simulated mean, from",
    "simulated mean, to",
)


def table_of(sweep: Document) -> ResultTable:
    runs = sweep["runs"]
    keys = (*FIGURES, *(DELIVERED if any("simulation" in run for run in runs) else ()))
    rows = [(*run["settings"].values(), *map(_figures(run).get, keys)) for run in runs]
    if service := sweep.get("service"):
        keys += ("best",)
        rows = [(*row, "yes" if at == service["run"] else "no") for at, row in enumerate(rows)]
    return ResultTable("runs", (*runs[0]["settings"], *keys), rows)


def summary_of(sweep: Document) -> str:
    """The table as text for the terminal, without columns that hold no information."""
    runs = sweep["runs"]
    figures = list(map(_figures, runs))
    names = {one["objective"] for one in figures} - {None}
    shown = ["status", *(["objective"] if len(names) > 1 else []), "value", "gap"]
    if any("service" in one for one in figures):
        shown += ("service", "fill rate", "simulated mean")
    elif any(one.get("low") != one.get("high") for one in figures):
        shown += POINTS
    shown = [
        key
        for key in (*shown, "routes opened", "seconds")
        if any(one.get(key) is not None for one in figures)
    ]

    value_name = str(names.pop()) if len(names) == 1 else "value"
    header = [*runs[0]["settings"], *(value_name if key == "value" else key for key in shown)]
    rows = [
        [*map(str, run["settings"].values()), *(_text(key, one.get(key)) for key in shown)]
        for run, one in zip(runs, figures, strict=True)
    ]
    first = len(runs[0]["settings"])
    numeric = [place for place, key in enumerate(shown, first) if key not in ("status", "objective")]
    table = "\n".join(map(printable, aligned([header, *rows], numeric)))
    paragraphs = (sampling_notes(runs), sweep.get("service", {}).get("verdict"))
    return "\n\n".join([table, *(_wrapped(lines) for lines in paragraphs if lines)])


def _wrapped(lines: list[str]) -> str:
    return "\n".join(textwrap.fill(printable(line), WIDTH, break_on_hyphens=False) for line in lines)


def _figures(run: Document) -> dict[str, Cell]:
    figures = {**run["objective"], "objective": run["objective"]["name"], "status": run["status"]}
    if run["status"] != "error":
        figures["seconds"] = run["solver"]["seconds"]
    if run["outcome"] is None:
        return {**figures, "error": cause_of(run)}
    if run["model"]["routes"]:
        figures["routes opened"] = routes_opened(run)
    return {**figures, **run["outcome"], **delivered(run), "error": cause_of(run)}


def _text(key: str, cell: Cell) -> str:
    if cell is None or isinstance(cell, str):
        return cell or ""
    if key in ("service", "fill rate"):
        return share_text(cell)
    return f"{cell:.3%}" if key == "gap" else f"{cell:.1f}" if key == "seconds" else amount(cell)
