import bz2
import datetime
import decimal
import gzip
import io
import lzma
import quopri
import struct
import zipfile

import openpyxl
import polars as pl
import pytest

from pdpdsl.frontend.tables import limits
from tests.frontend.tables import samples
from tests.frontend.tables.samples import CONTENTS, PAGE, ROWS, ods_parts, parquet, xls, zipped

TEXT = "shop,day,cost\nZürich,2027-01-31,1.125\nUlm,,40\n".encode()
MAIL = b"MIME-Version: 1.0\nContent-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n\n"


def xlsx_in_another_folder():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in ROWS:
        book.active.append(row)
    book.save(saved)
    with zipfile.ZipFile(saved) as source:
        return zipped({n.replace("xl/", ""): source.read(n).replace(b"xl/", b"") for n in source.namelist()})


FORMATS = {
    "gzip": lambda: gzip.compress(TEXT),
    "bzip2": lambda: bz2.compress(TEXT),
    "xz": lambda: lzma.compress(TEXT),
    "zip": lambda: zipped({"out/t.csv": TEXT, "__MACOSX/._t.csv": "x"}),
    "xls": xls,
    "xls in gzip": lambda: gzip.compress(xls()),
    "ods": lambda: zipped(ods_parts()),
    "xlsx in another folder": xlsx_in_another_folder,
    "parquet": parquet,
    "html": lambda: PAGE,
    "html in utf-16": lambda: PAGE.encode("utf-16"),
    "html in a code page": lambda: f"<meta charset=cp850>{PAGE}".replace("&uuml;", "ü").encode("cp850"),
    "mhtml": lambda: MAIL + quopri.encodestring(PAGE.encode()),
    "xml": lambda: samples.XML_WORKBOOK,
    "framed list": lambda: samples.FRAMED,
    "aligned list": lambda: samples.ALIGNED,
    "markdown": lambda: "|shop|day|cost|\n|:--|---|--:|\n|Zürich|2027-01-31|1.1250|\n|Ulm||40|\n",
    "psql": lambda: " shop | day | cost\n------+-----+-----\n Zürich | 2027-01-31 | 1.1250\n Ulm | | 40\n",
    "sqlcmd": lambda: TEXT.replace(b"cost\n", b"cost\n----,---,----\n"),
}


@pytest.mark.parametrize("name", FORMATS)
def test_each_format_gives_the_same_table(read, contents, name):
    table = read(FORMATS[name](), "shop cost")
    assert (contents(table), table.warnings) == (CONTENTS, ())


@pytest.mark.parametrize("name", ["gzip", "xz", "zip", "xls", "ods", "parquet", "html", "xml"])
def test_a_file_that_was_cut_short_is_refused(read, refused, name):
    whole = FORMATS[name]()
    with refused("table-format", 9):
        read(whole[: len(whole) * 2 // 3])


@pytest.mark.parametrize(
    "content",
    [
        xls(change=lambda sheet: sheet.row(2).set_cell_error(2, "#DIV/0!")),
        zipped(
            ods_parts(
                [
                    *ROWS[:2],
                    [
                        "Ulm",
                        None,
                        '<table:table-cell table:formula="of:=1/0" office:value-type="float" '
                        'office:value="0"><text:p>#DIV/0!</text:p></table:table-cell>',
                    ],
                ]
            )
        ),
        samples.XML_WORKBOOK.replace(' ss:Index="2"', "").replace('"Number">40', '"Error">#DIV/0!'),
    ],
    ids=["xls", "ods", "xml"],
)
def test_an_error_cell_is_neither_blank_nor_zero(read, refused, content):
    with refused("error-cell", 3, 3, saying="#DIV/0!"):
        read(content).numbers(2)


def test_an_open_document_formula_without_a_result(read, refused):
    rows = [*ROWS, ["Bonn", None, '<table:table-cell table:formula="of:=1+2"/>']]
    with refused("uncomputed-formula", 4, 3, saying="=1+2"):
        read(zipped(ods_parts(rows))).numbers(2)


SPANNED = '<table:table-cell table:number-rows-spanned="2" office:value-type="float" office:value="5"/>'


@pytest.mark.parametrize(
    "content",
    [
        xls([["a", "b"], [5, "x"], [None, "y"]], lambda sheet: sheet.merge(1, 2, 0, 0)),
        zipped(ods_parts([["a", "b"], [SPANNED, "x"], ["<table:covered-table-cell/>", "y"]])),
        "<table><tr><td>a<td>b<tr><td rowspan=2>5<td>x<tr><td>y</table>",
    ],
    ids=["xls", "ods", "html"],
)
def test_a_merged_cell_repeats_as_a_label_and_is_refused_as_a_number(read, refused, content):
    table = read(content)
    assert [[table.text(row, column) for column in (0, 1)] for row in (0, 1)] == [["5", "x"], ["5", "y"]]
    with refused("merged-number", 2, 1):
        table.numbers(0)


def test_one_of_two_tables_on_a_page_must_be_named(read, contents, refused):
    page = "<table><tr><td>a<tr><td>1</table><table><tr><td>a<tr><td>2</table>"
    assert contents(read(page, sheet="2")) == {"a": [2]}
    with refused("which-sheet", 9, saying="`1` and `2`"):
        read(page)


def test_a_small_file_cannot_unpack_beyond_the_limits(read, refused, monkeypatch):
    parts = ods_parts()
    parts["content.xml"] = parts["content.xml"].replace('"16000"', '"16000" office:value="1"')
    with refused("too-large", 9, saying="cells"):
        read(zipped(parts))
    with refused("too-large", 9, saying="spaces"):
        read(zipped(ods_parts([['a<text:s text:c="2000000000"/>']])))
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    with refused("too-large", 9, saying="unpacked"):
        read(gzip.compress(b"a\n" * 1000))


def test_an_old_workbook_whose_sectors_form_a_ring_is_refused(read, refused):
    raw = bytearray(xls())
    # Have the workbook count as a short stream, and make a table for those in which sector 0 follows itself.
    struct.pack_into("<IiI", raw, 56, 2**30, len(raw) // 512 - 1, 1)
    with refused("table-format", 9):
        read(bytes(raw) + bytes(512))


def test_a_damaged_parquet_page_is_refused_quietly(read, refused, capfd):
    raw = parquet()
    with refused("table-format", 9):
        read(raw[:8] + b"\xff\xff\xff\x7f" * 8 + raw[40:])
    assert capfd.readouterr().err == ""


def test_the_types_of_parquet(read, contents):
    frame = pl.DataFrame(
        {
            "single": pl.Series([0.1, 2], dtype=pl.Float32),
            "money": [decimal.Decimal("1.250"), decimal.Decimal("3.000")],
            "kind": pl.Series(["z", "a"], dtype=pl.Categorical),
            "when": [datetime.datetime(2027, 1, 1, tzinfo=datetime.UTC), None],
            "open": [True, False],
            "tags": [[1], [2]],
            "gap": [float("nan"), None],
            "__index_level_0__": [4, 9],
        }
    )
    assert contents(read(parquet(frame))) == {
        "single": [0.1, 2],
        "money": [1.25, 3],
        "kind": ["z", "a"],
        "when": ["2027-01-01", ""],
        "open": ["true", "false"],
        "tags": ["[1]", "[2]"],
        "gap": ["", ""],
    }


def test_a_row_of_an_aligned_list_that_is_out_of_line_is_refused(read, refused):
    with refused("ragged-row", 4):
        read("shop  cost\n----- ----\nUlm     12\nHamburg  7\n")
