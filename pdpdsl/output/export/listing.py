"""What the LP and MPS files share: the model as named rows and columns, and writing many lines at once."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import BinaryIO

import numpy as np
import polars as pl
from anyascii import anyascii

from pdpdsl.base.arrays import Bools, Floats, Ints, marked
from pdpdsl.base.diagnostics.wording import printable
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.output.export.names import plain_names, row_groups
from pdpdsl.output.export.size import compromise_note
from pdpdsl.passes.assembly import PlacedRule
from pdpdsl.passes.bounds import cleaned_bounds
from pdpdsl.passes.objectives import CrispObjective
from pdpdsl.passes.sparse import Sparse

LINES_AT_ONCE = 200_000
LONGEST_COMMENT = 200
OBJECTIVE = "objective"  # no row can have this name, since theirs end in brackets


@dataclass(frozen=True, eq=False)
class Listing:
    heading: list[str]
    sparse: Sparse
    placed: list[PlacedRule]
    integer: Bools
    objective: CrispObjective
    column_names: pl.Series
    row_names: pl.Series

    @property
    def binary(self) -> Bools:
        return np.asarray(self.integer & (self.sparse.lower == 0) & (self.sparse.upper == 1))

    @property
    def bounded(self) -> Bools:
        """The columns that are more than just not negative."""
        return np.asarray((self.sparse.lower != 0) | np.isfinite(self.sparse.upper))

    @property
    def objective_columns(self) -> Ints:
        """A column that is in no row must stand here to exist, and some readers want at least one."""
        counts = (self.objective.cost != 0) | ~marked(self.sparse.columns, len(self.integer))
        return np.flatnonzero(counts) if counts.any() else np.zeros(1, np.int64)

    @property
    def right(self) -> Floats:
        """Each row has one side, or two that are equal."""
        return np.where(np.isfinite(self.sparse.row_upper), self.sparse.row_upper, self.sparse.row_lower)


def listing_of(compiled: Compiled) -> Listing:
    sparse, integer, objective = compiled.sparse, compiled.assembly.integer, compiled.shown_objective
    lower, upper = cleaned_bounds(sparse.lower, sparse.upper, integer)
    groups = list(row_groups(compiled.assembly))
    notes = compromise_note([goal.name for goal in compiled.objectives], objective.name)
    return Listing(
        [compiled.title, f"the objective is `{objective.name}`", *notes],
        replace(sparse, lower=lower, upper=upper),
        [placed for _, placed, _ in groups],
        integer,
        objective,
        plain_names([(variable.name, variable.frame) for variable in compiled.program.variables.values()]),
        plain_names([(name, frame) for name, _, frame in groups]),
    )


def batches(positions: Ints) -> Iterator[Ints]:
    """So that the text of a large model is never all in memory."""
    return (positions[start : start + LINES_AT_ONCE] for start in range(0, len(positions), LINES_AT_ONCE))


def numbers(values: Floats) -> pl.Series:
    """The shortest text that reads back as the same number."""
    return pl.Series(values + 0.0).cast(pl.String).str.strip_suffix(".0")


def write_line(file: BinaryIO, text: str) -> None:
    file.write(f"{text}\n".encode("ascii"))


def write_comment(file: BinaryIO, mark: str, text: str) -> None:
    write_line(file, f"{mark} {printable(anyascii(text))[:LONGEST_COMMENT]}".replace("\ufffd", "?"))


def write_lines(file: BinaryIO, *parts: str | pl.Series | pl.Expr) -> None:
    """A line for each place in the series: its parts in a row, without those that are null."""
    pieces = (pl.lit(part) if isinstance(part, str) else part for part in (*parts, "\n"))
    file.write(pl.select(pl.concat_str(pieces, ignore_nulls=True).str.join("")).item().encode("ascii"))
