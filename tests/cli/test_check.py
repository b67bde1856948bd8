import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from typer.testing import CliRunner

from pdpdsl.cli import app

ROOT = Path(__file__).parent.parent.parent
EXAMPLES = ROOT / "tests" / "examples"


def check(*arguments: object):
    return CliRunner().invoke(app, ["check", *map(str, arguments)], catch_exceptions=False)


def places(*arguments: object) -> list[tuple[str, int]]:
    found = json.loads(check("--format", "json", *arguments).stdout)["diagnostics"]
    return [(Path(each["file"]).name, each["line"]) for each in found if each["severity"] == "error"]


def test_a_folder_of_sound_specs() -> None:
    result = check(EXAMPLES / "bikes")
    assert result.exit_code == 0
    assert "Checked 2 specs" in result.stdout


def test_every_fault_of_every_path() -> None:
    paths = [EXAMPLES / "faults" / name for name in ("three-slips", "wrong-indent/model.yaml", "empty-cell")]
    slips = [("model.pdp", line) for line in (4, 5, 6)]
    assert places(*paths) == [*slips, ("model.yaml", 7), ("lanes.csv", 3)]


@pytest.mark.parametrize("output_format", ["text", "json", "github", "sarif"])
def test_errors_give_exit_1(output_format: str, tmp_path: Path) -> None:
    assert check("--format", output_format, tmp_path / "missing.pdp").exit_code == 1


def test_warnings_fail_only_when_strict(tmp_path: Path) -> None:
    assert (check(tmp_path).exit_code, check("--strict", tmp_path).exit_code) == (0, 1)


def test_a_part_is_checked_within_its_specs_and_its_fault_told_once(tmp_path: Path) -> None:
    (tmp_path / "part.pdp").write_text("minimize cost: x\nconstraint c: x >= nothing")
    for name in ("a.pdp", "b.pdp"):
        (tmp_path / name).write_text('var x\ninclude "part.pdp"')
    assert places(tmp_path) == [("part.pdp", 2)]


def test_no_solver_is_imported() -> None:
    command = [sys.executable, "-X", "importtime", "-c", "from pdpdsl.cli import main; main()"]
    run = subprocess.run([*command, "check", EXAMPLES / "bikes"], cwd=ROOT, capture_output=True, check=True)
    imported = {line.rpartition(b"|")[2].strip() for line in run.stderr.splitlines()}
    assert b"lark" in imported
    assert not imported & {b"linopy", b"xarray", b"highspy", b"numba"}


def test_the_pre_commit_hooks_pass_on_a_sound_project(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    shutil.copytree(EXAMPLES / "bikes", tmp_path / "plan")
    monkeypatch.chdir(tmp_path)
    hooks = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())
    assert hooks
    for hook in hooks:
        assert CliRunner().invoke(app, shlex.split(hook["entry"])[1:]).exit_code == 0


def test_the_check_hook_sees_deleted_tables_and_every_format() -> None:
    hook = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())[0]
    assert hook["always_run"]
    for ending in ("csv", "TSV", "txt", "xlsx", "xls", "ods", "parquet", "csv.gz", "html"):
        assert re.search(hook["files"], f"data/shops.{ending}")
