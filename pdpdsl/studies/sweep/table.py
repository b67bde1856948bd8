"""A sweep as one table, with a row for each run."""

from pdpdsl.base.diagnostics.wording import printable
from pdpdsl.output.results.document import Document, routes_opened
from pdpdsl.output.results.tables import Cell, ResultTable
from pdpdsl.output.results.text import aligned, amount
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


def table_of(sweep: Document) -> ResultTable:
    rows = [(*run["settings"].values(), *map(_figures(run).get, FIGURES)) for run in sweep["runs"]]
    return ResultTable("sweep", (*sweep["runs"][0]["settings"], *FIGURES), rows)


def summary_of(sweep: Document) -> str:
    """The table as text for the terminal, without columns that hold no information."""
    runs = sweep["runs"]
    figures = list(map(_figures, runs))
    names = {one["objective"] for one in figures} - {None}
    shown = ["status", *(["objective"] if len(names) > 1 else []), "value", "gap"]
    if any(one.get("low") != one.get("high") for one in figures):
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
    return "\n".join(map(printable, aligned([header, *rows], numeric)))


def _figures(run: Document) -> dict[str, Cell]:
    figures = {**run["objective"], "objective": run["objective"]["name"], "status": run["status"]}
    if run["status"] != "error":
        figures["seconds"] = run["solver"]["seconds"]
    if run["outcome"] is None:
        return {**figures, "error": cause_of(run)}
    if run["model"]["routes"]:
        figures["routes opened"] = routes_opened(run)
    return {**figures, **run["outcome"]}


def _text(key: str, cell: Cell) -> str:
    if cell is None or isinstance(cell, str):
        return cell or ""
    return f"{cell:.3%}" if key == "gap" else f"{cell:.1f}" if key == "seconds" else amount(cell)
