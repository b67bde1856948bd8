"""The messages that only a command or a workbook brings about. PDPDSL_UPDATE=1 writes messages.txt anew."""

import os
import re
import shlex
import shutil
from dataclasses import replace
from pathlib import Path

import openpyxl
from typer.testing import CliRunner

from pdpdsl.cli import app
from pdpdsl.planning import compromise
from pdpdsl.solver.core.problem import Solution, Status
from pdpdsl.solver.futures import drivers
from pdpdsl.solver.futures.job import ClusterLost
from pdpdsl.studies.sweep.run_result import broke_down

PINNED = Path(__file__).with_name("messages.txt")
QUICK = "--driver exact --workers 1"
READS = (
    "set shop = [s1, s2]\nparam q[shop] = table({})\nvar x[s in shop]: real >= q[s]\nminimize cost: x[s1]\n"
)
FILES = {
    "later.pdp": "language 3\n",
    "sheets.pdp": READS.format('"book.xlsx"'),
    "sheet.pdp": READS.format('"book.xlsx", sheet = "Rate"'),
    "formula.pdp": READS.format('"book.xlsx", sheet = "Rates"'),
    "merged.pdp": READS.format('"book.xlsx", sheet = "Merged"'),
    "pdf.pdp": READS.format('"scan.pdf"'),
    "scan.pdf": "%PDF-1.7",
    "twice.pdp": "solver { seed = 1 }\n",
    "twice.yaml": "solver: {seed: 2}\n",
    "tight.pdp": "var x: real <= 11\nconstraint enough: x >= normal(10, 1)\nminimize cost: x\n"
    "uncertainty { beta = 0.99 }\n",
    "plain.pdp": "var x: real >= 1\nminimize cost: x\n",
    "dearer.pdp": "var x: real >= 1\nminimize cost: 2 * x\n",
    "other.pdp": "var y: real >= 1\nminimize cost: y\n",
    "narrow.pdp": "var x: real >= 1, <= 3\nminimize cost: fuzzy(1, 4, 5) * x\n"
    "uncertainty { objective = maxmin }\n",
    "circle.pdp": "items goods = [tea]\nechelon site = [a, b]\n"
    "supply buy: goods at site { limit[site] = [99, 0] }\n"
    "lanes ship: goods from site as x to site as y { cost = 1; min_load[x] = [50, 0] }\n"
    "demand orders: goods at site { quantity[site] = [0, 30] }\n",
    "lanes.pdp": "items goods = [tea]\nechelon plant = [a, b]\nechelon shop = [x, y]\n"
    "supply buy: goods at plant { limit = 40 }\n"
    'lanes ship: goods from plant to shop { data = table("lanes.csv"); fixed_cost = 5 }\n'
    "demand orders: goods at shop { quantity = 20 }\n",
    "lanes.csv": "plant,shop,cost\na,x,1\na,y,2\nb,y,3\n",
    "ran.csv": "From,To,Tonnes\na,x,10\na,x,15\na,y,20\nb,x,1\n",
    "slip.csv": "plant,shop,flow\na,z,10\n",
    "bet.pdp": "language 2\nfutures = [a, b]\nparam gain[future] = [1, -2]\nvar x\nvar y: real <= 1\n"
    "maximize won: gain * x + y\ncommit x\n",
    "unlikely.pdp": "language 2\nfutures = [a, b]\nparam probability[future] = [1, 0]\n"
    "param gain[future] = [-1, 2]\nvar x\nmaximize won: gain * x\n",
    "untidy.pdp": "var   x\n",
    "list.json": "[]",
    "future.json": '{"format": 99}',
}
COMMANDS = [
    *(f"check {name}.pdp" for name in ("later", "sheets", "sheet", "formula", "merged", "pdf")),
    "check empty",
    "fmt twice.pdp --to yaml",
    f"solve faults/too-little-supply/model.pdp {QUICK}",
    f"solve faults/two-rules-clash/model.pdp {QUICK}",
    f"solve faults/endless-profit/model.pdp {QUICK}",
    f"solve tight.pdp {QUICK}",
    f"solve circle.pdp {QUICK}",
    f"solve narrow.pdp {QUICK}",
    "solve bet.pdp --driver benders",
    f"solve unlikely.pdp {QUICK}",
    "report list.json -o report.html",
    "report future.json -o report.html",
    "simulate other.pdp --plan plan.json",
    "simulate dearer.pdp --plan plan.json --samples 10",
    f"solve lanes.pdp --baseline ship.flow=ran.csv -o lanes.json {QUICK}",
    "solve lanes.pdp --baseline ship.flow=slip.csv",
    "solve lanes.pdp --baseline ship=ran.csv",
    "solve lanes.pdp --baseline ran.csv",
    f"solve lanes.pdp --fix lanes.json --set buy.limit=30 {QUICK}",
    f"solve lanes.pdp --fix lanes.json --set 'ship.where=data.cost != 2' {QUICK}",
    "solve lanes.pdp --start plan.json",
    "solve lanes.pdp --start lanes.json --fix lanes.json",
]


def write_workbook():
    book = openpyxl.Workbook()
    book.active.title = "Rates"
    for sheet, cells in ((book.active, ("=1+1", 2)), (book.create_sheet("Merged"), (5, None))):
        for row in (("shop", "q"), *zip(("s1", "s2"), cells, strict=True)):
            sheet.append(row)
    book["Merged"].merge_cells("B2:B3")
    book.save("book.xlsx")


def run(command):
    ran = CliRunner().invoke(app, shlex.split(command), catch_exceptions=False)
    said = ran.stdout if command.startswith("check") else ran.stderr
    without_progress = re.sub(r"^ *[\d.]+ s  .*\n", "", said, flags=re.MULTILINE)
    return f"$ pdpdsl {command}  # exit {ran.exit_code:d}\n{without_progress}\n"


def refuse_to_write(*_):
    raise PermissionError(13, "Permission denied")


def lose_cluster(*_):
    raise ClusterLost("its scheduler is gone", Solution(Status.NO_PLAN, "benders", 0))


def test_messages(examples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(examples / "faults", "faults")
    Path("empty").mkdir()
    for name, text in FILES.items():
        Path(name).write_text(text)
    write_workbook()
    run(f"solve plain.pdp -o plan.json {QUICK}")
    said = [run(command) for command in COMMANDS]

    # What follows needs a read-only folder, a slow machine or a dying process, so those are staged.
    solve = compromise.solve_compromise

    def short_of_time(*arguments):
        found = solve(*arguments)
        return replace(found, goals=[replace(found.goals[0], best_proved=False), *found.goals[1:]])

    monkeypatch.setattr(compromise, "solve_compromise", short_of_time)
    monkeypatch.setattr("pdpdsl.frontend.syntax.printing.rewrite.write_text", refuse_to_write)
    said += [run(f"solve narrow.pdp {QUICK}"), run("fmt untidy.pdp")]
    solves = iter([lose_cluster, drivers.solve_futures])
    monkeypatch.setattr(drivers, "solve_futures", lambda *arguments: next(solves)(*arguments))
    said += [run("solve bet.pdp --driver benders --set gain=-1")]
    said += [f"{found}\n" for found in broke_down(Path("plain.pdp"), "its process ended").diagnostics]

    if os.environ.get("PDPDSL_UPDATE"):
        PINNED.write_text("".join(said), encoding="utf-8")
    assert "".join(said) == PINNED.read_text(encoding="utf-8")
