from pathlib import Path

import pytest
from typer.testing import CliRunner

from pdpdsl.cli import app

MODELS = Path(__file__).parent.parent.parent / "models"


def init(*arguments: object):
    return CliRunner().invoke(app, ["init", *map(str, arguments)], catch_exceptions=False)


def contents(folder: Path) -> dict[Path, bytes]:
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("arguments", "template"),
    [(["a/b"], "bikes"), (["workshop", "."], "workshop"), (["workshop"], "workshop")],
)
def test_copies_a_model(
    arguments: list[str], template: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.chdir(tmp_path)
    assert init(*arguments).exit_code == 0
    assert contents(tmp_path / arguments[-1]) == contents(MODELS / template)


def test_never_overwrites(tmp_path: Path) -> None:
    (tmp_path / "model.pdp").write_text("mine")
    assert init(tmp_path).exit_code == 2
    assert contents(tmp_path) == {Path("model.pdp"): b"mine"}


def test_a_file_in_place_of_the_folder(tmp_path: Path) -> None:
    (tmp_path / "file").touch()
    result = init(tmp_path / "file")
    assert result.exit_code == 2
    assert "cannot write" in result.output


def test_a_misspelt_template(tmp_path: Path) -> None:
    result = init("bike", tmp_path)
    assert result.exit_code == 2
    assert "did you mean `bikes`?" in result.output


def test_lists_each_model_with_its_first_comment() -> None:
    listing = init("--list").stdout
    specs = list(MODELS.glob("*/model.pdp"))
    assert specs
    for spec in specs:
        comment = spec.read_text("utf-8").partition("# ")[2].partition("\n")[0]
        assert comment
        assert any(spec.parent.name in line and comment in line for line in listing.splitlines())
