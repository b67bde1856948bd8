"""The free MPS format."""

from typing import BinaryIO

import numpy as np
import polars as pl

from pdpdsl.base.arrays import Ints
from pdpdsl.output.export.listing import (
    OBJECTIVE,
    Listing,
    batches,
    numbers,
    write_comment,
    write_line,
    write_lines,
)


def write_mps(model: Listing, file: BinaryIO) -> None:
    for line in model.heading:
        write_comment(file, "*", line)
    write_line(file, "NAME pdpdsl FREE")  # the last word is for CBC, which would otherwise guess line by line
    if model.objective.maximize:
        write_line(file, "OBJSENSE\n    MAX")
    write_line(file, f"ROWS\n N {OBJECTIVE}")
    has_least, has_most = np.isfinite(model.sparse.row_lower), np.isfinite(model.sparse.row_upper)
    for rows in batches(np.arange(model.sparse.row_count)):
        kinds = pl.Series(["N", "G", "L", "E"])[has_least[rows] + 2 * has_most[rows]]
        write_lines(file, " ", kinds, " ", model.row_names[rows])
    _write_columns(model, file)
    write_line(file, "RHS")
    if model.objective.offset:
        write_line(file, f" RHS {OBJECTIVE} {-model.objective.offset}")
    right = model.right
    for rows in batches(np.flatnonzero(right)):
        write_lines(file, " RHS ", model.row_names[rows], " ", numbers(right[rows]))
    _write_bounds(model, file)
    write_line(file, "ENDATA")


def _write_columns(model: Listing, file: BinaryIO) -> None:
    sparse, counted = model.sparse, model.objective_columns
    row_names = pl.concat([model.row_names, pl.Series([OBJECTIVE])], rechunk=True)
    rows = np.concatenate([np.full(len(counted), sparse.row_count), sparse.rows])
    columns = np.concatenate([counted, sparse.columns])
    values = np.concatenate([model.objective.cost[counted], sparse.values])
    order = np.argsort(columns, kind="stable")
    is_whole = model.integer[columns[order]]

    def write(entries: Ints) -> None:
        for some in batches(entries):
            names = model.column_names[columns[some]]
            write_lines(file, " ", names, " ", row_names[rows[some]], " ", numbers(values[some]))

    write_line(file, "COLUMNS")
    write(order[~is_whole])
    if is_whole.any():
        write_line(file, " MARKER 'MARKER' 'INTORG'")
        write(order[is_whole])
        write_line(file, " MARKER 'MARKER' 'INTEND'")


def _write_bounds(model: Listing, file: BinaryIO) -> None:
    """Readers differ on a side that is left out, and take a whole number without bounds for a binary."""
    lower, upper = model.sparse.lower, model.sparse.upper
    ranged = (model.bounded | model.integer) & (lower != upper)
    kinds = {
        "FX": (lower == upper, lower),
        "MI": (ranged & np.isinf(lower), None),
        "LO": (ranged & np.isfinite(lower), lower),
        "PL": (ranged & np.isinf(upper), None),
        "UP": (ranged & np.isfinite(upper), upper),
    }
    write_line(file, "BOUNDS")
    for kind, (members, values) in kinds.items():
        for columns in batches(np.flatnonzero(members)):
            number = "" if values is None else " " + numbers(values[columns])
            write_lines(file, f" {kind} BOUND ", model.column_names[columns], number)
