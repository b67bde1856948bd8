import json
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator
from typer.testing import CliRunner

from pdpdsl.cli import app

ROOT = Path(__file__).parent.parent.parent
SPECS = [
    *ROOT.glob("models/*/*.pdp"),
    *ROOT.glob("tests/examples/*/*.pdp"),
    ROOT / "tests/frontend/syntax/everything.pdp",
]


@pytest.fixture(scope="module")
def validator() -> Draft7Validator:
    schema = json.loads(CliRunner().invoke(app, ["schema"]).stdout)
    Draft7Validator.check_schema(schema)
    return Draft7Validator(schema)


def as_an_editor_reads(text: str) -> object:
    return json.loads(json.dumps(yaml.safe_load(text)))


def test_the_yaml_example_is_valid(validator: Draft7Validator) -> None:
    validator.validate(as_an_editor_reads((ROOT / "tests/examples/bikes/model.yaml").read_text("utf-8")))


@pytest.mark.parametrize("spec", sorted(SPECS), ids=lambda path: path.relative_to(ROOT).as_posix())
def test_converted_specs_are_valid(validator: Draft7Validator, spec: Path) -> None:
    converted = CliRunner().invoke(app, ["fmt", "--stdout", "--to", "yaml", str(spec)])
    validator.validate(as_an_editor_reads(converted.stdout))


@pytest.mark.parametrize(
    "text",
    [
        "suply: {}",
        "supply: {a: {items: i, at: s, limt: 1}}",
        "supply: {a: {items: i, at: s, 'price[s]': 1}}",
        "supply: {a: {items: i, at: s}, cost: 9}",
        "lanes: {a: {items: i, from: s}}",
        "solver: {driver: best}",
        "uncertainty: {gamma: 1}",
    ],
)
def test_mistakes_are_invalid(validator: Draft7Validator, text: str) -> None:
    assert not validator.is_valid(as_an_editor_reads(text))
