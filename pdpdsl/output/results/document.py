"""A result as JSON. All other formats are made from it, so a saved result can be shown again."""

import json
import math
from copy import deepcopy
from dataclasses import asdict
from typing import Any

from pdpdsl.base.diagnostics.formats import as_json
from pdpdsl.output.results.result import Column, Result

FORMAT = 1
Document = dict[str, Any]


def document_of(result: Result) -> Document:
    return {
        "format": FORMAT,
        "status": result.status,
        "objective": asdict(result.objective),
        "outcome": asdict(result.outcome) if result.outcome else None,
        "goals": [asdict(goal) for goal in result.goals],
        "solver": asdict(result.solver),
        "diagnostics": [as_json(found) for found in result.diagnostics],
        **deepcopy(dict(result._sections)),
        **(result._money.sections() if result._money else {}),
        "variables": {name: rows_of(column) for name, column in result._columns.items()},
    }


def to_json(document: Document) -> str:
    """One key of the document to a line: a million rows with indentation would be slow and no clearer."""
    lines = (f"  {json.dumps(key)}: {json.dumps(value, allow_nan=False)}" for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def routes_opened(document: Document) -> int:
    return sum(len(document["variables"][name]) for name in document["model"]["routes"])


def keeps_routes(document: Document) -> bool:
    """Whether the status and the bound hold only for the routes of a saved plan."""
    saved = document.get("saved_plan")
    return bool(saved and saved["use"] == "fix" and saved["open"] + saved["closed"])


def maximizes_outcome(document: Document) -> bool:
    """For the spec's first objective, which in a compromise is not the result's `objective`."""
    named = (one for one in document["goals"] if one["name"] in (document["model"]["outcome_of"], "likely"))
    return bool(next(named, document["objective"])["sense"] == "maximize")


def measures_of(document: Document) -> list[str]:
    """The names of the measures other than money, if there is a plan."""
    return list(dict.fromkeys(name for block in document["blocks"] for name in block.get("measures", ())))


def is_declared(document: Document, name: str) -> bool:
    """False for a block's variables and for the totals. A name from linopy may have a dot too."""
    owner, dot, _ = name.partition(".")
    return not dot or owner not in ("total", *(block["name"] for block in document["blocks"]))


def finite(number: float | None) -> float | None:
    """The number, or None in place of an infinity, which JSON lacks."""
    return float(number) + 0.0 if number is not None and math.isfinite(number) else None


def rows_of(column: Column) -> list[dict[str, Any]]:
    labels = column.labels()
    values = column.values.tolist()
    values = list(map(int, values)) if column.is_whole else list(map(finite, values))
    keys = (*labels, "value")
    return [dict(zip(keys, row, strict=True)) for row in zip(*labels.values(), values, strict=True)]
