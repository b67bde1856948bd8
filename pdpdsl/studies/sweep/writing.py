"""Saving a sweep in the form that a path's ending names."""

import json
from pathlib import Path

from pdpdsl.base.files import write_text
from pdpdsl.output.results.csv_folder import csv_text
from pdpdsl.output.results.document import Document
from pdpdsl.output.results.writing import PAGE_ENDINGS, check_file
from pdpdsl.studies.sweep.table import table_of


def check_target(path: Path) -> None:
    """Called before solving, so that a slip in the path costs no time."""
    if path.suffix.lower() not in (".json", ".csv", *PAGE_ENDINGS):
        raise ValueError(f"cannot tell what to write to `{path}`: end it in .json, .csv or .html")
    check_file(path)


def to_json(sweep: Document) -> str:
    """One run to a line."""
    runs = ",\n".join(json.dumps(run, allow_nan=False) for run in sweep["runs"])
    service = f',\n"service": {json.dumps(sweep["service"], allow_nan=False)}' if "service" in sweep else ""
    return '{"runs": [\n' + runs + "\n]" + service + "}\n"


def write_sweep(sweep: Document, path: Path) -> None:
    check_target(path)
    ending = path.suffix.lower()
    if ending in PAGE_ENDINGS:
        from pdpdsl.output.results.report.sweep import sweep_page

        write_text(path, sweep_page(sweep))
    else:
        write_text(path, csv_text(table_of(sweep)) if ending == ".csv" else to_json(sweep))
