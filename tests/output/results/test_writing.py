import csv
import json
import os
from pathlib import Path

import openpyxl
import pytest

import pdpdsl
from pdpdsl.output.results import workbook
from pdpdsl.output.results.writing import check_target, write_result

SHOPS = ["=1+1", "<img src=x onerror=window.ran=1>", "{=2+2}", "<r>@a</r>", "__proto__", "007"]
PLANT = "</script><script>window.ran=1</script>"


def solved(path, **options):
    return pdpdsl.load(path).solve(driver="exact", workers=1, **options).to_dict()


@pytest.fixture(scope="module")
def awkward():
    return solved(Path(__file__).parent / "report" / "awkward.pdp")


def with_variables(document, *names, labels=("a",)):
    """The result, with only these variables."""
    rows = [{"shop": label, "value": -1.5} for label in labels]
    model = {**document["model"], "indices": {name: {"shop": "shop"} for name in names}}
    return {**document, "model": model, "variables": dict.fromkeys(names, rows), "cost_to_serve": []}


def sheets_of(document, tmp_path):
    write_result(document, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert all(
        cell.data_type != "f" and not cell.hyperlink for sheet in book for row in sheet for cell in row
    )
    return {sheet.title: list(sheet.values) for sheet in book}


def rows_in(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file, quoting=csv.QUOTE_NONNUMERIC))


def csv_names(folder):
    return sorted(path.name for path in folder.glob("*.csv"))


def test_json_reads_back(awkward, tmp_path):
    write_result(awkward, tmp_path / "new" / "plan.JSON")
    assert json.loads((tmp_path / "new" / "plan.JSON").read_text()) == awkward


def test_a_workbook_has_its_summary_first_and_labels_as_text(awkward, tmp_path):
    sheets = sheets_of(awkward, tmp_path)
    assert next(iter(sheets)) == "summary"
    summary = dict(sheets["summary"])
    assert (summary["status"], summary["value"], summary["cost, low"]) == ("optimal", 210, 150)
    assert sheets["ship.flow"] == [
        ("goods", "plant", "shop", "period", "value", "cost"),
        *(("%{x} &amp; <br>", PLANT, shop, "<b>now</b>", 10, 10) for shop in SHOPS),
    ]
    assert sheets[summary["sheet of summary"]][1] == ("=1+1", 10)
    assert ("ship", "lanes", 90, None, 60, 1, 1) in sheets["blocks"]
    assert dict(sheets["totals"])["total.cost"] == 210
    assert sheets["uncertain limits"][1][4] == 75


def test_sheets_get_names_that_excel_allows(awkward, tmp_path):
    long = "deliveries_to_the_northern_shops"
    names = ["History", "x", "X", f"{long}_a_by_train.flow", f"{long}_b_by_train.flow"]
    sheets = sheets_of(with_variables(awkward, *names), tmp_path)
    summary = dict(sheets["summary"])
    given = [summary.get(f"sheet of {name}", name) for name in names]
    assert len({name.lower() for name in given} - {"history"}) == len(names)
    assert all(len(name) <= 31 and sheets[name] == [("shop", "value"), ("a", -1.5)] for name in given)


def test_a_long_table_goes_on_in_the_next_sheet(awkward, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 4)
    sheets = sheets_of(awkward, tmp_path)
    assert [row[2] for row in sheets["ship.flow"][1:] + sheets["ship.flow-2"][1:]] == SHOPS


def test_a_folder_has_its_summary_first(awkward, tmp_path):
    write_result(awkward, tmp_path / "beta-0.9")
    folder = tmp_path / "beta-0.9"
    assert csv_names(folder)[0] == "0-summary.csv"
    assert dict(rows_in(folder / "0-summary.csv"))["value"] == pytest.approx(210)
    assert [row[1:3] for row in rows_in(folder / "ship.flow.csv")[1:]] == [
        [PLANT, shop] for shop in ["'=1+1", *SHOPS[1:]]
    ]


def test_no_csv_cell_is_a_formula(awkward, tmp_path):
    formulas = ["=1+1", "+A1", "-1+1", "@SUM(A1)", "\t=1", " =1", "'=1"]
    harmless = ["-5", "'s-Hertogenbosch", 'Böhm, "Söhne"\n=1']
    write_result(with_variables(awkward, "x", labels=formulas + harmless), tmp_path)
    expected = [f"'{label}" for label in formulas] + harmless
    assert rows_in(tmp_path / "x.csv")[1:] == [[label, -1.5] for label in expected]


def test_a_folder_loses_our_stale_files_and_no_others(awkward, tmp_path):
    theirs = {"notes.txt": "mine", "Demand.csv": "an input", "9-extra.csv": "mine too"}
    for name, text in theirs.items():
        (tmp_path / name).write_text(text)
    write_result(with_variables(awkward, "old", "edited", "kept", "demand", "con"), tmp_path)
    theirs["edited.csv"] = "with my remarks"
    (tmp_path / "edited.csv").write_text(theirs["edited.csv"])

    write_result(with_variables(awkward, "kept", "demand", "con", labels=["b"]), tmp_path)
    assert {name: (tmp_path / name).read_text() for name in theirs} == theirs
    ours = [name for name in csv_names(tmp_path) if name not in theirs and not name[0].isdigit()]
    assert ours == ["con-2.csv", "demand-2.csv", "kept.csv"]
    assert rows_in(tmp_path / "kept.csv")[1] == ["b", -1.5]
    assert dict(rows_in(tmp_path / "0-summary.csv"))["file of demand"] == "demand-2.csv"


def test_a_result_without_a_plan_replaces_the_plan(awkward, models, tmp_path):
    write_result(awkward, tmp_path / "out")
    infeasible = solved(models / "depots" / "model.pdp", overrides=["depots.capacity=10"])
    write_result(infeasible, tmp_path / "out")
    assert all(name[0].isdigit() for name in csv_names(tmp_path / "out"))
    assert dict(rows_in(tmp_path / "out" / "0-summary.csv"))["status"] == "infeasible"
    assert dict(sheets_of(infeasible, tmp_path)["summary"])["status"] == "infeasible"


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        ("plan.pdf", "end it in .json, .xlsx or .html"),
        ("plan.csv", "name a folder, such as `plan`"),
        ("-", "use --json"),
        ("folder.html", "it is a folder"),
        ("file", "is a file, where a folder is needed"),
        ("file/deeper/plan.json", "is a file, where a folder is needed"),
        ("copied", "0-summary.csv` is in the way"),
        pytest.param("x" * 300 + ".json", "cannot write", id="a long name"),
    ],
)
def test_a_target_that_cannot_work(tmp_path, monkeypatch, target, cause):
    monkeypatch.chdir(tmp_path)
    Path("folder.html").mkdir()
    Path("file").touch()
    Path("copied").mkdir()
    Path("copied/0-summary.csv").touch()
    with pytest.raises(ValueError) as refused:
        check_target(Path(target))
    assert cause in str(refused.value)


def test_a_folder_that_may_not_be_written(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # root may write anywhere
    with pytest.raises(ValueError, match="no permission"):
        check_target(tmp_path / "plan.xlsx")
