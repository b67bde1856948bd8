import csv
import io
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, reject
from hypothesis import strategies as st

from pdpdsl.base.diagnostics import SpecError
from pdpdsl.frontend.tables import header_key, limits
from pdpdsl.frontend.tables.formats.delimited import _DelimitedText

CLEAN = "shop,quantity,cost\nZürich,1250,6.5\nNO,40,4.25\n007,7,9\n"
GERMAN = "shop;quantity;cost\nZürich;1.250;6,5\nNO;40;4,25\n007;7;9\n"
CONTENTS = {"shop": ["Zürich", "NO", "007"], "quantity": [1250, 40, 7], "cost": [6.5, 4.25, 9]}
FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": GERMAN.encode("cp1252"),
    "decomposed accent": CLEAN.replace("ü", "u\u0308"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "semicolons": GERMAN,
    "declared delimiter": "sep=;\n" + GERMAN,
    "bars": CLEAN.replace(",", "|"),
    "thousands": CLEAN.replace("1250", '"1,250"'),
    "title": "Orders, spring\n\n" + CLEAN,
    "padded title": "Orders,,\n" + CLEAN,
    "titles with commas": "Orders, spring\nby Ann, Sales\n" + GERMAN,
    "title that is a header's word": "Cost\n" + CLEAN,
    "preamble": "Exported,2024-01-05\nUser,ann\n\n" + CLEAN,
    "empty rows": "\n,,\n" + CLEAN.replace("\n", "\n\n,,\n"),
    "empty columns": "".join(f",{line.replace(',', ',,')},\n" for line in CLEAN.splitlines()),
    "delimiter after each row": CLEAN.replace("\n", ",\n").replace("cost,", "cost"),
    "stray spaces": CLEAN.replace(",", " ,\u00a0 ").replace("NO", "\u200bNO"),
    "spaces around quotes": CLEAN.replace("NO,40", ' "NO" , "40" '),
    "guarded zeros": CLEAN.replace("007", '="007"'),
    "footnote": CLEAN + "\nSource: the sales ledger\n",
    "joined files": CLEAN.replace("NO,", "shop,quantity,cost\nNO,"),
    "markdown fence": f"```csv\n{CLEAN}```\n",
    "total": CLEAN + "Total,1297,\n",
}


@pytest.mark.parametrize("expected", ["", "shop cost limit"])
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_table(read, contents, form, expected):
    assert contents(read(FORMS[form], expected)) == CONTENTS


@pytest.mark.parametrize(
    ("form", "warnings"),
    [("clean", []), ("code page", [("guessed-encoding", 2)]), ("total", [("total-row", 5)])],
)
def test_a_guess_is_warned_of(read, form, warnings):
    assert [(found.code, found.line) for found in read(FORMS[form]).warnings] == warnings


@pytest.mark.parametrize("last", ["Total,5,1\n", "\nNew York\n", "The Shop Next Door\n"])
def test_a_last_row_that_may_be_data_stays(read, last):
    assert read(CLEAN + last).size == 4


def test_a_label_that_is_an_expected_word_is_no_header(read, contents):
    assert contents(read(",a,b\n\nstock,1,2\n", "stock")) == {"": ["stock"], "a": [1], "b": [2]}


def test_a_second_table_does_not_hide_the_first(read, refused):
    with refused("ragged-row", 4):
        read("shop,cost\na,1\n\nshop,cost,limit\nb,2,3\nc,4,5\n", "shop cost limit")


def test_a_matrix_under_a_title(read, contents):
    assert contents(read("cost\n,1,2\na,3,4\n", "cost")) == {"": ["a"], "1": [3], "2": [4]}
    assert contents(read("Demand\n,units\na,3\n")) == {"": ["a"], "units": [3]}


def test_one_column(read, contents):
    assert contents(read("Our shops\nShop\na|b\nc\n", "shop")) == {"Shop": ["a|b", "c"]}


def test_options_settle_the_form(read, contents):
    text = "x:y\nort:menge:ort\nŁódź:1,250:a\nend:0:b\n".encode("cp1250")
    table = read(text, delimiter=":", encoding="windows-1250", decimal=",", header_row=2, cells="A1:B3")
    assert contents(table) == {"ort": ["Łódź"], "menge": [1.25]}


@pytest.mark.parametrize(
    "option",
    [
        {"header_row": 0},
        {"header_row": 10**30},
        {"cells": "B4"},
        {"cells": "C1:A5"},
        {"decimal": ";"},
        {"delimiter": ",,"},
        {"delimiter": '"'},
        {"encoding": "klingon"},
        {"encoding": "hex"},
        {"encoding": "idna"},
        {"sheet": "Lanes"},
    ],
)
def test_a_wrong_option_points_at_the_spec(read, refused, option):
    with refused("table-option", 9, saying=next(iter(option))):
        read(CLEAN, **option)


@pytest.mark.parametrize(
    ("text", "code", "line", "column"),
    [
        ("shop,cost\na,1,5\nb,2,5\n", "ragged-row", 2, 5),
        ("shop,cost,note\na,1,250,\nb,2,\n", "ragged-row", 2, 9),
        ("shop\nb\nSmith, John\nc\nd\n", "ragged-row", 3, 8),
        ('shop,cost\n"a,1\nb,2\n', "unclosed-quote", 2, 1),
        ('shop,cost\n"a,1\n"b",2\n', "unclosed-quote", 2, 1),
        ('shop,note\na,x\nb,"\nc,"\n', "unclosed-quote", 3, 3),
        ('shop,cost\na,1\n",2\n",3\n', "unclosed-quote", 3, 1),
        ("shop,,cost\na,1,2\n", "missing-header", 2, 3),
        ("shop,cost,cost\na,1,2\n", "repeated-header", 1, 11),
        ("shop,cost\na,1\nb,#DIV/0!\n", "error-cell", 3, 3),
        ("shop,cost\nМосква,1\n".encode("cp1251"), "encoding", 2, 1),
        (" \n,,\n", "empty-table", 9, 1),
        ("", "empty-table", 9, 1),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "table-format", 9, 1),
        pytest.param("a,b\n1," + "x" * 200_000, "too-large", 2, 1, id="long cell"),
    ],
)
def test_a_fault_points_at_its_cell(read, contents, refused, text, code, line, column):
    with refused(code, line, column):
        contents(read(text))


def test_places_count_lines_and_characters(read):
    table = read('Title\n\nshop;note;cost\n"Böhm; ""S""";"two\nlines"; 1,5 \nb;x\n')
    spans = [table.header_span(2), table.span(0, 0), table.span(0, 2), table.span(1, 2)]
    assert [(at.line, at.column, at.length) for at in spans] == [(3, 11, 4), (4, 1, 13), (5, 9, 3), (6, 4, 1)]
    assert spans[2].excerpt == 'lines"; 1,5 '
    assert [table.text(0, 0), table.text(0, 1), table.text(1, 2)] == ['Böhm; "S"', "two lines", ""]


def test_headers_are_found_whatever_their_case(read, refused):
    table = read("Fixed  Cost,km,KM\n1,2,3\n")
    assert header_key(" Fixed  Cost ") == "fixed_cost"
    assert [table.find(name) for name in ("fixed_cost", "km", "KM", "cost")] == [0, 1, 2, None]
    with refused("repeated-header", 1, 16):
        table.find("Km")


def test_texts_come_in_order_of_first_appearance(read):
    codes, distinct = read("a,b\nx,z\nx, y\nx,\nx,z \nx,x\n").texts(1)
    assert (codes.tolist(), distinct) == ([0, 1, 2, 0, 3], ["z", "y", "", "x"])


def test_a_wide_row_among_many_is_refused_before_the_grid_is_made(read, refused):
    with refused("too-large", 9, saying="50,000,000"):
        read("a,b\n" * 10_000 + "," * 10_000)


def test_a_huge_file_is_refused(read, refused, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    with refused("too-large", 9):
        read(CLEAN)


def test_many_rows(read):
    values = np.random.default_rng(1).uniform(-1e6, 1e6, 20_000)
    table = read("shop,cost\n" + "".join(f"s{row % 7},{value}\n" for row, value in enumerate(values)))
    assert np.array_equal(table.numbers(1), values)
    assert np.array_equal(table.positions(0, [f"s{shop}" for shop in range(7)]), np.arange(20_000) % 7)
    assert table.span(19_999, 0).line == 20_001


def test_a_csv_file_needs_no_heavy_import(tmp_path):
    (tmp_path / "t.csv").write_text("a,b\nx,1\n")
    script = (
        "import pathlib, sys, pdpdsl.frontend.tables as t; "
        "t.read_table(pathlib.Path(sys.argv[1]), None, t.Layout()).numbers(1); "
        "assert not {'pandas', 'polars', 'openpyxl', 'python_calamine'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path / "t.csv"], check=True)


@given(st.text('ab,,\n\n "', max_size=12) | st.text("ab,,\n\n", max_size=30))
def test_a_text_is_split_as_the_csv_module_splits_it(text):
    try:
        rows = list(csv.reader(io.StringIO(text), skipinitialspace=True, strict=True))
        entries, written, contents = _DelimitedText("t.csv", text, ",").split()
    except (csv.Error, SpecError):
        reject()
    assert written.tolist() == [len(row) for row in rows]
    assert [contents[entry] for entry in entries] == [cell for row in rows for cell in row]
