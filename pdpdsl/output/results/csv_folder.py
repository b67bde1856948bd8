"""A result as a folder of CSV files, which may hold other files too."""

import csv
import hashlib
import io
import json
import re
from collections.abc import Mapping
from functools import lru_cache, partial
from pathlib import Path

from pdpdsl.base.files import write_together
from pdpdsl.output.results.document import Document
from pdpdsl.output.results.money.tables import costed_tables, money_tables
from pdpdsl.output.results.names import Names
from pdpdsl.output.results.tables import (
    Cell,
    ResultTable,
    Row,
    Summary,
    baseline_tables,
    futures_tables,
    overview_tables,
    summary_table,
)

SUMMARY = "0-summary.csv"
RECORD = ".pdpdsl-files.json"  # the files that we wrote, each with its digest
LONGEST_NAME = 60
RESERVED_BY_WINDOWS = (
    "con",
    "prn",
    "aux",
    "nul",
    *(f"{port}{n}" for port in ("com", "lpt") for n in range(10)),
)
# What a spreadsheet would run. Leading apostrophes count, so that the one we add can be told apart.
FORMULA = re.compile(r"(?![+-][\d.]+\Z)'*\s*[=+\-@]")


def check_folder(folder: Path) -> None:
    if (folder / SUMMARY).exists() and SUMMARY not in _recorded(folder):
        raise ValueError(
            f"`{folder / SUMMARY}` is in the way, and `{RECORD}` beside it does not list it as ours: "
            "remove the old files, or choose another folder"
        )


def write_folder(document: Document, folder: Path) -> None:
    """The overview is numbered, so that it is listed first and no variable can have one of its names."""
    overview = enumerate([*overview_tables(document), *money_tables(document)], start=1)
    wanted = {f"{number}-{table.name.replace(' ', '-')}": table for number, table in overview if table.rows}
    leading = [*baseline_tables(document), *futures_tables(document)]
    wanted |= {f"0-{table.name.replace(' ', '-')}": table for table in leading}
    wanted |= {table.name: table for table in costed_tables(document)}
    write_tables(partial(summary_table, document), wanted, folder)


def write_tables(summary: Summary, wanted: Mapping[str, ResultTable], folder: Path) -> None:
    """`wanted` has each table under the name that its file should have."""
    earlier = _recorded(folder)
    others = [path.stem for path in folder.glob("*.[cC][sS][vV]") if path.name not in earlier]
    files = {name: csv_text(table).encode() for name, table in _files(summary, wanted, others).items()}
    record = json.dumps({name: _digest(content) for name, content in files.items()}, indent=2) + "\n"
    unwanted = (folder / name for name in earlier.keys() - files.keys())
    # One that was changed is the user's work.
    stale = [path for path in unwanted if path.is_file() and _digest(path.read_bytes()) == earlier[path.name]]
    # The record is first, so that the files of a run that is cut short are still known as ours.
    contents = {RECORD: record.encode(), **files}
    write_together(((folder / name, content) for name, content in contents.items()), stale)


def _files(summary: Summary, wanted: Mapping[str, ResultTable], others: list[str]) -> dict[str, ResultTable]:
    names = Names([*others, *RESERVED_BY_WINDOWS, Path(SUMMARY).stem], LONGEST_NAME)
    files = {f"{names.claim(stem)}.csv": table for stem, table in wanted.items()}
    contents: list[Row] = [(f"file of {table.name}", name) for name, table in files.items()]
    return {**files, SUMMARY: summary(contents)}


def _recorded(folder: Path) -> dict[str, str]:
    """Only CSV files in the folder itself can be ours, whatever the record says."""
    try:
        record = dict(json.loads((folder / RECORD).read_bytes()))
    except (FileNotFoundError, TypeError, ValueError):
        return {}
    return {path.name: record[path.name] for path in folder.glob("*.csv") if path.name in record}


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def csv_text(table: ResultTable) -> str:
    text = io.StringIO()
    text.write("\ufeff")  # without the mark, Excel misreads accents
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(map(_inert, table.header))
    writer.writerows(zip(*(map(_inert, column) for column in zip(*table.rows, strict=True)), strict=True))
    return text.getvalue()


@lru_cache(maxsize=10_000, typed=True)
def _inert(cell: Cell) -> Cell:
    return f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else cell
