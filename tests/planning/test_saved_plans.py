"""`fix` and `start`. The expected costs are worked out by hand, or by trying every choice of depots."""

from itertools import product
from textwrap import dedent

import numpy as np
import pytest
from scipy.optimize import linprog

import pdpdsl
from tests.folders import TESTS
from tests.test_format_1 import PLANS

DEPOTS = """
language 2
items goods = [box]
echelon depot = [a, b, c]
echelon shop = [x, y]
sites depots: depot { open_cost = 100; capacity = 50 }
supply buy: goods at depot
lanes ship: goods from depot to shop { cost[depot] = {a: 1, b: 2, else: 3} }
demand orders: goods at shop { quantity = 20 }
"""


@pytest.fixture
def spec(write):
    return pdpdsl.load(write(DEPOTS))


@pytest.fixture
def today(spec):
    result = spec.solve()
    assert result.objective.value == 140
    return result


def opened(result):
    return list(result.table("depots.open")["depot"])


def test_fix_keeps_routes_that_are_no_longer_the_best(spec, today):
    result = spec.solve(overrides=["ship.cost[depot]={a: 9, else: 1}"], fix=today)

    assert (result.status, result.objective.value, opened(result)) == ("optimal", 460, ["a"])
    assert "optimal with the saved routes" in str(result)


def test_an_idle_route_stays_open_and_is_paid_for(spec):
    both = spec.solve(overrides={"orders.quantity": 40})

    assert spec.solve(fix=both).objective.value == 240


def test_routes_that_give_no_plan_are_named(spec, today):
    result = spec.solve(overrides={"orders.quantity": 30}, fix=today)

    assert result.status == "infeasible"
    assert "the saved plan's `depots.open`" in result.diagnostics[0].message
    assert "let `depots.open` open for depot" in result.diagnostics[0].hint


def test_a_saved_route_does_not_overrule_the_spec(write, today):
    spec = pdpdsl.load(write(DEPOTS + "constraint keep: depots.open[b] == 1", "other.pdp"))

    assert spec.solve(fix=today).status == "infeasible"
    assert opened(spec.solve(start=today)) == ["b"]


def test_labels_match_in_any_order_and_new_ones_are_free(spec, today):
    result = spec.solve(overrides=["depot=[d, c, b, a]", "orders.quantity=30"], fix=today)

    assert (result.objective.value, opened(result)) == (200 + 50 + 30, ["d", "a"])
    assert "1 route of `depots.open`, as for depot `d`" in result.diagnostics[0].message


def test_a_route_that_is_gone_is_reported(write, today):
    spec = pdpdsl.load(write(DEPOTS.replace("[a, b, c]", "[b, c]").replace("a: 1, ", ""), "other.pdp"))

    result = spec.solve(start=today)

    assert result.objective.value == 180
    assert "lacks 1 route that it opened in `depots.open`, as for depot `a`" in result.diagnostics[0].message


def test_a_used_lane_that_has_since_got_a_fixed_cost_is_open(spec):
    earlier = spec.solve(overrides=["ship.fixed_cost[shop]=[1, 0]"])

    assert spec.solve(overrides=["ship.fixed_cost=1"], fix=earlier).objective.value == 142


def test_a_kept_route_may_need_more_flow_than_any_best_plan(write):
    spec = pdpdsl.load(
        write("""
        language 2
        items goods = [box]
        echelon plant = [a, b]
        echelon shop = [x]
        supply buy: goods at plant { setup_cost = 1 }
        stock left: goods at shop
        lanes ship: goods from plant to shop { cost = 1; min_load[plant] = [500, 1]; fixed_cost = 1 }
        demand orders: goods at shop { quantity = 10 }
        """)
    )
    earlier = spec.solve(overrides=["ship.fixed_cost[plant]=[1, 9999]"])

    assert spec.solve(fix=earlier).objective.value == 502
    assert spec.solve(start=earlier).objective.value == 12


@pytest.mark.parametrize(
    "options",
    [{"driver": name} for name in ("auto", "exact", "ga", "aco", "sa")]
    + [{"driver": "ga", "preset": "paper"}],
)
def test_start_repairs_under_every_driver(spec, today, options):
    result = spec.solve(overrides={"orders.quantity": 30}, start=today, iterations=20, workers=1, **options)

    assert result.objective.value == 200 + 50 + 20
    assert result.to_dict()["saved_plan"]["repaired"]


def test_a_search_of_one_round_keeps_the_saved_plan(models):
    spec = pdpdsl.load(models / "four-echelon" / "model.pdp")
    best = spec.solve(driver="exact", workers=1)
    options = {"driver": "ga", "preset": "paper", "iterations": 1}

    assert spec.solve(**options).status != "optimal"
    assert spec.solve(start=best, **options).objective.value >= best.objective.value * (1 - 1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_against_every_choice_of_depots(spec, seed):
    random = np.random.default_rng(seed)
    (before, costs), demand = random.integers(1, 9, (2, 3, 2)), int(random.integers(15, 45))
    earlier = spec.solve(overrides={"ship.cost[depot, shop]": before, "orders.quantity": 30 - seed * 3})
    changes = {"ship.cost[depot, shop]": costs, "orders.quantity": demand}

    def cost(choice):
        sent, received = np.kron(np.eye(3), np.ones(2)), np.tile(np.eye(2), 3)
        found = linprog(costs.ravel(), sent, 50 * np.array(choice), received, [demand] * 2)
        return found.fun + 100 * sum(choice) if found.success else None

    kept = cost([name in opened(earlier) for name in "abc"])
    best = min(filter(None, map(cost, product((0, 1), repeat=3))))
    assert spec.solve(overrides=changes, fix=earlier).objective.value == pytest.approx(kept)
    assert spec.solve(overrides=changes, start=earlier).objective.value == pytest.approx(best)


# The bikes' compromise takes seconds, so it is tried once.
@pytest.mark.parametrize(
    ("name", "use"),
    [one for one in product(PLANS, ("fix", "start")) if one != ("bikes/maxmin.json", "start")],
)
def test_results_of_the_first_release(name, use):
    saved = TESTS / "format-1" / name
    options = {"boom": {"scenario": "boom"}, "maxmin": {"objective": "maxmin"}}.get(saved.stem, {})

    result = pdpdsl.load(saved.with_name("model.pdp")).solve(workers=1, **options, **{use: saved})

    assert result.to_dict()["saved_plan"]["dropped"] == result.to_dict()["saved_plan"]["free"] == 0
    assert result.outcome.expected == pytest.approx(PLANS[name], rel=1e-4)


def test_a_compromise_with_fixed_routes_keeps_the_ideals_of_all_routes(write):
    goals = """
        minimize money: total.cost
        minimize far: sum(ship.flow[box, a, s] for s in shop)
    """
    spec = pdpdsl.load(write(DEPOTS + dedent(goals), "goals.pdp"))
    only_c = pdpdsl.load(write(DEPOTS)).solve(overrides=["depots.open_cost[depot]=[999, 999, 1]"])

    result = spec.solve(fix=only_c)

    assert [(goal.value, goal.best, goal.worst) for goal in result.goals] == [(220, 140, 180), (0, 0, 40)]
    assert spec.solve(overrides={"orders.quantity": 30}, fix=only_c).status == "infeasible"


def test_rules_added_in_linopy_hold_too(spec, today):
    model = spec.compile()
    model.linopy.add_constraints(model.linopy.variables["buy.quantity"].sel(depot="a") <= 30)
    flows = today.table("ship.flow")

    assert model.solve(fix=today).status == "infeasible"
    result = model.solve(start=today, baseline={"ship.flow": flows})
    assert result.objective.value == 180
    assert [(one["name"], one["excess"]) for one in result.to_dict()["baseline"]["broken"]] == [
        ("added constraint", 10)
    ]


def test_a_result_without_a_plan_is_refused():
    folder = TESTS / "format-1" / "depots"
    with pytest.raises(pdpdsl.SpecError, match="has no plan"):
        pdpdsl.load(folder / "model.pdp").solve(fix=folder / "infeasible.json")
