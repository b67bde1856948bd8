"""Tables, read as people save them.

A reader in `formats` makes a `Grid` of cells, and `boundaries` finds the table in it. A `Table` hands out its
columns, which `cells` reads as numbers or labels. `non_data` finds totals, footers and rows of units.
"""

from pdpdsl.frontend.tables.cache import CachedFile
from pdpdsl.frontend.tables.cells.chronology import Chronology, chronologies
from pdpdsl.frontend.tables.cells.dates import is_time
from pdpdsl.frontend.tables.cells.days import Days, days_of, span_of
from pdpdsl.frontend.tables.cells.labels import match_labels
from pdpdsl.frontend.tables.cells.numbers import Numerals
from pdpdsl.frontend.tables.cells.spellings import fits, twins
from pdpdsl.frontend.tables.formats.dataframes import table_from_frame
from pdpdsl.frontend.tables.formats.sheets import sheet_among
from pdpdsl.frontend.tables.headers import header_key
from pdpdsl.frontend.tables.layout import Layout
from pdpdsl.frontend.tables.non_data.rows import left_out, non_data_rows
from pdpdsl.frontend.tables.non_data.total_words import called_totals, is_called_total
from pdpdsl.frontend.tables.non_data.totals import columns_of_totals
from pdpdsl.frontend.tables.pivots import label_rows
from pdpdsl.frontend.tables.reader import read_table, table_from_bytes
from pdpdsl.frontend.tables.split_numbers import split_number
from pdpdsl.frontend.tables.table import Table

__all__ = [
    "CachedFile",
    "Chronology",
    "Days",
    "Layout",
    "Numerals",
    "Table",
    "called_totals",
    "chronologies",
    "columns_of_totals",
    "days_of",
    "fits",
    "header_key",
    "is_called_total",
    "is_time",
    "label_rows",
    "left_out",
    "match_labels",
    "non_data_rows",
    "read_table",
    "sheet_among",
    "span_of",
    "split_number",
    "table_from_bytes",
    "table_from_frame",
    "twins",
]
