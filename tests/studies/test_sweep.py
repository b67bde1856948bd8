import csv
import json
import signal
import subprocess
import sys

import pytest

from pdpdsl.compiler.source import Changes, read_source
from pdpdsl.output.results.loading import read_saved
from pdpdsl.studies.sweep import saved
from pdpdsl.studies.sweep.inputs import fingerprint, with_tables
from pdpdsl.studies.sweep.local import solve_locally
from pdpdsl.studies.sweep.runs import runs_of
from pdpdsl.studies.sweep.worker import Worker

QUICK = ("--workers", "1", "--driver", "exact")
# The command, which sends itself a signal as it reports its second run.
STOPS_ITSELF = """
import os, sys
from pdpdsl.cli import main

class Tripwire:
    flush = sys.stderr.flush
    def write(self, text):
        sys.__stderr__.write(text)
        if text.startswith("[2/"):
            os.kill(os.getpid(), {signal})

sys.stderr = Tripwire()
main()
"""


def values(runs):
    return [run["objective"]["value"] for run in runs]


def test_every_combination_in_the_order_given(command, shop, tmp_path, cache):
    varied = ("--vary", "buy.cost=2, fuzzy(1, 3, 9)", "--vary", "uncertainty.beta=0.9,0.5")
    outputs = [part for ending in ("json", "csv", "html") for part in ("-o", tmp_path / f"sweep.{ending}")]
    ran = command(
        "sweep", shop, *varied, *outputs, "--beta", 0.1, "--driver", "exact", "--workers", 2, "--json"
    )
    assert ran.exit_code == 0
    runs = json.loads(ran.stdout)["runs"]
    assert [run["settings"] for run in runs] == [
        {"buy.cost": cost, "uncertainty.beta": beta} for cost in (2, "fuzzy(1, 3, 9)") for beta in (0.9, 0.5)
    ]
    assert values(runs) == pytest.approx([225.631, 200, 451.262, 400], abs=1e-3)
    assert {run["solved_with"]["solver"]["workers"] for run in runs} == {1}
    assert read_saved(tmp_path / "sweep.json") == {"runs": runs}
    with (tmp_path / "sweep.csv").open(encoding="utf-8-sig") as file:
        assert [float(row["value"]) for row in csv.DictReader(file)] == values(runs)
    assert "451.26" in (tmp_path / "sweep.html").read_text(encoding="utf-8")
    assert not list(cache.iterdir())

    (tmp_path / "plan.json").write_text(json.dumps(runs[0]))
    ran = command("simulate", shop, "--plan", tmp_path / "plan.json", "--samples", 20_000, "--json")
    assert json.loads(ran.stdout)["held"] == pytest.approx(0.9, abs=0.01)


def test_the_base_and_every_scenario(command, shop):
    ran = command("sweep", shop, *QUICK)
    assert ran.exit_code == 0
    assert [line.split()[:3] for line in ran.stdout.splitlines()[:3]] == [
        ["scenario", "status", "cost"],
        ["base", "optimal", "200"],
        ["dear", "optimal", "300"],
    ]
    assert ran.stdout.splitlines()[3].split()[:2] == ["strike", "infeasible"]


def test_a_failed_run_is_a_row(command, shop, write, tmp_path):
    write("store,quantity\nshop,7\n", "other.csv")
    varied = 'sales.quantity=-1,table("gone.csv"),2 2,"=1+1",table("other.csv")'
    ran = command("sweep", shop, "--vary", varied, *QUICK, "--json", "-o", tmp_path / "sweep.csv")
    runs = json.loads(ran.stdout)["runs"]
    assert ran.exit_code == 0
    assert [run["status"] for run in runs] == ["error"] * 4 + ["optimal"]
    assert values(runs) == [None] * 4 + [14]
    assert [run["diagnostics"][0]["code"] for run in runs[:3]] == ["wrong-value", "missing-file", "syntax"]
    assert "cannot be negative" in (tmp_path / "sweep.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(("varied", "code"), [("buy.limit=1,-2", 3), ("by.cost=1,2", 2)])
def test_without_any_plan_the_sweep_fails(command, shop, varied, code):
    assert command("sweep", shop, "--vary", varied, *QUICK).exit_code == code


def test_a_spec_that_cannot_be_read(command, write):
    ran = command("sweep", write("items = ["), "--vary", "a=1,2")
    assert (ran.exit_code, ran.stdout) == (1, "")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--vary", "buy.cost"], "needs a name and its values"),
        (["--vary", "buy.cost=1,,2"], "has an empty value"),
        (["--vary", "buy.cost=fuzzy(1,2"], "do not pair up"),
        (["--vary", "buy.cost=1", "--vary", "buy.cost=2"], "varied twice"),
        (["--vary", "scenario=deer"], "did you mean `dear`"),
        ([f"--vary={name}={','.join(map(str, range(30)))}" for name in "abc"], "27,000 runs"),
        (["--workers", "0"], "`workers` is a whole number"),
        (["-o", "sweep.txt"], "end it in .json, .csv or .html"),
    ],
)
def test_a_wrong_command_line(command, shop, flags, message):
    ran = command("sweep", shop, *flags)
    assert ran.exit_code == 2
    assert message in ran.stderr


def test_commas_in_brackets_and_quotes_do_not_split(shop):
    varied = 'p[i in s if i == "a,b"]=[1, 2],{x: 1, y: f(2, 3)},"q\\",)", 1e3,-4,inf'
    runs = runs_of(read_source(shop), [varied], Changes(), {})
    wanted = ["[1, 2]", "{x: 1, y: f(2, 3)}", '"q\\",)"', 1000, -4, "inf"]
    assert [run.settings for run in runs] == [{'p[i in s if i == "a,b"]': value} for value in wanted]


def test_what_is_varied_overrides_a_flag(shop):
    varied, flags = ["scenario=base,dear", "solver.seed=7"], {"seed": 1, "gap": 0}
    runs = runs_of(read_source(shop), varied, Changes("strike", ("buy.cost=1",)), flags)
    assert [run.changes for run in runs] == [
        Changes(scenario, ("buy.cost=1", "solver.seed=7")) for scenario in (None, "dear")
    ]
    assert runs[0].flags == (("gap", 0),)


def test_a_crash_costs_one_row(shop, monkeypatch):
    def solve(worker, source, run, cores):
        if run.settings == {"buy.cost": 1}:
            worker.end()
        return real(worker, source, run, cores)

    real = Worker.solve
    monkeypatch.setattr(Worker, "solve", solve)
    source = read_source(shop)
    runs = runs_of(source, ["buy.cost=1,2"], Changes(), {"driver": "exact"})
    crashed, sound = (ended for _, ended in solve_locally(source, runs, 1))
    assert crashed.may_go_better
    assert values([crashed.document, sound.document]) == [None, 200]


@pytest.mark.parametrize(("stop", "code"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_stopped_sweep_resumes(command, shop, cache, stop, code):
    arguments = ["sweep", str(shop), "--vary", "buy.cost=1,2,3,4,5", *QUICK, "--json"]
    program = STOPS_ITSELF.format(signal=int(stop))
    stopped = subprocess.run([sys.executable, "-c", program, *arguments], capture_output=True, text=True)
    assert (stopped.returncode, stopped.stdout) == (code, "")
    finished = [json.loads(path.read_text())[0] for path in cache.iterdir()]
    assert sorted(values(finished)) == [100, 200]

    ran = command(*arguments)
    runs = json.loads(ran.stdout)["runs"]
    assert values(runs) == [100, 200, 300, 400, 500]
    assert [line.split(":")[0] for line in ran.stderr.splitlines()] == [
        "resuming",
        *(f"[{cost}/5] buy.cost={cost}" for cost in (3, 4, 5)),
    ]
    assert {run["solver"]["seconds"] for run in runs[:2]} == {run["solver"]["seconds"] for run in finished}


@pytest.mark.parametrize(
    "change", ["none", "model.pdp", "buying.pdp", "demand.csv", "set", "flag", "version"]
)
def test_a_change_starts_a_run_afresh(shop, monkeypatch, change):
    def store(lines=(), gap=0):
        source = read_source(shop)
        (run,) = runs_of(source, ["buy.cost=1"], Changes(None, lines), {"gap": gap})
        return saved.SavedRuns(fingerprint(with_tables(source, [run]))), run

    before, run = store()
    before.save(run, saved.RunResult({"status": "optimal"}, ()))
    if "." in change:
        (shop.parent / change).write_text((shop.parent / change).read_text() + "\n")
    if change == "version":
        monkeypatch.setattr(saved, "version", lambda _: "99")
    after, run = store(("buy.limit=500",) if change == "set" else (), 0.1 if change == "flag" else 0)
    assert (after.load(run) is not None) == (change == "none")


def test_a_cache_that_cannot_be_written(command, shop, tmp_path):
    (tmp_path / "cache").touch()
    ran = command("sweep", shop, "--vary", "buy.cost=1,2", *QUICK)
    assert ran.exit_code == 0
    assert ran.stderr.count("cannot resume") == 1
