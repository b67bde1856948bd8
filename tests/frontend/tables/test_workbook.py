import datetime
import io
import os
import zipfile
from pathlib import Path

import openpyxl
import pytest

from pdpdsl.base.diagnostics import Span
from pdpdsl.frontend.tables import Layout, limits, read_table

ROWS = [["shop", "cost"], ["a", 1.125], ["b", 2]]
CONTENTS = {"shop": ["a", "b"], "cost": [1.125, 2]}


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def edited(book, old, new):
    """The workbook's bytes with a change in its XML, for what openpyxl does not write."""
    saved, changed = io.BytesIO(), io.BytesIO()
    book.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(changed, "w") as target:
        assert any(old in source.read(name) for name in source.namelist())
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return changed.getvalue()


def test_a_table_under_a_merged_title_with_notes_beside_it(read, contents):
    rows = [[None, "Costs"], [], *([None, *row] for row in ROWS), [None] * 5 + ["ask Ann"]]
    book = workbook(Costs=rows)
    book.active.merge_cells("B1:C1")
    table = read(book)
    assert contents(table) == CONTENTS
    span = table.span(1, 1)
    assert str(span).endswith("t.xlsx[Costs]:5:3")
    assert span.excerpt[span.column - 1 :].startswith("2")


def test_two_tables_on_one_sheet(read, contents, refused):
    book = workbook(Both=[[*row, None, *row] for row in ROWS])
    assert contents(read(book, cells="D:E")) == CONTENTS
    with refused("repeated-header", 1, 4):
        read(book)


def test_the_sheet_is_found_only_if_no_other_holds_data(read, contents, refused):
    assert contents(read(workbook(Notes=[["Read me"]], Empty=[], Costs=ROWS))) == CONTENTS
    book = workbook(Old=[["shop"], ["z"]], Costs=ROWS)
    assert contents(read(book, sheet="costs")) == CONTENTS
    with refused("which-sheet", 9, saying="`Old` and `Costs`"):
        read(book, "shop")
    with refused("unknown-sheet", 9, saying="did you mean `Costs`"):
        read(book, sheet="Cots")


def test_labels_that_became_numbers_and_dates(read):
    table = read(workbook(S=[["label"], [7], [datetime.date(2024, 2, 1)], [True], [1], [0.1 + 0.2]]))
    assert table.positions(0, ["0.3", "1", "TRUE", "2024-02", "007"]).tolist() == [4, 3, 2, 1, 0]


def test_a_stored_number_is_never_ambiguous_but_its_text_is(read, refused):
    with refused("ambiguous-number", 4, 2):
        read(workbook(S=[*ROWS, ["c", "1.125"]])).numbers(1)


def test_a_formula_gives_its_stored_result(read):
    book = workbook(S=[*ROWS, ["c", "=B3*3"]])
    assert read(edited(book, b"<v />", b"<v>6</v>")).numbers(1).tolist() == [1.125, 2, 6]


@pytest.mark.parametrize("placeholder", [b"", b"<v />", b"<v>0</v>"])
def test_a_formula_without_a_result(read, refused, placeholder):
    table = read(edited(workbook(S=[*ROWS, ["c", "=B3*3"]]), b"<v />", placeholder))
    assert table.texts(0)[1] == ["a", "b", "c"]
    with refused("uncomputed-formula", 4, 2, saying="=B3*3"):
        table.numbers(1)


def test_an_error_cell_is_no_blank(read, refused):
    with refused("error-cell", 4, 2, saying="#N/A"):
        read(workbook(S=[*ROWS, ["c", "#N/A"]])).numbers(1)


def test_a_merged_label_repeats_but_a_merged_number_is_refused(read, refused):
    book = workbook(S=[["plant", "shop", "capacity"], ["p", "a", 500], [None, "b"]])
    book.active.merge_cells("A2:A3")
    book.active.merge_cells("C2:C3")
    table = read(book)
    assert table.positions(0, ["p"]).tolist() == [0, 0]
    with refused("merged-number", 2, 3):
        table.numbers(2)


@pytest.mark.parametrize("content", [1, "=1"])
def test_a_far_cell_is_refused_before_the_sheet_is_loaded(read, refused, content):
    book = workbook(S=ROWS)
    book.active["XFD1048576"] = content
    with refused("too-large", 9, saying="XFD1048576"):
        read(book)


def test_the_unpacked_size_is_limited(read, refused, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    with refused("too-large", 9, saying="unpacked"):
        read(workbook(S=ROWS))


def test_other_archives_are_refused_with_a_cure(read, refused):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr("a.csv", "")
        archive.writestr("b.csv", "")
    with refused("table-format", 9, saying="not an .xlsx or .ods workbook"):
        read(saved.getvalue())
    with refused("table-format", 9, saying="save it as .xlsx"):
        read(saved.getvalue()[:20])


def published(name, sheet=None):
    if "PDPDSL_BENCHMARKS" not in os.environ:
        pytest.skip("PDPDSL_BENCHMARKS names no folder of benchmarks")
    return read_table(
        Path(os.environ["PDPDSL_BENCHMARKS"], "workbooks", name), Span("-"), Layout(sheet=sheet)
    )


def test_the_brunel_workbook_gives_its_check_figure():
    name = "brunel-logistics/Supply chain logisitcs problem.xlsx"
    orders, costs = published(name, "OrderList"), published(name, "WhCosts")
    plants = orders.positions(orders.find("plant_code"), costs.texts(0)[1])
    total = orders.numbers(orders.find("unit_quantity")) @ costs.numbers(1)[plants]
    assert total == pytest.approx(15_633_221.91, abs=0.005)
    sizes = {
        "FreightRates": 1540,
        "WhCapacities": 19,
        "ProductsPerPlant": 2036,
        "VmiCustomers": 14,
        "PlantPorts": 22,
    }
    assert {sheet: published(name, sheet).size for sheet in sizes} == sizes


def test_the_saci_matrices_with_their_formulas():
    fixed = published("saci-plant-location/fixed_cost.xlsx")
    assert fixed.headers == ("", "Low", "High")
    assert fixed.numbers(2)[4] == 3080 * 2
    freight = published("saci-plant-location/freight_costs.xlsx")
    assert freight.header_positions(["USA", "Germany", "Japan", "Brazil", "India"]).tolist() == [
        -1,
        0,
        1,
        2,
        3,
        4,
    ]
    assert freight.numbers(2)[0] == 1750 * 7
