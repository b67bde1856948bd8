"""Rows with normal coefficients, against scipy's SLSQP, brute force and hand calculations."""

import itertools
import json

import highspy
import numpy as np
import pytest
from scipy.optimize import brentq, minimize
from scipy.stats import norm
from typer.testing import CliRunner

import pdpdsl
from pdpdsl.cli import app

Z = norm.ppf(0.95)
BETA = "\nuncertainty { beta = 0.95 }\n"
SHOP = "language 2\nitems goods = [box]\nechelon plant = [near, far]\nechelon shop = [shop]\n"


@pytest.fixture
def solve(write):
    def solved(text, **options):
        model = pdpdsl.load(write(text + BETA)).compile()
        return model.solve(**{"driver": "exact", "workers": 1, **options}).to_dict()

    return solved


def workshop(margins, means, sds, limit, kind="real <= 120"):
    hours = ", ".join(f"normal({mean}, {sd})" for mean, sd in zip(means, sds, strict=True))
    return (
        f"set product = 1..{len(margins)}\nparam margin[product] = {list(map(int, margins))}\n"
        f"param hours[product] = [{hours}]\nvar made[product]: {kind}\n"
        f"constraint workshop: sum(hours[p] * made[p] for p in product) <= {limit}\n"
        "maximize profit: sum(margin[p] * made[p] for p in product)"
    )


def made(result, count):
    amounts = np.zeros(count)
    for row in result["variables"]["made"]:
        amounts[int(row["product"]) - 1] = row["value"]
    return amounts


@pytest.mark.parametrize("seed", range(4))
def test_a_mix_of_products_agrees_with_slsqp(solve, seed):
    rng = np.random.default_rng(seed)
    count, noise = int(rng.integers(1, 10)), 15 * (seed % 2)
    margins, means, sds = (
        rng.integers(40, 60, count),
        rng.integers(4, 7, count),
        rng.integers(1, 20, count) / 10,
    )

    def slack(x):
        return 600 - means @ x - Z * np.hypot(noise, np.linalg.norm(sds * x))

    best = minimize(
        lambda x: -margins @ x / 1000,
        np.ones(count),
        method="SLSQP",
        bounds=[(0, 120)] * count,
        constraints={"type": "ineq", "fun": slack},
        tol=1e-12,
    )
    result = solve(workshop(margins, means, sds, f"normal(600, {noise})" if noise else 600))
    assert slack(made(result, count)) >= -1e-6
    assert result["objective"]["value"] == pytest.approx(margins @ best.x, rel=1e-6)


@pytest.mark.parametrize(("seed", "driver"), list(enumerate(["exact", "auto", "ga", "aco", "sa"])))
def test_a_knapsack_agrees_with_brute_force(solve, seed, driver):
    rng = np.random.default_rng(seed)
    margins, means, sds = (rng.integers(1, top, 6) for top in (50, 20, 8))
    choices = np.array(list(itertools.product((0, 1), repeat=6)))
    fits = choices @ means + Z * np.sqrt(choices @ sds**2) <= 40
    result = solve(workshop(margins, means, sds, 40, "route"), driver=driver, iterations=20)
    assert result["objective"]["value"] == (choices @ margins)[fits].max()


def test_a_value_on_both_sides_offsets_itself(solve):
    """The row is `(x - 3) * f + 2 <= 0` for x below 3, so its noise shrinks as x grows."""
    result = solve("param f = normal(4, 1)\nvar x\nconstraint c: f * x + 2 <= 3 * f\nmaximize m: x")
    assert result["objective"]["value"] == pytest.approx(3 - 2 / (4 - Z))


def test_a_requirement_with_a_fuzzy_mean_takes_its_cut_first(solve):
    text = "var x\nconstraint c: normal(fuzzy(4, 6, 7), 1) * x >= 100\nminimize m: x\n"
    text += "uncertainty { alpha = 0.5 }"
    assert solve(text)["objective"]["value"] == pytest.approx(100 / (5 - Z))


def test_a_row_with_room_to_spare_shows_what_it_uses(solve):
    (row,) = (
        one
        for one in solve(workshop([1, 1], [2, 2], [0.3, 0.4], 900))["bottlenecks"]
        if one["name"] == "workshop"
    )
    assert (row["used"], row["worth"]) == (pytest.approx(480 + Z * 60), 0)


def test_a_closed_route_needs_no_room_for_noise(solve):
    result = solve(
        SHOP
        + """
supply buy: goods at plant
lanes ship: goods from plant to shop {
  fixed_cost[plant] = {near: 10, far: 5000}
  load = normal(2, 0.2)
  capacity = normal(100, 10)
}
demand orders: goods at shop { quantity = 500; price = 1; shortage = lost }"""
    )
    sent = brentq(lambda x: 2 * x + Z * np.hypot(0.2 * x, 10) - 100, 0, 50)
    assert result["objective"]["value"] == pytest.approx(sent - 10)


@pytest.mark.parametrize(
    ("block", "rule"),
    [
        ("make work: goods at shop { time = normal(2, 0.2); capacity = normal(100, 10) }", "work.capacity"),
        (
            "set line = [oven]\nmake work: goods at shop { takes[goods, line] = normal(2, 0.2) }\n"
            "resource hours: line at shop { capacity = normal(100, 10) }",
            "hours.capacity",
        ),
        (
            "supply buy: goods at plant\nconstraint one: sum(ship.vehicles[p, shop] for p in plant) <= 1\n"
            "lanes ship: goods from plant to shop { load = normal(2, 0.2); vehicle_load = normal(100, 10) }",
            "ship.vehicle_load",
        ),
    ],
)
def test_a_block_holds_at_beta_in_a_simulation(write, tmp_path, block, rule):
    demand = "\ndemand orders: goods at shop { quantity = 500; price = 1; shortage = lost }"
    spec, plan = (
        str(
            write(
                SHOP.replace("shop = [shop]", "shop = [town]")
                + block.replace("p, shop", "p, town")
                + demand
                + BETA
            )
        ),
        str(tmp_path / "plan.json"),
    )
    runner = CliRunner()
    assert runner.invoke(app, ["solve", spec, "-o", plan]).exit_code == 0
    found = json.loads(runner.invoke(app, ["simulate", spec, "--plan", plan, "--json"]).stdout)
    assert [one["name"] for one in found["rules"]] == [rule]
    assert found["held"] == pytest.approx(0.95, abs=0.007)
    assert "mean(slack) >= 1.6449" in runner.invoke(app, ["math", spec]).stdout.replace("≥", ">=")


WORKSHOP = workshop([50, 42, 19], [4, 3.5, 1.6], [0.9, 0.6, 0.4], "normal(600, 15)")
WORKSHOP_PROFIT = 6049.138  # from SLSQP


def fits(amounts):
    return [4, 3.5, 1.6] @ amounts + Z * np.linalg.norm([15, *([0.9, 0.6, 0.4] * amounts)]) <= 600 + 1e-5


def test_an_export_keeps_the_row(write, tmp_path):
    path, highs = str(tmp_path / "model.lp"), highspy.Highs()
    assert CliRunner().invoke(app, ["compile", str(write(WORKSHOP + BETA)), "-o", path]).exit_code == 0
    highs.silent()
    highs.readModel(path)
    highs.run()
    values = dict(zip(highs.allVariableNames(), highs.allVariableValues(), strict=True))
    assert fits(np.array([values[f"made({number})"] for number in (1, 2, 3)]))
    assert highs.getObjectiveValue() == pytest.approx(WORKSHOP_PROFIT, abs=2e-3)


def test_a_compromise_keeps_the_row(solve):
    result = solve(WORKSHOP + "\nmaximize pieces: sum(made[p] for p in product)")
    assert fits(made(result, 3))
    assert result["goals"][0]["best"] == pytest.approx(WORKSHOP_PROFIT, abs=2e-3)


@pytest.mark.parametrize("unit", [1e-6, 1e7])
def test_the_unit_does_not_matter(solve, unit):
    limit, kind = f"normal({600 * unit}, {15 * unit})", f"real <= {120 * unit}"
    result = solve(workshop([50, 42, 19], [4, 3.5, 1.6], [0.9, 0.6, 0.4], limit, kind))
    assert result["objective"]["value"] == pytest.approx(WORKSHOP_PROFIT * unit, rel=1e-5)
    assert result["objective"]["bound"] >= WORKSHOP_PROFIT * unit * (1 - 1e-6)


def test_a_row_that_only_its_noise_breaks_is_infeasible(solve):
    result = solve(WORKSHOP + "\nconstraint orders: made[1] >= 110")
    assert result["status"] == "infeasible"
    assert "`workshop`" in result["diagnostics"][0]["message"]


@pytest.mark.parametrize(("mean", "status"), [(-2.05, "optimal"), (-2.06, "unbounded")])
def test_only_the_true_cone_tells_whether_a_model_is_unbounded(solve, mean, status):
    """Along y = 0.75 x, the noise is 1.25 z = 2.056 for each unit of x."""
    text = f"var x\nvar y\nconstraint c: normal({mean}, 1) * x + normal(0, 1) * y <= 1\n"
    result = solve(text + "constraint along: y == 0.75 * x\nmaximize m: x")
    assert result["status"] == status
    if status == "optimal":
        assert result["objective"]["value"] == pytest.approx(1 / (1.25 * Z + mean), rel=1e-3)
