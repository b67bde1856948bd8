"""A write that fails leaves what was there, and costs no other output."""

import errno
import json
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from typer.testing import CliRunner

import pdpdsl
from pdpdsl.cli import app

resource = pytest.importorskip("resource")

SHOPS = """
    periods = 1..12
    items good = [tea]
    echelon shop = s1..s30
    supply buy: good at shop { cost = 3 }
    demand sales: good at shop { quantity = 5 }
"""


@pytest.fixture(autouse=True)
def spec(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / ".cache"))
    return write(SHOPS)


@contextmanager
def room_for(size):
    """No file can grow past this many bytes."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def run(words):
    return CliRunner().invoke(app, words.split(), catch_exceptions=False)


def everything():
    paths = (path for path in Path().rglob("*") if ".cache" not in path.parts)
    return {path: path.is_file() and path.read_bytes() for path in paths}


@pytest.mark.parametrize(
    ("words", "change", "target"),
    [
        *(("solve model.pdp", "--set buy.cost=4", f"out/plan{end}") for end in ("", ".xlsx", ".json")),
        *(("compile model.pdp", "--set buy.cost=4", f"out/model{end}") for end in (".nc", ".mps")),
        ("generate --force --problem 3", "--seed 1", "out/drawn"),
    ],
)
def test_what_was_there_stays(words, change, target):
    assert run(f"{words} -o {target}").exit_code == 0
    before = everything()
    for path in (target, f"new/{target}"):
        with room_for(3000):
            ran = run(f"{words} {change} -o {path}")
        assert ran.exit_code == 2
        assert f"cannot write `{path}`: {os.strerror(errno.EFBIG)}" in ran.stderr
        assert everything() == before


def test_init_writes_all_or_nothing():
    before = everything()
    with room_for(300):
        assert run("init bikes start").exit_code == 2
    assert everything() == before
    assert run("init bikes start").exit_code == 0


@pytest.mark.parametrize(
    ("words", "large", "small"),
    [
        ("solve model.pdp", "a.html", "b.json"),
        ("sweep model.pdp --workers 1", "a.html", "b.csv"),
        ("report saved.json", "a.html", "b.xlsx"),
    ],
)
def test_the_other_outputs_are_saved(words, large, small):
    run("solve model.pdp -o saved.json")
    with room_for(500_000):
        ran = run(f"{words} -o {large} -o {small} -o second-{large}")
    assert ran.exit_code == 2
    assert f"`{large}`" in ran.stderr and f"`second-{large}`" in ran.stderr
    assert Path(small).exists() and not Path(large).exists()


def test_the_other_models_are_saved():
    Path("taken.lp").mkdir()
    ran = run("compile model.pdp -o taken.lp -o model.mps")
    assert (ran.exit_code, ran.stderr) == (2, "error: cannot write `taken.lp`: it is a folder\n")
    assert Path("model.mps").read_text().endswith("ENDATA\n")


def test_a_file_that_is_open_elsewhere_leaves_the_folder_whole(spec, monkeypatch):
    pdpdsl.load(spec).solve().write("plan")
    before, replace = everything(), Path.replace

    def locked(path, target):
        if path.name == "buy.quantity.csv":
            raise PermissionError(errno.EACCES, "in use")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", locked)
    ran = run("solve model.pdp --set sales.quantity=6 -o plan")
    assert "cannot write `plan`: in use" in ran.stderr and "buy.quantity.csv" in ran.stderr
    assert everything() == before


def test_python_gets_an_error_that_names_the_file(spec):
    result = pdpdsl.load(spec).solve()
    with pytest.raises(OSError, match=r"plan\.xlsx"), room_for(1000):
        result.write("plan.xlsx")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_standard_output_does_not_cost_the_plan():
    with Path("/dev/full").open("w") as full:
        words = [sys.executable, "-m", "pdpdsl", "solve", "model.pdp", "--json", "-o", "plan.json"]
        done = subprocess.run(words, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert done.stderr.endswith(f"error: cannot write to standard output: {os.strerror(errno.ENOSPC)}\n")
    assert json.loads(Path("plan.json").read_text())["objective"]["value"] == 12 * 30 * 5 * 3


def test_redirected_output_is_utf8_under_any_code_page(write):
    text = 'set town = ["Győr", "Málaga", "東京"]\n'
    words = [sys.executable, "-m", "pdpdsl", "fmt", "--stdout", write(text)]
    done = subprocess.run(words, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp437"})
    assert done.stdout.decode("utf-8") == text


def test_a_document_shares_nothing_with_its_result(spec):
    result = pdpdsl.load(spec).solve()
    document = result.to_dict()
    document["model"]["sets"]["shop"].clear()
    document["blocks"][0]["totals"]["quantity"] = 0
    again = result.to_dict()
    assert len(again["model"]["sets"]["shop"]) == 30
    assert again["blocks"][0]["totals"]["quantity"] == 12 * 30 * 5
