from collections import Counter
from pathlib import Path

import pytest
from typer.testing import CliRunner

from pdpdsl.cli import app
from tests.frontend.syntax.reading import read_spec

UNTIDY, TIDY = "param a=1 # é\n", "param a = 1  # é\n"
ROOT = Path(__file__).parent.parent.parent


def fmt(*arguments: object):
    return CliRunner().invoke(app, ["fmt", *map(str, arguments)], catch_exceptions=False)


@pytest.fixture
def spec(tmp_path: Path) -> Path:
    (tmp_path / "model.pdp").write_text(UNTIDY, encoding="utf-8")
    return tmp_path / "model.pdp"


def test_check_fails_until_the_file_is_formatted(spec: Path) -> None:
    assert (fmt("--check", spec).exit_code, spec.read_text("utf-8")) == (1, UNTIDY)
    assert (fmt(spec).exit_code, spec.read_text("utf-8")) == (0, TIDY)
    assert fmt("--check", spec).exit_code == 0


def test_stdout_writes_nothing(spec: Path) -> None:
    assert fmt("--stdout", "--to", "yaml", spec).stdout == "param:\n  a: 1  # é\n"
    assert list(spec.parent.iterdir()) == [spec]


def test_in_a_folder_only_sound_specs_are_touched(spec: Path) -> None:
    others = {"bad.pdp": "param  a = (", "ci.yml": "jobs:   {}"}
    for name, text in others.items():
        spec.with_name(name).write_text(text)
    result = fmt(spec.parent)
    assert (result.exit_code, spec.read_text("utf-8")) == (1, TIDY)
    assert "bad.pdp:1:12: error[syntax]" in result.output
    assert {name: spec.with_name(name).read_text() for name in others} == others


def test_windows_line_ends_are_kept(spec: Path) -> None:
    spec.write_bytes(b"var  x\r\nvar y\r\n")
    fmt(spec)
    assert spec.read_bytes() == b"var x\r\nvar y\r\n"


def test_a_guessed_encoding_is_not_made_permanent(spec: Path) -> None:
    spec.write_bytes(raw := 'model  "Böhm"\n'.encode("cp1252"))
    assert (fmt(spec).exit_code, spec.read_bytes()) == (1, raw)


def test_converting_replaces_nothing_unless_forced(spec: Path) -> None:
    other = spec.with_suffix(".yaml")
    other.write_text("param: {mine: 2}")
    assert (fmt("--to", "yaml", spec).exit_code, other.read_text()) == (1, "param: {mine: 2}")
    assert fmt("--to", "yaml", "--force", spec).exit_code == 0
    assert read_spec(other) == read_spec(spec)
    assert (fmt("--to", "pdp", other).exit_code, spec.read_text("utf-8")) == (0, UNTIDY)


@pytest.mark.parametrize(
    "original",
    sorted(ROOT.glob("tests/examples/*/*.pdp")),
    ids=lambda path: f"{path.parent.name}/{path.name}",
)
def test_there_and_back(original: Path, spec: Path) -> None:
    spec.write_bytes(original.read_bytes())
    assert fmt("--to", "yaml", spec).exit_code == 0
    spec.unlink()
    assert fmt("--to", "pdp", spec.with_suffix(".yaml")).exit_code == 0
    assert Counter(read_spec(spec)) == Counter(read_spec(original))


def test_settings_are_joined_for_yaml(spec: Path) -> None:
    spec.write_text("uncertainty { alpha = 0.1 }  # one\nvar x\n# two\nuncertainty { beta = 0.4 }\n")
    for _ in range(2):  # the second time, the file is there and says the same
        assert fmt("--to", "yaml", spec).exit_code == 0
    joined, _ = read_spec(spec.with_suffix(".yaml"))
    assert [line.head.path for line in joined.assignments] == ["alpha", "beta"]
