"""How long `pdpdsl check` takes on a million order lines, beside polars reading and grouping them.

Usage: python benchmarks/order_lines.py [FOLDER]
With a folder, the spec and its tables are written there and kept.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

LINES, SHOPS, DEPOTS = 1_000_000, 1_900, 100
ROUNDS = 3
MOST_TIMES = 5
CHECK = [sys.executable, "-c", "from pdpdsl.cli import main; main()", "check"]
SPEC = """language 2
periods = months("2027-01", "2027-12")
items product = [chair, desk]
echelon site = table("sites.csv")
echelon depot in site = table("sites.csv", where = row.kind == "depot")
echelon shop in site = site - depot
supply buy: product at depot { cost = 10 }
lanes ship: product from depot to shop {
  where = distance(depot, shop) < 100
  cost = 0.09 * distance(depot, shop)
}
demand sales: product at shop {
  quantity = table(
    "orders.csv", column = "qty", columns = {"due": period},
    where = row.status == "open", repeats = sum, default = 0,
  )
}
"""
EMPTY = "var x: <= 1\nmaximize gain: x\n"
POLARS = """import polars as pl
orders = pl.read_csv("orders.csv", schema_overrides={"due": pl.Date}).filter(pl.col("status") == "open")
orders.group_by("product", "shop", pl.col("due").dt.truncate("1mo")).agg(pl.col("qty").sum())
"""
COMMANDS = {
    "polars": [sys.executable, "-c", POLARS],
    "empty check": [*CHECK, "empty.pdp"],
    "check": [*CHECK, "model.pdp"],
}


def write_instance(folder: Path) -> None:
    """Depots on a grid, about 110 km apart, and shops anywhere among them."""
    import numpy as np

    random = np.random.default_rng(1)
    sites = [f"d{n},depot,{45 + n // 10},{1.5 * (n % 10)}" for n in range(DEPOTS)]
    sites += [f"s{n},shop,{random.uniform(45, 54):.4f},{random.uniform(0, 13.5):.4f}" for n in range(SHOPS)]
    (folder / "sites.csv").write_text("\n".join(["site,kind,lat,lon", *sites, ""]))
    columns = (
        random.choice(["chair", "desk"], LINES),
        random.integers(SHOPS, size=LINES),
        (np.datetime64("2027-01-01") + random.integers(365, size=LINES)).astype(str),
        random.integers(1, 200, LINES),
        random.choice(["open", "cancelled"], LINES, p=[0.9, 0.1]),
    )
    with (folder / "orders.csv").open("w") as file:
        file.write("order,product,shop,due,qty,status\n")
        for number, row in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
            file.write("SO-{},{},s{},{},{},{}\n".format(number, *row))
    (folder / "model.pdp").write_text(SPEC)
    (folder / "empty.pdp").write_text(EMPTY)


def seconds(command: list[str], folder: Path) -> tuple[float, float]:
    """By the clock, and of the processors."""
    # An installed package has its bytecode, whatever this shell says about writing it.
    cache = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
    started, before = time.perf_counter(), os.times()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, cwd=folder, env=os.environ | cache)
    after = os.times()
    used = after.children_user + after.children_system - before.children_user - before.children_system
    return time.perf_counter() - started, used


def measure(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_instance(folder)
    # In turns, so that a busy spell slows all alike. The first round fills the caches and is not counted.
    _, *rounds = [{name: seconds(one, folder) for name, one in COMMANDS.items()} for _ in range(ROUNDS + 1)]
    print(f"| Seconds | polars | empty `check` | `check` | Times polars (at most {MOST_TIMES}) |")
    print("|---|---|---|---|---|")
    for place, title in enumerate(("By the clock", "Of the processors")):
        polars, empty, check = (statistics.median(one[name][place] for one in rounds) for name in COMMANDS)
        print(f"| {title} | {polars:.2f} | {empty:.2f} | {check:.2f} | {(check - empty) / polars:.1f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(sys.argv[1] if len(sys.argv) > 1 else scratch).resolve())
