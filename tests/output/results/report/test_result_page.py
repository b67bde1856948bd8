import re
from collections import Counter

import pytest

from pdpdsl.output.results.report.result import result_page

IMAGE = "<img src=x onerror=window.ran=1>"
SCRIPT = "</script><script>window.ran=1</script>"


def number(text):
    return float(text.replace(",", ""))


def about(value):
    """As near as two decimals can come."""
    return pytest.approx(value, abs=0.0051)


def added(rows, *keys, **wanted):
    totals = Counter()
    for row in rows:
        if wanted.items() <= row.items():
            totals[tuple(row[key] for key in keys)] += row["value"]
    return totals


def bands(shown):
    """The units on each band of the flow chart, as its tooltip gives them."""
    ((chart,),) = shown.charts("flows")
    tips = (tip.replace("&amp;", "&") for tip in chart["link"]["customdata"])
    found = (re.match(r"<b>(.*) → (.*)</b><br>(\S+) units", tip).groups() for tip in tips)
    return {(origin, destination): number(units) for origin, destination, units in found}


def test_the_numbers_are_those_of_the_json(show, bikes):
    shown, variables = show(result_page(bikes)), bikes["variables"]

    figures = shown.figures()
    assert number(figures["profit"]) == about(bikes["objective"]["value"])
    assert number(figures["revenue"]) == about(variables["total.revenue"][0]["value"])
    assert number(figures["units sold"]) == about(added(variables["sales.sold"])[()])
    assert number(figures["routes opened"]) == len(variables["inbound.open"] + variables["outbound.open"])
    assert shown.texts("#outcome .annotation-text") == [
        f"{point}{bikes['outcome'][point]:,.2f}" for point in ("low", "likely", "high")
    ]
    ((costs,),) = shown.charts("costs")
    blocks = ("buy", "inbound", "outbound", "depot")
    assert costs["x"] == [variables[f"{block}.total"][0]["value"] for block in blocks]
    assert bands(shown) == about(
        added(variables["inbound.flow"], "supplier", "plant")
        + added(variables["outbound.flow"], "plant", "shop")
    )
    drawn = ("buy.quantity", "assembly.quantity", "depot.level", "sales.sold")
    for (bars,), name in zip(shown.charts("activity")[:4], drawn, strict=True):
        totals = added(variables[name], "period")
        assert bars["y"] == about([totals[period,] for period in ("jan", "feb", "mar")])
    for name in ("inbound.flow", "sales.sold"):
        shown.choose("plan", "Table", f"{name} ({len(variables[name])})")
        money = (bikes["costs"] | bikes["revenues"])[name]
        assert [[*row[:-2], *map(number, row[-2:])] for row in shown.rows("plan")] == [
            [*list(row.values())[:-1], about(row["value"]), about(amount)]
            for row, amount in zip(variables[name][:15], money, strict=False)
        ]
    first, leader = shown.rows("bottlenecks")[0], bikes["bottlenecks"][0]
    assert (first[0], number(first[6])) == (leader["name"], about(leader["worth"]))
    # 350 + 0.4 * (450 - 350)
    assert shown.rows("assumptions")[0][::3] == ["assembly.capacity", "390"]


def test_the_menus_filter_the_charts(show, bikes):
    shown, variables = show(result_page(bikes)), bikes["variables"]

    shown.choose("flows", "Mode", "rail")
    assert bands(shown) == about(added(variables["inbound.flow"], "supplier", "plant", mode="rail"))
    shown.choose("flows", "Mode", "all")
    shown.choose("flows", "Period", "feb")
    shown.choose("flows", "Item", "rubber (material)")
    rubber = added(variables["inbound.flow"], "supplier", "plant", period="feb", material="rubber")
    assert bands(shown) == about(rubber)
    shown.choose("flows", "Site", "NO (shop)")
    assert shown.texts("#flows .nothing") == ["Nothing is sent."]
    shown.choose("flows", "Item", "all")
    assert bands(shown) == about(added(variables["outbound.flow"], "plant", "shop", period="feb", shop="NO"))

    shown.choose("activity", "Item", "steel (material)")
    shown.choose("activity", "By", "site")
    (bought,), *others = shown.charts("activity")
    steel = added(variables["buy.quantity"], "supplier", material="steel")
    assert bought["y"] == about(sorted(steel.values(), reverse=True))
    assert not any(others)


def test_tables_filter_sort_and_turn_pages(show, solved, write):
    spec = """
        periods = [jan, feb, mar, apr]
        set shop = s1..s12
        param size[shop] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 1200]
        var sent[shop, period]
        constraint enough[s in shop, t in period]: sent[s, t] >= size[s]
        minimize effort: sum(sent[s, t] for s in shop for t in period)
    """
    shown = show(result_page(solved(write(spec))))
    assert shown.texts("#plan output") == ["1–15 of 48 rows"]
    shown.click("plan", "Next")
    assert shown.rows("plan")[0] == ["s4", "apr", "4"]

    shown.filter("plan", "shop", "S1")
    assert {row[0] for row in shown.rows("plan")} == {"s1"}
    shown.click("plan", "period")
    shown.click("plan", "period")
    assert [row[1] for row in shown.rows("plan")] == ["apr", "mar", "feb", "jan"]

    shown.filter("plan", "shop", "")
    shown.filter("plan", "period", "ja")
    shown.click("plan", "value")
    for typed, found in ((">=10", ["1,200", "11", "10"]), ("<3", ["2", "1"]), ("1200", ["1,200"]), ("x", [])):
        shown.filter("plan", "value", typed)
        assert [row[2] for row in shown.rows("plan")] == found
    assert shown.texts("#plan output") == ["0 rows, filtered from 48"]

    assert not {"Costs", "Flows", "Amounts", "Range"} & set(shown.texts("nav a")), "it has only algebra"
    ((largest,),) = shown.charts("decisions")
    assert largest["x"] == [1200] * 4 + [11] * 4 + [10] * 2


def test_labels_stay_text(show, awkward):
    warning = {"severity": "warning", "code": "c", "message": f"`{IMAGE}` {SCRIPT}", "hint": IMAGE}
    shown = show(result_page({**awkward, "diagnostics": [{**warning, "file": IMAGE, "line": 1}]}))
    shops = awkward["model"]["sets"]["shop"]

    assert shown.texts("h1") == [shown.page.title()] == [f"</title></script>{IMAGE}"]
    assert shown.texts(".message code") == [IMAGE]
    assert {"=1+1 · 10", "<r>@a</r> · 10", "__proto__ · 10"} < set(shown.texts("#flows .node-label"))
    assert set(shops) < set(shown.texts("#activity .xtick"))
    shown.choose("plan", "Table", "ship.flow (6)")
    assert shown.rows("plan") == [
        ["%{x} &amp; <br>", SCRIPT, shop, "<b>now</b>", "10", "10.00"] for shop in shops
    ]
    shown.page.locator("#flows .sankey-link").first.hover(force=True)
    shown.page.locator("#flows .hovertext").wait_for()
    (tooltip,) = shown.texts("#flows .hovertext")
    assert tooltip.startswith(f"{SCRIPT} → ")
    assert shown.page.locator("img").count() == 0
    assert shown.page.evaluate("window.ran") is None


def test_a_large_network_is_folded_and_fits_a_phone(show, solved, write):
    spec = """
        periods = 1..2
        items goods = [crate]
        echelon depot = [a, b, c]
        echelon hub in depot = [a]
        echelon shop = s1..s40
        supply buy: goods at hub {}
        lanes across: goods from depot as origin to depot as destination { cost = 1 }
        stock held: goods at depot { minimum[depot, period] = {b: [500, 0], else: 0}; cost = 9 }
        lanes out: goods from hub to shop { cost = 1 }
        demand orders: goods at shop { quantity[period] = [10, 20] }
    """
    shown = show(result_page(solved(write(spec))), width=375)
    found = bands(shown)
    assert found["a", "28 others"] == 28 * 30
    assert found["a", "b"] == found["b", "a"] == 500
    assert shown.texts("#flows .legend span") == ["depot", "shop"], "a hub is one of the depots"
    shown.choose("flows", "In each echelon", "the 100 busiest sites")
    assert len(bands(shown)) == 42
    assert not shown.is_too_wide()


def test_goals_bottlenecks_and_progress(show, bikes):
    goal = {"name": "risk", "sense": "minimize", "value": 30, "best": 10, "worst": 90, "membership": 0.75}
    limit = {"name": "assembly.capacity", "kind": "make", "side": "ceiling", "file": "a/m.pdp", "line": 1025}
    steps = [(1, None, 50), (2, 40, 45), (3, 44, 44)]
    document = {
        **bikes,
        "goals": [{**goal, "best_proved": True, "worst_proved": False}],
        "bottlenecks": [
            {**limit, "labels": {"plant": "p1"}, "used": 390, "limit": 390, "share": 1, "worth": 12.5},
            {**limit, "labels": {}, "used": 5, "limit": 0, "share": None, "worth": None},
        ],
        "progress": [
            {"seconds": seconds, "value": value, "bound": bound, "stage": ""}
            for seconds, value, bound in steps
        ],
    }
    shown = show(result_page(document))
    assert shown.rows("goals") == [["risk", "minimize", "30", "10", "90", "0.75", "yes", "no"]]
    assert len(shown.rows("bottlenecks")) == 1
    assert shown.charts("bottlenecks")[0][0]["x"] == [12.5]
    shown.choose("bottlenecks", "Show", "every place listed (2)")
    assert shown.rows("bottlenecks") == [
        ["assembly.capacity", "plant p1", "ceiling", "390", "390", "100.0%", "12.5", "m.pdp", "1025"],
        ["assembly.capacity", "", "ceiling", "5", "0", "", "", "m.pdp", "1025"],
    ]
    assert "worth of a unit (routes fixed)" in shown.texts("#bottlenecks th")
    assert [curve["y"] for curve in shown.charts("search")[0]] == [[None, 40, 44], [50, 45, 44]]


def test_without_a_plan_it_says_why(show, solved, models):
    document = solved(models / "depots" / "model.pdp", overrides=["depots.capacity=10"])
    shown = show(result_page(document))
    assert shown.texts("header p") == ["infeasible No plan can keep all the rules."]
    assert shown.texts("nav a") == ["Search", "Assumptions"]
    assert len(shown.texts(".message")) == len(document["diagnostics"]) > 0
    assert "depots.capacity=10" in shown.texts("#assumptions dd")


@pytest.mark.parametrize(
    ("gap", "verdict"),
    [(0, "proved to be the best"), (1e-7, "within 0.001%"), (0.02, "within 2.000%"), (None, "is not known")],
)
def test_it_claims_no_more_than_was_proved(bikes, gap, verdict):
    page = result_page({**bikes, "objective": {**bikes["objective"], "gap": gap}})
    assert verdict in page[page.index("<header>") : page.index("</header>")]
