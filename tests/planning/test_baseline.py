"""Costing what really ran. The expected figures are worked out by hand."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

import pdpdsl
from pdpdsl.cli import app

SETS = """
language 2
items goods = [box]
echelon plant = [a, b]
echelon shop = [x, y]
"""
SHIP = "lanes ship: goods from plant to shop {{ cost[plant, shop] = [[1, 4], [5, 2]]; {} }}\n"


@pytest.fixture
def chain(write):
    def spec(supply="limit = 50", lanes="fixed_cost = 100", demand="", more=""):
        blocks = f"supply buy: goods at plant {{ cost = 10; {supply} }}\n" + SHIP.format(lanes)
        blocks += f"demand orders: goods at shop {{ quantity = 30; {demand} }}\n"
        return write(SETS + blocks.replace("; }", " }").replace(";  }", " }") + more)

    return spec


def costed(spec, rows, columns=("plant", "shop", "flow"), **more):
    tables = {"ship.flow": pd.DataFrame(rows, columns=columns), **more}
    return pdpdsl.load(spec).solve(baseline=tables, workers=1).to_dict()["baseline"]


def broken(baseline):
    return {
        (one["name"], *case["labels"].values()): (case["used"], case["limit"])
        for one in baseline["broken"]
        for case in one["cases"]
    }


def test_a_baseline_that_keeps_the_rules(chain):
    found = costed(chain(), [("a", "y", 30), ("b", "x", 10), ("b", "x", 25), ("b", "x", -5)])

    assert (found["value"], found["plan"], found["saving"]) == (600 + 200 + 120 + 150, 890, 180)
    assert found["like_for_like"] and found["broken"] == []


def test_a_term_of_the_objective_is_a_line_of_the_comparison(chain):
    spec = chain(more="let tolls = 2 * ship.flow[box, a, y]\nminimize spend: total.cost + tolls")

    found = costed(spec, [("a", "y", 30), ("b", "x", 30)])

    assert (found["name"], found["saving"]) == ("spend", 180 + 60)
    assert {"name": "tolls", "kind": "term", "baseline": 60, "plan": 0} in found["totals"]


def test_a_broken_capacity_is_costed_in_full(chain):
    found = costed(chain(), [("a", "x", 30), ("a", "y", 30)])

    assert found["value"] == 600 + 200 + 30 + 120
    assert broken(found) == {("buy.limit", "box", "a"): (60, 50)}
    assert (found["broken"][0]["line"], found["like_for_like"]) == (5, False)


def test_missed_demand_does_not_pass_for_a_saving(chain):
    found = costed(chain(), [("b", "x", 30)])

    assert (found["value"], found["saving"], found["like_for_like"]) == (550, 550 - 890, False)
    assert broken(found) == {("orders.quantity", "box", "y"): (0, 30)}
    assert found["saving_on_equal_terms"] == 550 - 430


def test_on_equal_terms_a_surplus_is_delivered_too(chain):
    found = costed(chain(supply=""), [("b", "x", 60), ("b", "y", 30)])

    assert found["saving"] == 30 * 10 + 60 * 5 - 30 * 1
    assert found["saving_on_equal_terms"] == 60 * (5 - 1)


def test_on_equal_terms_a_missed_order_earns_nothing(chain):
    found = costed(chain(demand="price = 50"), [("b", "x", 30)])

    assert found["saving"] == 30 * (5 - 1) + 30 * (50 - 10 - 2) - 100
    assert found["saving_on_equal_terms"] == 30 * (5 - 1)


def test_what_nobody_ordered_is_paid_for_and_earns_nothing(chain):
    found = costed(chain(demand="price = 50; shortage = lost"), [("a", "x", 45), ("b", "y", 20)])

    assert found["value"] == 50 * 50 - 650 - 200 - 45 - 40
    assert broken(found) == {("orders.quantity", "box", "x"): (45, 30)}
    assert found["saving"] == (3000 - 890) - found["value"]


@pytest.mark.parametrize(
    ("options", "rule", "figures"),
    [
        ({"lanes": "capacity = 25; fixed_cost = 100"}, ("ship.capacity", "a", "x"), (28, 25)),
        ({"lanes": "min_load = 5; fixed_cost = 100"}, ("ship.min_load", "b", "x"), (2, 5)),
        ({"lanes": "single_source = true; fixed_cost = 100"}, ("ship.single_source", "x"), (2, 1)),
        ({"more": "constraint few: ship.flow[box, b, x] <= 1"}, ("few",), (2, 1)),
        (
            {"lanes": 'fixed_cost = 100; where = plant == "a" or shop == "y"'},
            ("ship.where", "b", "x"),
            (2, 0),
        ),
    ],
)
def test_each_kind_of_rule_is_named(chain, options, rule, figures):
    found = costed(chain(**options), [("a", "x", 28), ("b", "x", 2), ("b", "y", 30)])

    assert found["value"] == 600 + 300 + 28 + 10 + 60
    assert broken(found)[rule] == figures
    assert [one["name"] for one in found["broken"]] == [rule[0]]


def test_rounding_breaks_no_rule(chain):
    spec = chain(more="constraint third: 3 * ship.flow[box, b, x] == 10")

    assert costed(spec, [("a", "x", 26.67), ("b", "x", 3.33), ("b", "y", 30)])["like_for_like"]
    assert not costed(spec, [("a", "x", 26.68), ("b", "x", 3.32), ("b", "y", 30)])["like_for_like"]


def test_a_rule_about_whole_numbers(chain):
    bought = pd.DataFrame({"plant": ["a", "b"], "quantity": [30, 30]})

    found = costed(chain("multiple = 20"), [("a", "x", 30), ("b", "y", 30)], **{"buy.quantity": bought})

    assert (found["value"], [one["name"] for one in found["broken"]]) == (890, ["buy.multiple"])


def test_tables_that_disagree_break_the_balance(chain):
    bought = pd.DataFrame({"plant": ["a", "b"], "quantity": [35, 20]})

    found = costed(chain(), [("a", "x", 30), ("b", "y", 30)], **{"buy.quantity": bought})

    assert found["value"] == 550 + 290
    assert sorted(used for used, _ in broken(found).values()) == [-10, 5]


def test_a_list_of_open_sites(chain):
    spec = chain("", "", more="sites works: plant { open_cost = 1000 }")
    flows = [("a", "x", 30), ("a", "y", 30)]

    assert costed(spec, flows)["value"] == 1750
    assert costed(spec, flows, **{"works.open": pd.DataFrame({"plant": ["a", "b"]})})["value"] == 2750
    shut = costed(spec, flows, **{"works.open": pd.DataFrame({"plant": ["a", "b"], "open": ["no", "yes"]})})
    assert shut["value"] == 1750 and "`works.open` is 0 for plant `a`" in shut["broken"][0]["message"]


def test_totals_over_the_periods_are_spread_at_best(chain):
    found = costed(chain(more="periods = [jan, feb]"), [("a", "x", 30), ("b", "x", 30), ("a", "y", 60)])

    # In one period `a` would have to buy 60 to serve both shops, so `b` ships to `x` in both.
    assert found["value"] == 1200 + 30 + 150 + 240 + 600
    assert (found["broken"], found["tables"][0]["totals_over"]) == ([], ["period"])


def test_a_lane_without_a_cost_is_left_out_and_said_to_be(write):
    write("plant,shop,cost\na,x,1\nb,y,2\n", "lanes.csv")
    spec = write(
        SETS
        + 'supply buy: goods at plant\nlanes ship: goods from plant to shop { data = table("lanes.csv") }\n'
        "demand orders: goods at shop { quantity = 30; shortage = lost; penalty = 9 }"
    )

    found = costed(spec, [("a", "x", 30), ("b", "y", 25), ("a", "y", 5), ("b", "x", 0)])

    assert (found["tables"][0]["uncosted"], found["broken"], found["like_for_like"]) == (5, [], False)


@pytest.mark.parametrize(
    "text",
    [
        "Origin;Customer;Shipped;Freight cost;Cartons\n"
        "A;y;2027-01-05;9,5;30\nB;x;2027-01-31;7;30\nTotal;;;16,5;60\n",
        "plant,x,y\na,,30\nb,30,\n",
    ],
)
def test_exports_as_they_come(chain, write, text):
    spec = chain(more='periods = months("2027-01", "2027-01")')

    result = pdpdsl.load(spec).solve(baseline={"ship.flow": write(text, "ran.csv")})

    assert result.to_dict()["baseline"]["value"] == 1070


@pytest.mark.parametrize(
    ("text", "code", "line"),
    [
        ("plant,shop,flow\na,x,1\na,z,1\n", "unknown-label", 3),
        ("plant,shop,flow\na,x,1\na,y,-1\n", "wrong-value", 3),
        ("plant,shop,flow\na,x,many\n", "wrong-cell", 2),
        ("plant,shop,flow\na,x,inf\n", "wrong-cell", 2),
        ('plant,shop,flow\na,x,"normal(3, 1)"\n', "wrong-cell", 2),
        ("plant,shop,flow\na,y,2\na,x,\n", "empty-cell", 3),
        ("plant,shop,kg,boxes\na,x,7,9\n", "missing-column", 1),
        ("city,flow\nrome,3\n", "missing-column", 1),
    ],
)
def test_faults_are_at_their_line(chain, write, text, code, line):
    with pytest.raises(pdpdsl.SpecError) as caught:
        pdpdsl.load(chain()).solve(baseline={"ship.flow": write(text, "ran.csv")})

    assert [(one.code, one.line) for one in caught.value.diagnostics] == [(code, line)]


@pytest.mark.parametrize("seed", range(8))
def test_random_flows_cost_what_arithmetic_says(chain, seed):
    random = np.random.default_rng(seed)
    flows = random.integers(1, 45, (2, 2)) * (random.random((2, 2)) < 0.7)
    rows = [(plant, shop, flows[i, j]) for i, plant in enumerate("ab") for j, shop in enumerate("xy")]

    found = costed(chain(), rows)

    assert found["value"] == 10 * flows.sum() + (flows * [[1, 4], [5, 2]]).sum() + 100 * (flows > 0).sum()
    over = {("buy.limit", "box", p): (n, 50) for p, n in zip("ab", flows.sum(1), strict=True) if n > 50}
    off = {("orders.quantity", "box", s): (n, 30) for s, n in zip("xy", flows.sum(0), strict=True) if n != 30}
    assert broken(found) == over | off


@pytest.mark.parametrize("name", ["depots", "network-redesign", "lot-sizing"])
def test_a_plan_saves_nothing_against_itself(models, name):
    spec = pdpdsl.load(models / name / "model.pdp")
    first = spec.solve(gap=0, workers=1)
    moving = [
        name for name in first.names if name.endswith((".flow", ".quantity")) and len(first.table(name))
    ]

    found = spec.solve(gap=0, workers=1, baseline={one: first.table(one) for one in moving}).to_dict()

    assert found["baseline"]["value"] == pytest.approx(first.objective.value)
    assert (found["baseline"]["saving"], found["baseline"]["broken"]) == (0, [])


def test_purchases_far_beyond_the_stores_are_still_costed(models):
    spec = pdpdsl.load(models / "four-echelon" / "model.pdp")
    bought = spec.solve(driver="exact", workers=1).table("purchase.quantity")
    bought["value"] = (bought["value"] * np.random.default_rng(0).uniform(0.7, 1.4, len(bought))).round()

    found = spec.solve(driver="exact", workers=1, baseline={"purchase.quantity": bought}).to_dict()[
        "baseline"
    ]

    assert found["saving"] > 0 and "raw_store.capacity" in [one["name"] for one in found["broken"]]


def test_every_output_has_it_and_the_table_is_spared(chain, write, tmp_path):
    ran = write("plant,shop,flow\na,x,30\na,y,30\n", "ran.csv")
    command = ["solve", str(chain()), "--baseline", f"ship.flow={ran}"]
    outputs = [f"-o{tmp_path / name}" for name in ("book.xlsx", "plan.json", "tables")]

    printed = CliRunner().invoke(app, [*command, *outputs], catch_exceptions=False)
    CliRunner().invoke(app, ["report", str(tmp_path / "plan.json"), f"-o{tmp_path / 'page.html'}"])

    assert printed.exit_code == 0 and "not like for like" in printed.stdout
    assert json.loads((tmp_path / "plan.json").read_text())["baseline"]["saving"] == 60
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert ("cost", 950, 890, -60) in book["baseline"].values
    assert list(book["broken by the baseline"].values)[1][:4] == ("buy.limit", "goods box, plant a", 60, 50)
    assert "Rules that the baseline breaks" in (tmp_path / "page.html").read_text(encoding="utf-8")
    assert (tmp_path / "tables" / "0-baseline.csv").exists()
    book = ran.rename(tmp_path / "ran.xlsx")
    assert CliRunner().invoke(app, [*command[:-1], f"ship.flow={book}", f"-o{book}"]).exit_code == 2


def test_a_saved_result_is_no_table(chain, write):
    with pytest.raises(pdpdsl.SpecError, match="pdpdsl compare"):
        pdpdsl.load(chain()).solve(baseline={"ship.flow": write('{"format": 1}', "today.json")})


def test_a_series_will_do_if_its_variable_is_named(chain):
    ran = pd.DataFrame({"plant": ["a", "b"], "shop": ["y", "x"], "pallets": 30})
    spec, sums = pdpdsl.load(chain()), ran.groupby(["plant", "shop"])["pallets"].sum()

    assert spec.solve(baseline={"ship.flow": sums}, workers=1).to_dict()["baseline"]["saving"] == 180
    with pytest.raises(ValueError, match="say which variable"):
        spec.solve(baseline=ran)
