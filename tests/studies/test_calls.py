"""`load_result`, `compare`, `simulate` and `sweep` in Python."""

import json

import numpy as np
import pandas as pd
import pytest

import pdpdsl
from pdpdsl.compiler.source import read_source
from pdpdsl.studies.sweep.inputs import fingerprint
from tests.folders import TESTS

SAVED = TESTS / "format-1"
RESULTS = sorted(str(one.relative_to(SAVED)) for one in SAVED.glob("*/*.json") if one.stem != "sweep")


@pytest.mark.parametrize("name", RESULTS)
def test_an_old_result_is_loaded_whole(name):
    assert pdpdsl.load_result(SAVED / name).to_dict() == json.loads((SAVED / name).read_text("utf-8"))


@pytest.mark.parametrize("model", ["bikes", "workshop"])
def test_a_loaded_result_reads_as_the_solved_one_did(models, model, tmp_path):
    solved = pdpdsl.load(models / model / "model.pdp").solve(driver="exact", workers=1, gap=0.05)
    solved.write(tmp_path / "plan.json")
    loaded = pdpdsl.load_result(tmp_path / "plan.json")

    assert (str(loaded), loaded.names, loaded.to_dict()) == (str(solved), solved.names, solved.to_dict())
    assert (loaded.objective, loaded.outcome, loaded.solver) == (
        solved.objective,
        solved.outcome,
        solved.solver,
    )
    for name in solved.names:
        assert loaded[name].identical(solved[name])
        pd.testing.assert_frame_equal(loaded.table(name), solved.table(name))


def test_a_loaded_result_says_why_it_has_no_plan():
    result = pdpdsl.load_result(SAVED / "depots/infeasible.json")
    assert (result.status, result.names, result.outcome) == ("infeasible", (), None)
    assert "the shortfall is 205" in str(result.diagnostics[0])


@pytest.mark.parametrize("name", ["missing.json", "bikes/sweep.json", "bikes/model.pdp"])
def test_any_other_file_is_refused(name):
    with pytest.raises(pdpdsl.SpecError, match=name):
        pdpdsl.load_result(SAVED / name)


def test_compare_gives_what_the_command_does(command, tmp_path):
    paths = SAVED / "depots/result.json", SAVED / "depots/boom.json"
    study = pdpdsl.compare(*paths)

    assert study.to_dict() == json.loads(command("compare", *paths, "--json").stdout)
    assert f"{study}\n" == command("compare", *paths).stdout
    assert study.table().query("figure == 'cost'")["change"].sum() == 5612 - 4310
    assert (
        pdpdsl.compare(pdpdsl.load_result(paths[0]), str(paths[1]))
        .table("sites")
        .equals(study.table("sites"))
    )
    assert list(study.table("decisions")) == ["name", "at", "before", "after", "change"]
    with pytest.raises(KeyError, match="did you mean `lanes`"):
        study.table("lane")


def test_a_study_does_not_overwrite_what_it_read(write):
    path = write((SAVED / "depots/result.json").read_text("utf-8"), "plan.json")
    with pytest.raises(ValueError, match="it would be lost"):
        pdpdsl.compare(path, path).write(path)


def test_simulate_gives_what_the_command_does(command, tmp_path):
    spec, plan = SAVED / "bikes/model.pdp", SAVED / "bikes/result.json"
    study = pdpdsl.simulate(spec, plan, samples=2000, seed=3)
    study.write(tmp_path / "found.json")

    printed = command("simulate", spec, "--plan", plan, "--samples", 2000, "--seed", 3, "--json").stdout
    assert (tmp_path / "found.json").read_text() == printed
    assert study.table().loc[0, "held"] == pytest.approx(0.95**9, abs=0.03)
    assert study.table("rules")[["rule", "rows"]].values.tolist() == [["sales.quantity", 9]]
    assert study.table("demand")["block"].tolist() == ["sales"]


def test_simulate_applies_the_overrides_of_the_plan_once(shop):
    spec = pdpdsl.load(shop, overrides={"buy.cost": "2 * buy.cost"})
    assert pdpdsl.simulate(spec, spec.solve(workers=1), samples=5).table().loc[0, "mean"] == 400
    with pytest.raises(ValueError, match="not solved with"):
        pdpdsl.simulate(spec, pdpdsl.load(shop).solve(workers=1))


def test_a_sweep_takes_a_spec_with_its_dataframes_and_overrides(shop, cache, tmp_path, capsys):
    demand = pd.DataFrame({"store": ["shop"], "quantity": ["normal(50, 5)"]})
    spec = pdpdsl.load(shop, {"demand.csv": demand}, overrides={"buy.cost": 4})
    vary = {"uncertainty.beta": np.array([0.5, 0.99]), "buy.limit": [100, "nothing"]}
    study = pdpdsl.sweep(spec, vary, simulate=1000, service=0.9, workers=1)

    table = study.table()
    assert table["status"].tolist() == ["optimal", "error"] * 2
    assert table["value"].dropna().tolist() == pytest.approx([200, 4 * (50 + 5 * 2.326348)])
    assert [one and one.status for one in study.results] == ["optimal", None] * 2
    assert study.best is study.results[2]
    assert study.best["buy.quantity"].sum() == pytest.approx(50 + 5 * 2.326348)
    assert "nothing" in study.diagnostics[0].message
    study.write(tmp_path / "sweep.json")
    assert json.loads((tmp_path / "sweep.json").read_text()) == study.to_dict()
    assert (list(cache.iterdir()), capsys.readouterr()) == ([], ("", ""))


def test_a_sweep_does_not_resume_after_a_change_deep_in_a_dataframe(shop):
    first = pd.DataFrame({"quantity": np.arange(1000)})
    prints = {fingerprint(read_source(shop, {"demand.csv": one})) for one in (first, first.replace(500, 7))}
    assert len(prints) == 2


@pytest.mark.parametrize(
    "options",
    [
        {"vary": {"buy.cost": []}},
        {"vary": {"buy.cost": 3}},
        {"vary": {"buy.cost": "1,2"}},
        {"vary": "buy.cost"},
        {"simulate": True},
        {"simulate": 2.5},
        {"service": 0.9},
        {"simulate": 9, "service": "high"},
        {"driver": "guess"},
    ],
)
def test_wrong_arguments_of_a_sweep(shop, options):
    with pytest.raises(ValueError, match=r"vary|samples|service|driver"):
        pdpdsl.sweep(shop, **options)


def test_an_argument_of_the_wrong_kind_is_told_what_is_needed():
    result = pdpdsl.load_result(SAVED / "depots/result.json")
    with pytest.raises(TypeError, match="a Result or the path of a saved one, not dict"):
        pdpdsl.compare(result, result.to_dict())
    with pytest.raises(TypeError, match="a Spec or the path of one, not Result"):
        pdpdsl.simulate(result, result)
