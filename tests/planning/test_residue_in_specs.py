"""What a spreadsheet leaves of 0 changes no answer. Each is worked out by hand."""

import linopy
import pytest

import pdpdsl

drivers = pytest.mark.parametrize("driver", ["exact", "auto", "ga"])

# Only 40 nuts for `x` are needed. From `a` they cost 40 * (2 + 1) + 30.
NETWORK = """
    items goods = [nut, bolt]
    echelon plant = [a, b]
    echelon shop = [x, y]
    supply buy: goods at plant {{ cost[plant] = [2, 5]; limit[plant] = [100, {limit}] }}
    lanes ship: goods from plant to shop {{ cost = 1; fixed_cost = 30; min_load = {min_load} }}
    stock keep: goods at shop {{ initial = {initial}; minimum = {minimum}; receipts = {receipts} }}
    demand orders: goods at shop {{ quantity[goods, shop] = [[40, {demand}], [{demand}, 0]] }}
"""
PLACES = ["limit", "min_load", "initial", "minimum", "receipts", "demand"]


def solved(model, driver="exact"):
    result = model.solve(driver=driver, gap=0, workers=1, time_limit=30)
    return result.status, result.objective.value


def spec(write, text):
    return pdpdsl.load(write("language 2\n" + text))


@pytest.mark.parametrize("residue", ["1e-13", "0.1 + 0.2 - 0.3"])
@pytest.mark.parametrize("place", PLACES)
def test_residue_in_an_attribute_is_nothing(place, residue, write):
    text = NETWORK.format(**dict.fromkeys(PLACES, 0) | {place: residue})
    assert solved(spec(write, text)) == ("optimal", pytest.approx(150))


@drivers
def test_residue_everywhere_is_nothing(driver, write):
    text = NETWORK.format(**dict.fromkeys(PLACES, 1e-13))
    assert solved(spec(write, text), driver) == ("optimal", pytest.approx(150))


@drivers
@pytest.mark.parametrize("leeway", [1e-12, 1e-9])
def test_a_balance_may_be_two_rows_with_leeway(driver, leeway, write):
    """30 are sold at 9. They take 75 at 2, and the line costs 50."""
    text = f"""
        var bought: real <= 200
        var sold: real <= 30
        var line: binary
        constraint enough: bought - 2.5 * sold >= -{leeway}
        constraint no_waste: bought - 2.5 * sold <= {leeway}
        constraint running: sold - 40 * line <= {leeway}
        maximize profit: 9 * sold - 2 * bought - 50 * line
    """
    assert solved(spec(write, text), driver) == ("optimal", pytest.approx(70))


@drivers
def test_a_linopy_model_may_have_leeway(driver):
    model = linopy.Model()
    bought, sold = (model.add_variables(0, most, name=name) for name, most in (("bought", 200), ("sold", 30)))
    line = model.add_variables(binary=True, name="line")
    model.add_constraints(bought - 2.5 * sold >= -1e-12)
    model.add_constraints(bought - 2.5 * sold <= 1e-12)
    model.add_constraints(sold - 40 * line <= 1e-13)
    model.add_objective(9 * sold - 2 * bought - 50 * line, sense="max")
    assert solved(pdpdsl.from_linopy(model), driver) == ("optimal", pytest.approx(70))


@pytest.mark.parametrize("driver", ["exact", "auto", "ga", "benders"])
def test_residue_in_a_future_is_nothing(driver, write):
    """One lane at 30, and 10 or 40 nuts at 2."""
    text = """
        items goods = [nut]
        echelon plant = [a]
        echelon shop = [x, y]
        futures = [low, high]
        param wanted[shop, future] = [[10, 40], [1e-13, 0]]
        supply buy: goods at plant { cost = 2 }
        lanes ship: goods from plant to shop { fixed_cost = 30 }
        demand orders: goods at shop { quantity[shop] = wanted[shop] }
        commit ship.open
    """
    assert solved(spec(write, text), driver) == ("optimal", pytest.approx(80))


@pytest.mark.parametrize(("nuts", "cost", "value"), [(0, 0, 30), (40, 1e12, 62)])
def test_a_tiny_amount_counts_if_it_is_alone_or_dear(nuts, cost, value, write):
    text = f"""
        items goods = [nut, dust]
        echelon plant = [a]
        echelon shop = [x, y]
        supply buy: goods at plant {{ cost[goods] = [0, {cost}]; limit = 1000 }}
        lanes ship: goods from plant to shop {{ fixed_cost = 30 }}
        demand orders: goods at shop {{ quantity[goods, shop] = [[{nuts}, 0], [0, 2e-12]] }}
    """
    assert solved(spec(write, text)) == ("optimal", pytest.approx(value))
