import linopy
import pandas as pd
import pytest

import pdpdsl
from pdpdsl.output.export.layout import CONSTRAINT_FIELDS, VARIABLE_FIELDS

SPARSE = """
periods = 1..3
items item = [bolt, nut]
echelon depot = d1..d300
echelon shop = s1..s300
supply buy: item at depot { cost = 1 }
lanes ship: item from depot to shop { data = table("lanes.csv"); fixed_cost = 10 }
demand orders: item at shop { where = shop in ["s1", "s2"]; quantity = 5 }
"""
LANES = pd.DataFrame({"depot": ["d7", "d1", "d7"], "shop": ["s1", "s1", "s2"], "cost": [3, 2, 4]})
SPARSE_OPTIMUM = 3 * (10 * (1 + 2) + 10 * (1 + 4) + 2 * 10)


def solved_by_linopy(model):
    model.solve("highs", io_api="direct", output_flag=False, mip_rel_gap=0, threads=1)
    return model.objective.value + model.parameters.objective_offset.item()


def test_a_dense_name_has_a_dimension_for_each_set(examples):
    model = pdpdsl.load(examples / "bikes/model.pdp").compile().linopy
    bought = model.variables["buy.quantity"]
    assert bought.dims == ("material", "supplier", "period")
    assert list(bought.indexes["supplier"]) == ["acme", "Böhm & Söhne"]
    assert list(bought.indexes["period"]) == ["jan", "feb", "mar"]
    assert (bought.lower == 0).all() and (bought.upper == 5000).all()
    assert set(model.binaries) == {"inbound.open", "outbound.open"}
    assert model.constraints["assembly.capacity"].rhs.sel(plant="p1", period="feb") == 390  # 350 + 0.4 * 100


def test_what_is_filtered_out_is_masked(write):
    spec = write("""
        set n = 1..3
        var x[a in n, b in n if a < b]: >= 1
        minimize cost: sum(x[a, b] for a in n for b in n)
    """)
    model = pdpdsl.load(spec).compile().linopy
    assert model.variables["x"].dims == ("a", "b")
    assert model.variables["x"].mask.values.tolist() == [[0, 1, 1], [0, 0, 1], [0, 0, 0]]
    assert solved_by_linopy(model) == 3


def test_a_sparse_name_lists_the_combinations_that_exist(write):
    model = pdpdsl.load(write(SPARSE), {"lanes.csv": LANES}).compile().linopy
    flow, opened = model.variables["ship.flow"], model.variables["ship.open"]
    assert dict(flow.sizes) == {"item": 2, "depot_shop_entry": 3, "period": 3}
    assert opened.dims == ("depot_shop_entry", "period")
    assert flow.coords["depot"].values.tolist() == ["d1", "d7", "d7"]
    assert flow.coords["shop"].values.tolist() == ["s1", "s1", "s2"]
    assert solved_by_linopy(model) == SPARSE_OPTIMUM
    assert flow.solution.sel(item="nut", period="2").values.tolist() == [5, 0, 5]


def test_a_rule_over_a_flat_dimension_holds(write):
    model = pdpdsl.load(write(SPARSE), {"lanes.csv": LANES}).compile()
    flow = model.linopy.variables["ship.flow"]
    model.linopy.add_constraints(flow.groupby("depot").sum().sel(depot="d1") == 0)
    assert model.solve(driver="exact", workers=1).objective.value == pytest.approx(SPARSE_OPTIMUM + 30)


def test_other_combinations_get_another_dimension(write):
    spec = write("""
        set n = 1..400
        set pair = [left, right]
        var same[a in n, b in n, p in pair if a == b]
        var also[a in n, b in n if a == b]
        var first[a in n, b in n if a == "1"  and b == "2"]
        var ragged[a in n, b in n, p in pair if a == b and (p == "left" or a > "2")]
        minimize z: sum(same[a, a, p] + ragged[a, a, p] + also[a, a] + first[a, a] for a in n for p in pair)
    """)
    variables = pdpdsl.load(spec).compile().linopy.variables
    assert {name: dict(variable.sizes) for name, variable in variables.items()} == {
        "same": {"a_b_entry": 400, "pair": 2},
        "also": {"a_b_entry": 400},
        "first": {"a_b_entry_2": 1},
        "ragged": {"a_b_pair_entry": 798},
    }


def test_a_flat_dimension_survives_netcdf(write, tmp_path):
    pdpdsl.load(write(SPARSE), {"lanes.csv": LANES}).compile().linopy.to_netcdf(tmp_path / "model.nc")
    model = linopy.read_netcdf(tmp_path / "model.nc")
    assert model.variables["ship.flow"].coords["depot"].values.tolist() == ["d1", "d7", "d7"]
    assert solved_by_linopy(model) == SPARSE_OPTIMUM


@pytest.mark.parametrize("name", [*VARIABLE_FIELDS, *CONSTRAINT_FIELDS, "_term"])
def test_a_set_named_like_a_field_of_linopy_gets_an_underscore(write, name):
    spec = write(f"""
        set {name} = [a, b]
        var x[{name}]
        constraint enough[i in {name}]: x[i] >= 2
        minimize cost: sum(x[i] for i in {name})
    """)
    model = pdpdsl.load(spec).compile().linopy
    assert model.variables["x"].dims == (f"{name}_",)
    assert solved_by_linopy(model) == 4
    assert model.constraints["enough"].dual.sel({f"{name}_": "b"}) == 1


def test_the_two_sides_of_a_chain_are_two_constraints(write):
    model = pdpdsl.load(write("var x\nconstraint band: 1 <= x <= 4\nmaximize gain: x + 7")).compile()
    assert list(model.linopy.constraints) == ["band", "band.2"]
    assert model.objective_offset == 7 and solved_by_linopy(model.linopy) == 11


@pytest.mark.parametrize("semantics", ["legacy", "v1"])
def test_a_hosts_options_are_left_alone(write, semantics):
    with linopy.options as options:
        options.set_value(semantics=semantics, display_max_rows=3)
        before = repr(options)
        model = pdpdsl.load(write(SPARSE), {"lanes.csv": LANES}).compile()
        assert solved_by_linopy(model.linopy) == SPARSE_OPTIMUM
        assert model.solve(driver="exact", workers=1).objective.value == pytest.approx(SPARSE_OPTIMUM)
        assert repr(options) == before and options["semantics"] == semantics
