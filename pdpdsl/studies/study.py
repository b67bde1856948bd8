"""What `sweep`, `simulate` and `compare` return in Python."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pdpdsl.base.diagnostics import Diagnostic, listed, suggestion
from pdpdsl.base.files import check_not_among
from pdpdsl.output.results.display import text_html
from pdpdsl.output.results.document import Document
from pdpdsl.output.results.restoring import result_of
from pdpdsl.output.results.result import Result
from pdpdsl.output.results.tables import ResultTable

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """The findings of `compare`, `simulate` or `sweep`. `table(name)` reads them as a DataFrame."""

    _document: Document
    _tables: Sequence[ResultTable]
    _summary: str
    _write: Callable[[Document, Path], None]
    _inputs: tuple[Path, ...]  # files that `write` must spare
    diagnostics: tuple[Diagnostic, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        """The tables."""
        return tuple(table.name for table in self._tables)

    def table(self, name: str | None = None) -> pd.DataFrame:
        """The table of this name, or else the first."""
        import pandas as pd

        if name is not None and name not in self.names:
            hint = suggestion(name, self.names, f"there are {listed(self.names)}")
            raise KeyError(f"there is no table `{name}`; {hint}")
        table = self._tables[0 if name is None else self.names.index(name)]
        return pd.DataFrame(list(table.rows), columns=list(table.header))

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        return deepcopy(self._document)

    def write(self, path: str | PathLike[str]) -> None:
        """Save it in the form that the path's ending names."""
        check_not_among(Path(path), self._inputs, "it was read for this study")
        self._write(self._document, Path(path))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} with the tables {', '.join(self.names)}>"

    def __str__(self) -> str:
        return self._summary

    def _repr_html_(self) -> str:
        return text_html(self._summary)


class Sweep(Study):
    """The findings of `sweep`, with each run's result."""

    @cached_property
    def results(self) -> tuple[Result | None, ...]:
        """In the order of the table's rows. A run with the status `error` has None."""
        runs = self._document["runs"]
        return tuple(None if run["status"] == "error" else result_of(_alone(run)) for run in runs)

    @property
    def best(self) -> Result | None:
        """The best plan that was confirmed to meet `service`, if there is one."""
        position = self._document.get("service", {}).get("run")
        return None if position is None else self.results[position]


def _alone(run: Document) -> Document:
    return {key: part for key, part in run.items() if key not in ("settings", "simulation")}
