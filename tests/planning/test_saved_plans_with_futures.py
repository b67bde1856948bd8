"""`fix` and `start` in a spec with futures. The expected costs are worked out by hand."""

import pytest

import pdpdsl

PLAIN = """
language 2
items goods = [box]
echelon depot = [a, b, c]
echelon shop = [x]
sites depots: depot { open_cost = 100 }
supply buy: goods at depot
lanes ship: goods from depot to shop { cost[depot] = [1, 2, 3]; fixed_cost = 5 }
demand orders: goods at shop { quantity = 20; shortage = lost; penalty = 50 }
"""
FUTURES = "futures = [calm, outage]\nparam probability[future] = [0.75, 0.25]\n"
OUTAGE = PLAIN.replace("at depot\n", "at depot { limit[depot, future] = [[99, 0], [99, 99], [99, 99]] }\n")


@pytest.fixture
def today(write):
    return pdpdsl.load(write(PLAIN, "plain.pdp")).solve()


@pytest.fixture
def outages(write):
    return lambda more="": pdpdsl.load(write(OUTAGE + FUTURES + more))


DRIVERS = ["auto", "exact", "ga", "benders"]


@pytest.mark.parametrize("driver", DRIVERS)
@pytest.mark.parametrize(("commit", "in_outage", "kept"), [("", 1105, 6), ("commit depots.open", 1100, 3)])
def test_a_plan_without_futures_is_tested_in_each(outages, today, driver, commit, in_outage, kept):
    found = outages(commit).solve(fix=today, driver=driver, workers=1).to_dict()

    assert found["futures"]["values"] == pytest.approx({"calm": 125, "outage": in_outage})
    assert found["status"] == "optimal"
    assert found["objective"]["bound"] == pytest.approx(0.75 * 125 + 0.25 * in_outage)
    assert found["saved_plan"]["open"] + found["saved_plan"]["closed"] == kept


@pytest.mark.parametrize("driver", DRIVERS)
def test_start_goes_on_to_the_best_plan(outages, today, driver):
    found = outages().solve(start=today, driver=driver, workers=1).to_dict()

    assert (found["saved_plan"]["first_value"], found["objective"]["value"]) == pytest.approx((370, 145))
    assert driver != "benders" or found["solver"]["driver"] == "benders"


@pytest.mark.parametrize("driver", ["exact", "benders"])
def test_routes_that_fail_in_a_future(outages, today, driver):
    options = {"overrides": ["orders.min_fill=1"], "driver": driver, "workers": 1}

    fixed = outages().solve(fix=today, **options)

    assert fixed.status == "infeasible"
    assert "`outage`" in "".join(map(str, fixed.diagnostics))
    assert outages().solve(start=today, **options).objective.value == pytest.approx(145)


@pytest.mark.parametrize("driver", ["exact", "benders"])
def test_risk_counts_with_fixed_routes(outages, today, driver):
    spec = outages("uncertainty { risk_weight = 0.5; risk_level = 0.5 }")

    assert spec.solve(fix=today, driver=driver, workers=1).objective.value == pytest.approx((370 + 615) / 2)


def test_a_plan_with_futures_in_a_spec_without(outages, write):
    hedged = outages("commit depots.open").solve(overrides=["depots.open_cost=1"])

    found = pdpdsl.load(write(PLAIN, "plain.pdp")).solve(fix=hedged).to_dict()

    # It opens `a` and `b`, and uses the lane from each in one future only.
    assert (found["objective"]["value"], found["saved_plan"]["free"]) == (225, 2)


def test_routes_that_are_committed_in_some_periods_only(write):
    spec = PLAIN + "periods = [jan, feb]\n"
    dear = pdpdsl.load(write(spec, "plain.pdp")).solve(overrides=["ship.cost[depot]=[9, 9, 1]"])
    commit = "commit ship.open[d in depot, s in shop, t in period if position(t) == 1]\n"
    later = pdpdsl.load(write(spec + FUTURES + commit))

    result = later.solve(fix=dear, overrides=["depots.open_cost=1"])

    assert result.objective.value == pytest.approx(2 + (5 + 60) + (5 + 20))


def test_a_baseline_is_refused(outages, today):
    with pytest.raises(pdpdsl.SpecError, match="cannot be costed in a spec with futures"):
        outages().solve(baseline={"ship.flow": today.table("ship.flow")})
