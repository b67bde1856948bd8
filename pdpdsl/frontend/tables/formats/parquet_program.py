"""A program that reads Parquet from its input, and pickles the size and the columns to its output.

Its arguments are the most rows, columns and cells. Beyond any of them it gives the size alone.
"""

import io
import pickle
import sys

import numpy as np
import numpy.typing as npt
import polars as pl

PANDAS_INDEX = "__index_level_0__"  # under which pandas saves an index without a name


def main() -> None:
    scan = pl.scan_parquet(io.BytesIO(sys.stdin.buffer.read()))
    height, width = scan.select(pl.len()).collect().item(), len(scan.collect_schema())
    columns = []
    if all(
        size <= int(most) for size, most in zip((height, width, height * width), sys.argv[1:], strict=True)
    ):
        frame = scan.collect()
        if frame.height != height:
            sys.exit("the file has other rows than it says")
        columns = [_column(series.name, series) for series in frame if series.name != PANDAS_INDEX]
        if PANDAS_INDEX in frame.columns and not frame[PANDAS_INDEX].dtype.is_integer():
            columns.insert(0, _column("", frame[PANDAS_INDEX]))
    pickle.dump((height, width, columns), sys.stdout.buffer)


def _column(header: str, series: pl.Series) -> tuple[str, npt.NDArray[np.int64], list[object]]:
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


if __name__ == "__main__":
    main()
