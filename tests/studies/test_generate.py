from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import pdpdsl
from pdpdsl.cli import app
from pdpdsl.studies.generate.feasibility import servable_share
from pdpdsl.studies.generate.instance import draw_instance
from pdpdsl.studies.generate.sizes import PROBLEMS, Sizes
from pdpdsl.studies.generate.tables import MARKET, RANGES

# Opening a route never forbids a plan, so a chain is feasible if it is with its routes free of charge.
FREE_ROUTES = ["inbound.fixed_cost=0", "transfer.fixed_cost=0", "delivery.fixed_cost=0"]


def generate(*arguments):
    return CliRunner().invoke(app, ["generate", *map(str, arguments)], catch_exceptions=False)


def contents(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def statuses(spec: Path) -> set[str]:
    loaded = pdpdsl.load(spec, overrides=FREE_ROUTES)
    return {
        loaded.solve(overrides=[f"uncertainty.stance={stance}"], driver="exact", workers=1).status
        for stance in ("optimistic", "cautious")
    }


def test_the_papers_numbers_of_routes():
    assert [sizes.routes for sizes in PROBLEMS.values()] == [315, 540, 1035, 1170, 1260, 7632]


def test_problem_1_has_the_shape_of_the_shipped_model(tmp_path, models):
    assert generate("--problem", 1, "-o", tmp_path).exit_code == 0
    tables = list((models / "four-echelon").glob("*.csv"))
    assert {table.name for table in tables} == {table.name for table in tmp_path.glob("*.csv")}
    for table in tables:
        drawn, shipped = pd.read_csv(tmp_path / table.name), pd.read_csv(table)
        assert list(drawn) == list(shipped)
        assert drawn.select_dtypes(exclude="number").equals(shipped.select_dtypes(exclude="number"))
    model = pdpdsl.load(tmp_path / "model.pdp").compile()
    assert "315 routes" in repr(model)
    assert not model.warnings


def test_the_shipped_numbers_lie_in_the_ranges(models):
    for name, ranges in RANGES.items():
        table = pd.read_csv(models / "four-echelon" / f"{name}.csv")
        for column, (low, high) in ranges.items():
            retailers = 5 if column in MARKET else 1
            assert (retailers * table[column]).between(low, high).all(), (name, column)


def test_a_seed_repeats_its_draw(tmp_path):
    for folder, seed in {"a": 7, "b": 7, "c": 8}.items():
        generate("--seed", seed, "-o", tmp_path / folder)
    assert contents(tmp_path / "a") == contents(tmp_path / "b")
    assert contents(tmp_path / "a")["demand.csv"] != contents(tmp_path / "c")["demand.csv"]


def test_flags_replace_the_problems_sizes(tmp_path):
    result = generate("--problem", 4, "--suppliers", 2, "--retailers", 1, "--periods", 1, "-o", tmp_path)
    routes = (2 * 2 + 2 * 10 + 10 * 1) * 3
    assert f"{routes} routes" in result.output
    assert f"{routes} routes" in repr(pdpdsl.load(tmp_path / "model.pdp").compile())


@pytest.mark.parametrize(
    "sizes",
    [
        pytest.param(Sizes(2, 4, 3, 1, 3, 2, 2, 2), id="hours"),
        pytest.param(Sizes(40, 1, 1, 1, 2, 2, 1, 2), id="inbound lanes"),
        pytest.param(Sizes(1, 20, 1, 30, 1, 20, 2, 1), id="purchases"),
        pytest.param(Sizes(2, 4, 4, 6, 1, 1, 1, 2), id="delivery lanes"),
    ],
)
def test_demand_shrinks_to_fit_a_chain_that_is_short_of(sizes, tmp_path):
    instance = draw_instance(sizes, seed=1)
    assert instance.demand_scale < 1
    assert statuses(instance.save(tmp_path)) == {"optimal"}


def test_demand_shrinks_no_further_than_one_plant_needs(tmp_path):
    instance = draw_instance(Sizes(2, 2, 2, 1, 2, 2, 2, 1), seed=1)
    instance.tables["demand"][list(MARKET)] *= 1.002
    assert "infeasible" in statuses(instance.save(tmp_path))


def test_the_papers_problem_keeps_its_demand():
    instance = draw_instance(PROBLEMS[2], seed=0)
    assert instance.demand_scale == 1 < servable_share(instance.tables, PROBLEMS[2])


def test_replaces_files_only_when_told_to(tmp_path):
    (tmp_path / "prices.csv").write_text("mine")
    result = generate("-o", tmp_path)
    assert result.exit_code == 2
    assert "prices.csv" in result.output
    assert contents(tmp_path) == {"prices.csv": b"mine"}
    assert generate("-o", tmp_path, "--force").exit_code == 0
    assert contents(tmp_path)["prices.csv"] != b"mine"


def test_a_file_in_place_of_the_folder(tmp_path):
    (tmp_path / "file").touch()
    result = generate("-o", tmp_path / "file")
    assert result.exit_code == 2
    assert "cannot write" in result.output


@pytest.mark.parametrize(
    "flags", [("--problem", 7), ("--plants", 0), ("--seed", -1), ("--retailers", 10**30)]
)
def test_refuses_what_cannot_be_drawn(flags, tmp_path):
    assert generate(*flags, "-o", tmp_path).exit_code == 2
    assert not contents(tmp_path)
