"""What a user does to `model.linopy` holds in `model.solve`. The optima are worked by hand."""

import pytest

import pdpdsl
from pdpdsl.base.settings import Driver

# Unchanged, `near` sends all 10 units, for 5 + 10 * (1 + 1) = 25.
SPEC = """
items item = [crate]
echelon depot = [near, far]
echelon shop = [town]
supply buy: item at depot { cost = 1 }
lanes ship: item from depot to shop { cost[depot] = [1, 3]; fixed_cost = 5 }
stock keep: item at shop { cost = 0.5 }
demand orders: item at shop { quantity = 10 }
constraint some: ship.flow[crate, near, town] >= 2
"""


def add_a_rule(model):
    model.add_constraints(model.variables["ship.flow"].sel(depot="near") <= 4)
    return 10 + 4 * 2 + 6 * 4


def open_a_route(model):
    model.add_constraints(model.variables["ship.open"].sum() >= 2)
    return 30


def tighten_a_bound(model):
    model.variables["buy.quantity"].upper.loc[{"depot": "near"}] = 7
    return 10 + 7 * 2 + 3 * 4


def fix_a_route(model):
    model.variables["ship.open"].lower.loc[{"depot": "far"}] = 1
    return 30


def need_more_than_the_big_m(model):
    model.add_constraints(model.variables["keep.level"] >= 90)
    return 5 + 100 * 2 + 90 * 0.5


def bound_above_the_big_m(model):
    model.variables["ship.flow"].lower.loc[{"depot": "far"}] = 50
    return 10 + 2 * 2 + 50 * 4 + 42 * 0.5


def add_whole_trucks(model):
    trucks = model.add_variables(lower=0, integer=True, name="trucks")
    model.add_constraints(model.variables["ship.flow"].sum() - 4 * trucks <= 0)
    model.add_objective(model.objective.expression + 100 * trucks, overwrite=True)
    return 25 + 300


def reward_stock(model):
    model.add_constraints(model.variables["buy.quantity"] <= 40)
    model.add_objective(model.variables["keep.level"].sum(), sense="max", overwrite=True)
    return 70


def replace_a_rule(model):
    model.remove_constraints("some")
    model.add_constraints(model.variables["ship.flow"].sel(depot="near") == 0, name="some")
    return 5 + 10 * 4


EDITS = [
    add_a_rule,
    open_a_route,
    tighten_a_bound,
    fix_a_route,
    need_more_than_the_big_m,
    bound_above_the_big_m,
    add_whole_trucks,
    reward_stock,
    replace_a_rule,
]


@pytest.fixture
def model(write):
    return pdpdsl.load(write(SPEC)).compile()


def value(model, driver="exact"):
    return model.solve(driver=driver, gap=0, iterations=3, workers=1, seed=1).objective.value


@pytest.mark.parametrize("driver", Driver)
@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_holds_under_every_driver(model, edit, driver):
    expected = edit(model.linopy)
    assert value(model, driver) == pytest.approx(expected)


def test_looking_changes_nothing(model):
    assert len(model.linopy.variables) and value(model) == pytest.approx(25)


def test_an_edit_stays_with_its_own_model(write):
    spec = pdpdsl.load(write(SPEC))
    tighten_a_bound(spec.compile().linopy)
    assert value(spec.compile()) == pytest.approx(25)


def test_the_objectives_constant_stays_until_it_is_changed(write):
    model = pdpdsl.load(write("var x: >= 2\nminimize cost: x + 100")).compile()
    model.linopy.add_objective(3 * model.linopy.variables["x"], overwrite=True)
    assert value(model) == 106
    model.linopy.parameters["objective_offset"] = 0
    assert value(model) == 6


def test_a_rule_that_cannot_hold_makes_it_infeasible(model):
    model.linopy.add_constraints(model.linopy.variables["ship.flow"].sum() <= 9)
    assert model.solve(driver="exact", workers=1).status == "infeasible"


def test_a_scaled_rule_means_the_same(model):
    flow = model.linopy.variables["ship.flow"]
    model.linopy.add_constraints(flow.sel(depot="near") <= 4, scaling=1000)
    assert value(model) == pytest.approx(42)


def test_relaxed_routes_are_paid_for_in_part(model):
    model.linopy.add_constraints(model.linopy.variables["ship.flow"].sel(depot="near") <= 4)
    model.linopy.variables["ship.open"].relax()
    assert value(model) < 42


def test_a_flow_made_whole_may_exceed_the_demand(write):
    spec = SPEC.replace("quantity = 10", "quantity = 2.5").replace("cost = 1 }", "cost = 1; limit = 9 }")
    model = pdpdsl.load(write(spec.partition("constraint")[0])).compile()  # `some` would raise the big Ms
    model.linopy.variables["ship.flow"].attrs["integer"] = True
    assert value(model) == pytest.approx(5 + 3 * 2 + 0.5 * 0.5)


def test_a_rule_holds_in_a_compromise(write):
    model = pdpdsl.load(write("var x: <= 10\nmaximize output: x\nminimize cost: x")).compile()
    model.linopy.add_constraints(model.linopy.variables["x"] <= 4)
    assert model.solve(driver="exact", workers=1)["x"].item() == pytest.approx(2)
    model.linopy.add_objective(2 * model.linopy.variables["x"], overwrite=True)
    with pytest.raises(ValueError, match="compromise"):
        value(model)


def scale_the_objective(model):
    model.objective.scaling = 10


REFUSALS = {
    "was removed": lambda m: m.remove_variables("keep.level"),
    "quadratic": lambda m: m.add_objective((m.variables["ship.flow"] ** 2).sum(), overwrite=True),
    "semi-continuous": lambda m: m.add_variables(lower=1, upper=5, semi_continuous=True),
    "SOS": lambda m: m.add_sos_constraints(m.add_variables(0, 1, coords={"k": [1, 2]}), 1, "k"),
    "indicator": lambda m: m.add_indicator_constraints(
        m.add_variables(binary=True), 1, m.variables["keep.level"].sum() <= 3
    ),
    "scaled variables": lambda m: m.add_variables(lower=0, scaling=10),
    "scaled objective": scale_the_objective,
}


@pytest.mark.parametrize("cause", REFUSALS)
@pytest.mark.filterwarnings("ignore:Removing variable")
def test_what_cannot_be_honoured_is_refused(model, cause):
    REFUSALS[cause](model.linopy)
    with pytest.raises(ValueError, match=cause):
        value(model)
