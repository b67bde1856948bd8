"""The CPLEX LP format, one term to a line. HiGHS's own writer shortens keywords, which CBC then misreads."""

from pathlib import PurePath
from typing import BinaryIO

import numpy as np
import polars as pl

from pdpdsl.base.arrays import Floats, Ints
from pdpdsl.output.export.listing import (
    OBJECTIVE,
    Listing,
    batches,
    numbers,
    write_comment,
    write_line,
    write_lines,
)

SENSES = {"<=": "<=", ">=": ">=", "==": "="}


def write_lp(model: Listing, file: BinaryIO) -> None:
    for line in model.heading:
        write_comment(file, "\\", line)
    write_line(file, f"{'Maximize' if model.objective.maximize else 'Minimize'}\n {OBJECTIVE}:")
    for columns in batches(model.objective_columns):
        write_lines(file, _terms(model, model.objective.cost[columns], columns))
    if model.objective.offset:
        write_line(file, f"  {model.objective.offset:+}")
    write_line(file, "Subject To")
    _write_rows(model, file)
    write_line(file, "Bounds")
    for columns in batches(np.flatnonzero(model.bounded & ~model.binary)):
        least, most = numbers(model.sparse.lower[columns]), numbers(model.sparse.upper[columns])
        write_lines(
            file, " ", least, " <= ", model.column_names[columns], " <= ", most.replace("inf", "+inf")
        )
    for section, members in (("Binaries", model.binary), ("Generals", model.integer & ~model.binary)):
        if members.any():
            write_line(file, section)
        for columns in batches(np.flatnonzero(members)):
            write_lines(file, " ", model.column_names[columns])
    write_line(file, "End")


def _write_rows(model: Listing, file: BinaryIO) -> None:
    sparse, right = model.sparse, numbers(model.right)
    starts = sparse.row_starts
    for placed in model.placed:
        rule = placed.rule
        write_comment(file, "\\", f"{rule.name}, {PurePath(rule.span.file).name}:{rule.span.line}")
        for entries in batches(
            np.arange(starts[placed.first_row], starts[placed.first_row + len(placed.kept)])
        ):
            rows = sparse.rows[entries]
            is_first, is_last = pl.Series(entries == starts[rows]), pl.Series(entries == starts[rows + 1] - 1)
            write_lines(
                file,
                pl.when(is_first).then(" " + model.row_names[rows] + ":\n"),
                _terms(model, sparse.values[entries], sparse.columns[entries]),
                pl.when(is_last).then(f"\n  {SENSES[rule.sense]} " + right[rows]),
            )


def _terms(model: Listing, coefficients: Floats, columns: Ints) -> pl.Expr:
    sign = pl.when(pl.Series(coefficients < 0)).then(pl.lit("-")).otherwise(pl.lit("+"))
    return pl.format(
        "  {}{} {}", sign, pl.lit(numbers(np.abs(coefficients))), pl.lit(model.column_names[columns])
    )
