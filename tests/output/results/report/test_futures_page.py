import re

import pytest

import pdpdsl
from pdpdsl.output.results.report.result import result_page
from tests.output.results.report.test_result_page import IMAGE, about, added, bands, number


def facts(shown, section):
    return dict(zip(shown.texts(f"#{section} dt"), map(number, shown.texts(f"#{section} dd")), strict=True))


def test_the_page_shows_the_mean_or_one_future(show, models):
    result = pdpdsl.load(models / "outage" / "model.pdp").solve(worth=True, workers=1).to_dict()
    shown, futures, flows = show(result_page(result)), result["futures"], result["variables"]["delivery.flow"]

    assert shown.texts("#committed li") == ["Hanover", "Cologne", "Mannheim"]
    assert facts(shown, "spread")["CVaR: the worst 5%"] == about(futures["cvar"])
    ((tail, rest),) = shown.charts("spread")
    assert tail["x"] == [futures["values"][name] for name in ("hanover_down", "mannheim_down")]
    assert len(rest["x"]) == 4
    assert f"{futures['vss']:,.2f}" in shown.texts("#spread")[0]
    weighed = [row | {"value": row["value"] * futures["probabilities"][row["future"]]} for row in flows]
    assert bands(shown) == about(added(weighed, "depot", "shop"))

    shown.choose("plan", "Table", "delivery.flow")
    shown.choose("flows", "Future", "hanover_down (148,071)")
    assert bands(shown) == about(added(flows, "depot", "shop", future="hanover_down"))
    assert [(*row[1:3], *map(number, row[3:])) for row in shown.rows("plan")] == [
        (row["depot"], row["shop"], about(row["value"]), about(cost))
        for row, cost in zip(flows, result["costs"]["delivery.flow"], strict=True)
        if row["future"] == "hanover_down"
    ]
    lanes = shown.page.locator("#map .lane").evaluate_all("lanes => lanes.map(lane => lane.ariaLabel)")
    assert sorted(lanes) == sorted(" → ".join(pair) for pair in bands(shown))
    shown.choose("map", "Future", "mean of all 6")
    assert bands(shown) == about(added(weighed, "depot", "shop"))


def test_many_futures_of_a_spec_in_algebra(show, solved, write):
    """Future k needs k, and earns 100 - k, less 5 for what is committed."""
    result = solved(
        write(f"""
            language 2
            model "Many"
            futures = ["{IMAGE}", f2..f50]
            periods = [jan, feb]
            param need[f in future] = position(f)
            var made[period]: real >= 2
            var fee: real >= 1
            var bought
            constraint enough: bought >= need
            maximize profit: 100 - bought - fee - sum(made[t] for t in period)
            commit made[jan]
            commit fee
            uncertainty {{ risk_level = 0.9; risk_weight = 0.5 }}
        """)
    )
    shown = show(result_page(result), width=390)

    assert facts(shown, "committed") == {"fee": 1}
    assert [bars["x"] for (bars,) in shown.charts("committed")] == [[2]]
    assert facts(shown, "spread")["CVaR: the worst 10%"] == 95 - 48
    ((tail, rest),) = shown.charts("spread")
    assert (sum(tail["y"]), sum(rest["y"])) == pytest.approx((0.1, 0.9))
    assert max(x for x, y in zip(tail["x"], tail["y"], strict=True) if y > 1e-9) < 50
    assert shown.rows("spread")[0] == ["f50", "2%", "45", "100%"]
    assert re.match("50% mean and 50% CVaR of 50 futures", shown.texts(".figures dd")[1])
    assert facts(shown, "decisions") == {"bought": 25.5}
    shown.choose("decisions", "Future", f"{IMAGE} (94)")
    assert facts(shown, "decisions") == {"bought": 1}
    assert shown.page.evaluate("window.ran") is None
    assert not shown.is_too_wide()


def test_futures_without_a_plan_have_no_spread(solved, write):
    spec = "futures = [a, b]; param n[future] = [1, 2]; var x; constraint c: x == n; minimize m: x; commit x"
    page = result_page(solved(write(f"language 2\n{spec}")))
    assert "No plan can keep all the rules." in page
    assert 'id="spread"' not in page
