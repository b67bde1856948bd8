import copy
import json

import pytest
from typer.testing import CliRunner

import pdpdsl
from pdpdsl import SpecError
from pdpdsl.cli import app
from pdpdsl.output.results.csv_folder import csv_text
from pdpdsl.output.results.loading import read_result
from pdpdsl.output.results.report import page, result, sweep
from pdpdsl.output.results.tables import summary_table
from pdpdsl.output.results.writing import write_result


def report(*arguments):
    return CliRunner().invoke(app, ["report", *map(str, arguments)], catch_exceptions=False)


@pytest.fixture
def saved(bikes, write):
    return write(json.dumps(bikes), "plan.json")


def test_draws_the_page_that_solve_would(saved, bikes, tmp_path):
    write_result(bikes, tmp_path / "direct.html")
    assert report(saved).exit_code == 0
    assert (tmp_path / "plan.html").read_bytes() == (tmp_path / "direct.html").read_bytes()


def test_writes_each_output_or_none(saved, tmp_path):
    assert report(saved, "-o", tmp_path / "a.xlsx", "-o", tmp_path / "b.pdf").exit_code == 2
    assert report(saved, "-o", saved).exit_code == 2
    assert list(tmp_path.iterdir()) == [saved]
    assert report(saved, "-o", tmp_path / "a.xlsx", "-o", tmp_path / "tables").exit_code == 0
    assert (tmp_path / "a.xlsx").is_file()
    assert (tmp_path / "tables" / "inbound.flow.csv").is_file()


def test_draws_a_saved_sweep(bikes, write, tmp_path):
    failed = {"status": "error", "objective": {"value": None}, "diagnostics": [], "settings": {"n": "x"}}
    path = write(json.dumps({"runs": [{**bikes, "settings": {"n": 0.5}}, failed]}), "sweep.json")
    assert report(path).exit_code == 0
    assert "2 runs, varying n" in (tmp_path / "sweep.html").read_text(encoding="utf-8")
    assert "must end in .html" in report(path, "-o", tmp_path / "sweep.xlsx").stderr
    with pytest.raises(pdpdsl.SpecError, match="this is a sweep"):
        read_result(path)


def test_reads_what_powershell_redirects(bikes, tmp_path):
    path = tmp_path / "plan.json"
    path.write_text(json.dumps({**bikes, "a later key": 1}), encoding="utf-16")
    assert read_result(path)["variables"] == bikes["variables"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "1:1: error[bad-result]: this is not JSON"),
        ('{"format": 1,\n "status": "opt', "2:12: error[bad-result]: this is not JSON, or is cut short"),
        ("PK\x03\x04", "this is a workbook"),
        ("<!doctype html>", "this is a page"),
        ("[1]", "not a result of pdpdsl"),
        ("[" * 100_000, "not a result of pdpdsl"),
        ('{"format": 1}', "it has no `status`"),
        ('{"format": 2}', "error[newer-result]: this result is in format 2"),
        ('{"runs": [{"status": "optimal", "settings": {}}]}', "it has no `runs.0.format`"),
    ],
    ids=lambda value: value[:20],
)
def test_names_the_cause_for_any_other_file(write, text, cause):
    ended = report(write(text, "plan.json"))
    assert ended.exit_code == 1
    assert cause in ended.stderr


def test_a_folder_of_csv_files_is_no_result(tmp_path):
    with pytest.raises(SpecError, match="this is a folder, and the result is needed as JSON"):
        read_result(tmp_path)


def places_in(part, path=()):
    """The path of every key, and of the first entry of every list."""
    keys = part if isinstance(part, dict) else range(min(len(part), 1)) if isinstance(part, list) else ()
    for key in keys:
        yield (*path, key)
        yield from places_in(part[key], (*path, key))


@pytest.mark.parametrize("damage", ["missing", None, "text", float("nan")])
def test_a_damaged_result_is_refused_or_drawn(awkward, tmp_path, monkeypatch, damage):
    monkeypatch.setattr(page, "get_plotlyjs", str)
    path = tmp_path / "plan.json"
    refused = 0
    for *parents, last in places_in(awkward):
        holder = document = copy.deepcopy(awkward)
        for key in parents:
            holder = holder[key]
        if damage == "missing":
            del holder[last]
        else:
            holder[last] = damage
        path.write_text(json.dumps(document), encoding="utf-8")
        try:
            accepted = read_result(path)
        except pdpdsl.SpecError:
            refused += 1
            continue
        result.result_page(accepted)
        sweep.sweep_page({"runs": [{**accepted, "settings": {}}]})
        csv_text(summary_table(accepted, ()))
    assert 0 < refused < len(list(places_in(awkward)))
