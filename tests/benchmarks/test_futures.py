import pandas as pd
import pytest

import pdpdsl
from benchmarks.futures.outages import Outages
from benchmarks.futures.published import published
from benchmarks.futures.runs import solve_extensive_form


@pytest.fixture
def find(public_benchmarks):
    return {each.name: each for each in published(public_benchmarks)}.get


@pytest.mark.parametrize("name", ["farmer", "lands", "network-10-10-L-01", "sslp_5_25_50"])
def test_reaches_the_published_optimum(name, find, tmp_path):
    model = pdpdsl.load(find(name).write(tmp_path)).compile()
    assert not model.warnings
    result = model.solve(gap=0, workers=1)
    assert result.status == "optimal"
    assert find(name).is_reached_by(result.objective.value), result.objective


@pytest.mark.parametrize(("name", "digits"), [("farmer", 0), ("lands", 5)])
def test_the_published_worth(name, digits, find, tmp_path):
    known = pd.read_csv(find(name).source / "values.csv", index_col="quantity").value
    futures = pdpdsl.load(find(name).write(tmp_path)).solve(workers=1, worth=True).to_dict()["futures"]
    for gain in ("vss", "evpi"):
        assert futures[gain] == pytest.approx(known[gain], abs=0.5 * 10**-digits)


@pytest.mark.parametrize("driver", ["exact", "benders"])
@pytest.mark.parametrize(
    ("quantity", "weight", "level", "scale"),
    [("mean_plus_2_cvar_0.8", 2 / 3, 0.8, 3), ("worst_case", 1, 0.8, 1), ("mean_plus_cvar_0.5", 0.5, 0.5, 2)],
)
def test_the_cautious_farmer(quantity, weight, level, scale, driver, find, tmp_path):
    known = pd.read_csv(find("farmer").source / "values.csv", index_col="quantity").value
    risk = {"uncertainty.risk_weight": weight, "uncertainty.risk_level": level}
    result = pdpdsl.load(find("farmer").write(tmp_path)).solve(
        overrides=risk, driver=driver, gap=0, workers=1
    )
    assert scale * result.objective.value == pytest.approx(known[quantity], abs=0.01)


@pytest.mark.parametrize("name", ["farmer", "lands", "network-10-10-L-01"])
def test_the_baseline_solves_the_same_problem(name, find, tmp_path):
    assert find(name).is_reached_by(solve_extensive_form(find(name), tmp_path, 60, 0, 1)["value"])


def test_outages_as_a_spec_and_as_its_extensive_form_agree(tmp_path):
    case = Outages(seed=0, scale=0.01)
    result = pdpdsl.load(case.write(tmp_path)).solve(gap=0, workers=1)
    assert result.objective.value == pytest.approx(solve_extensive_form(case, tmp_path, 60, 0, 1)["value"])
