"""Measures other than money, in both spellings and in the results."""

import json

import jsonschema
import pytest
import yaml
from typer.testing import CliRunner

import pdpdsl
from pdpdsl.cli import app
from pdpdsl.frontend.syntax.json_schema import json_schema
from tests.frontend.blocks.solving import optimum, refusal, solved

MILL = """
language 2
measure co2
measure water  # in litres
periods = 1..2
items material = [pulp]
echelon mill = [m]
echelon shop = [s]
sites mills: mill by period
supply virgin: material at mill { cost = 10; co2 = 5; water = 1 }
make recycled: material at mill { cost = 12; co2 = 2; limit[period] = [100, 0] }
stock shed: material at mill { co2 = 0.5 }
lanes ship: material from mill to shop { co2 = 1 }
demand paper: material at shop { quantity[period] = [0, 100] }
constraint cap: total.co2 <= 500
"""
# Each recycled unit costs 2 more and saves 2.5 of the 600, so 40 are needed.
LEAST = 1080


def test_a_cap_is_kept_and_the_result_gives_each_block(write, tmp_path):
    result = solved(write(MILL))
    assert result.objective.value == pytest.approx(LEAST)
    found = {one["name"]: one["measures"]["co2"] for one in result.to_dict()["blocks"] if "measures" in one}
    assert found == pytest.approx({"virgin": 300, "recycled": 80, "shed": 20, "ship": 100})
    assert ["all", "blocks", "500", "60"] in [line.split() for line in str(result).splitlines()]
    result.write(saved := tmp_path / "plan.json")
    ran = CliRunner().invoke(app, ["report", str(saved), "-o", str(tmp_path / "plan.html")])
    assert ran.exit_code == 0 and "of all blocks" in (tmp_path / "plan.html").read_text(encoding="utf-8")


def test_a_measure_is_an_objective_a_column_and_a_scenario(write):
    assert optimum(write(MILL + "minimize least: total.co2")) == pytest.approx(350)
    assert optimum(write(MILL + "constraint dry: virgin.water_total <= 10")) == pytest.approx(1180)
    write("material,co2\npulp,4\n", "virgin.csv")
    assert optimum(write(MILL.replace("co2 = 5", 'data = table("virgin.csv")'))) == pytest.approx(1000)
    spec = pdpdsl.load(write(MILL + "scenario clean { ship.co2 = 0 }"), scenario="clean")
    assert spec.solve(driver="exact").objective.value == pytest.approx(1000)


def test_a_measure_that_no_block_gives_gets_a_warning(write):
    assert not pdpdsl.check(write(MILL))
    (warning,) = pdpdsl.check(write(MILL + "measure noise"))
    assert (warning.message, warning.line) == ("no block gives `noise`, so it is always 0", 15)


def test_a_fuzzy_measure_counts_at_its_high_end_in_a_cap(write):
    text = MILL.replace("co2 = 1 }", "co2 = fuzzy(0, 1, 2) }") + "uncertainty { alpha = 0.5 }"
    assert optimum(write(text)) == pytest.approx(1000 + 2 * 60)


def test_the_yaml_spelling_means_the_same_and_fits_the_schema(write):
    path = write(MILL)
    ran = CliRunner().invoke(app, ["fmt", str(path), "--to", "yaml"])
    assert ran.exit_code == 0, ran.output
    other = path.with_suffix(".yaml")
    assert optimum(other) == pytest.approx(LEAST)
    document, schema = (
        yaml.safe_load(other.read_text(encoding="utf-8")),
        json.loads(json.dumps(json_schema())),
    )
    assert document["measure"] == ["co2", "water"]
    jsonschema.validate(document, schema)
    del document["measure"]
    with pytest.raises(jsonschema.ValidationError, match="co2"):
        jsonschema.validate(document, schema)


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("measure cost", "reserved-name"),
        ("measure co2", "repeated-name"),
        ("measure a, b", "syntax"),
        ("demand more: material at shop { quantity = 0; co2 = 1 }", "unknown-attribute"),
        ("constraint c: total.co3 <= 1", "unknown-name"),
        ("constraint c: paper.co2_total <= 1", "unknown-name"),
    ],
)
def test_a_mistake_is_refused_at_its_line(line, code, write):
    error = refusal(write(MILL + line))
    assert (error.code, error.span.line) == (code, 15)
