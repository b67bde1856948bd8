"""Results that an earlier release saved still open, and mean what they meant."""

import json

import openpyxl
import pytest
from typer.testing import CliRunner

from pdpdsl.cli import app
from tests.folders import TESTS

SAVED = TESTS / "format-1"
# The expected value of each plan's first objective, as that release printed it.
PLANS = {
    "bikes/maxmin.json": 112_823.38,
    "bikes/result.json": 179_278.53,
    "delivery-time/result.json": 5009.67,
    "depots/boom.json": 5612,
    "depots/result.json": 4310,
    "lot-sizing/result.json": 1160,
    "transport/result.json": 1750,
}


def printed(*arguments):
    ran = CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False)
    assert (ran.exit_code, ran.stderr) == (0, "")
    return ran.stdout


@pytest.mark.parametrize("name", PLANS)
def test_report_opens_a_plan(name, tmp_path):
    printed("report", SAVED / name, *(f"-o{tmp_path / one}" for one in ("page.html", "book.xlsx", "tables")))

    summary = dict(openpyxl.load_workbook(tmp_path / "book.xlsx")["summary"].values)
    (expected,) = (value for key, value in summary.items() if key.endswith(", expected"))
    assert expected == pytest.approx(PLANS[name], abs=0.01)
    assert "keeps every rule" in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "text"), [("depots/infeasible.json", "No plan can keep"), ("bikes/sweep.json", "217,437.60")]
)
def test_report_opens_a_sweep_and_a_result_without_a_plan(name, text, tmp_path):
    printed("report", SAVED / name, "-o", tmp_path / "page.html")

    assert text in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", PLANS)
def test_simulate_opens_a_plan(name):
    spec = (SAVED / name).with_name("model.pdp")

    found = json.loads(printed("simulate", spec, "--plan", SAVED / name, "--samples", 50, "--json"))

    assert found["outcome"]["planned"] == pytest.approx(PLANS[name], abs=0.01)
