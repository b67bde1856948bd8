"""How much longer `check` and `fmt` take on ten times the input. Exits with 1 if a ratio is above 15.

Usage: python benchmarks/growth.py [--scale FACTOR] [WORD…]

Words choose the inputs whose names hold them. Times are CPU seconds inside one process, so start-up is no
part of them.
"""

import argparse
import gc
import io
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path

import typer

from pdpdsl.cli import app

CLI = typer.main.get_command(app)
GROWTH, MOST = 10, 15
SELL = "demand sales: goods at shop { quantity = 1 }\n"
Files = dict[str, str]  # the spec first


def each(count: int, pattern: str, between: str = "\n") -> str:
    """`@` stands for 1, 2, 3 and so on."""
    return between.join(pattern.replace("@", str(number)) for number in range(1, count + 1))


def shops(count: int, *lines: str) -> Files:
    return {"model.pdp": "\n".join(["items goods = [box]", f"echelon shop = s1..s{count}", *lines, SELL])}


def buying(count: int, cost: str, *lines: str) -> Files:
    return shops(count, f"supply buy: goods at shop {{\n{cost}\n}}", *lines)


def in_yaml(count: int, cost: str) -> Files:
    head = f"items: {{goods: [box]}}\nechelon: {{shop: s1..s{count}}}\n"
    sales = "demand:\n  sales: {items: goods, at: shop, quantity: 1}\n"
    return {"model.yaml": f"{head}{sales}supply:\n  buy:\n    items: goods\n    at: shop\n{cost}\n"}


def grid(rows: int, columns: int) -> Files:
    numbers = each(rows, f"  [{each(columns, '@.5', ', ')}],")
    return buying(rows, f"cost[shop, period] = [\n{numbers}\n]", f"periods = 1..{columns}")


def table_rows(count: int) -> Files:
    return buying(count, 'cost = table("cost.csv")') | {"cost.csv": "shop,cost\n" + each(count, "s@,@.5")}


def matrix_columns(count: int) -> Files:
    table = f"period,{each(count, 's@', ',')}\n" + each(5, f"@,{each(count, '@.5', ',')}")
    return buying(count, 'cost = table("cost.csv", across = shop)', "periods = 1..5") | {"cost.csv": table}


def unread_columns(count: int) -> Files:
    table = f"shop,cost,{each(count, 'c@', ',')}\n" + each(5, f"s@,1,{each(count, '@.5', ',')}")
    return buying(5, 'data = table("cost.csv")') | {"cost.csv": table}


# Each input's smaller size, and how to write it.
INPUTS: dict[str, tuple[int, Callable[[int], Files]]] = {
    "lines: exceptions": (800, lambda n: buying(n, "cost = 9\n" + each(n, "cost[s@] = @"))),
    "lines: fuzzy exceptions": (
        300,
        lambda n: buying(n, "cost = 9\n" + each(n, "cost[s@] = fuzzy(0, 1, @)")),
    ),
    "lines: exceptions in YAML": (500, lambda n: in_yaml(n, "    cost: 9\n" + each(n, "    cost[s@]: @"))),
    "lines: subsets": (
        200,
        lambda n: buying(n, "cost = 9\n" + each(n, "cost[h@] = @"), each(n, "echelon h@ in shop = [s@]")),
    ),
    "lines: params": (500, lambda n: buying(1, f"cost = {each(n, 'p@', ' + ')}", each(n, "param p@ = @"))),
    "lines: variables": (200, lambda n: buying(1, "", each(n, "var x@\nconstraint c@: x@ >= @"))),
    "lines: constraints": (
        300,
        lambda n: buying(
            n, "", each(n, "constraint c@: buy.quantity[box, s@] <= 9 * sales.quantity[box, s@]")
        ),
    ),
    "lines: blocks": (
        150,
        lambda n: shops(2, each(n, "supply b@: goods at shop { cost = @; setup_cost = 1 }")),
    ),
    "lines: one scenario": (
        300,
        lambda n: buying(1, "", each(n, "param p@ = 1"), f"scenario new {{\n{each(n, 'p@ = 2 * p@')}\n}}"),
    ),
    "lines: scenarios": (50, lambda n: buying(1, "", each(n, "scenario new@ { buy.cost = @ }"))),
    "inline numbers: a list": (10_000, lambda n: buying(n, f"cost[shop] = [{each(n, '@.5', ', ')}]")),
    "inline numbers: a mapping": (5000, lambda n: buying(n, f"cost[shop] = {{{each(n, 's@: @', ', ')}}}")),
    "inline numbers: YAML": (2000, lambda n: in_yaml(n, f"    cost[shop]: [{each(n, '@.5', ', ')}]")),
    "rows: inline": (500, lambda n: grid(n, 10)),
    "columns: inline": (500, lambda n: grid(10, n)),
    "rows: a table": (30_000, table_rows),
    "columns: a matrix": (500, matrix_columns),
    "columns: unread": (200, unread_columns),
}


def seconds(command: str, files: Files, rounds: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        words = [*command.split(), str(Path(folder, next(iter(files))))]
        times = []
        for _ in range(rounds):
            gc.collect()
            with redirect_stdout(io.StringIO()) as printed:
                started = time.process_time()
                code = CLI.main(words, standalone_mode=False)
                times.append(time.process_time() - started)
            if code:
                sys.exit(printed.getvalue()[:1000])
    return statistics.median(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--scale", type=float, default=1.0)
    options, worst = parser.parse_args(), 0.0
    print("| Input | Larger size | `check`, s | Ratio | `fmt`, s | Ratio |\n|---|---|---|---|---|---|")
    for name, (size, write) in INPUTS.items():
        if options.words and not any(word in name for word in options.words):
            continue
        size = round(size * options.scale)
        small, large, cells = write(size), write(GROWTH * size), []
        for command in ("check", "fmt --stdout"):
            if command != "check" and len(large) > 1:  # it reads no table
                cells += ["", ""]
                continue
            seconds(command, write(2), 1)  # imports and caches
            before, after = seconds(command, small, 3), seconds(command, large, 1)
            cells += [f"{after:.2f}", f"{after / before:.1f}"]
            worst = max(worst, after / before)
        print(f"| {name} | {GROWTH * size:,} | {' | '.join(cells)} |", flush=True)
    sys.exit(worst > MOST)


if __name__ == "__main__":
    main()
