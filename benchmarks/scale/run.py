"""Builds one sparse network in several ways, each in a process of its own, and prints time and peak memory.

A child's peak memory is never below its parent's, so this script imports nothing large. It needs a Unix.
"""

import argparse
import compileall
import importlib.util
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median

HERE = Path(__file__).parent
SIZES = {"tenth": ("--depots=10", "--shops=200"), "full": ()}
SOLVABLE = ("--depots=6", "--shops=4", "--periods=2")
DATA = {"crisp": (), "uncertain": ("--uncertain",)}
SPECS = {"blocks": "network.pdp", "algebra": "algebra.pdp"}
SCRIPTS = {"linopy": "in_linopy.py", "pyomo": "in_pyomo.py"}
BYTES_IN_MAXRSS = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Run:
    answer: dict
    seconds: float
    cpu_seconds: float
    megabytes: float


def run(way: str, folder: Path, solve: bool = False) -> Run:
    if way in SCRIPTS:
        arguments = [HERE / SCRIPTS[way], folder, *(["--solve"] if solve else [])]
    else:
        verb = ["solve", "--driver=exact", "--gap=0", "--workers=1"] if solve else ["compile"]
        arguments = ["-m", "pdpdsl", *verb, folder / SPECS[way], "--json"]
    started = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, text=True) as process:
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    if status:
        sys.exit(f"{way} failed")
    answer = json.loads(printed[printed.index("{") :])  # HiGHS may print its banner first
    return Run(answer, seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * BYTES_IN_MAXRSS / 1e6)


def write_tables(folder: Path, *flags: str) -> None:
    subprocess.run([sys.executable, HERE / "tables.py", folder, *flags], check=True)


def check_optima(ways: list[str], data: str, folder: Path) -> None:
    write_tables(folder, *SOLVABLE, *DATA[data])
    optima = {way: run(way, folder, solve=True).answer["objective"]["value"] for way in ways}
    if not math.isclose(min(optima.values()), max(optima.values()), rel_tol=1e-7):
        sys.exit(f"the optima differ: {optima}")
    print(f"On a small network with {data} data, every way finds {optima['linopy']:,.2f}.", flush=True)


def compare(ways: list[str], size: str, data: str, repeats: int, folder: Path) -> None:
    write_tables(folder, *SIZES[size], *DATA[data])
    # The ways take turns, so that a busy spell on the machine slows them all.
    rounds = [{way: run(way, folder) for way in ways} for _ in range(repeats)]
    for way in ways:
        cells = [size, data, way, f"{rounds[0][way].answer['variables']:,}"]
        for measure, digits in (("seconds", 1), ("cpu_seconds", 1), ("megabytes", 0)):
            own, base = (median(getattr(one[name], measure) for one in rounds) for name in (way, "linopy"))
            cells.append(f"{own:,.{digits}f} ({own / base:.2f}×)")
        print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    others = [*SPECS, "pyomo"]
    parser.add_argument("--ways", nargs="+", choices=others, default=others, help="beside linopy")
    parser.add_argument("--sizes", nargs="+", choices=SIZES, default=list(SIZES))
    parser.add_argument("--data", nargs="+", choices=DATA, default=list(DATA))
    parser.add_argument("--repeats", type=int, default=3, help="the median is shown")
    parser.add_argument("--no-check", action="store_true", help="do not compare the optima first")
    asked = parser.parse_args()
    ways = ["linopy", *asked.ways]
    # An installed package has its bytecode, as linopy does. A checkout may have none.
    compileall.compile_dir(Path(importlib.util.find_spec("pdpdsl").origin).parent, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        for data in () if asked.no_check else asked.data:
            check_optima(ways, data, Path(folder))
        print("\n| Size | Data | Way | Variables | Seconds | CPU seconds | Peak MB |")
        print("|---|---|---|--:|--:|--:|--:|")
        for size in asked.sizes:
            for data in asked.data:
                compare(ways, size, data, asked.repeats, Path(folder))


if __name__ == "__main__":
    main()
