import tomllib
from pathlib import Path

from typer.testing import CliRunner

from pdpdsl.cli import app


def test_the_version_is_the_projects():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    ran = CliRunner().invoke(app, ["--version"])
    assert (ran.exit_code, ran.stdout) == (0, f"pdpdsl {project['version']}\n")
