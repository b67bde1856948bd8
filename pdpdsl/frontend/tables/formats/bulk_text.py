"""The cells of a large and regular text file. polars splits it several times sooner than Python does."""

import numpy as np
import polars as pl

from pdpdsl.base.arrays import Ints

SAMPLE_ROWS = 1000


def split_regular(text: str, delimiter: str) -> tuple[Ints, Ints, list[str]] | None:
    """Each cell's entry, each row's number of cells and each entry's text, for a text without quotes.

    None unless all its lines have the same number of cells.
    """
    width, raw = text.count(delimiter, 0, text.find("\n")) + 1, text.rstrip("\n").encode()
    signs = np.frombuffer(raw, np.uint8)
    height = int(np.count_nonzero(signs == ord("\n"))) + 1
    if (
        width < 2
        or not delimiter.isascii()
        or np.count_nonzero(signs == ord(delimiter)) != (width - 1) * height
    ):
        return None
    try:  # a short row is matched by a long one, which polars refuses
        frame = pl.read_csv(raw, has_header=False, separator=delimiter, quote_char=None, infer_schema=False)
    except pl.exceptions.PolarsError:
        return None
    if frame.shape != (height, width):
        return None
    cells, texts = np.empty((height, width), np.int64), [""]
    for place, column in enumerate(frame.iter_columns()):
        codes, distinct = _numbered(column)
        cells[:, place] = np.where(codes < 0, 0, codes + len(texts))
        texts += distinct
    return cells.ravel(), np.full(height, width), texts


def _numbered(column: pl.Series) -> tuple[Ints, list[str]]:
    """Each cell's place among the column's texts, or -1 if it is blank."""
    sample = column.head(SAMPLE_ROWS)
    # Order numbers hardly repeat, so it does not pay to look. A repeated header would show in the sample.
    is_varied = not column.null_count() and sample.n_unique() == len(sample)
    if is_varied and column.is_in(sample.to_list()).sum() == len(sample):
        return np.arange(len(column)), column.to_list()
    distinct = column.unique(maintain_order=True).drop_nulls()
    codes = column.cast(pl.Enum(distinct)).to_physical().cast(pl.Int64).fill_null(-1)
    return codes.to_numpy(), distinct.to_list()
