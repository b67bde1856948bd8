"""A `Result` from the JSON that was saved of it."""

from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from pdpdsl.base.diagnostics import Diagnostic, Span
from pdpdsl.ir.indices import Frame, Index, Set
from pdpdsl.output.results.document import Document
from pdpdsl.output.results.loading import read_result
from pdpdsl.output.results.result import Column, GoalResult, ObjectiveResult, Outcome, Result, SolverRun

Part = TypeVar("Part", ObjectiveResult, Outcome, GoalResult, SolverRun)


def load_result(path: str | PathLike[str]) -> Result:
    """Read a result that was saved as JSON. The spec is not needed.

    Raises SpecError if the file is missing or damaged, or holds anything else.
    """
    return result_of(read_result(Path(path)))


def result_of(document: Document) -> Result:
    model = document["model"]
    sets = {name: Set(name, "set", tuple(labels)) for name, labels in model["sets"].items()}
    columns = {
        name: _column(rows, tuple(Index(index, sets[of]) for index, of in model["indices"][name].items()))
        for name, rows in document["variables"].items()
    }
    return Result(
        document["status"],
        _part(ObjectiveResult, document["objective"]),
        document["outcome"] and _part(Outcome, document["outcome"]),
        tuple(_part(GoalResult, goal) for goal in document["goals"]),
        _part(SolverRun, {"preset": "tuned", "iterations": 0} | document["solver"]),
        tuple(map(diagnostic_of, document["diagnostics"])),
        columns,
        # Every key is kept, known or not, so that saving it again loses nothing.
        {key: part for key, part in document.items() if key != "variables"},
    )


def diagnostic_of(saved: dict[str, Any]) -> Diagnostic:
    span = Span(saved["file"], saved["line"], saved["column"])
    return Diagnostic(saved["code"], saved["message"], span, saved["hint"], saved["severity"])


def _part(kind: type[Part], saved: dict[str, Any]) -> Part:
    return kind(**{one.name: saved[one.name] for one in fields(kind) if one.name in saved})


def _column(rows: list[dict[str, Any]], indices: tuple[Index, ...]) -> Column:
    positions = (np.array([one.set.positions[row[one.name]] for row in rows], np.int64) for one in indices)
    values = [row["value"] for row in rows]
    is_whole = all(isinstance(value, int) for value in values)
    return Column(Frame(indices, tuple(positions), len(rows)), np.array(values, float), is_whole)
