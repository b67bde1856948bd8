"""The cells of a Parquet file. polars reads it in a process of its own, since a damaged file can abort it."""

import pickle
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

from pdpdsl.frontend.tables import limits
from pdpdsl.frontend.tables.formats.dataframes import grid_of_columns
from pdpdsl.frontend.tables.formats.sheets import Request
from pdpdsl.frontend.tables.grid import Grid

PROGRAM = Path(__file__).with_name("parquet_program.py")
BOUNDS = {"rows": limits.TEXT_LINES, "columns": limits.COLUMNS, "cells": limits.TEXT_CELLS}


def read_parquet(raw: bytes, request: Request) -> Grid:
    # Without -P, the `numbers` beside the program would hide Python's own.
    command = [sys.executable, "-P", str(PROGRAM), *map(str, BOUNDS.values())]
    with request.reporting_damage("Parquet file", "export it again, or as .csv"):
        done = subprocess.run(command, input=raw, capture_output=True, check=True)
        height, width, columns = pickle.loads(done.stdout)
    for size, (unit, limit) in zip((height, width, height * width), BOUNDS.items(), strict=True):
        limits.enforce(size, limit, unit, request.path, request.named_at)
    # Nothing in the file says how a number that it keeps as text was written.
    return replace(grid_of_columns(request.path, columns, height), delimiter=None)
