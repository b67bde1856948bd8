"""Numbers far from 1, each kind with an answer worked out by hand."""

import pytest

import pdpdsl
from pdpdsl.compiler.edits import Edits, problem_of
from pdpdsl.solver import stages
from pdpdsl.solver.core.magnitudes import is_ordinary

every_driver = pytest.mark.parametrize("driver", ["exact", "auto", "ga", "aco", "sa"])

# Crossed, the lanes cost (2 + 3) rates a unit; straight, (4 + 5).
CROSSING = """
    items goods = [nut]
    echelon plant = [a, b]
    echelon shop = [x, y]
    supply output: goods at plant {{ limit = {supply} }}
    lanes ship: goods from plant to shop {{
      cost[plant, shop] = [[{0}, {1}], [{2}, {3}]]
      fixed_cost = {toll}
    }}
    demand orders: goods at shop {{ quantity = {amount}; shortage = lost; penalty = {penalty} }}
"""


def crossing(rate=1.0, amount=100.0, penalty=50.0, supply=1.0):
    rates = (rate * number for number in (4, 2, 3, 5))
    return CROSSING.format(*rates, toll=rate * amount, amount=amount, penalty=penalty, supply=supply * amount)


def solve(path, driver="exact", gap=0):
    return pdpdsl.load(path).solve(driver=driver, gap=gap, workers=1, time_limit=30)


def rows(result, name):
    return {tuple(row.values())[:-1]: row["value"] for row in result.to_dict()["variables"][name]}


def assert_proved(result, value):
    assert result.status == "optimal"
    assert (result.objective.value, result.objective.bound) == pytest.approx((value, value), rel=1e-6, abs=0)


@every_driver
@pytest.mark.parametrize(
    ("rate", "amount", "penalty"), [(1e-4, 1e6, 1e14), (1e-9, 3e9, 1), (1e7, 2e-9, 1e9), (1e-9, 1e-6, 1e-3)]
)
def test_freight_counts_in_any_units_and_beside_any_penalty(driver, rate, amount, penalty, write):
    result = solve(write(crossing(rate, amount, penalty)), driver)
    assert_proved(result, 7 * rate * amount)
    assert rows(result, "ship.flow") == pytest.approx(
        {("nut", "a", "y"): amount, ("nut", "b", "x"): amount}, rel=1e-9, abs=0
    )


@every_driver
def test_freight_is_still_minimized_where_a_huge_penalty_must_be_paid(driver, write):
    result = solve(write(crossing(0.01, 100, 1e14, supply=0.9)), driver, gap=1e-4)
    assert_proved(result, 20 * 1e14)
    assert rows(result, "ship.flow") == {("nut", "a", "y"): 90, ("nut", "b", "x"): 90}


def test_a_penalty_that_only_whole_numbers_force_is_paid_in_full(write):
    spec = """
        var trucks: integer
        var short
        constraint carried: 7 * trucks + short == 10
        minimize cost: 0.001 * trucks + 1e13 * short
    """
    assert_proved(solve(write(spec)), 3e13)


@pytest.mark.parametrize("constant", [1e7, -1e12])
def test_a_constant_does_not_put_a_dearer_plan_within_the_gap(constant, write):
    result = solve(write(crossing() + f"    minimize cost: total.cost + ({constant})"), "ga", gap=1e-3)
    assert (result.status, result.objective.value - constant) == ("optimal", 700)


@every_driver
@pytest.mark.parametrize("limit", ["load[goods] = {coil: 2, seal: 3e-9}; capacity = 90", ""])
def test_a_closed_lane_carries_not_even_a_trace(driver, limit, write):
    seals = 5 if limit else 5e-9
    spec = f"""
        items goods = [coil, seal]
        echelon plant = [p]
        echelon shop = [x, y]
        supply buy: goods at plant {{}}
        lanes ship: goods from plant to shop {{ fixed_cost = 300; {limit} }}
        demand orders: goods at shop {{ quantity[goods, shop] = [[40, 0], [0, {seals}]] }}
    """
    result = solve(write(spec), driver)
    assert_proved(result, 600)
    assert rows(result, "ship.flow") == {("coil", "p", "x"): 40, ("seal", "p", "y"): seals}


@every_driver
@pytest.mark.parametrize("uses", [1e-3, 1e-8])
def test_an_input_of_an_input_is_bought_however_little_it_is(driver, uses, write):
    spec = f"""
        items ore = [gold]
        items part = [wire]
        items goods = [chip]
        echelon plant = [p]
        supply buy: ore at plant {{ setup_cost = 70 }}
        make draw: part at plant {{ uses[part, ore] = {uses} }}
        make bond: goods at plant {{ uses[goods, part] = {uses}; cost = 10 }}
        demand orders: goods at plant {{ quantity = 0.1 }}
    """
    result = solve(write(spec), driver)
    assert_proved(result, 71)
    assert rows(result, "buy.quantity") == pytest.approx({("gold", "p"): 0.1 * uses**2}, rel=1e-8, abs=0)


def test_a_tiny_shortage_is_infeasible_and_is_told_in_the_specs_units(write):
    spec = """
        items goods = [dust]
        echelon shop = [x, y]
        supply buy: goods at shop { limit = 2e-8 }
        stock keep: goods at shop {}
        demand orders: goods at shop { quantity[shop] = [1e-8, 5e-8] }
    """
    result = solve(write(spec))
    assert result.status == "infeasible"
    assert "the shortfall is 3e-08" in result.diagnostics[0].message


@pytest.mark.parametrize("limit", [1e19, 1e20, 1e30])
def test_a_plan_may_go_to_a_limit_of_any_size(limit, write):
    spec = (
        f"var x: real <= {limit}\nvar y: integer <= 2\nconstraint more: x >= y + 1\nmaximize gain: 2 * x + y"
    )
    assert_proved(solve(write(spec)), 2 * limit)


@pytest.mark.parametrize(("rate", "amount"), [(1, 100), (1e-9, 1e10), (1e6, 1e-8)])
def test_a_limit_is_worth_the_same_in_any_units(rate, amount, write):
    spec = f"""
        items goods = [nut]
        echelon shop = [x]
        supply cheap: goods at shop {{ cost = {2 * rate}; limit = {amount} }}
        supply dear: goods at shop {{ cost = {5 * rate}; limit = {4 * amount} }}
        demand orders: goods at shop {{ quantity = {3 * amount}; shortage = lost; penalty = 1e14 }}
    """
    found = [(one["name"], one["used"], one["worth"]) for one in solve(write(spec)).to_dict()["bottlenecks"]]
    assert found == [
        ("cheap.limit", pytest.approx(amount, rel=1e-9, abs=0), pytest.approx(3 * rate, rel=1e-9, abs=0)),
        ("dear.limit", pytest.approx(2 * amount, rel=1e-9, abs=0), 0),
    ]


SHORTAGE = """
    var made: real <= 100
    var bought
    var sold
    var spoilt
    constraint needed: made + bought >= sold + spoilt
    constraint market: {} <= 150
    minimize cost: 0.002 * made + 0.003 * bought + 1e14 * (150 - sold)
"""


def test_a_penalty_may_be_written_on_a_difference(write):
    assert_proved(solve(write(SHORTAGE.format("sold"))), 0.35)


def test_what_cannot_be_proved_is_feasible_and_the_lines_are_named(write):
    """The large terms cancel, and leave the small ones too few digits."""
    result = solve(write(SHORTAGE.format("sold + spoilt")))
    (warning,) = result.diagnostics
    assert (result.status, warning.code) == ("feasible", "number-range")
    assert (
        "`made` (line 1) counts 0.002" in warning.message
        and "`sold` (line 3) counts 1e+14" in warning.message
    )
    assert result.objective.bound <= 0.35
    assert (rows(result, "made"), rows(result, "bought")) == ({(): 100}, {(): 50})


TWO_SOURCES = """
    items goods = [unit]
    echelon plant = [main]
    supply coal: goods at plant {{ cost = {0} }}
    supply wind: goods at plant {{ cost = {1} }}
    supply fuel: goods at plant {{ cost = {2}; limit = 0 }}
    demand load: goods at plant {{ quantity = 60 }}
    minimize cost: total.cost + {3}
    minimize carbon: 7 * coal.quantity[unit, main]
"""


@pytest.mark.parametrize(("money", "constant"), [(1, 1e13), (1e-13, 0), (1e9, 0)])
def test_a_goal_is_flat_only_beside_what_moves_in_it(money, constant, write):
    result = solve(write(TWO_SOURCES.format(money, 3 * money, 1e12, constant)))
    assert_proved(result, 0.5)
    cost = result.goals[0]
    assert (cost.best - constant, cost.worst - constant) == pytest.approx(
        (60 * money, 180 * money), rel=1e-9, abs=0
    )
    assert rows(result, "coal.quantity") == {("unit", "main"): 30}


@every_driver
def test_ideals_are_proved_relative_to_their_span(driver, write):
    """A million must be paid anyway. Of the van, the train and the barge, the train is halfway on both."""
    spec = """
        items goods = [box]
        echelon plant = [p]
        echelon shop = [x]
        set mode = [van, train, barge]
        param days[mode] = [1, 2, 3]
        supply buy: goods at plant { cost = 1e5 }
        lanes ship: goods from plant to shop by mode { fixed_cost[mode] = [30, 20, 10] }
        demand orders: goods at shop { quantity = 10 }
        minimize cost: total.cost
        minimize time: sum(days[m] * ship.flow[box, p, x, m] for m in mode)
    """
    result = solve(write(spec), driver, gap=1e-3)
    assert_proved(result, 0.5)
    assert (result.goals[0].best, result.goals[0].worst) == (1_000_010, 1_000_030)


def test_the_shipped_models_reach_their_driver_as_they_are(models, monkeypatch):
    paths = list(models.glob("*/model.pdp"))
    assert paths
    for path in paths:
        compiled = pdpdsl.load(path).compile()._compiled
        assert is_ordinary(problem_of(compiled, Edits.none(compiled))), path
    monkeypatch.delattr(stages.Stages, "run")
    assert solve(models / "depots" / "model.pdp").status == "optimal"


@pytest.mark.parametrize(
    ("rule", "objective", "best"),
    [("y + 1e-14 * x <= 1", "maximize z: x + y", 1e14), ("y + 1e-14 * x >= 1", "minimize z: y + 1", 1)],
)
def test_a_term_too_faint_for_the_solver_leads_to_no_false_claim(rule, objective, best, write):
    result = solve(write(f"var x: real >= 1\nvar y: real >= 0\nconstraint c: {rule}\n{objective}"))
    assert result.status in ("feasible", "no_plan") or result.objective.value == pytest.approx(best)
    assert any(one.code == "number-range" and one.line == 3 for one in result.diagnostics)


def test_an_endless_gain_is_seen_beside_a_huge_penalty(write):
    spec = "var x\nvar short\nconstraint c: x + short >= 5\nmaximize z: 1e-6 * x - 1e14 * short"
    assert solve(write(spec)).status == "unbounded"
