"""Tables, read as people save them.

A reader for each format makes a `Grid` of cells, `outline` finds the table in it, and a `Table`
hands out its columns, with the help of `numbers` and `labels`. `asides` finds the rows that are no data,
and `spellings` the labels that are written in another way.
"""

from pdpdsl.frontend.tables.asides import asides_of, left_out
from pdpdsl.frontend.tables.chronology import Chronology, chronologies
from pdpdsl.frontend.tables.dates import is_time
from pdpdsl.frontend.tables.frames import table_from_frame
from pdpdsl.frontend.tables.headers import header_key
from pdpdsl.frontend.tables.layout import Layout
from pdpdsl.frontend.tables.numbers import Numerals
from pdpdsl.frontend.tables.pivots import label_rows
from pdpdsl.frontend.tables.reader import read_table, table_from_bytes
from pdpdsl.frontend.tables.sheets import sheet_among
from pdpdsl.frontend.tables.spellings import fits, twins
from pdpdsl.frontend.tables.spills import spilt_number
from pdpdsl.frontend.tables.table import Table
from pdpdsl.frontend.tables.total_words import called_totals, is_called_total
from pdpdsl.frontend.tables.totals import columns_of_totals

__all__ = [
    "Chronology",
    "Layout",
    "Numerals",
    "Table",
    "asides_of",
    "called_totals",
    "chronologies",
    "columns_of_totals",
    "fits",
    "header_key",
    "is_called_total",
    "is_time",
    "label_rows",
    "left_out",
    "read_table",
    "sheet_among",
    "spilt_number",
    "table_from_bytes",
    "table_from_frame",
    "twins",
]
