"""A start from yesterday's plan against a cold start, after demand has changed on a four-echelon chain.

Usage: python benchmarks/restart.py [FOLDER] [--changes up down mixed] [--drivers auto ga] [--by 0.02]
Without a folder, the chain is `pdpdsl generate --problem 6`. Each change takes about 80 s for each driver.
"""

import argparse
import os
import shutil
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import pdpdsl
from pdpdsl.studies.generate.instance import draw_instance
from pdpdsl.studies.generate.sizes import PROBLEMS

COLD_SECONDS, WARM_SECONDS = 60, 10
SIGNS = {"up": [1], "down": [-1], "mixed": [-1, 1]}  # each row of demand draws one of these


def changed(chain: Path, folder: Path, change: str, by: float) -> pdpdsl.Spec:
    shutil.copytree(chain, folder, copy_function=shutil.copyfile, ignore=shutil.ignore_patterns("demand.csv"))
    demand = pd.read_csv(chain / "demand.csv")
    amounts = [name for name in demand if name.startswith(("strong", "usual", "weak"))]
    factors = 1 + by * np.random.default_rng(0).choice(SIGNS[change], len(demand))
    demand[amounts] = demand[amounts].mul(factors, axis=0)
    folder.chmod(0o700)
    demand.to_csv(folder / "demand.csv", index=False)
    return pdpdsl.load(folder / "model.pdp")


def timed(spec: pdpdsl.Spec, **options: object) -> tuple[float | None, float]:
    """The profit, and the CPU seconds of all processes."""
    before = sum(os.times()[:4])
    return spec.solve(**options).objective.value, sum(os.times()[:4]) - before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--changes", nargs="+", choices=SIGNS, default=list(SIGNS))
    parser.add_argument("--drivers", nargs="+", default=["auto"])
    parser.add_argument("--by", type=float, default=0.02)
    parser.add_argument("--saved", type=Path, help="yesterday's result, to save solving for it")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        chain = options.folder or draw_instance(PROBLEMS[6], 0).save(Path(scratch) / "chain", True).parent
        saved = options.saved or pdpdsl.load(chain / "model.pdp").solve(time_limit=COLD_SECONDS)
        print("| Demand | Driver | Cold, 60 s | Cold, 10 s | `--fix` | `--start`, 10 s | CPU seconds |")
        print("|---" * 7 + "|")
        for change in options.changes:
            spec = changed(chain, Path(scratch) / change, change, options.by)
            for driver in options.drivers:
                runs = [
                    timed(spec, driver=driver, time_limit=COLD_SECONDS),
                    timed(spec, driver=driver, time_limit=WARM_SECONDS),
                    timed(spec, driver=driver, time_limit=WARM_SECONDS, fix=saved),
                    timed(spec, driver=driver, time_limit=WARM_SECONDS, start=saved),
                ]
                cold = runs[0][0]
                shares = ("no plan" if value is None else f"{value / cold - 1:+.3%}" for value, _ in runs[1:])
                seconds = " / ".join(f"{spent:.0f}" for _, spent in runs)
                print(f"| {change} | {driver} | {cold:,.0f} | {' | '.join(shares)} | {seconds} |", flush=True)


if __name__ == "__main__":
    main()
