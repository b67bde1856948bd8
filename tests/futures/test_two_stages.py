"""The examples' values come from extensive forms written directly in highspy; the others are by hand."""

import json
import shutil

import highspy
import pytest
from typer.testing import CliRunner

import pdpdsl
from pdpdsl.cli import app
from pdpdsl.compiler import futures as compiler_futures
from pdpdsl.explain import futures as explain_futures
from pdpdsl.output.results.loading import read_result

EXACT = {"driver": "exact", "gap": 0, "workers": 1}
STALL = """
    language 2
    futures = [slow, usual, rush]
    param probability[future] = [0.5, 0.5, 0]
    items goods = [loaf]
    echelon shop = [stall]
    make bake: goods at shop { cost = 1 }
    supply urgent: goods at shop { cost = 3; setup_cost = 1 }
    stock left: goods at shop
    demand sales: goods at shop { quantity[future] = [10, 20, 50]; shortage = lost; penalty = 10 }
    commit bake.quantity
"""


def run(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


@pytest.fixture
def example(examples):
    return lambda name: examples / "futures" / name / "model.pdp"


@pytest.mark.parametrize(
    ("name", "value", "values"),
    [
        ("depots", 3595, [2300, 3210, 6500]),
        ("frozen-periods", 6787.8, [3936, 6308, 9884]),
        ("fuzzy-capacity", 6270.4, [6772, 6772, 3428]),
        ("newsvendor", 346.95, [72, 213, 354, 495, 495]),
    ],
)
@pytest.mark.parametrize("terms_at_once", [1, 10**6])
def test_known_values(example, name, value, values, terms_at_once, monkeypatch):
    monkeypatch.setattr(compiler_futures, "TERMS_AT_ONCE", terms_at_once)
    found = pdpdsl.load(example(name)).solve(**EXACT).to_dict()
    assert (found["status"], found["diagnostics"]) == ("optimal", [])
    assert (found["objective"]["value"], found["futures"]["mean"]) == pytest.approx((value, value))
    assert list(found["futures"]["values"].values()) == pytest.approx(values)
    total = {row["future"]: row["value"] for row in found["variables"][f"total.{found['objective']['name']}"]}
    assert total == pytest.approx(found["futures"]["values"])


@pytest.mark.parametrize(
    ("name", "value", "tolerance"), [("newsvendor-sampled", 912.512, 0.04), ("random-yield", 10638.59, 0.02)]
)
def test_a_sample_comes_near_the_closed_form(example, name, value, tolerance):
    result = pdpdsl.load(example(name)).solve(overrides=["futures = sample(1000, seed = 1)"], **EXACT)
    assert result.objective.value == pytest.approx(value, rel=tolerance)
    assert "are the sample's" in str(result)


def test_risk_weight(example):
    spec = pdpdsl.load(example("risk-weight"))
    found = spec.solve(**EXACT).to_dict()
    numbers = found["objective"]["value"], found["futures"]["mean"], found["futures"]["cvar"]
    assert numbers == pytest.approx((7385.531915, 6968.936, 7802.128))
    assert spec.solve(overrides=["uncertainty.risk_weight=0"], **EXACT).objective.value == pytest.approx(
        6035.5
    )


def test_a_future_on_the_edge_of_the_tail_counts_in_part(write):
    path = write("""
        futures = [a, b, c]
        param probability[future] = [0.1, 0.3, 0.6]
        param gain[future] = [10, 20, 50]
        var x: real <= 1
        maximize profit: gain * x + 1
        uncertainty { risk_weight = 1; risk_level = 0.8 }
    """)
    found = pdpdsl.load(path).solve(**EXACT).to_dict()
    assert (found["objective"]["value"], found["futures"]["cvar"]) == pytest.approx((16, 16))
    assert found["futures"]["values"] == {"a": 11, "b": 21, "c": 51}  # though `c` has no weight
    assert found["futures"]["percentiles"] == {"5": 11, "25": 21, "50": 51, "75": 51, "95": 51}


def test_indices_and_means(example):
    result = pdpdsl.load(example("frozen-periods")).solve(**EXACT)
    assert result["output.quantity"].dims == ("goods", "plant", "period", "future")
    assert result["output.quantity"].values[0, 0, :2].tolist() == [[42] * 3, [110] * 3]
    assert sum(block["cost"] for block in result.to_dict()["blocks"]) == pytest.approx(6787.8)

    found = pdpdsl.load(example("fuzzy-capacity")).solve(**EXACT).to_dict()
    assert found["variables"]["partner.quantity"] == [{"goods": "pump", "plant": "works", "value": 58}]
    (capacity,) = found["conversions"]
    assert {row["future"]: row["value"] for row in capacity["rows"]} == {
        "running": 182,
        "worn": 132,
        "broken": 56,
    }
    assert found["outcome"]["expected"] == pytest.approx(6270.4)


def test_without_commit_the_routes_are_committed(example, tmp_path):
    path = shutil.copytree(example("depots").parent, tmp_path / "depots") / "model.pdp"
    path.write_text(path.read_text().replace("commit depots.open", ""))
    result = pdpdsl.load(path).solve(**EXACT)
    assert (result.objective.value, result["depots.open"].values.tolist()) == (pytest.approx(3595), [1, 0, 1])


def test_a_future_without_probability_gets_its_best_plan(write):
    # 20 are baked. The rush then buys 30 more, for 91, rather than lose them for 300.
    found = pdpdsl.load(write(STALL)).solve(**EXACT).to_dict()
    assert found["futures"]["values"] == pytest.approx({"slow": 20, "usual": 20, "rush": 111})


def test_a_rule_holds_in_a_future_without_probability(write):
    overrides = ["sales.min_fill = 0.8", "urgent.limit = 5"]
    assert pdpdsl.load(write(STALL)).solve(overrides=overrides, **EXACT).objective.value == pytest.approx(35)


def test_a_committed_surplus_reaches_a_stock(write):
    # 100 must be made for the busy future. In the quiet one, 90 of them take the lane to the only store.
    path = write("""
        futures = [quiet, busy]
        items goods = [box]
        echelon plant = [works]; echelon yard = [far]
        make output: goods at plant { cost = 1; setup_cost = 5 }
        lanes away: goods from plant to yard { fixed_cost = 8 }
        stock pile: goods at yard
        demand sales: goods at plant { quantity[future] = [10, 100] }
        commit output.quantity
    """)
    model = pdpdsl.load(path).compile()
    assert not model._compiled.futures.is_sized_by_cost
    assert model.solve(**EXACT).to_dict()["futures"]["values"] == pytest.approx({"quiet": 113, "busy": 105})


def test_each_goal_of_a_compromise_is_its_mean(write):
    path = write("""
        futures = [a, b]
        param rate[future] = [1, 3]
        var x: real <= 10
        var y
        constraint cover: y >= rate * x
        maximize output: x
        minimize waste: y
        commit x
    """)
    result = pdpdsl.load(path).solve(**EXACT)
    numbers = [number for goal in result.goals for number in (goal.value, goal.best, goal.worst)]
    assert numbers == pytest.approx([5, 10, 0, 10, 0, 20], abs=1e-5)
    assert result["y"].values == pytest.approx([5, 15])


@pytest.mark.parametrize("driver", ["exact", "benders"])
@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (["bake.limit = 30", "urgent.limit = 0"], "in future `rush`"),
        (["left.limit = 5", "urgent.limit = 20"], "in the futures `slow` and `rush` together"),
    ],
)
def test_an_explanation_names_the_futures(write, driver, overrides, words):
    path = write(STALL.replace("; setup_cost = 1", ""))
    result = pdpdsl.load(path).solve(overrides=["sales.shortage = forbidden", *overrides], driver=driver)
    assert result.status == "infeasible"
    assert words in next(one.message for one in result.diagnostics if one.code == "infeasible")
    assert not any("in all" in one.message for one in result.diagnostics)  # no sum over futures


def test_many_futures_are_explained_by_a_few(write, monkeypatch):
    monkeypatch.setattr(explain_futures, "MOST_TERMS", 100)
    path = write("""
        futures = f1..f40
        periods = 1..2
        items goods = [box]
        echelon shop = [s]
        supply buy: goods at shop { limit = 10; cost = 1 }
        stock keep: goods at shop { initial = 1; initial[f33] = 2 }
        demand sales: goods at shop { quantity = 5; quantity[f33] = 12 }
        commit buy.quantity
    """)
    model = pdpdsl.load(path).compile()
    first = model.solve(driver="benders").diagnostics[0]
    assert "in future `f33`" in first.message
    assert "the others may need more" in first.hint
    assert "extensive" not in vars(model._compiled.futures)


def test_decomposition_never_builds_the_extensive_form(example, tmp_path):
    model = pdpdsl.load(example("depots")).compile()
    result = model.solve(driver="benders", gap=0)
    result.write(tmp_path / "plan.xlsx")
    assert (result.objective.value, model.routes) == (pytest.approx(3595), ("depots.open",))
    assert "3 futures" in repr(model)
    assert "extensive" not in vars(model._compiled.futures)


@pytest.mark.parametrize(("name", "value"), [("risk-weight", 7385.531915), ("frozen-periods", 6787.8)])
@pytest.mark.parametrize("ending", [".lp", ".mps"])
def test_the_export_is_the_extensive_form(example, name, value, ending, tmp_path):
    path = tmp_path / f"model{ending}"
    assert run("compile", example(name), "-o", path).exit_code == 0
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(path))
    solver.setOptionValue("mip_rel_gap", 0)
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(value)


def test_a_change_in_linopy_holds(example):
    model = pdpdsl.load(example("newsvendor")).compile()
    model.linopy.add_constraints(model.linopy.variables["bake.quantity"].sum() <= 60)
    assert model.solve(**EXACT).objective.value == pytest.approx(60 * (4.5 - 1.2))


def test_yaml_says_the_same(example, tmp_path):
    converted = run("fmt", "--stdout", "--to", "yaml", example("frozen-periods")).stdout
    (path := tmp_path / "model.yaml").write_text(converted)
    assert pdpdsl.load(path).solve(**EXACT).objective.value == pytest.approx(6787.8)
    back = run("fmt", "--stdout", "--to", "pdp", path).stdout
    assert "commit output.quantity[g in goods, p in plant, t in period if position(t) <= 2]" in back


def test_math_says_what_is_committed(example):
    printed = run("math", example("risk-weight")).stdout
    assert "ahead.quantity: committed" in printed
    assert "0.5 * mean(cost) + 0.5 * CVaR(cost)" in printed


def test_a_saved_result(example, tmp_path):
    saved = tmp_path / "plan.json"
    assert run("solve", example("depots"), "-o", saved, "-o", f"{tmp_path}/plan/").exit_code == 0
    rows = (tmp_path / "plan" / "0-futures.csv").read_text("utf-8-sig").splitlines()
    assert rows[:2] == ['"future","probability","cost"', '"slump",0.3,2300.0']
    document = read_result(saved)
    del document["futures"]["values"]["boom"]
    saved.write_text(json.dumps(document))
    with pytest.raises(pdpdsl.SpecError, match="a value for each future"):
        read_result(saved)
