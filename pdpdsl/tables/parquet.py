"""The cells of a Parquet file, read by polars."""

import io
from dataclasses import replace

import numpy as np
import polars as pl

from pdpdsl.tables import limits
from pdpdsl.tables.frames import Column, grid_of_columns
from pdpdsl.tables.grid import Grid
from pdpdsl.tables.sheets import Request

PANDAS_INDEX = "__index_level_0__"  # under which pandas saves an index without a name


def read_parquet(raw: bytes, request: Request) -> Grid:
    name, named_at = request.path, request.named_at
    with request.reporting_damage("Parquet file", "export it again"):
        scan = pl.scan_parquet(io.BytesIO(raw))
        height, width = scan.select(pl.len()).collect().item(), len(scan.collect_schema())
        limits.enforce(height, limits.TEXT_LINES, "rows", name, named_at)
        limits.enforce(width, limits.COLUMNS, "columns", name, named_at)
        limits.enforce(height * width, limits.TEXT_CELLS, "cells", name, named_at)
        frame = scan.collect()
        columns = [_column(series.name, series) for series in frame if series.name != PANDAS_INDEX]
        if PANDAS_INDEX in frame.columns and not frame[PANDAS_INDEX].dtype.is_integer():
            columns.insert(0, _column("", frame[PANDAS_INDEX]))
        # Nothing here says how a number that is kept as text was written.
        return replace(grid_of_columns(name, columns, frame.height), delimiter=None)


def _column(header: str, series: pl.Series) -> Column:
    kind = series.dtype
    if kind == pl.Float32 or kind.is_decimal():  # by way of its text, 0.1 does not become 0.10000000149
        series = series.cast(pl.String).cast(pl.Float64)
    elif kind in (pl.Categorical, pl.Enum):
        series = series.cast(pl.String)
    elif kind == pl.Datetime:
        series = series.dt.replace_time_zone(None)
    elif kind.is_nested() or kind in (pl.Binary, pl.Null):
        series = pl.Series([_text(value) for value in series.to_list()], dtype=pl.String)
    if series.dtype.is_float():
        series = series.fill_nan(None)
    codes = series.rank("dense").fill_null(0).to_numpy().astype(np.int64) - 1
    present = np.flatnonzero(codes >= 0)
    firsts = present[np.unique(codes[present], return_index=True)[1]]
    return header, codes, series.gather(firsts).to_list()


def _text(value: object) -> str | None:
    if isinstance(value, bytes):  # older writers do not mark their strings as such
        return value.decode(errors="replace")
    return None if value is None else str(value)
