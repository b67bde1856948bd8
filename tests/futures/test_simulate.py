import pytest
from scipy.stats import norm
from typer.testing import CliRunner

import pdpdsl
from pdpdsl.cli import app

LISTED = """
    language 2
    futures = [calm, busy, rush]
    param probability[future] = [0.6, 0.3, 0.1]
    items goods = [loaf]
    echelon shop = [corner]
    make bake: goods at shop { cost = 1; setup_cost = 5 }
    stock left: goods at shop
    demand sales: goods at shop { quantity[future] = [10, 20, 40]; shortage = lost; penalty = 4 }
    commit bake.quantity
"""
SAMPLED = """
    language 2
    futures = sample(20, seed = 0)
    param need = normal(100, 10)
    var ahead
    var spot: real <= 5
    constraint enough: ahead + spot >= need
    minimize cost: ahead + 3 * spot
    commit ahead
"""


def solved(path, **options):
    return pdpdsl.load(path).solve(workers=1, **options)


def simulated(path, plan, **options):
    return pdpdsl.simulate(path, plan, **options).to_dict()


def covers(entry, value):
    low, high = entry["interval"] if isinstance(entry, dict) else entry
    return abs(value - (low + high) / 2) < high - low  # four standard errors


def test_listed_futures_are_drawn_by_their_probabilities(write):
    """The plan bakes 20, which costs 25, 25 and 105."""
    path = write(LISTED)
    found = simulated(path, solved(path), samples=200_000)
    outcome, (sales,) = found["outcome"], found["demand"]
    assert (found["no_plan"], found["held"], found["diagnostics"]) == (0, 1, [])
    assert (outcome["planned"], outcome["min"], outcome["cvar"]) == pytest.approx((33, 25, 105))
    assert covers(outcome, 33)
    assert outcome["interval"][1] - outcome["mean"] == pytest.approx(1.96 * 24 / 200_000**0.5, rel=0.02)
    assert covers(sales, 0.9)
    assert sales["fill_rate"] == pytest.approx(14 / 16, abs=0.003)


def test_a_sample_flatters_its_plan(write, monkeypatch):
    monkeypatch.setattr("pdpdsl.studies.simulate.futures.DRAWN_AT_ONCE", 300)
    path = write(SAMPLED)
    plan = solved(path)
    ahead, found = plan["ahead"].item(), simulated(path, plan, samples=500)
    low, high = (ahead - 100) / 10, (ahead + 5 - 100) / 10
    spot = 10 * (norm.pdf(low) - norm.pdf(high) - low * (norm.cdf(high) - norm.cdf(low))) / norm.cdf(high)
    assert found["no_plan"] > 0
    assert covers(found["no_plan_interval"], norm.sf(high))
    assert covers(found["outcome"], ahead + 3 * spot)


def test_the_draws_are_fresh_and_follow_the_seed(write):
    path = write(SAMPLED.replace("3 * spot", "3 * spot + need").replace("real <= 5", "real"))
    plan = solved(path)
    first, again, other = (simulated(path, plan, samples=20, seed=seed)["outcome"] for seed in (0, 0, 1))
    assert first == again != other
    assert first["mean"] != pytest.approx(first["planned"])


def test_big_ms_allow_what_was_committed_for_a_larger_sample(write):
    path = write(
        LISTED.replace("[calm, busy, rush]", "sample(30)")
        .replace("param probability[future] = [0.6, 0.3, 0.1]", "")
        .replace("quantity[future] = [10, 20, 40]", "quantity = random(10 with 0.5, 40 with 0.5)")
    )
    plan = solved(path)
    assert plan["bake.quantity"].item() == pytest.approx(40)
    assert simulated(path, plan, samples=12)["outcome"]["max"] == pytest.approx(45)


def test_a_draw_that_breaks_a_rule_on_data_alone_has_no_plan(write):
    path = write(SAMPLED.replace("sample(20, seed = 0)", "sample(1)") + "    constraint mild: need <= 120\n")
    spec = path.read_text().replace("real <= 5", "real")
    found = simulated(write(spec), solved(write(spec)), samples=150)
    assert 0 < found["no_plan"] < 0.08  # 2.3%


def test_a_backlog_counts_once_in_the_fill_rate(write):
    path = write("""
        language 2
        futures = [only]
        periods = 1..3
        items goods = [box]
        echelon shop = [corner]
        supply buy: goods at shop { limit = 5 }
        demand sales: goods at shop { quantity = 10; shortage = backorder; penalty = 1; final_backlog = inf }
    """)
    assert simulated(path, solved(path), samples=5)["demand"][0]["fill_rate"] == pytest.approx(0.5)


def test_a_plan_without_futures_can_be_tried_on_them(write, tmp_path):
    """It bakes 10, and so costs 15, 55 and 135."""
    fixed = write(
        "items goods = [loaf]\nechelon shop = [corner]\nmake bake: goods at shop { cost = 1 }\n"
        "demand sales: goods at shop { quantity = 10 }\n",
        "fixed.pdp",
    )
    found = simulated(write(LISTED), solved(fixed))
    assert covers(found["outcome"], 39)
    assert "without futures" in found["diagnostics"][0]["message"]
    with pytest.raises(pdpdsl.SpecError, match="it has futures, and the spec has none"):
        simulated(fixed, solved(write(LISTED)))


def test_when_no_draw_has_a_plan(write, tmp_path):
    solved(write(LISTED)).write(tmp_path / "plan.json")
    path = write(LISTED.replace("setup_cost = 5", "setup_cost = 6; limit = 15"))
    ran = CliRunner().invoke(app, ["simulate", str(path), "--plan", str(tmp_path / "plan.json")])
    assert ran.exit_code == 0
    assert "no plan in 100.0% of 10,000 draws" in ran.stdout
    assert "warning[outdated-plan]" in ran.stderr
    assert simulated(path, tmp_path / "plan.json")["outcome"] is None


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("commit bake.quantity", "commit sales.sold", "commits `sales.sold`.* varies by future"),
        ("[corner]", "[market]", "`corner` is not in"),
    ],
)
def test_a_plan_of_another_spec_is_refused(old, new, words, write):
    plan = solved(write(LISTED))
    with pytest.raises(pdpdsl.SpecError, match=words):
        simulated(write(LISTED.replace(old, new)), plan)


def test_fuzzy_values_are_not_drawn(write, tmp_path):
    solved(path := write(LISTED)).write(tmp_path / "plan.json")
    ran = CliRunner().invoke(
        app, ["simulate", str(path), "--plan", str(tmp_path / "plan.json"), "--draw-fuzzy"]
    )
    assert ran.exit_code == 1
    assert "model.pdp:2:" in ran.stderr


@pytest.mark.parametrize("spot, is_short", [("real <= 1", True), ("real", False)])
def test_the_summary_says_what_to_do_about_draws_with_no_plan(write, tmp_path, spot, is_short):
    path, plan = (
        write(SAMPLED.replace("real <= 5", spot).replace("sample(20", "sample(2")),
        tmp_path / "p.json",
    )
    CliRunner().invoke(app, ["solve", str(path), "-o", str(plan)])
    text = CliRunner().invoke(app, ["simulate", str(path), "--plan", str(plan), "--samples", "50"]).output
    assert ("no plan in 0.0%" not in text) == is_short
    assert ("Plan for more futures" in text) == is_short


@pytest.mark.parametrize("commit, says_so", [("commit ahead", False), ("", True)])
def test_the_summary_says_when_nothing_is_decided_now(write, commit, says_so):
    text = CliRunner().invoke(app, ["solve", str(write(SAMPLED.replace("commit ahead", commit)))]).output
    assert "optimal" in text
    assert ("Nothing is decided now" in text) == says_so
