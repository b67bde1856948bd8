"""The money in the workbook, the CSV files, the terminal and a saved result."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest

import pdpdsl
from pdpdsl.output.results.loading import read_result
from pdpdsl.output.results.money.tables import margins_table
from pdpdsl.output.results.summary import summary_of
from pdpdsl.output.results.writing import write_result
from tests.output.results.money.balancing import solved

NEAR = "<b>near</b>"


@pytest.fixture(scope="module")
def shops():
    return solved(Path(__file__).with_name("shops.pdp"))


def test_the_workbook(shops, tmp_path):
    write_result(shops, tmp_path / "plan.xlsx")
    sheets = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx")}
    assert sheets["van.flow"][:2] == [
        ("goods", "depot", "shop", "cost", "value", "cost_"),
        ("box", "hub", "far", "road", 10, 70),
    ]
    assert sheets["sales.sold"][:2] == [("goods", "shop", "value", "revenue"), ("box", "far", 10, 100)]
    assert [(row[1], row[3]) for row in sheets["cost table"][1:]] == [
        *(("sales", 600), ("buy", -280), ("store", -10), ("van", -170), ("levy", -35))
    ]
    assert sheets["margin by customer"] == [
        ("customer", "quantity", "revenue", "cost", "margin", "cost a unit", "buy cost", "van cost"),
        (NEAR, 30, 300, 160, 140, 5.333333333, 120, 40),
        ("=mid", 20, 200, 130, 70, 6.5, 80, 50),
        ("far", 10, 100, 120, -20, 12, 40, 80),
    ]
    assert sheets["cost to serve"][1] == ("sales", "box", "far", 10, 100, 120, -20, 12, 40, 80)
    assert sheets["unallocated cost"][1:] == [("left in stock", "buy", 40), ("left in stock", "store", 10)]
    assert sheets["cost by lane"][1] == ("van", "hub", "far", "road", 10, 80, 8, 70, 10)
    assert sheets["cost by site"][1] == ("hub", "depot", 460, 0, 280, 10, 170)
    assert [row[0::2][:2] for row in sheets["cost by item"][1:]] == [("box", 430), ("(no one item)", 30)]


def test_the_csv_files(shops, tmp_path):
    write_result(shops, tmp_path)

    def rows(pattern):
        (path,) = tmp_path.glob(pattern)
        return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))

    assert rows("store.level.csv") == [{"goods": "box", "depot": "hub", "value": "10.0", "cost": "10.0"}]
    assert [row["customer"] for row in rows("*-margin-by-customer.csv")] == [NEAR, "'=mid", "far"]


def test_the_terminal_adds_up_to_the_objective(shops, models):
    table = summary_of(shops).split("objective, by its terms")[1].split("\n\n")[0]
    assert [line.rsplit(maxsplit=1) for line in table.splitlines()[1:]] == [
        *(["net", "105"], ["  revenue", "600"], ["  cost of blocks", "-460"], ["  levy", "-35"])
    ]
    assert "by its terms" not in summary_of(solved(models / "transport" / "model.pdp"))


def test_a_customer_is_added_up_over_its_sites_and_without_prices_the_dearest_is_first(write):
    spec = """
        items goods = [box]
        echelon shop = [a, b]
        set chain = [small, large]
        supply buy: goods at shop { cost[shop] = [1, 3] }
        demand sales: goods at shop by chain { quantity[shop, chain] = [[1, 90], [3, 10]] }
    """
    assert margins_table(solved(write(spec)), "customer").rows == [
        ("small", 4, 10, 2.5, 10),
        ("large", 100, 120, 1.2, 120),
    ]


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (
            lambda saved: saved["costs"]["van.flow"].pop(),
            "`costs` and `variables` do not agree on `van.flow`",
        ),
        (lambda saved: saved["cost_to_serve"][0].pop("shop"), "lacks a label of `sales`"),
        (lambda saved: saved["cost_to_serve"][0].update(block="van"), "`van`, which is no demand block"),
        (lambda saved: saved["cost_totals"]["lane"][0].pop("from"), "it has no `cost_totals.lane.0.from`"),
        (lambda saved: saved.pop("unallocated"), "it has no `unallocated`"),
        (lambda saved: saved.update(unallocated="50"), "`unallocated` has a wrong kind of value"),
    ],
)
def test_damaged_money_is_refused(shops, tmp_path, damage, cause):
    saved = json.loads(json.dumps(shops))
    damage(saved)
    (tmp_path / "plan.json").write_text(json.dumps(saved))
    with pytest.raises(pdpdsl.SpecError) as refused:
        read_result(tmp_path / "plan.json")
    assert cause in refused.value.diagnostics[0].message
