"""The page of a sweep."""

from collections.abc import Sequence
from typing import Any

from pdpdsl.output.results.delivered import delivered, sampling_notes
from pdpdsl.output.results.document import Document, routes_opened
from pdpdsl.output.results.report.figures import Figure, is_fuzzy
from pdpdsl.output.results.report.page import render, table_data
from pdpdsl.output.results.tables import Cell, ResultTable, Row, labels_text
from pdpdsl.output.results.text import amount

Measures = dict[str, list[float | None]]


def sweep_page(sweep: dict[str, Any]) -> str:
    runs = [{**run, "settings": _shortened(run["settings"])} for run in sweep["runs"]]
    names = list(dict.fromkeys(name for run in runs for name in run["settings"]))
    planned = list(filter(_has_plan, runs))
    measures = _measures(runs)
    data = {
        "names": names,
        "runs": [
            {
                "settings": [str(run["settings"].get(name, "")) for name in names],
                "label": _label(run),
                "status": run["status"],
                "costs": [(block["name"], block["cost"]) for block in run["blocks"]]
                if _has_plan(run)
                else [],
            }
            for run in runs
        ],
        "measures": list(measures.items()),
        "service": _service(runs, sweep.get("service") or {}),
        "runsTable": table_data(_runs_table(runs, names, measures)),
        "routesTable": table_data(_changing_routes(planned)),
    }
    return render(
        "sweep.html",
        data,
        title=next((run["model"]["title"] for run in runs if run["status"] != "error"), "Sweep"),
        figures=_figures(runs, measures),
        sampling_notes=sampling_notes(planned),
        service=sweep.get("service"),
        has_routes=any(run["model"]["routes"] for run in planned),
        failures=[
            (number, _settings_text(run), run)
            for number, run in enumerate(runs, start=1)
            if not _has_plan(run)
        ],
    )


def _has_plan(run: Document) -> bool:
    return run["status"] in ("optimal", "feasible")


def _shortened(settings: dict[str, Cell]) -> dict[str, Cell]:
    """`beta` for `uncertainty.beta`, unless a param has that name."""
    short = {name.removeprefix("uncertainty."): value for name, value in settings.items()}
    return short if len(short) == len(settings) else settings


def _label(run: Document) -> str:
    return " / ".join(map(str, run["settings"].values()))


def _settings_text(run: Document) -> str:
    return ", ".join(f"{name} = {value}" for name, value in run["settings"].items())


def _measures(runs: Sequence[Document]) -> Measures:
    """What can be compared, with its value in each run. The first is the one to show."""
    planned = list(filter(_has_plan, runs))
    with_points = any(map(is_fuzzy, planned))
    found = [_measures_of(run, with_points) if _has_plan(run) else {} for run in runs]
    names = dict.fromkeys(name for numbers in found for name in numbers)
    measures = {name: [numbers.get(name) for numbers in found] for name in names}
    # Runs may optimise different things, and then what all of them have comes first.
    return dict(sorted(measures.items(), key=lambda measure: measure[1].count(None)))


def _measures_of(run: Document, with_points: bool) -> dict[str, float | None]:
    objective, outcome, model = run["objective"], run["outcome"], run["model"]
    numbers = {objective["name"]: objective["value"]}
    numbers.setdefault(model["outcome_of"], outcome["expected"])  # under a compromise
    numbers |= {goal["name"]: goal["value"] for goal in run["goals"]}
    if found := delivered(run):
        numbers["service, %"] = round(100 * found["service"], 2)
        if found["fill rate"] is not None:
            numbers["fill rate, %"] = round(100 * found["fill rate"], 2)
        numbers[f"{model['outcome_of']}, simulated"] = found["simulated mean"]
    if with_points:
        numbers |= {f"{model['outcome_of']}, {point}": outcome[point] for point in ("low", "likely", "high")}
    if demands := [block["totals"] for block in run["blocks"] if block["kind"] == "demand"]:
        numbers |= {f"units {part}": sum(totals[part] for totals in demands) for part in ("sold", "unmet")}
    if model["routes"]:
        numbers["routes opened"] = routes_opened(run)
    return numbers


def _service(runs: Sequence[Document], service: Document) -> dict[str, Any] | None:
    """The points of the chart of service against money."""
    points = [
        {"run": at, "name": run["model"]["outcome_of"], **found}
        for at, run in enumerate(runs)
        if _has_plan(run) and (found := delivered(run)) and found["simulated mean"] is not None
    ]
    return {"points": points, "target": service.get("target"), "best": service.get("run")} if points else None


def _figures(runs: Sequence[Document], measures: Measures) -> list[Figure]:
    failed = len(runs) - sum(map(_has_plan, runs))
    figures = [
        Figure("runs", f"{len(runs):,}", f"{failed:,} without a plan" if failed else "each with a plan")
    ]
    for name, values in list(measures.items())[:1]:
        known = [(value, run) for value, run in zip(values, runs, strict=True) if value is not None]
        for word, pick in (("highest", max), ("lowest", min)):
            value, run = pick(known, key=lambda pair: pair[0])
            figures.append(Figure(f"{word} {name}", amount(value), _settings_text(run)))
    return figures


def _runs_table(runs: Sequence[Document], names: list[str], measures: Measures) -> ResultTable:
    # A column sorts as numbers only if it has nothing else.
    wordy = {name for run in runs for name, value in run["settings"].items() if isinstance(value, str)}
    rows = [
        (
            number + 1,
            *(
                str(run["settings"].get(name)) if name in wordy else run["settings"].get(name)
                for name in names
            ),
            run["status"].replace("_", " "),
            *(values[number] for values in measures.values()),
            run["objective"]["gap"] if _has_plan(run) else None,
        )
        for number, run in enumerate(runs)
    ]
    return ResultTable("runs", ("run", *names, "status", *measures, "gap"), rows)


def _changing_routes(planned: Sequence[Document]) -> ResultTable:
    """Those that are open in some of the plans, and not in all."""
    opened = [
        dict.fromkeys(
            (name, labels_text(row)) for name in run["model"]["routes"] for row in run["variables"][name]
        )
        for run in planned
    ]
    routes = dict.fromkeys(route for plan in opened for route in plan)
    rows: list[Row] = [
        (*route, *("open" if route in plan else "closed" for plan in opened))
        for route in sorted(routes, key=lambda route: route[0])
        if not all(route in plan for plan in opened)
    ]
    return ResultTable("routes", ("route", "at", *map(_label, planned)), rows)
