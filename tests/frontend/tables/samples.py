"""One small table in each format, for the tests and as the seeds of fuzzing."""

import datetime
import io
import zipfile

import polars as pl
import xlwt

ROWS = [["shop", "day", "cost"], ["Zürich", datetime.date(2027, 1, 31), 1.125], ["Ulm", None, 40]]
CONTENTS = {"shop": ["Zürich", "Ulm"], "day": ["2027-01-31", ""], "cost": [1.125, 40]}
NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
)
PAGE = """<html><head><style>td { color: red }</style></head><body><table><tr><td>Our shops</table>
<table><thead><tr><th>shop<th>day<th>cost</thead>
<tr><td><b>Z&uuml;r</b>ich</td><td x:num="46418">2027-01-31</td><td x:num="1.125">1.13</td></tr>
<tr><td>Ulm<script>var a = "<td>";</script></td><td>&nbsp;</td><td>40</td></tr></table></body></html>"""
XML_WORKBOOK = """<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
 xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="S"><Table><Row ss:Index="2">
<Cell><Data ss:Type="String">shop</Data></Cell><Cell><Data ss:Type="String">day</Data></Cell>
<Cell><Data ss:Type="String">cost</Data></Cell></Row><Row><Cell><Data ss:Type="String">Zürich</Data></Cell>
<Cell><Data ss:Type="DateTime">2027-01-31T00:00:00.000</Data></Cell>
<Cell><Data ss:Type="Number">1.125</Data></Cell></Row><Row><Cell><Data ss:Type="String">Ulm</Data></Cell>
<Cell ss:Index="3"><Data ss:Type="Number">40</Data></Cell></Row></Table></Worksheet></Workbook>"""
FRAMED = """05.01.2027   List of shops   1
-----------------------------
|shop  |day       |    cost |
|---------------------------|
|Zürich|2027-01-31|  1,1250 |
-----------------------------
\f05.01.2027   List of shops   2
-----------------------------
|shop  |day       |    cost |
|---------------------------|
|Ulm   |          | 40,0000 |
-----------------------------
"""
ALIGNED = """shop    day         cost
------- ---------- ------
Zürich  2027-01-31 1.1250
Ulm                    40

Completion time: 2027-02-01 10:00
"""


def zipped(parts):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return saved.getvalue()


def xls(rows=ROWS, change=lambda sheet: None):
    book, saved = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("S", cell_overwrite_ok=True)
    for row, values in enumerate(rows):
        for column, value in enumerate(values):
            style = "yyyy-mm-dd" if isinstance(value, datetime.date) else "General"
            sheet.write(row, column, value, xlwt.easyxf(num_format_str=style))
    change(sheet)
    book.save(saved)
    return saved.getvalue()


def ods_cell(value):
    if value is None:
        return "<table:table-cell/>"
    if isinstance(value, str):
        plain = f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return value if value.startswith("<") else plain
    if isinstance(value, datetime.date):
        return f'<table:table-cell office:value-type="date" office:date-value="{value}"/>'
    return f'<table:table-cell office:value-type="float" office:value="{value}"/>'


def ods_parts(rows=ROWS):
    # LibreOffice fills the sheet up with repeated empty cells and rows.
    rest = '<table:table-cell table:number-columns-repeated="16000"/>'
    body = "".join(f"<table:table-row>{''.join(map(ods_cell, row))}{rest}</table:table-row>" for row in rows)
    body += f'<table:table-row table:number-rows-repeated="1048000">{rest}</table:table-row>'
    return {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": f"<office:document-content {NAMESPACES}><office:body><office:spreadsheet>"
        f'<table:table table:name="S">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>",
    }


def parquet(frame=None):
    saved = io.BytesIO()
    frame = pl.DataFrame(ROWS[1:], ROWS[0], orient="row") if frame is None else frame
    frame.write_parquet(saved, compression="uncompressed")
    return saved.getvalue()
