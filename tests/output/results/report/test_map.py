import csv
import math
import random

import pytest

from pdpdsl.output.results.report import page as report_page
from pdpdsl.output.results.report.result import result_page
from pdpdsl.studies.compare.comparison import comparison_of
from pdpdsl.studies.compare.page import comparison_page
from tests.output.results.report.maps import ShownMap

IMAGE = "<img src=x onerror=window.ran=1>"
SCRIPT = "</script><script>window.ran=1</script>"
NO_PLOTLY = "Plotly = {newPlot(chart) { chart.on = () => {} }, purge() {}}"
HEAD = """language 2
echelon depot = table("depots.csv")
echelon shop = table("shops.csv")
"""
PLAIN = """items goods = [box]
supply buy: goods at depot { cost = 1 }
lanes ship: goods from depot to shop { cost = 1 }
demand orders: goods at shop { quantity = 10 }
"""
# By hand: only Paris may send in jan, and only Lyon after it. Brest is too dear to serve.
MOVING = """periods = [jan, feb, mar]
items goods = [box, bag]
sites depots: depot by period { existing[depot] = {Paris: true, else: false}; running_cost = 1 }
supply buy: goods at depot { limit[depot, period] = {Paris: [99, 0, 0], Lyon: [0, 99, 99], Lille: 0} }
lanes ship: goods from depot to shop { cost[shop] = {Dijon: 2, Tours: 3, Brest: 50}; fixed_cost = 5 }
demand orders: goods at shop {
  quantity[goods, shop] = {box: {Dijon: 30, Tours: 10, Brest: 1}, bag: {Dijon: 10, Tours: 0, Brest: 0}}
  shortage = lost
  penalty = 20
}
"""
FRENCH_DEPOTS = [("Paris", 48.86, 2.35), ("Lyon", 45.76, 4.84), ("Lille", 50.63, 3.06)]
FRENCH_SHOPS = [("Dijon", 47.32, 5.04), ("Tours", 47.39, 0.69), ("Brest", 48.39, -4.49)]


@pytest.fixture
def planned(solved, tmp_path):
    def plan(depots, shops, spec=PLAIN, axes=("lat", "lon")):
        for name, rows in (("depot", depots), ("shop", shops)):
            with (tmp_path / f"{name}s.csv").open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows([(name, *axes), *rows])
        (tmp_path / "model.pdp").write_text(HEAD + spec, encoding="utf-8")
        return solved(tmp_path / "model.pdp")

    return plan


@pytest.fixture
def drawn(show, monkeypatch):
    """Most of a page's time goes to Plotly, which the map does not use."""

    def draw(*documents, width=1280, with_charts=False):
        if not with_charts:
            monkeypatch.setattr(report_page, "get_plotlyjs", lambda: NO_PLOTLY)
        if len(documents) == 2:
            return ShownMap(show(comparison_page(comparison_of(*documents), *documents), width))
        return ShownMap(show(result_page(*documents), width))

    return draw


def test_sites_and_lanes_by_size_state_period_and_item(planned, drawn):
    shown = drawn(planned(FRENCH_DEPOTS, FRENCH_SHOPS, MOVING), with_charts=True)
    assert shown.names(".lane") == ["Lyon → Dijon", "Lyon → Tours", "Paris → Dijon", "Paris → Tours"]
    assert shown.width("Lyon → Dijon") == pytest.approx(4 * shown.width("Lyon → Tours"))
    assert shown.area("Dijon") == pytest.approx(4 * shown.area("Tours"), rel=1e-3)
    assert (shown.names(".site:has(.opened)"), shown.names(".site:has(.closed)")) == (["Lyon"], ["Paris"])
    assert shown.legend()[:6] == [
        *("depot", "shop"),
        *("opened (1)", "closed (1)", "not used (1)", "demand unmet (1)"),
    ]
    assert shown.hover("Lyon") == ["Lyon (depot)", "opened", "open in feb to mar", "buys 100", "sends 100"]
    assert shown.hover("Brest") == ["Brest (shop)", "unmet 3"]
    assert shown.hover("Lille") == ["Lille (depot)", "not opened"]
    assert shown.hover("Lyon → Dijon") == [
        *("Lyon → Dijon", "80 units of goods, by ship"),
        *("cost 170, or 2.125 a unit", "of which 10 fixed"),
    ]

    shown.choose("Period", "jan")
    assert shown.names(".lane") == ["Paris → Dijon", "Paris → Tours"]
    assert shown.names(".site:has(.opened, .closed)") == []
    shown.choose("Item", "bag")
    assert shown.names(".lane") == ["Paris → Dijon"]
    assert shown.hover("Paris → Dijon")[1:] == [
        *("10 units of goods, by ship", "cost 20, or 2 a unit"),
        "and 5 fixed, for all items",
    ]
    assert shown.hover("Tours") == ["Tours (shop)", "not used"]

    # The outlines lie under the sites, and the ruler measures them: Paris to Lille is 203 km.
    (x, y), (ruler,) = shown.centre("Brest"), shown.shown.texts("#map .ruler")
    assert (shown.ground(*shown.centre("Dijon")), shown.ground(x, y + 150)) == ("land", "sea")
    km = int(ruler.removesuffix(" km")) / shown.page.locator("#map .ruler").bounding_box()["width"]
    assert km * math.dist(shown.centre("Paris"), shown.centre("Lille")) == pytest.approx(203, rel=0.04)
    assert shown.shown.texts("#map .credit") == ["Outlines: Natural Earth"]


def test_a_lane_takes_the_short_way_over_the_date_line(planned, drawn):
    shown = drawn(planned([("Suva", -18.1, 178.4)], [("Apia", -13.8, -171.8), ("Alice", -23.7, 133.9)]))
    alice, suva, apia = (shown.centre(name)[0] for name in ("Alice", "Suva", "Apia"))
    assert (apia - suva) / (suva - alice) == pytest.approx(9.8 / 44.5, rel=1e-3)
    assert shown.names(".lane") == ["Suva → Alice", "Suva → Apia"]
    assert [shown.ground(*shown.centre(name)) for name in ("Alice", "Suva → Apia")] == ["land", "sea"]


def test_lanes_round_the_world_leave_at_one_edge_and_enter_at_the_other(planned, drawn):
    depots, shops = [("A", 0, 0), ("B", 0, 170)], [("C", 90, 80), ("D", 0, -80)]
    spec = PLAIN.replace("to shop { cost = 1 }", "to shop { cost = 1; capacity = 5 }")
    shown = drawn(planned(depots, shops, spec))
    assert shown.names(".lane") == ["A → C", "A → D", "B → C", "B → D", "B → D"]


def test_a_plane_with_odd_labels_and_a_site_without_a_place(planned, drawn):
    shops = [(IMAGE, 0, 300), ("__proto__", 400, 0), ("twin", 400, 0), ("<b>lost</b>", "", "")]
    shown = drawn(planned([(SCRIPT, 0, 0)], shops, axes=("x", "y")))
    (x, y), above, right = map(shown.centre, (SCRIPT, IMAGE, "twin"))
    assert (above[0], right[1], (y - above[1]) / (right[0] - x)) == pytest.approx((x, y, 0.75))
    assert shown.hover(IMAGE)[0] == f"{IMAGE} (shop)"
    assert shown.hover(f"{SCRIPT} → {IMAGE}")[0] == f"{SCRIPT} → {IMAGE}"
    assert {"twin (shop)", "__proto__ (shop)"} < set(shown.hover("twin"))
    assert f"{IMAGE[:23]}…" in shown.shown.texts("#map .names text")
    assert shown.shown.texts("#map .unplaced") == ["Not drawn for lack of a place: <b>lost</b>, with 1 lane."]
    assert shown.shown.texts("#map .credit") == [""]
    assert (shown.page.locator("img").count(), shown.page.evaluate("window.ran")) == (0, None)


def test_two_thousand_sites_on_a_phone(planned, drawn):
    draw = random.Random(1)
    shops = [(f"s{number}", draw.uniform(44, 50), draw.uniform(-1, 7)) for number in range(1997)]
    spec = PLAIN.replace("to shop { cost = 1 }", "to shop { cost = distance(depot, shop) }")
    document = planned(FRENCH_DEPOTS, shops, spec)
    shown = drawn(document, width=375)
    assert (len(shown.names(".site")), len(shown.names(".lane"))) == (2000, 1997)
    assert sorted(shown.shown.texts("#map .names text")) == ["Lille", "Lyon", "Paris"]
    assert not shown.shown.is_too_wide()

    shown.page.mouse.click(*shown.centre("Lille"))
    served = sum(row["depot"] == "Lille" for row in document["variables"]["ship.flow"])
    assert len(shown.names(".lane[stroke-opacity='0.55']")) == served
    shown.choose("Site", "s7")
    assert shown.tip() == ["s7 (shop)", "receives 10", "sells 10"]
    assert "s7" in shown.shown.texts("#map .names text")


def test_it_moves_zooms_and_follows_the_window(planned, drawn):
    shown = drawn(planned(FRENCH_DEPOTS, FRENCH_SHOPS))
    page, (x, y), tours = shown.page, shown.centre("Paris"), shown.centre("Tours")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 40, y - 30)
    page.mouse.up()
    shown.settle()
    assert shown.centre("Paris") == pytest.approx([x + 40, y - 30], abs=0.01)
    page.keyboard.press("-")
    shown.settle()
    apart = math.dist(shown.centre("Paris"), shown.centre("Tours"))
    assert apart == pytest.approx(math.dist((x, y), tours) / 2, abs=0.01)
    shown.shown.click("map", "Show all")
    shown.settle()
    assert shown.centre("Paris") == pytest.approx([x, y], abs=0.01)

    page.set_viewport_size({"width": 400, "height": 900})
    page.wait_for_selector("#map canvas[width='684']")
    assert len(shown.names(".site")) == 6


def test_one_site_and_no_plan(planned, drawn):
    shown = drawn(planned([("A", 10, 10)], [("B", "", "")], PLAIN.replace("cost = 1", "limit = 1", 1)))
    assert shown.hover("A") == ["A (depot)"]
    assert shown.legend() == ["depot"]


def test_without_places_the_page_carries_no_map(bikes):
    page = result_page(bikes)
    assert 'id="map"' not in page
    assert "Outlines: Natural Earth" not in page


def test_a_comparison_shows_what_opens_closes_and_moves(planned, drawn):
    """Each shop takes the nearest depot that may open. The earlier result is one saved without places."""
    depots, shops = [*FRENCH_DEPOTS[:2], (IMAGE, 48.1, -1.7)], FRENCH_SHOPS
    spec = PLAIN.replace("to shop { cost = 1 }", "to shop { cost = distance(depot, shop) }")
    spec += "sites rent: depot { open_cost[depot] = %s }"
    before = planned(depots, shops, spec % "[1, 1, 1e6]")
    del before["places"], before["candidates"]
    shown = drawn(before, planned(depots, shops, spec % "[1e6, 1, 1]"), width=375)
    assert (shown.names(".site:has(.opened)"), shown.names(".site:has(.closed)")) == ([IMAGE], ["Paris"])
    assert shown.names(".lane[stroke-dasharray]") == ["Paris → Brest", "Paris → Tours"]
    assert shown.legend()[2:8] == [
        *("site opened (1)", "site closed (1)", "customer moved (2)"),
        *("lane opened (2)", "lane closed (2)", "lane unchanged (1)"),
    ]
    assert shown.hover("Tours") == [
        *("Tours (shop)", "customer moved", "10 units in both"),
        *("before, from Paris", f"after, from {IMAGE}"),
    ]
    assert shown.hover("Paris → Tours") == ["Paris → Tours", "closed, by ship", "10 → 0 units of goods"]
    shown.choose("Show", "after")
    assert shown.names(".lane") == [f"{IMAGE} → Brest", f"{IMAGE} → Tours", "Lyon → Dijon"]
    assert not shown.shown.is_too_wide()
    assert shown.page.locator("img").count() == 0


def test_the_mean_over_futures_or_one_of_them(planned, drawn):
    """Paris is the cheaper, and is down in a storm. Only then is Lyon rented."""
    spec = """futures = [calm, storm]
        param probability[future] = [0.75, 0.25]
        items goods = [box]
        sites rent: depot { open_cost = 1 }
        supply buy: goods at depot { limit[depot, future] = {Paris: [99, 0], Lyon: 99} }
        lanes ship: goods from depot to shop { cost[depot] = [2, 5] }
        demand orders: goods at shop { quantity = 10 }
        commit rent.open[Paris]
    """
    shown = drawn(planned(FRENCH_DEPOTS[:2], FRENCH_SHOPS[1:2], spec))
    assert shown.hover("Lyon → Tours")[1:] == ["2.5 units of goods, by ship", "cost 12.5, or 5 a unit"]
    assert shown.hover("Lyon")[1] == "opened, with probability 25.0%"
    shown.choose("Future", "storm (52)")
    assert shown.names(".lane") == ["Lyon → Tours"]
    assert shown.hover("Lyon → Tours")[1:] == ["10 units of goods, by ship", "cost 50, or 5 a unit"]
    shown.choose("Future", "calm (21)")
    assert shown.hover("Lyon") == ["Lyon (depot)", "not opened"]
