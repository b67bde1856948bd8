"""What every command that takes `-o` does with a path that cannot be written."""

import errno
import json
import os
import subprocess
import sys

import pandas as pd
import pytest
from typer.testing import CliRunner

import pdpdsl
from pdpdsl.cli import app


@pytest.mark.parametrize(
    "words",
    [
        "solve model.pdp -o loop.json",
        "solve model.pdp -o loop",
        "sweep model.pdp -o loop.json",
        "compile model.pdp -o loop.lp",
        "generate -o loop",
    ],
)
def test_a_link_to_itself_is_a_usage_error(words, write, monkeypatch):
    folder = write("var x: real <= 1\nmaximize z: x\n").parent
    monkeypatch.chdir(folder)
    name = words.split()[-1]
    (folder / name).symlink_to(name)
    ran = CliRunner().invoke(app, words.split())
    assert ran.exit_code == 2
    assert ran.stderr == f"error: cannot write `{name}`: {os.strerror(errno.ELOOP)}\n"
    assert (folder / name).is_symlink()


@pytest.mark.parametrize("words", ["solve model.pdp -o data.xlsx", "sweep model.pdp -o sub/../limits.csv"])
def test_a_table_that_the_spec_reads_is_not_overwritten(words, write, monkeypatch):
    spec = 'set s = table("data.xlsx")\nparam most[s] = table("limits.csv")\nvar x[s]: real <= most\n'
    folder = write(spec + "maximize z: sum(x[i] for i in s)\n").parent
    monkeypatch.chdir(folder)
    (folder / "sub").mkdir()
    (folder / "limits.csv").write_text("s,most\na,1\n")
    pd.DataFrame({"s": ["a"]}).to_excel("data.xlsx", index=False)
    before = {path: path.read_bytes() for path in folder.glob("*.*")}
    ran = CliRunner().invoke(app, words.split())
    assert ran.exit_code == 2 and "the spec reads that file" in ran.stderr
    with pytest.raises(ValueError, match="the spec reads that file"):
        pdpdsl.load("model.pdp").solve().write("data.xlsx")
    assert {path: path.read_bytes() for path in folder.glob("*.*")} == before


@pytest.mark.parametrize("command", ["solve", "sweep"])
def test_files_are_saved_though_nobody_reads_the_output(command, write, monkeypatch):
    folder = write("var x: real <= 3\nmaximize z: 2 * x\n").parent
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder))
    reader, pipe = os.pipe()
    os.close(reader)
    words = [command, folder / "model.pdp", "-o", folder / "plan.json"]
    subprocess.run([sys.executable, "-m", "pdpdsl", *words], stdout=pipe, check=False)
    os.close(pipe)
    saved = json.loads((folder / "plan.json").read_text())
    assert (saved["runs"][0] if command == "sweep" else saved)["objective"]["value"] == 6


def test_solve_says_which_command_exports_a_model(write):
    ran = CliRunner().invoke(app, ["solve", str(write("var x: real <= 1\nmaximize z: x\n")), "-o", "m.LP"])
    assert ran.exit_code == 2 and "`pdpdsl compile`" in ran.stderr
