import json
from dataclasses import replace

import pytest
from typer.testing import CliRunner

import pdpdsl
from pdpdsl.base.settings import SolverSettings
from pdpdsl.cli import app
from pdpdsl.planning import worth
from pdpdsl.planning.budget import Budget
from pdpdsl.solver.core.problem import Solution, Status

# The best plan buys 30 ahead, for 300. The plan for mean data buys 20, for 200 + 0.5 x 300 = 350.
# With foresight the costs are 100 and 300.
AHEAD = """
    language 2
    futures = [low, high]
    param need[future] = [10, 30]
    param spot_limit = inf
    var ahead
    var spot: real <= spot_limit
    constraint enough: ahead + spot >= need
    minimize cost: 10 * ahead + 30 * spot
    commit ahead
"""


def gains(path, **options):
    return pdpdsl.load(path).solve(worth=True, workers=1, **options).to_dict()["futures"]


def solve(*words):
    return CliRunner().invoke(app, ["solve", *map(str, words), "--worth"], catch_exceptions=False)


def test_the_gains_in_the_summary_and_the_json(write, tmp_path):
    ran = solve(write(AHEAD), "-o", tmp_path / "plan.json", "-o", tmp_path / "plan")
    assert '"VSS",50' in (tmp_path / "plan" / "0-summary.csv").read_text("utf-8")
    assert "VSS, the gain over committing to the plan for mean data: 50\n" in ran.stdout
    assert "EVPI, the gain from knowing the future before committing: 100\n" in ran.stdout
    found = json.loads((tmp_path / "plan.json").read_text())["futures"]
    assert (found["vss"], found["evpi"]) == pytest.approx((50, 100))
    assert found["vss_range"] == pytest.approx([50, 50])
    assert (found["vss_proved"], found["evpi_proved"], found["vss_reason"]) == (True, True, None)
    assert "VSS" in str(pdpdsl.load_result(tmp_path / "plan.json"))


def test_they_are_there_only_if_asked_for(write):
    assert "vss" not in pdpdsl.load(write(AHEAD)).solve(workers=1).to_dict()["futures"]


def test_risk_counts(write):
    found = gains(write(AHEAD), overrides={"uncertainty.risk_weight": 1, "uncertainty.risk_level": 0.5})
    assert (found["vss"], found["evpi"]) == pytest.approx((500 - 300, 0))


def test_a_plan_for_mean_data_that_fails(write):
    found = gains(write(AHEAD), overrides={"spot_limit": 5})
    assert (found["vss"], found["vss_range"], found["vss_proved"]) == (None, None, False)
    assert found["vss_reason"] == "the plan for mean data fails in the future `high`"
    assert found["evpi"] == pytest.approx(100)


def test_mean_data_without_a_plan(write):
    path = write(AHEAD + "    var crews: integer\n    constraint staffed: 20 * crews == need - 10\n")
    assert "plan for mean data: none, since the mean data give no plan" in solve(path).stdout


def test_without_a_plan(write):
    path = write(AHEAD + "    constraint small: ahead + spot <= 20\n")
    assert (gains(path)["vss"], gains(path)["evpi_reason"]) == (None, "there is no plan")


def with_replanning(monkeypatch, change):
    replan = worth.replan
    monkeypatch.setattr(worth, "replan", lambda *arguments: list(map(change, replan(*arguments))))


def test_futures_that_are_not_proved_give_a_range(write, monkeypatch):
    with_replanning(monkeypatch, lambda one: replace(one, status=Status.FEASIBLE, bound=one.value - 20))
    found = gains(write(AHEAD))
    assert (found["vss_proved"], found["evpi_proved"]) == (False, False)
    assert [*found["vss_range"], *found["evpi_range"]] == pytest.approx([30, 50, 100, 120])
    assert "about 50, and between 30 and 50" in solve(write(AHEAD)).stdout


def test_futures_that_the_time_leaves_out(write, monkeypatch):
    with_replanning(monkeypatch, lambda _: Solution(Status.NO_PLAN, "exact", 0.0))
    found = gains(write(AHEAD))
    assert found["vss"] is None
    assert "in the time allowed" in found["vss_reason"]
    assert (found["evpi_range"], found["evpi_proved"]) == ([0, None], False)


def test_a_plan_that_is_worse_than_that_for_mean_data(write):
    model = pdpdsl.load(write(AHEAD)).compile()
    best = model.solve(workers=1)
    poor = replace(best, status="feasible", objective=replace(best.objective, value=400, bound=250))
    found = worth.with_worth(model._compiled, poor, Budget(SolverSettings(workers=1))).to_dict()["futures"]
    assert (found["vss"], found["vss_range"], found["vss_proved"]) == (0, pytest.approx([0, 100]), False)
    assert found["vss_reason"].endswith("the plan for mean data does better by 50")


def test_ctrl_c_keeps_the_plan(write, monkeypatch):
    with_replanning(monkeypatch, lambda one: replace(one, interrupted=True))
    result = pdpdsl.load(write(AHEAD)).solve(worth=True, workers=1)
    assert (result.objective.value, result.solver.interrupted) == (pytest.approx(300), True)
    assert result.to_dict()["futures"]["evpi_reason"] == "the solve was stopped"


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("var x\nminimize cost: x\n", "model.pdp:1:1: error[wrong-setting]: `--worth` needs futures"),
        (AHEAD + "    minimize late: spot\n", "model.pdp:10:"),
    ],
)
def test_it_needs_futures_and_one_objective(spec, words, write):
    ran = solve(write(spec))
    assert ran.exit_code == 1
    assert words in ran.stderr


def test_it_does_not_go_with_fixed_routes(models):
    spec = pdpdsl.load(models / "outage" / "model.pdp")
    with pytest.raises(pdpdsl.SpecError, match="as it is written"):
        spec.solve(worth=True, fix=spec.solve(workers=1))


def test_foresight_without_limit(write):
    bet = "futures = [a, b]; param gain[future] = [1, -2]; var x; maximize won: gain * x; commit x"
    found = gains(write(f"language 2\n{bet}"))
    assert (found["vss"], found["evpi"]) == (0, None)
    assert "without end in the future `a`" in found["evpi_reason"]
