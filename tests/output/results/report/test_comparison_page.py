import json

from pdpdsl.studies.compare.comparison import comparison_of
from pdpdsl.studies.compare.page import comparison_page
from tests.folders import TESTS

IMAGE = "<img src=x onerror=window.ran=1>"


def page_of(before, after, labels=("before", "after")):
    return comparison_page(comparison_of(before, after, labels), before, after)


def saved(name):
    return json.loads((TESTS / f"format-1/depots/{name}.json").read_text("utf-8"))


def test_the_page_shows_what_changes(show):
    shown = show(page_of(saved("result"), saved("boom")))

    assert list(shown.figures().values()) == ["+1,302", "1", "5", "1"]
    ((bars,),) = shown.charts("change")
    assert bars["x"] == [655, 420, 243, -73, 57]
    assert shown.texts("#change .ytick text") == ["output", "depots", "trunk", "local", "transfer"]
    assert shown.rows("sites")[0][:3] == ["d2", "opened", "+71.50"]
    assert [row[:5] for row in shown.rows("customers")] == [["t3", "moved", "d3", "d2", "55"]]
    shown.choose("lanes", "Show", "closed")
    assert [row[:4] for row in shown.rows("lanes")] == [["d3", "t3", "closed", "-55"]]
    shown.choose("blocks", "Show", "units")
    assert shown.rows("blocks")[0] == ["output", "units", "+61.50", "205", "266.50"]


def test_a_result_without_a_plan_says_why(show):
    shown = show(page_of(saved("result"), saved("infeasible")), width=375)

    assert shown.figures() == {"cost before": "4,310", "cost after": "no plan"}
    assert "the shortfall is 205" in shown.texts("main > .message")[0]
    assert shown.texts("nav a") == ["Blocks", "Totals", "Assumptions"]
    assert not shown.is_too_wide()


def test_labels_stay_text_among_2000_customers_on_a_phone(show, solved, write):
    spec = write(f"""
        model "{IMAGE}"
        items goods = [pallet]
        echelon depot = ["{IMAGE}", "</script><b>"]
        echelon shop = s1..s2000
        supply buy: goods at depot {{ cost[depot] = [1, 2] }}
        lanes ship: goods from depot to shop {{}}
        demand orders: goods at shop {{ quantity = 1 }}
    """)
    shown = show(page_of(solved(spec), solved(spec, overrides=["buy.cost[depot]=[3, 2]"]), (IMAGE, "b")), 375)

    assert shown.figures()["customers moved"] == "2,000"
    assert shown.texts("h1") == [IMAGE]
    shown.filter("customers", "customer", "s1999")
    assert [row[:4] for row in shown.rows("customers")] == [["s1999", "moved", IMAGE, "</script><b>"]]
    shown.page.evaluate(
        "Plotly.Fx.hover(document.querySelector('#customers .chart'), [{curveNumber: 0, pointNumber: 0}])"
    )
    assert shown.texts("#customers .hovertext")[0].startswith(f"{IMAGE} → </script><b>")
    assert shown.page.evaluate("[window.ran, document.images.length]") == [None, 0]
    assert not shown.is_too_wide()


def test_the_bars_add_up_to_the_change_in_a_profit_beside_a_long_term(show, solved, write):
    spec = write("""
        items goods = [pallet]
        echelon shop = [york]
        param tax = 1
        supply buy: goods at shop { cost = 2 }
        demand orders: goods at shop { quantity = 10; price = 9 }
        maximize net: total.profit - sum(tax * buy.quantity[item, place] for item in goods for place in shop)
    """)
    changes = ["buy.cost=5", "orders.price=11", "tax=2"]
    shown = show(page_of(solved(spec), solved(spec, overrides=changes)))

    ((bars,),) = shown.charts("change")
    assert bars["x"] == [-30, 20, -10]
    assert shown.page.eval_on_selector("#blocks .scrolls", "box => box.scrollWidth <= box.clientWidth")
