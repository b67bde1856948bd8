import pytest

from pdpdsl.output.results.report.sweep import sweep_page

IMAGE = "<img src=x onerror=window.ran=1>"
# By road the cost is 3 a unit, and by rail 1 a unit and `toll` once.
SPEC = """
    items goods = [crate]
    echelon port = [east]
    echelon city = [inland]
    set mode = [road, rail]
    param toll = 50
    param size = 10
    supply landed: goods at port {}
    lanes haul: goods from port to city by mode {
      cost[mode] = {road: 3, rail: 1}
      fixed_cost[mode] = {road: 1, rail: toll}
    }
    demand orders: goods at city { quantity = size }
"""


def failed(settings):
    found = {"severity": "error", "code": "c", "message": IMAGE, "hint": None, "file": "--set", "line": 1}
    return {"status": "error", "objective": {"value": None}, "diagnostics": [found], "settings": settings}


@pytest.fixture
def run(solved, write):
    def solve(**settings):
        overrides = [f"{name}={value}" for name, value in settings.items()]
        return {**solved(write(SPEC), overrides=overrides), "settings": settings}

    return solve


def test_two_names_make_a_heat_map_and_curves(show, run):
    runs = [
        run(toll=50, size=100),
        run(toll=50, size=10),
        run(toll=5, size=100),
        failed({"toll": 5, "size": 10}),
    ]
    shown = show(sweep_page({"runs": runs}), width=375)

    (heat,), curves = shown.charts("comparison")
    assert shown.texts("#comparison .chart:first-child :is(.xtick, .ytick) text") == ["10", "100", "5", "50"]
    assert heat["z"] == [[None, 105], [31, 150]]
    assert shown.texts("#comparison .annotation-text") == ["error", "105", "31", "150"]
    assert [(curve["name"], curve["y"]) for curve in curves] == [("5", [None, 105]), ("50", [31, 150])]
    assert shown.figures() == {"runs": "4", "highest cost": "150", "lowest cost": "31"}
    assert [row[:5] for row in shown.rows("runs")] == [
        ["1", "50", "100", "optimal", "150"],
        ["2", "50", "10", "optimal", "31"],
        ["3", "5", "100", "optimal", "105"],
        ["4", "5", "10", "error", ""],
    ]
    assert [row[1:] for row in shown.rows("routes")] == [
        ["port east, city inland, mode rail", "●", "·", "●"],
        ["port east, city inland, mode road", "·", "●", "·"],
    ]
    shown.choose("comparison", "Show", "units sold")
    assert shown.charts("comparison")[0][0]["z"] == [[None, 100], [10, 100]]
    assert not shown.is_too_wide()


def test_one_number_makes_a_curve(show, run):
    shown = show(sweep_page({"runs": [run(size="20"), run(size="1e1")]}))
    ((curve,),) = shown.charts("comparison")
    assert (curve["x"], curve["y"]) == ([10, 20], [31, 61])
    assert shown.texts("#routes p") == ["None: every plan opens the same routes."]


def test_scenarios_make_bars_and_their_names_stay_text(show, awkward):
    names = [IMAGE, "</script>"]
    runs = [*({**awkward, "settings": {"scenario": name}} for name in names), failed({"scenario": "=1+1"})]
    shown = show(sweep_page({"runs": runs}))
    assert shown.texts("#comparison .ytick") == [*names, "=1+1"]
    assert shown.texts("#comparison .bartext") == ["210", "210", "error"]
    assert IMAGE in shown.texts("#failures .message")[0]
    assert shown.page.locator("img").count() == 0
    assert shown.page.evaluate("window.ran") is None


def test_a_sweep_in_which_every_run_failed(show):
    shown = show(sweep_page({"runs": [failed({"size": "-1"})]}))
    assert shown.texts("nav a") == ["Runs", "Without a plan"]


def test_simulated_runs_show_their_service_and_the_best(show, run):
    def simulated(held, mean):
        outcome = {"name": "cost", "mean": mean, "interval": [mean, mean]}
        shares = {"held": held, "interval": [held - 0.01, held + 0.01], "promised": 1}
        return {"simulation": {"samples": 100, **shares, "demand": [], "outcome": outcome}}

    runs = [run(size=10) | simulated(0.5, 33), failed({"size": 15}), run(size=20) | simulated(0.97, 64)]
    shown = show(sweep_page({"runs": runs, "service": {"target": 0.95, "run": 2, "verdict": [IMAGE]}}), 375)

    ((points,),) = shown.charts("service")
    assert (points["x"], points["y"], points["marker"]["size"]) == ([0.5, 0.97], [33, 64], [9, 14])
    assert shown.texts("#service .message") == [IMAGE]
    assert shown.rows("runs")[2][:6] == ["3", "20", "optimal", "61", "97", "64"]
    assert not shown.is_too_wide()
