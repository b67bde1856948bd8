"""`holds = together`, against scipy's solvers, brute force and hand calculations."""

import itertools
import json
import math
import os
import re
from pathlib import Path

import highspy
import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import multivariate_normal, norm, uniform
from typer.testing import CliRunner

import pdpdsl
from pdpdsl.cli import app

ORDERS = """
    language 2
    items part = [filter, belt, gearbox, engine]
    echelon depot = [central]
    supply buy: part at depot { cost[part] = {filter: 2, belt: 5, gearbox: 60, engine: 400} }
    demand orders: part at depot {
      quantity[part] = [normal(300, 60), normal(120, 30), normal(40, 10), normal(20, 6)]
    }
    uncertainty { beta = 0.9; holds = together }
"""
ORDERS_COST = 17002.472  # from the optimality conditions
SHOP = "language 2\nitems goods = [box]\nechelon plant = [near, far]\nechelon shop = [shop]\n"
Z = norm.ppf


@pytest.fixture
def solve(write):
    def solved(text, **options):
        result = pdpdsl.load(write(text)).compile().solve(**{"driver": "exact", "workers": 1, **options})
        return result.to_dict()

    return solved


def covering(limits, costs, beta, more=""):
    """Each x must cover its own limit."""
    lines = [f"var x{i}: real >= -1000\nconstraint c{i}: x{i} >= {limit}" for i, limit in enumerate(limits)]
    objective = " + ".join(f"{cost} * x{i}" for i, cost in enumerate(costs))
    return "\n".join([more, *lines, f"minimize cost: {objective}", together(beta)])


def together(beta):
    return f"\nuncertainty {{ beta = {beta}; holds = together }}\n"


def amounts(result, count):
    return np.array([sum(row["value"] for row in result["variables"][f"x{i}"]) for i in range(count)])


def shares(result):
    return [row["probability"] for entry in result["conversions"] for row in entry["rows"]]


def mixture(outcomes, probabilities):
    return f"random({', '.join(map('{} with {}'.format, outcomes, probabilities))})"


def run(*arguments):
    outcome = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert outcome.exit_code == 0, outcome.output
    return outcome.stdout


def test_four_orders_get_the_probabilities_of_the_optimality_conditions(solve):
    result = solve(ORDERS)
    assert result["status"] == "optimal"
    assert (
        result["objective"]["bound"] <= ORDERS_COST <= result["objective"]["value"] <= ORDERS_COST * 1.00001
    )
    assert shares(result) == pytest.approx([0.9974, 0.9967, 0.9841, 0.9200], abs=5e-4)
    assert math.prod(shares(result)) >= 0.9 - 1e-9


@pytest.mark.parametrize("seed", range(3))
def test_normal_and_uniform_limits_agree_with_slsqp(solve, seed):
    rng = np.random.default_rng(seed)
    count, beta = int(rng.integers(2, 7)), [0.3, 0.8, 0.99][seed % 3]
    means, spreads, costs = (rng.integers(1, top, count) for top in (100, 30, 50))
    laws = [
        norm(m, s) if i % 3 else uniform(m, s) for i, (m, s) in enumerate(zip(means, spreads, strict=True))
    ]
    texts = [
        f"normal({m}, {s})" if i % 3 else f"uniform({m}, {m + s})"
        for i, (m, s) in enumerate(zip(means, spreads, strict=True))
    ]

    def cost(parts):
        """With these parts of the risk."""
        return costs @ [law.ppf(beta**part) for law, part in zip(laws, parts, strict=True)]

    even = np.full(count, 1 / count)
    best = minimize(
        lambda parts: cost(parts) / cost(even),
        even,
        method="SLSQP",
        bounds=[(1e-7, 1)] * count,
        constraints={"type": "eq", "fun": lambda parts: parts.sum() - 1},
        tol=1e-12,
    )
    result = solve(covering(texts, costs, beta))
    held = [law.cdf(x) for law, x in zip(laws, amounts(result, count), strict=True)]
    assert math.prod(held) >= beta - 1e-8
    assert shares(result) == pytest.approx(held, abs=1e-6)
    assert result["objective"]["value"] == pytest.approx(cost(best.x), rel=2e-5)
    assert result["objective"]["bound"] <= cost(best.x)


def test_equal_rows_are_no_worse_than_the_even_split(solve):
    result = solve(covering(["normal(100, 10)"] * 3, [1, 1, 1], 0.95))
    assert result["objective"]["value"] == pytest.approx(3 * (100 + 10 * Z(0.95 ** (1 / 3))), rel=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_discrete_limits_agree_with_brute_force(solve, seed):
    rng = np.random.default_rng(seed)
    outcomes, costs = rng.integers(0, 40, (4, 4)), rng.integers(1, 20, 4)
    probabilities = (1 + rng.multinomial(16, [0.7, 0.15, 0.1, 0.05], 4)) / 20
    beta = [0.5, 0.7, 0.81, 0.9][seed % 4]
    best = min(
        costs @ chosen
        for chosen in itertools.product(*outcomes)
        if (probabilities * (outcomes <= np.array(chosen)[:, None])).sum(axis=1).prod() >= beta - 1e-12
    )
    result = solve(covering(list(map(mixture, outcomes, probabilities)), costs, beta))
    assert (result["status"], result["objective"]["value"]) == ("optimal", pytest.approx(best))
    assert math.prod(shares(result)) >= beta - 1e-9


def test_a_product_that_equals_beta_is_enough(solve):
    result = solve(covering([mixture([10, 50], [0.9, 0.1])] * 2, [1, 1], 0.81))
    assert (result["objective"]["value"], shares(result)) == (20, [0.9, 0.9])


@pytest.mark.parametrize("rare", ["normal(150, 5)", "uniform(140, 160)", "150"])
@pytest.mark.parametrize("costs", [(1, 1), (1, 30), (30, 1)])
def test_a_mixture_with_two_humps_agrees_with_a_grid(solve, rare, costs):
    def held(x):
        hump = {"n": norm.cdf(x, 150, 5), "u": uniform.cdf(x, 140, 20), "1": x >= 150 - 1e-6}[rare[0]]
        return 0.93 * norm.cdf(x, 100, 8) + 0.07 * hump

    grid = np.arange(100, 190, 0.002)
    grid = grid[held(grid) > 0.9]
    best = (costs[0] * grid + costs[1] * norm.ppf(0.9 / held(grid), 50, 10)).min()
    result = solve(covering([mixture(["normal(100, 8)", rare], [0.93, 0.07]), "normal(50, 10)"], costs, 0.9))
    first, second = amounts(result, 2)
    assert held(first) * norm.cdf(second, 50, 10) >= 0.9 - 1e-8
    assert result["objective"]["value"] == pytest.approx(best, rel=1e-4)
    assert result["objective"]["bound"] <= best


@pytest.mark.parametrize("driver", ["exact", "auto", "ga", "aco", "sa"])
def test_limits_on_a_closed_route_hold_for_free(solve, driver):
    """The far lane's capacity is often below 0, and its least load never sure. Demand gets all the risk."""
    result = solve(
        SHOP
        + """
supply buy: goods at plant { cost = 1 }
lanes ship: goods from plant to shop {
  fixed_cost[plant] = {near: 10, far: 500}
  capacity[plant] = {near: 1000, far: normal(40, 25)}
  min_load[plant] = {near: 0, far: random(5 with 0.95, 900 with 0.05)}
}
demand orders: goods at shop { quantity = normal(100, 10) }"""
        + together(0.9),
        driver=driver,
        iterations=5,
    )
    assert result["objective"]["value"] == pytest.approx(110 + 10 * Z(0.9), rel=1e-5)
    assert sorted(shares(result)) == pytest.approx([0.9, 1, 1], abs=1e-5)


def test_limits_on_an_open_route_take_their_share(solve):
    result = solve(
        SHOP
        + """
supply buy: goods at plant { cost[plant] = {near: 1, far: 3} }
lanes ship: goods from plant to shop {
  fixed_cost = 1
  capacity[plant] = {near: normal(80, 10), far: 500}
  min_load[plant] = {near: 0, far: normal(20, 10)}
}
demand orders: goods at shop { quantity = 100 }"""
        + together(0.9)
    )
    # What the near lane leaves is the far one's load, so both limits hold with one probability.
    near = 80 - 10 * Z(0.9**0.5)
    assert result["objective"]["value"] == pytest.approx(2 + near + 3 * (100 - near), rel=5e-5)


@pytest.mark.parametrize(("price", "profit"), [(1, 10 * (100 - 10 * Z(0.9))), (500, None)])
def test_a_ceiling_of_0_holds_for_free(solve, price, profit):
    """The small market is empty 5% of the time, so it is worth its risk only at a high price."""
    result = solve(
        SHOP
        + f"""
supply buy: goods at shop
demand large: goods at shop {{ quantity = normal(100, 10); price = 10; treat_as = ceiling }}
demand small: goods at shop {{ quantity = normal(8.2, 5); price = {price}; treat_as = ceiling }}"""
        + together(0.9)
    )
    small = np.arange(0, 8.2 - 5 * Z(0.9), 1e-5)
    both = (price * small + 10 * (100 - 10 * Z(0.9 / norm.sf(small, 8.2, 5)))).max()
    assert (both < 10 * (100 - 10 * Z(0.9))) == bool(profit)
    assert result["objective"]["value"] == pytest.approx(profit or both, rel=2e-5)


def test_an_initial_stock_and_a_share_of_demand_follow_their_numbers(solve):
    result = solve(
        SHOP
        + """
supply buy: goods at shop { cost = 1 }
stock shelf: goods at shop { initial = normal(30, 5) }
demand orders: goods at shop { quantity = normal(100, 10); shortage = lost; min_fill = 0.5 }"""
        + together(0.9)
    )
    assert result["objective"]["value"] == pytest.approx(50 - 30 + 2 * 5 * Z(0.9**0.5), rel=1e-6)


def test_a_random_share_is_at_most_1(solve):
    result = solve(
        SHOP
        + """
supply buy: goods at shop { cost = 1 }
demand some: goods at shop { quantity = 10; shortage = lost; min_fill = normal(0.85, 0.1) }
demand all: goods at shop { quantity = normal(100, 10) }"""
        + together(0.9)
    )
    assert result["objective"]["value"] == pytest.approx(10 + 100 + 10 * Z(0.9), rel=1e-6)


@pytest.mark.parametrize("shortage", ["forbidden", "lost"])
def test_a_number_above_the_mean_is_paid_for_up_to_the_mean(solve, shortage):
    """At beta alone each number is 10. Both means are 14, and one of the numbers must be 50."""
    block = f"quantity = random(10 with 0.9, 50 with 0.1); shortage = {shortage}"
    block += "; price = 3; treat_as = requirement"
    result = solve(
        SHOP
        + f"""
supply buy: goods at shop {{ cost = 1 }}
demand a: goods at shop {{ {block} }}
demand b: goods at shop {{ {block} }}"""
        + together(0.85)
    )
    assert result["objective"]["value"] == pytest.approx(3 * 28 - {"forbidden": 64, "lost": 28}[shortage])


def test_receipts_that_are_not_counted_on_keep_no_site_open(solve):
    result = solve(
        SHOP
        + """
supply buy: goods at shop { cost = 1 }
stock due: goods at plant { receipts[plant] = {near: normal(30, 2), far: normal(30, 2)} }
sites plants: plant { open_cost[plant] = {near: 5, far: 100} }
lanes ship: goods from plant to shop
demand orders: goods at shop { quantity = 100 }"""
        + together(0.9)
    )
    assert result["objective"]["value"] == pytest.approx(5 + 100 - (30 - 2 * Z(0.9)), rel=1e-5)


def test_rows_that_move_as_one_need_no_sample(solve):
    limits = ["100 * season", "40 * season + 7", "normal(50, 14)"]
    result = solve(covering(limits, [1, 1, 1], 0.9, "param season = normal(1, 0.1)"))
    assert result["status"] == "optimal"
    assert result["objective"]["value"] == pytest.approx(197 + 28 * Z(0.9**0.5), rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_shared_discrete_values_agree_with_brute_force(solve, seed):
    rng = np.random.default_rng(seed)
    outcomes, costs, odds = rng.integers(0, 30, (3, 3)), rng.integers(1, 9, 4), [0.7, 0.2, 0.1]
    params = "\n".join(
        f"param {name} = {mixture(own, odds)}" for name, own in zip("abc", outcomes, strict=True)
    )
    draws = np.array([(a + b, a - b, b, c) for a, b, c in itertools.product(*outcomes)])
    weights = np.prod(list(itertools.product(odds, repeat=3)), axis=1)
    best = min(
        costs @ chosen
        for chosen in itertools.product(*map(np.unique, draws.T))
        if weights[(draws <= chosen).all(axis=1)].sum() >= 0.7 - 1e-12
    )
    result = solve(covering(["a + b", "a - b", "b", "c"], costs, 0.7, params))
    assert result["objective"]["value"] == pytest.approx(best)


def test_sampled_rows_hold_in_truth_and_claim_no_bound(solve):
    limits = ["common + normal(0, 10)", "common + normal(0, 10)", "normal(50, 5)"]
    result = solve(covering(limits, [1, 1, 1], 0.9, "param common = normal(100, 10)"))
    pair = multivariate_normal([100, 100], [[200, 100], [100, 200]], seed=1)
    grid = np.arange(122.5, 126, 0.25)
    best = min(2 * x + norm.ppf(0.9 / pair.cdf([x, x]), 50, 5) for x in grid)
    *shared, own = amounts(result, 3)
    assert 0.9 <= pair.cdf(shared) * norm.cdf(own, 50, 5) <= 0.905
    assert best * 0.9999 <= result["objective"]["value"] <= best * 1.005
    assert (result["status"], result["objective"]["bound"]) == ("feasible", None)
    assert [found["code"] for found in result["diagnostics"]] == ["sampled-promise"]


def test_a_sample_of_discrete_values_gives_up_no_more_than_the_truth_allows(solve):
    """A row at 130 fails only if both its values are high. Two fail in 3.8% of cases, and three in 5.4%."""
    limits, costs = ["season + random(0 with 0.9, 30 with 0.1)"] * 20, [1 + 0.45 * i for i in range(1, 21)]
    result = solve(covering(limits, costs, 0.95, "param season = random(100 with 0.8, 130 with 0.2)"))
    assert sorted(amounts(result, 20)) == pytest.approx([130] * 2 + [160] * 18)


def test_two_sides_of_one_value_make_an_interval(solve):
    result = solve(
        "param d = normal(100, 10)\nvar low\nvar high\n"
        "constraint above: high >= d\nconstraint below: low <= d\n"
        "minimize width: high - low" + together(0.9)
    )
    low, high = (result["variables"][name][0]["value"] for name in ("low", "high"))
    assert norm.cdf(high, 100, 10) - norm.cdf(low, 100, 10) >= 0.9
    assert high - low <= 20 * Z(0.95) * 1.02


def test_whole_numbers_just_beyond_the_budget_are_not_taken(solve):
    """113 and 113 hold with a probability a hair under beta, and the first solve lets them through."""
    beta = norm.cdf(1.3) ** 2 + 1e-6
    text = covering(["normal(100, 10)"] * 2, [1, 1], beta).replace("real >= -1000", "integer")
    result = solve(text)
    assert result["objective"]["value"] == 227
    assert result["objective"]["bound"] <= 227


def test_a_compromise_keeps_the_promise_under_split_ideals(solve):
    text = ORDERS.replace("normal(20, 6)", "normal(fuzzy(0, 20, 25), 6)").replace(
        "400", "fuzzy(300, 400, 600)"
    )
    text = text.replace("holds =", "alpha = 0; objective = maxmin; ideals = split; holds =")
    text = text.replace("  quantity", "  treat_as = ceiling; price = 500\n  quantity")
    result = solve(text)
    assert len(result["goals"]) == 3
    assert math.prod(shares(result)) >= 0.9 - 1e-9


def test_an_infeasible_promise_is_named(solve):
    text = covering(["normal(100, 10)"] * 2, [1, 1], 0.9) + "constraint room: x0 + x1 <= 230"
    result = solve(text)
    messages = [found["message"] for found in result["diagnostics"]]
    assert result["status"] == "infeasible"
    assert "`uncertainty.holds` (line 7)" in messages[0]
    assert f"there is a plan with beta = {math.floor(100 * norm.cdf(1.5) ** 2) / 100}" in messages[-2]
    assert messages[-1] == "holds = together is the cause: there is a plan with holds = each"


def test_the_messages_about_a_sample_and_a_near_miss(write):
    """PDPDSL_UPDATE=1 writes them anew."""
    shared = covering(["d", "200 - d"], [1, 1], 0.9, "param d = normal(100, 10)")
    pair = covering(["normal(100, 10)"] * 2, [1, 1], 0.9)
    room = f"constraint room: x0 + x1 <= {200 + 20 * Z(0.9**0.5) - 1e-4}"
    texts = []
    for spec, status in ((shared, "feasible"), (shared + room, "infeasible"), (pair + room, "no_plan")):
        result = pdpdsl.load(path := write(spec)).solve(driver="exact", workers=1)
        assert result.status == status
        texts += [
            str(one).replace(str(path), path.name) for one in result.diagnostics if "promise" in one.code
        ]
    text, pinned = re.sub(r"90\.\d\d%", "90.…%", "\n".join(texts)) + "\n", Path(__file__).with_suffix(".txt")
    if os.environ.get("PDPDSL_UPDATE"):
        pinned.write_text(text, encoding="utf-8")
    assert text == pinned.read_text(encoding="utf-8")


def test_a_bottleneck_shows_the_chosen_number_and_its_worth(solve):
    result = solve(
        "var a: <= normal(100, 10)\nvar b: <= normal(100, 10)\nmaximize gain: 3 * a + 3 * b" + together(0.9)
    )
    number = pytest.approx(100 - 10 * Z(0.9**0.5))
    found = [(one["used"], one["limit"], one["worth"]) for one in result["bottlenecks"]]
    assert found == [(number, number, pytest.approx(3))] * 2


@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_an_export_keeps_the_promise(write, tmp_path, ending):
    run("compile", write(ORDERS), "-o", path := tmp_path / f"model.{ending}", "-o", tmp_path / "model.nc")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert ORDERS_COST <= highs.getObjectiveValue() <= ORDERS_COST * 1.00001


def test_yaml_math_and_the_reports_know_it(write, tmp_path):
    run("fmt", write(ORDERS), "--to", "yaml")
    spec = tmp_path / "model.yaml"
    run("solve", spec, "-o", page := tmp_path / "plan.html", "-o", tmp_path / "plan.xlsx")
    assert "to 99.7" in page.read_text()
    assert "the numbers of 4 random rows are decisions" in run("math", spec)
    assert '"together"' in run("schema").partition('"holds"')[2][:300]


def test_simulate_confirms_the_promise_and_names_it_where_it_is_missing(write, tmp_path):
    spec, plan = write(ORDERS), tmp_path / "plan.json"
    run("solve", spec, "-o", plan)
    found = json.loads(run("simulate", spec, "--plan", plan, "--json"))
    assert found["interval"][0] < 0.9 < found["interval"][1]
    assert not found["overpromised"]

    write(ORDERS.replace("normal(20, 6)", "normal(20, 8)"))
    assert "All rows should hold together in 90.0%" in run("simulate", spec, "--plan", plan)

    run("solve", spec, "-o", plan, "--set", "uncertainty.holds=each")
    assert "add `holds = together`" in run("simulate", spec, "--plan", plan)


def test_simulate_does_not_suggest_a_promise_that_would_be_refused(write, tmp_path):
    rule = "constraint weight: normal(1, 0.1) * buy.quantity[belt, central] <= 500"
    spec, plan = write(ORDERS.replace("; holds = together", "") + rule), tmp_path / "plan.json"
    run("solve", spec, "-o", plan)
    text = run("simulate", spec, "--plan", plan)
    assert "Raise `beta`" in text
    assert "add `holds = together`" not in text


def test_bikes_holds_together_and_beats_the_even_split(models, tmp_path):
    spec, plan = models / "bikes" / "model.pdp", tmp_path / "plan.json"
    run("solve", spec, "--set", "uncertainty.holds=together", "--driver", "exact", "--gap", 0.02, "-o", plan)
    even = pdpdsl.load(spec).compile(beta=0.95 ** (1 / 9)).solve(driver="exact")
    assert json.loads(plan.read_text())["objective"]["value"] >= even.objective.bound
    assert json.loads(run("simulate", spec, "--plan", plan, "--samples", 100_000, "--json"))["held"] >= 0.945


def random_network(rng):
    """With each kind of limit random or not, by chance."""

    def limit(mean):
        low, sd = round(0.6 * mean), round(mean * rng.uniform(0.05, 0.2), 1)
        kinds = f"normal({mean}, {sd})", f"uniform({low}, {mean})", mixture([mean, low], [0.96, 0.04])
        return rng.choice([*kinds, mean, mean])

    shortage, side = rng.choice(["lost", "backorder"]), rng.choice(["requirement", "ceiling"])
    return f"""{SHOP}periods = 1..2
supply buy: goods at plant {{ cost[plant] = [1, 3]; limit = {limit(70)}; min_batch = {limit(20)} }}
stock store: goods at plant {{ cost = 0.2; initial = {limit(15)}; final = {limit(5)} }}
sites plants: plant {{ open_cost = 20; capacity = {limit(120)} }}
lanes ship: goods from plant to shop {{ fixed_cost = {rng.integers(5, 60)}; capacity = {limit(90)} }}
demand orders: goods at shop {{
  quantity = {limit(60)}; price = 9; penalty = 1; shortage = {shortage}; treat_as = {side}; min_fill = 0.5
}}"""


@pytest.mark.parametrize("seed", range(2))
def test_a_random_network_holds_together_and_beats_the_even_split(write, tmp_path, seed):
    spec, plan = write(random_network(np.random.default_rng(seed)) + together(0.8)), tmp_path / "plan.json"
    run("solve", spec, "--driver", "exact", "--gap", 0.01, "--workers", 1, "-o", plan)
    result = json.loads(plan.read_text())
    each = pdpdsl.load(spec, overrides=["uncertainty.holds=each"])
    even = each.solve(beta=0.8 ** (1 / len(shares(result))), driver="exact", workers=1).objective.value
    assert result["objective"]["value"] >= even - 1e-6
    assert math.prod(shares(result)) >= 0.8 - 1e-8
    assert json.loads(run("simulate", spec, "--plan", plan, "--samples", 20_000, "--json"))["held"] >= 0.79
