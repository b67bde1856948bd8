"""The result of a solve, in the spec's own names."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.base.diagnostics import Diagnostic, listed, suggestion
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.indices.coordinates import Coordinates
from pdpdsl.output.results.display import table_html, text_html

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from pdpdsl.output.results.money.sections import Money


@dataclass(frozen=True)
class ObjectiveResult:
    """The objective's value in the plan, with the proved bound and the gap."""

    name: str
    sense: str  # minimize or maximize
    value: float | None
    bound: float | None
    gap: float | None


@dataclass(frozen=True)
class Outcome:
    """The plan's objective at its low, likely, high and expected values."""

    low: float
    likely: float
    high: float
    expected: float


@dataclass(frozen=True)
class GoalResult:
    """How one goal of a compromise fares in the plan."""

    name: str
    sense: str
    value: float
    best: float
    worst: float
    membership: float
    best_proved: bool
    worst_proved: bool


@dataclass(frozen=True)
class SolverRun:
    """Which driver ran, and for how long."""

    driver: str
    seed: int
    seconds: float
    preset: str
    iterations: int
    interrupted: bool


@dataclass(frozen=True, eq=False)
class Column:
    """The entries of one variable or `let` that are not zero."""

    frame: Frame
    values: Floats
    is_whole: bool

    def labels(self) -> dict[str, np.ndarray[Any, np.dtype[np.object_]]]:
        return {
            index.name: np.array(index.set.labels, dtype=object)[positions]
            for index, positions in zip(self.frame.indices, self.frame.columns, strict=True)
        }


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A solve's status and plan. `result[name]` and `table(name)` read one variable or `let`."""

    status: str
    objective: ObjectiveResult
    outcome: Outcome | None
    goals: tuple[GoalResult, ...]
    solver: SolverRun
    diagnostics: tuple[Diagnostic, ...]  # warnings, and why there is no plan
    _columns: Mapping[str, Column] = field(default_factory=dict)
    _sections: Mapping[str, Any] = field(default_factory=dict)  # the other keys of the JSON
    _tables: tuple[Path, ...] = ()  # that the spec reads
    _coordinates: Mapping[str, Coordinates] = field(default_factory=dict)  # of a model written in linopy
    _money: Money | None = None  # of a plan

    @property
    def names(self) -> tuple[str, ...]:
        """The variables and `let`s. Without a plan there are none."""
        return tuple(self._columns)

    __iter__ = None  # or Python would try result[0], result[1] and so on

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def __getitem__(self, name: str) -> xr.DataArray:
        """Over the variable's own indices, with 0 where it does not exist."""
        import xarray as xr

        column = self._column(name)
        if name in self._coordinates:
            return self._coordinates[name].array(name, column.frame, column.values)
        indices = column.frame.indices
        cells = np.zeros([len(index.set) for index in indices])
        cells[column.frame.columns] = column.values if indices else column.values.sum()
        return xr.DataArray(cells, {i.name: list(i.set.labels) for i in indices}, column.frame.names, name)

    def table(self, name: str) -> pd.DataFrame:
        """The rows that are not zero: a column for each index, and `value`. Or a table of money, by name."""
        import pandas as pd

        from pdpdsl.output.results.money.tables import money_tables

        if name not in self._columns and " " in name:
            for table in money_tables(self.to_dict()):
                if table.name == name:
                    return pd.DataFrame(list(table.rows), columns=list(table.header))
        column = self._column(name)
        own = self._coordinates.get(name)
        labels = column.labels() if own is None else own.columns(column.frame)
        return pd.DataFrame({**labels, "value": column.values})

    def to_dict(self) -> dict[str, Any]:
        """What `pdpdsl solve --json` prints."""
        from pdpdsl.output.results.document import document_of

        return document_of(self)

    def write(self, path: str | PathLike[str]) -> None:
        """Save it in the form that the path's ending names, as `pdpdsl solve -o` does."""
        from pdpdsl.base.files import check_not_among
        from pdpdsl.output.results.writing import write_result

        check_not_among(Path(path), self._tables)
        write_result(self.to_dict(), Path(path))

    def __repr__(self) -> str:
        return f"<Result {self.status}: {self.objective.name} = {self.objective.value}>"

    def __str__(self) -> str:
        from pdpdsl.output.results.summary import summary_of

        return summary_of(self.to_dict())

    def _repr_html_(self) -> str:
        rows = [
            (name, ", ".join(one.frame.names), f"{one.frame.size:,}") for name, one in self._columns.items()
        ]
        return text_html(str(self)) + table_html(
            "To read with result[name]", ("name", "indices", "not zero"), rows
        )

    def _column(self, name: str) -> Column:
        if not self._columns and self.objective.value is None:
            raise KeyError(f"there is no plan to read `{name}` from: the status is {self.status}")
        if name not in self._columns:
            hint = suggestion(name, self._columns, f"it has {listed(self._columns)}")
            raise KeyError(f"the result has no `{name}`; {hint}")
        return self._columns[name]
