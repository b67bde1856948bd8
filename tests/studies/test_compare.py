"""`pdpdsl compare`"""

import json
import random

import openpyxl
import pytest

import pdpdsl
from pdpdsl.studies.compare.comparison import comparison_of
from pdpdsl.studies.compare.summary import summary_of
from tests.folders import TESTS

SAVED = TESTS / "format-1"
# Through north, a pallet costs 1 + 1 to york and 1 + 4 to kent. Through south it costs 2 + 5 and 2 + 1.
NETWORK = """
    language 2
    items goods = [pallet]
    echelon depot = [north, south]
    echelon shop = [york, kent]
    supply buy: goods at depot { cost[depot] = [1, 2] }
    sites depots: depot { open_cost = 50 }
    lanes ship: goods from depot to shop { cost[depot, shop] = [[1, 4], [5, 1]] }
    demand orders: goods at shop { quantity[shop] = [30, 20] }
"""
CHEAP = "depots.open_cost=10"  # then south opens for kent: the cost falls from 210 to 140


@pytest.fixture
def solve(write):
    def solved(*overrides, text=NETWORK):
        return pdpdsl.load(write(text)).solve(overrides=overrides, driver="exact", workers=1, gap=0).to_dict()

    return solved


def picked(rows, *keys):
    return [tuple(row[key] for key in keys) for row in rows]


def test_a_case_worked_by_hand(solve):
    found = comparison_of(solve(), solve(CHEAP))

    assert picked([found["objective"]], "before", "after", "change", "better") == [(210, 140, -70, "after")]
    assert picked(found["blocks"], "name", "change") == [
        ("buy", 20),
        ("depots", -30),
        ("ship", -60),
        ("orders", 0),
    ]
    assert picked(found["sites"], "site", "state", "before", "after") == [
        ("south", "opened", 0, 20),
        ("north", "kept", 50, 30),
    ]
    assert picked(found["lanes"], "from", "to", "state") == [
        ("south", "kent", "opened"),
        ("north", "kent", "closed"),
    ]
    assert picked(found["customers"], "customer", "state", "moved") == [("kent", "moved", 20)]
    assert found["moves"] == [{"from": "north", "to": "south", "customers": 1, "units": 20}]
    costs = [one["cost"] for key in ("sites", "lanes", "customers") for one in found[key]]
    assert picked(costs, "before", "after") == [(0, 70), (210, 70), (0, 20), (80, 0), (120, 70)]
    assert (found["notes"], picked(found["settings"], "name", "after")) == ([], [("--set", CHEAP)])


def test_a_customer_that_only_grows_has_not_moved(solve):
    found = comparison_of(solve(), solve("orders.quantity[shop]=[40, 0]"))
    assert picked(found["customers"], "customer", "state", "change") == [("kent", "lost", -20)]
    assert found["moves"] == []


@pytest.mark.parametrize("seed", range(3))
def test_the_parts_add_up_and_the_other_order_mirrors_them(solve, seed):
    draw = random.Random(seed)

    def drawn():
        costs = [[draw.randint(1, 9) for _ in range(2)] for _ in range(2)]
        lines = [f"ship.cost[depot, shop]={costs}", f"depots.capacity={draw.randint(25, 60)}"]
        return solve(*lines, "orders.price=20", f"depots.open_cost={draw.randint(1, 90)}")

    plans = drawn(), drawn()
    there, back = comparison_of(*plans), comparison_of(*reversed(plans))
    change = plans[1]["objective"]["value"] - plans[0]["objective"]["value"]
    assert -sum(one["change"] for one in there["blocks"]) == pytest.approx(change)
    assert (there["objective"]["change"], back["objective"]["change"]) == pytest.approx((change, -change))
    assert sorted(picked(there["moves"], "from", "to", "units")) == sorted(
        picked(back["moves"], "to", "from", "units")
    )
    for site in there["sites"]:  # demand is the same, so a depot gains just what moves to it
        net = sum(
            one["units"] * ((one["to"] == site["site"]) - (one["from"] == site["site"]))
            for one in there["moves"]
        )
        assert site["change"] == pytest.approx(net)


def test_renamed_sets_blocks_and_items_are_matched(solve):
    other = NETWORK.replace("shop", "store").replace("ship", "haul").replace("pallet", "crate")
    found = comparison_of(solve(), solve(CHEAP, text=other))
    assert picked(found["lanes"], "block", "to", "state") == [
        ("haul", "kent", "opened"),
        ("haul", "kent", "closed"),
    ]
    assert picked(found["customers"], "echelon", "customer", "moved") == [("store", "kent", 20)]
    assert found["notes"] == ["These are taken as renamed: `shop` is now `store`, `ship` is now `haul`."]
    assert found["sets"] == [{"name": "goods", "added": ["crate"], "removed": ["pallet"]}]


def test_a_site_that_opens_later_is_retimed(solve):
    text = (
        NETWORK.replace("depot { open_cost = 50", "depot by period { running_cost = 30") + "periods = [a, b]"
    )
    lines = (f"orders.quantity[shop, period]=[[30, 30], {kent}]" for kent in ([20, 1], [1, 20]))
    found = comparison_of(*(solve(line, text=text) for line in lines))
    assert picked(found["sites"], "site", "state", "periods_before", "periods_after") == [
        ("south", "retimed", ["a"], ["b"])
    ]


def test_own_terms_and_variables_are_compared(solve):
    text = NETWORK + "let used = sum(depots.open[d] for d in depot)\n    minimize cost: total.cost + 3 * used"
    before, after = solve(text=text), solve(CHEAP, text=text)
    found = comparison_of(before, after)
    assert picked(found["terms"], "name", "before", "after") == [("3 * used", 3, 6)]
    assert picked(found["decisions"], "name", "before", "after") == [("used", 1, 2)]
    assert (found["objective"]["change"], found["notes"]) == (-67, [])

    del before["cost_table"]  # as an early release saved it
    assert "do not add up" in comparison_of(before, after)["notes"][0]


def test_a_cost_is_not_subtracted_from_a_profit(solve):
    found = comparison_of(solve(), solve("orders.price=10"))
    assert picked([found["objective"]], "before", "after", "change", "better") == [(210, 290, None, None)]
    assert "Before: cost 210. After: profit 290." in summary_of(found)


@pytest.mark.parametrize(("bound", "proved"), [(141, True), (139, False), (None, False)])
def test_a_change_within_the_gap_is_not_proved(solve, bound, proved):
    before = solve()
    before["objective"]["bound"] = bound
    found = comparison_of(before, solve(CHEAP))
    assert (found["objective"]["proved"], "within the gap of the plan before" in summary_of(found)) == (
        proved,
        not proved,
    )


def test_every_pair_of_old_results_can_be_compared():
    documents = [json.loads(one.read_text("utf-8")) for one in SAVED.glob("*/*.json") if one.stem != "sweep"]
    assert len(documents) == 8
    for before in documents:
        for after in documents:
            found = comparison_of(before, after)
            assert found["objective"]["after"] == after["objective"]["value"]
            is_same = before is after and bool(after["outcome"])
            assert ("No site, lane, customer or decision changes" in summary_of(found)) == is_same


def test_an_old_result_is_compared_with_a_new_one(command, tmp_path):
    command(
        "solve", SAVED / "depots/model.pdp", "--scenario", "boom", "--workers", 1, "-o", tmp_path / "new.json"
    )
    found = json.loads(
        command("compare", SAVED / "depots/result.json", tmp_path / "new.json", "--json").stdout
    )
    assert picked([found["objective"]], "before", "after", "change") == [(4310, 5612, 1302)]
    assert picked(found["sites"][:1], "site", "state", "cost") == [("d2", "opened", None)]


@pytest.mark.parametrize("names", [("result", "infeasible"), ("infeasible", "result"), ("infeasible",) * 2])
def test_a_result_without_a_plan_closes_nothing(command, names, tmp_path):
    outputs = (f"-o{tmp_path / name}" for name in ("a.json", "a.xlsx", "a.html", "a"))
    ran = command("compare", *(SAVED / f"depots/{name}.json" for name in names), *outputs)
    found = json.loads((tmp_path / "a.json").read_text())
    assert (ran.exit_code, found["objective"]["change"], found["sites"], found["lanes"]) == (0, None, [], [])
    assert "the shortfall is 205" in " ".join(ran.stdout.split())


def test_labels_stay_text_in_the_workbook_and_the_csv_files(command, solve, write, tmp_path):
    text = NETWORK.replace("south", '"=1+1"').replace("kent", '"007"')
    paths = [write(json.dumps(solve(*lines, text=text)), f"{len(lines)}.json") for lines in ((), (CHEAP,))]
    command("compare", *paths, "-o", tmp_path / "change.xlsx", "-o", tmp_path / "change")

    book = openpyxl.load_workbook(tmp_path / "change.xlsx")
    assert [(cell.value, cell.data_type) for cell in book["lanes"][2][:2]] == [("=1+1", "s"), ("007", "s")]
    assert dict(book["summary"].values)["cost, change"] == -70
    assert '"\'=1+1","007"' in (tmp_path / "change/lanes.csv").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("plan.json missing.json", 1, "missing.json"),
        ("plan.json change.json", 1, "this is a comparison"),
        ("plan.json plan.json -o plan.json", 2, "is a file being compared"),
        ("plan.json plan.json -o change.pdf", 2, "cannot tell what to write"),
    ],
)
def test_wrong_files(command, write, tmp_path, monkeypatch, arguments, code, message):
    monkeypatch.chdir(tmp_path)
    write((SAVED / "depots/result.json").read_text("utf-8"), "plan.json")
    command("compare", "plan.json", "plan.json", "-o", "change.json")
    ran = command("compare", *arguments.split())
    assert (ran.exit_code, ran.stdout) == (code, "")
    assert message in ran.stderr


def test_futures_count_by_their_probabilities(solve):
    text = NETWORK.replace("quantity[shop] = [30, 20]", "quantity[shop, future] = [[30, 30], [20, 60]]")
    text += "futures = [calm, busy]\n    param probability[future] = [0.75, 0.25]"  # kent's mean is 30
    before, after = solve("depots.open_cost=70", text=text), solve(CHEAP, text=text)
    found = comparison_of(before, after)

    assert picked([found["objective"]], "before", "after") == [(280, 170)]
    assert picked(found["sites"], "site", "state", "before", "after") == [
        ("south", "opened", 0, 30),
        ("north", "kept", 60, 30),
    ]
    assert picked(found["customers"], "customer", "moved") == [("kent", 30)]
    assert picked([one["cost"] for one in found["lanes"]], "before", "after") == [(0, 30), (120, 0)]
    assert found["customers"][0]["cost"]["after"] == pytest.approx(10 + 3 * 30)
    assert "means over the futures" in found["notes"][0]

    # Against a plan for one future, with 20 for kent.
    mixed = comparison_of(solve(), after)
    assert picked(mixed["customers"], "customer", "moved", "change") == [("kent", 20, 10)]
    assert mixed["notes"][1:] == ["The plans sell different amounts: 50 units before, and 60 after."]


def test_selling_less_does_not_pass_for_a_saving(solve):
    found = comparison_of(solve(), solve("orders.quantity[shop]=[30, 5]"))
    assert found["notes"] == ["The plans sell different amounts: 50 units before, and 35 after."]


def test_from_a_profit_to_a_loss_there_is_no_share(solve):
    found = comparison_of(solve("orders.price=5"), solve("orders.price=4"))
    assert "The profit falls by 50, from 40 to -10." in summary_of(found)


def test_the_table_of_costs_is_in_cents(solve):
    summary = summary_of(comparison_of(solve(), solve("buy.cost[north]=1.012345")))
    assert "supply buy 50 50.62 +0.61725" in " ".join(summary.split())
