"""Which files in a folder are specs."""

from pathlib import Path

import pytest

from pdpdsl.base.diagnostics import Log
from pdpdsl.frontend.syntax.discovery import spec_files, whole_specs

FILES = {
    "main.pdp": 'include "parts/sets.pdp"',
    "parts/sets.pdp": 'include "more.yml"',
    "parts/more.yml": "periods: 1..3",
    "misspelt.yaml": "echelon: [\nsuply:\n",
    "tuned.yaml": "include: base.pdp\nsolver: {seed: 1}",
    "base.pdp": "var x",
    "ring/a.pdp": 'include "b.pdp"',
    "ring/b.pdp": 'include "a.pdp"',
    "workflow.yml": "name: CI\non: push\njobs:\n  a:\n    make: x",
    "compose.yaml": "include: [workflow.yml]\nservices: {}",
    "training.yaml": "model: large\nsolver: adam",
    "kubernetes.yaml": "apiVersion: v1\nkind: List\nitems: []",
    ".hidden/a.pdp": "",
    "venv/lib/site-packages/a.pdp": "",
    "table.csv": "",
}


@pytest.fixture
def folder(tmp_path: Path) -> Path:
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    (tmp_path / "windows.YAML").write_text("periods: 1..3\r\n", encoding="utf-16")
    return tmp_path


def names(paths: list[Path], folder: Path) -> set[str]:
    return {path.relative_to(folder).as_posix() for path in paths}


def test_whole_specs_leave_out_parts_and_other_tools_files(folder: Path) -> None:
    expected = {"main.pdp", "misspelt.yaml", "tuned.yaml", "ring/a.pdp", "windows.YAML"}
    assert names(whole_specs([folder], Log()), folder) == expected


def test_spec_files_hold_the_parts_too(folder: Path) -> None:
    assert names(spec_files([folder / "parts"], Log()), folder) == {"parts/sets.pdp", "parts/more.yml"}


def test_a_named_file_is_always_taken_and_only_once(folder: Path) -> None:
    found = whole_specs([folder / "base.pdp", folder / "workflow.yml", folder, folder / "main.pdp"], Log())
    assert {"base.pdp", "workflow.yml"} <= names(found, folder)
    assert len(found) == len(set(found))


def test_a_folder_without_specs_gets_a_warning(tmp_path: Path) -> None:
    log = Log()
    assert whole_specs([tmp_path], log) == []
    assert [(found.code, found.severity) for found in log.diagnostics] == [("no-spec", "warning")]
