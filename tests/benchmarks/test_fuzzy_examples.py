"""The fuzzy examples at every level for which their sources print a plan."""

from statistics import NormalDist

import pandas as pd
import pytest

import pdpdsl
from benchmarks.families import find
from benchmarks.families.instance import SPECS

EXACT = {"driver": "exact", "gap": 0, "workers": 1}


@pytest.fixture
def example(public_benchmarks, tmp_path):
    """Gives an example's spec, and the rows of one of its tables of answers."""

    def load(name, answers=None):
        instance = find(public_benchmarks, name)
        rows = pd.read_csv(instance.source / answers).to_dict("records") if answers else []
        assert rows or not answers
        return instance.load(tmp_path), rows

    return load


def has_plan(result, row):
    return list(result["x"].values) == pytest.approx([row["x1"], row["x2"]], abs=1e-6)


def test_verdegays_levels(example):
    spec, rows = example("fuzzylp-soft-constraints", "published_levels.csv")
    for row in rows:
        result = spec.solve(alpha=row["level"], **EXACT)
        assert has_plan(result, row)
        assert result.objective.value == pytest.approx(row["objective"], abs=1e-6)


def test_the_goals_of_zimmermann_werners_and_tanaka(example):
    spec, rows = example("fuzzylp-soft-constraints.goal", "published_goals.csv")
    for row in rows:
        result = spec.solve(overrides={name: row[name] for name in ("goal", "goal_tolerance")}, **EXACT)
        assert result.status == row["status"]
        if row["status"] == "optimal":
            assert has_plan(result, row)
            assert result.objective.value == pytest.approx(row["level"], abs=1e-6)


@pytest.mark.parametrize(
    ("name", "answers"),
    [("fuzzylp-fuzzy-profits", "published_equal_weights.csv"), ("fuzzylp-all-fuzzy", "published_levels.csv")],
)
def test_the_plan_at_each_level(name, answers, example):
    spec, rows = example(name, answers)
    for row in rows:
        assert has_plan(spec.solve(overrides={"level": row["level"]}, **EXACT), row)


def test_stratified_profits(example):
    spec, rows = example("fuzzylp-fuzzy-profits.stratified", "published_stratified.csv")
    for row in rows:
        if pd.isna(row["lambda"]):  # one plan is best for both goals, and the source divides by zero
            row |= {"x1": 3, "x2": 1, "lambda": 1}
        result = spec.solve(overrides={"level": row["level"]}, **EXACT)
        assert has_plan(result, row)
        assert result.objective.value == pytest.approx(row["lambda"], abs=1e-6)


def test_the_second_phase_picks_the_published_plan(example):
    spec, _ = example("two-phase-five-objectives")
    assert list(spec.solve(**EXACT)["x"].values) == pytest.approx([25, 0, 50, 0], abs=1e-5)


@pytest.mark.parametrize(
    ("ideals", "satisfaction", "plan"),
    [
        ("payoff", 23 / 31, {"x1": 5.032258, "x2": 7.322581}),
        ("range", 0.822222, {"x1": 4.96, "x2": 7.346667}),
    ],
)
def test_zimmermanns_two_goals(ideals, satisfaction, plan, example):
    spec, _ = example("zimmermann-two-objectives")
    result = spec.solve(overrides={"uncertainty.ideals": ideals}, **EXACT)
    assert has_plan(result, plan)
    assert result.objective.value == pytest.approx(satisfaction, abs=1e-6)


def test_cattle_feed_has_the_published_blend(public_benchmarks):
    """The source rounds the quantile to 1.645."""
    folder = public_benchmarks / "fuzzy" / "chance-cattle-feed"
    tables = {path.name: pd.read_csv(path) for path in folder.glob("*.csv")}
    spec = pdpdsl.load(SPECS / "fuzzy" / "chance-cattle-feed.pdp", tables)
    result = spec.solve(beta=NormalDist().cdf(1.645), **EXACT)
    assert result.objective.value == pytest.approx(29.894378, abs=2e-6)
    assert list(result["share"].values) == pytest.approx([0.6355216, 0, 0.3127019, 0.05177655], abs=1e-5)
