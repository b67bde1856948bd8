"""Fuzz the table readers with atheris: `python -m tests.fuzz.tables CORPUS -max_total_time=600 -timeout=20`.

The first byte of an input says how the rest is wrapped, so that changes reach past a checksum. The second
chooses the spec that reads it, or that its columns are read without one.
An empty CORPUS folder is first given one table in each format.
"""

import gzip
import io
import sys
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

import atheris
import openpyxl

from tests.frontend.tables import samples

with atheris.instrument_imports(include=["pdpdsl.frontend.tables", "pdpdsl.frontend.semantics"]):
    import pdpdsl.compiler.checking
    import pdpdsl.frontend.tables.formats.parquet
    import pdpdsl.frontend.tables.formats.web_page
    import pdpdsl.frontend.tables.formats.workbook
    import pdpdsl.frontend.tables.formats.xls
    import pdpdsl.frontend.tables.formats.xml_workbook
    from pdpdsl.base.diagnostics import Span, SpecError
    from pdpdsl.frontend.tables import Layout, non_data_rows, table_from_bytes, twins

SHEET = "xl/worksheets/sheet1.xml"
GOODS = "items goods = [box]\nsupply buy: goods at shop\ndemand sales: goods at shop "
LISTED = 'periods = ["2027-01", "2027-02", "2027-03"]\nechelon shop = [Ulm, "Zürich", "007"]\n' + GOODS
SPECS = [
    'echelon shop = table("t")\n' + GOODS + '{ quantity = table("t", column = "cost", default = 0) }',
    'periods = table("t")\nechelon shop = table("t")\n' + GOODS + '{ data = table("t") }',
    'periods = table("t", across = period)\nechelon shop = table("t", across = period)\n'
    + GOODS
    + '{ quantity = table("t", across = period) }',
    LISTED + '{ quantity = table("t") }',
    LISTED + '{ quantity = table("t", others = ignore, default = 0) }',
    LISTED + '{ quantity = table("t", across = period, others = ignore) }',
    LISTED + '{ data = table("t", across = period, column = "quantity") }',
    LISTED + '{ data = table("t", cells = "A1:D9", decimal = ","); where = data.period == "jan" }',
]
TEXTS = [
    "shop,period,cost\n,,EUR/t\nUlm,JAN-27,1\n,28.02.2027,2\n,202703,4\nUlm Total,,7\n"
    "ZURICH,Mrz 27,5\n\n(4 rows)\n",
    "Sum of n;Columns;;\nRows;01/2027;2027.02;Total\nUlm;1.200,5;2-;1.198,5\n7;3;4;7\n"
    "Gesamt;1.203,5;2;1.205,5\n",
    'shop,cost,note\nWest,30,all of it\nUlm,10\n007,20\nEast,1,200\nBonn,"fuzzy(1,2,3)"\nPage 1 of 1\n',
    samples.PAGE,
    samples.XML_WORKBOOK,
    samples.FRAMED,
    samples.ALIGNED,
]


def xlsx_parts():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in [*samples.ROWS, ["Bonn", "#N/A", "=1"]]:
        book.active.append(row)
    book.active.merge_cells("B2:B3")
    book.save(saved)
    with zipfile.ZipFile(saved) as archive:
        return {name: archive.read(name) for name in archive.namelist() if "theme" not in name}


XLSX, ODS = xlsx_parts(), samples.ods_parts()
WRAPPERS = [
    lambda body: body,
    gzip.compress,
    lambda body: samples.zipped(XLSX | {SHEET: body}),
    lambda body: samples.zipped(ODS | {"content.xml": body}),
]


def seeds():
    for text in TEXTS:
        yield from (bytes([0, spec]) + text.encode() for spec in range(len(SPECS) + 1))
    yield from (b"\0\xff" + raw for raw in (samples.xls(), samples.parquet(), samples.zipped(XLSX)))
    yield from (
        b"\1\xff" + TEXTS[0].encode(),
        b"\2\xff" + XLSX[SHEET],
        b"\3\xff" + ODS["content.xml"].encode(),
    )


def read_columns(content):
    table = table_from_bytes(content, Path("t"), Span("model.pdp"), Layout(), frozenset({"shop", "cost"}))
    non_data_rows(table)
    for column in range(len(table.headers)):
        table.header_span(column)
        list(twins(table.texts(column)[1], are_periods=True))
        table.numbers(column)


def main():
    corpus = Path(sys.argv[1])
    if not corpus.exists() or (corpus.is_dir() and not any(corpus.iterdir())):
        corpus.mkdir(exist_ok=True)
        for number, seed in enumerate(seeds()):
            (corpus / f"seed{number}").write_bytes(seed)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for number, spec in enumerate(SPECS):
            (folder / f"{number}.pdp").write_text(spec, encoding="utf-8")

        def check(data):
            if len(data) < 2:
                return
            content = WRAPPERS[data[0] % len(WRAPPERS)](data[2:])
            if data[1] >= len(SPECS):
                with suppress(SpecError):
                    read_columns(content)
            else:
                (folder / "t").write_bytes(content)
                "".join(map(str, pdpdsl.check(folder / f"{data[1]}.pdp")))

        atheris.Setup(sys.argv, check)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
