"""Models that were written in linopy. Expected values are by hand, or by trying every choice of sites."""

import csv
import itertools
import json

import linopy
import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr
from typer.testing import CliRunner

import pdpdsl
from pdpdsl.cli import app

pytestmark = pytest.mark.filterwarnings("ignore::linopy.config.LinopySemanticsWarning")

DAYS = pd.date_range("2027-03-01", periods=2, name="day")
SITES = pd.Index([30, 10, 20], name="site")


def depots():
    """Site 10 alone is cheapest, but is shut on the second day. So 20 serves both: 25 + 2 * (4 + 6) = 45."""
    model = linopy.Model()
    allowed = xr.DataArray([[True, True], [True, False], [True, True]], [SITES, DAYS])
    sent = model.add_variables(0, coords=[SITES, DAYS], name="sent", mask=allowed)
    opened = model.add_variables(coords=[SITES], name="open", binary=True)
    model.add_constraints(sent.sum("site") >= xr.DataArray([4, 6], [DAYS]), name="demand")
    model.add_constraints(sent.sum("day") <= 50 * opened, name="link")
    unit, fixed = xr.DataArray([5, 1, 2], [SITES]), xr.DataArray([10, 8, 25], [SITES])
    model.add_objective((unit * sent).sum() + (fixed * opened).sum())
    return model


@pytest.mark.parametrize(
    "options",
    [{"driver": driver} for driver in ("auto", "exact", "ga", "aco", "sa")]
    + [{"driver": "ga", "preset": "paper"}],
    ids=str,
)
def test_every_driver_solves_it(options):
    result = pdpdsl.from_linopy(depots(), routes=["open"]).solve(iterations=30, workers=1, **options)
    assert result.objective.value == pytest.approx(45)
    assert options["driver"] in ("auto", result.solver.driver)


@pytest.mark.parametrize("frozen", [False, True])
def test_results_keep_the_models_own_coordinates(frozen):
    theirs = depots()
    if frozen:
        for name in list(theirs.constraints):
            theirs.constraints.data[name] = theirs.constraints[name].freeze()
    result = pdpdsl.from_linopy(theirs).solve(driver="exact")
    expected = xr.DataArray([[0.0, 0], [0, 0], [4, 6]], [SITES, DAYS], name="sent")
    xr.testing.assert_identical(result["sent"], expected)
    assert result.table("sent").to_dict("list") == {"site": [20, 20], "day": list(DAYS), "value": [4, 6]}
    document = result.to_dict()
    assert document["variables"]["sent"][0] == {"site": "20", "day": "2027-03-01", "value": 4}
    first = document["bottlenecks"][0]
    assert (first["name"], first["labels"], first["worth"]) == ("demand", {"day": "2027-03-01"}, 2)
    assert "linopy:" not in str(result)


def at_their_bounds(**bounds):
    model = linopy.Model()
    added = [model.add_variables(0, upper, name=name) for name, upper in bounds.items()]
    model.add_objective(sum(one.sum() for one in added), sense="max")
    return pdpdsl.from_linopy(model).solve()


AWKWARD = {
    "a scalar": xr.DataArray(2.5),
    "no labels": xr.DataArray([[1.0, 0], [3, 4]], dims=["row", "value"]),
    "twice the same": xr.DataArray([1.0, 2, 3, 4], {"k": np.array([1, "1", "1#2", 1], dtype=object)}),
    "fractions.of.k": xr.DataArray([5.0, 6], {"k": [0.5, np.nan]}),
    "=flags": xr.DataArray([7.0, 8], {"on": [True, False]}),
    "zoned": xr.DataArray([1.0, 2], [pd.date_range("2027", periods=2, freq="h", tz="CET", name="t")]),
    "months": xr.DataArray([1.0, 2], [pd.period_range("2027-01", periods=2, freq="M", name="t")]),
    "map/grid": xr.DataArray(
        [[1.0, 2], [3, 4]],
        {"x": [1, 2], "y": ["a", "b"], "height": (("x", "y"), [[9, 8], [7, 6]])},
        ("x", "y"),
    ),
    "lanes": xr.DataArray([1.0, 2], {"from": ("n", ["A", "A"]), "to": ("n", ["B", "C"])}, "n"),
}


def test_awkward_names_and_coordinates_reach_every_output(tmp_path):
    result = at_their_bounds(**AWKWARD)
    total = sum(float(upper.sum()) for upper in AWKWARD.values())
    assert (result.objective.sense, result.objective.value) == ("maximize", total)
    for name, upper in AWKWARD.items():
        assert (result[name].dims, result[name].values.tolist()) == (upper.dims, upper.values.tolist())
        assert all(result[name].indexes[key].equals(index) for key, index in upper.indexes.items())
        assert result.table(name)["value"].sum() == upper.sum()
    assert result["map/grid"].height.values.tolist() == [[9, 8], [7, 6]]
    assert result.table("lanes").values.tolist() == [[0, "A", "B", 1], [1, "A", "C", 2]]
    assert "fractions.of.k" in str(result) and "map/grid" in result._repr_html_()

    for name in ("plan.json", "plan.xlsx", "plan.html", "plan"):
        result.write(tmp_path / name)
    saved = json.loads((tmp_path / "plan.json").read_text())["variables"]
    assert [row["k"] for row in saved["twice the same"]] == ["1", "1#2", "1#2#2", "1#3"]
    assert saved["no labels"][0] == {"row": "0", "value#2": "0", "value": 1}
    assert list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["months"].values)[1] == ("2027-01", 1)
    with (tmp_path / "plan" / "map_grid.csv").open(encoding="utf-8-sig") as file:
        assert list(csv.reader(file))[-1] == ["2", "b", "4.0"]
    assert CliRunner().invoke(app, ["report", str(tmp_path / "plan.json")]).exit_code == 0


def test_a_multiindex_gives_a_column_for_each_level():
    pairs = pd.MultiIndex.from_tuples([("B", 2), ("A", 7), ("B", 1)], names=["plant", "line"])
    upper = xr.DataArray([1.0, 0, 3], xr.Coordinates.from_pandas_multiindex(pairs, "pair"))
    result = at_their_bounds(made=upper)
    xr.testing.assert_equal(result["made"], upper)
    assert result.table("made").to_dict("list") == {"plant": ["B", "B"], "line": [2, 1], "value": [1, 3]}


def test_free_variables_mixed_signs_scaling_and_an_offset():
    model, k = linopy.Model(), pd.Index(["a", "b", "c"], name="k")
    x = model.add_variables(coords=[k], name="x", scaling=100)
    n = model.add_variables(-2.5, 9, name="n", integer=True)
    model.add_variables(coords=[k], name="unused", mask=xr.DataArray([False] * 3, [k]))
    signs, right = xr.DataArray(["<=", ">=", "="], [k]), xr.DataArray([-1, -4, 3], [k])
    model.add_constraints(x + np.cos(np.pi / 2) * n, signs, right, name="sides", scaling=0.5)
    model.add_objective((xr.DataArray([-1, 1, 1], [k]) * x).sum() + n, scaling=7)
    model.parameters["objective_offset"] = 100
    result = pdpdsl.from_linopy(model).solve()
    assert result.objective.value == 1 - 4 + 3 - 2 + 100
    assert result["x"].values.tolist() == [-1, -4, 3]
    assert result["unused"].values.tolist() == [0, 0, 0]


@pytest.mark.parametrize("seed", range(8))
def test_random_sites_against_trying_every_choice(seed):
    random = np.random.default_rng(seed)
    site, shop = pd.RangeIndex(4, name="site"), pd.RangeIndex(6, name="shop")
    unit, fixed = random.integers(1, 30, (4, 6)), random.integers(5, 40, 4)
    allowed = random.random((4, 6)) < 0.7
    allowed[random.integers(4, size=6), range(6)] = True
    choices = (np.array(one) for one in itertools.product([False, True], repeat=4))
    best = min(fixed @ on + np.where(allowed & on[:, None], unit, np.inf).min(0).sum() for on in choices)

    model, sign = linopy.Model(), (-1) ** seed
    share = model.add_variables(
        0, coords=[shop, site], name="share", mask=xr.DataArray(allowed, [site, shop])
    )
    opened = model.add_variables(coords=[site], name="open", binary=True)
    model.add_constraints(share.sum("site") == 1)
    model.add_constraints(6 * opened - share.sum("shop") >= 0)
    cost = (xr.DataArray(unit, [site, shop]) * share).sum() + (xr.DataArray(fixed, [site]) * opened).sum()
    model.add_objective(sign * cost, sense="min" if sign > 0 else "max")
    result = pdpdsl.from_linopy(model).solve(gap=0, workers=1)
    assert result.objective.value == pytest.approx(sign * best)
    assert (result["share"].values.T * unit).sum() + result["open"].values @ fixed == pytest.approx(best)


@pytest.mark.parametrize("seed", [0, 1, 3])
def test_lot_sizing_with_a_huge_m_against_wagner_whitin(seed):
    demand, week = np.random.default_rng(seed).integers(1, 90, 12), pd.RangeIndex(12, name="week")
    best = [0]
    for end in range(1, 13):
        best.append(min(best[i] + 300 + 2 * np.arange(end - i) @ demand[i:end] for i in range(end)))
    model = linopy.Model()
    made, held = (model.add_variables(0, coords=[week], name=name) for name in ("made", "held"))
    setup = model.add_variables(coords=[week], name="setup", binary=True)
    model.add_constraints(made + held.shift(week=1) - held == xr.DataArray(demand, [week]))
    ms = xr.DataArray([1e4] + [1e12] * 11, [week])
    model.add_constraints(ms * setup - made >= 0 if seed else made <= ms * setup)
    model.add_objective(300 * setup.sum() + 2 * held.sum())
    result = pdpdsl.from_linopy(model).solve(workers=1)
    assert (result.status, result.objective.value) == ("optimal", pytest.approx(best[-1]))


def test_a_huge_m_that_is_a_real_capacity_holds():
    model = linopy.Model()
    sold, opened = model.add_variables(0, name="sold"), model.add_variables(name="open", binary=True)
    model.add_constraints(sold <= 4e9 * opened, name="capacity")
    model.add_objective(2 * sold - 1e9 * opened, sense="max")
    assert pdpdsl.from_linopy(model).solve().objective.value == pytest.approx(7e9)
    model.add_constraints(sold >= 5e9, name="contract")
    assert pdpdsl.from_linopy(model).solve().status == "infeasible"


def test_only_binaries_that_switch_something_are_found():
    model = depots()
    bonus = model.add_variables(coords=[SITES], name="bonus", binary=True)
    model.add_constraints(bonus.sum() <= 1)
    lease = model.add_variables(0, 1, name="lease", integer=True)
    model.add_constraints(model["open"].sum() <= 3 * lease)
    assert pdpdsl.from_linopy(model, "bonus").routes == ("bonus",)
    assert pdpdsl.from_linopy(model, []).routes == ()
    assert pdpdsl.from_linopy(model).routes == ("open", "lease")


@pytest.mark.parametrize("routes", [(), ("open",)])
def test_the_mark_survives_a_file(routes, tmp_path):
    pdpdsl.from_linopy(depots(), routes).linopy.to_netcdf(tmp_path / "model.nc")
    read = linopy.read_netcdf(tmp_path / "model.nc")
    assert read["open"].attrs["pdpdsl_route"] == len(routes)
    assert pdpdsl.from_linopy(read).routes == routes


def test_an_exported_spec_comes_back_with_its_routes_and_its_constant(write, tmp_path):
    spec = write("""
        items good = [tea]
        echelon plant = [near, far]
        echelon shop = [York]
        supply buy: good at plant { cost[plant] = [3, 1] }
        lanes ship: good from plant to shop { fixed_cost[plant] = [5, 30] }
        demand sales: good at shop { quantity = 10 }
        var extra: real <= 4
        var permit: binary
        constraint needs_permit: extra <= 4 * permit
        minimize net: total.cost + 100 - extra + permit
    """)
    assert CliRunner().invoke(app, ["compile", str(spec), "-o", str(tmp_path / "m.nc")]).exit_code == 0
    for theirs in (linopy.read_netcdf(tmp_path / "m.nc"), pdpdsl.load(spec).compile().linopy):
        model = pdpdsl.from_linopy(theirs)
        assert (model.routes, model.objective_offset) == (("ship.open",), 100)
        result = model.solve()
        assert result.objective.value == 35 + 100 - 3
        assert result["ship.flow"].sel(plant="near").sum() == 10
        theirs.add_constraints(theirs["ship.flow"].sum() <= 9, name="road.limit")
        assert "`road.limit`" in model.solve().diagnostics[0].message


def test_later_changes_hold_and_earlier_results_stay():
    theirs = depots()
    model = pdpdsl.from_linopy(theirs)
    first = model.solve(driver="exact")
    assert model.linopy is theirs
    theirs.add_constraints(theirs["open"].sel(site=20) <= 0)
    assert model.solve(driver="exact").objective.value == 10 + 8 + 4 * 1 + 6 * 5
    theirs["open"].relax()
    assert pdpdsl.from_linopy(theirs).routes == ()
    assert first["open"].sel(site=20) == 1


def test_an_infeasible_model_names_its_constraints(tmp_path):
    model = depots()
    model.add_constraints(model["sent"].sum("site") <= 5, name="gate.quantity")
    result = pdpdsl.from_linopy(model).solve()
    assert result.status == "infeasible"
    assert str(result.diagnostics[0]).startswith(
        "linopy: error[infeasible]: no plan can keep both `demand` and `gate.quantity`\n"
    )
    assert "day `2027-03-02`" in result.diagnostics[1].message
    result.write(tmp_path / "none.html")


def test_an_unbounded_model_names_its_variable():
    model = depots()
    model.objective += model.add_variables(upper=3, name="debt.level")
    result = pdpdsl.from_linopy(model).solve()
    assert result.status == "unbounded"
    assert result.diagnostics[0].hint == "give `debt.level` a lower bound"


def test_a_row_that_linopy_leaves_out_gets_a_warning():
    model = depots()
    model.add_constraints(model["sent"].sel(site=10, drop=True) >= 1, name="contract")
    (warning,) = pdpdsl.from_linopy(model).warnings
    assert "`contract` for day `2027-03-02` comes to `0 >= 1`" in warning.message


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda m: m.add_objective((m["open"] * m["open"]).sum(), overwrite=True), "quadratic"),
        (lambda m: m.add_variables(1, 5, name="lot", semi_continuous=True), "semi-continuous .*`lot`"),
        (lambda m: m.add_sos_constraints(m["open"], 1, "site"), "SOS .*`open`"),
        (lambda m: m.add_indicator_constraints(m["open"], 1, m["sent"].sum("day") <= 3, name="if"), "`if`"),
        (lambda m: m.add_variables(0, xr.DataArray([1, np.nan, 1], [SITES]), name="y"), "`y` for site `10`"),
        (lambda m: m.add_constraints(np.inf * m["open"] <= 1, name="c"), "`c` for site `30`.* is inf"),
        (lambda m: m.remove_objective(), "no objective"),
    ],
)
def test_what_cannot_be_solved_is_refused(change, said):
    change(model := depots())
    with pytest.raises(ValueError, match=said):
        pdpdsl.from_linopy(model)


def test_wrong_arguments():
    model = depots()
    with pytest.raises(ValueError, match="`sent`, which is not binary; the binaries are `open`"):
        pdpdsl.from_linopy(model, ["sent"])
    with pytest.raises(ValueError, match=r"`opne`, which is no variable.*`open`"):
        pdpdsl.from_linopy(model, ["opne"])
    with pytest.raises(TypeError, match="names of variables"):
        pdpdsl.from_linopy(model, [model["open"]])
    with pytest.raises(TypeError, match="read_netcdf"):
        pdpdsl.from_linopy("model.nc")
    with pytest.raises(ValueError, match="no variables"):
        pdpdsl.from_linopy(linopy.Model())
