"""What the money in a result takes: on problem 6, on the large network, and with 2,000 futures.

Each result is built twice, in processes of their own: with its money and, as the baseline, without.
Run it as `python -m benchmarks.money`. It needs a Unix.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.futures.outages import Outages
from pdpdsl.compiler.edits import Edits, problem_of
from pdpdsl.compiler.pipeline import compile_source
from pdpdsl.compiler.source import Changes, read_source
from pdpdsl.output.results import gathering
from pdpdsl.output.results.summary import summary_of
from pdpdsl.solver.core.problem import Solution, Status
from pdpdsl.solver.drivers import solve_problem

SCALE = Path(__file__).parent / "scale"
BYTES_IN_MAXRSS = 1 if sys.platform == "darwin" else 1024


def solved_plan(compiled, seconds):
    settings = replace(compiled.solver, time_limit=seconds)
    plan = solve_problem(problem_of(compiled, Edits.none(compiled)), settings).plan
    if plan is None:
        sys.exit("no plan was found in that time: raise --seconds")
    return plan


def network_plan(compiled):
    """Each shop draws on one depot, which buys half of each period's goods a period early.

    Its goods balance, which is all that matters here, and it needs no solver.
    """
    program, plan = compiled.program, np.zeros(compiled.program.column_count)
    buy, level, flow, opened, sold = (
        program.variables[name]
        for name in ("buy.quantity", "store.level", "ship.flow", "ship.open", "orders.sold")
    )
    plan[sold.columns] = compiled.assembly.sparse.lower[sold.columns]
    used = flow.frame.take(flow.frame.only(sold.frame.names).find(sold.frame))
    plan[flow.columns_at(used)] = plan[sold.columns]
    plan[opened.columns_at(used.only(opened.frame.names))] = 1
    sent = np.bincount(buy.frame.find(used.only(buy.frame.names)), plan[sold.columns], buy.frame.size)
    held = np.where(np.roll(buy.frame["period"], -1) > 0, np.roll(sent, -1) / 2, 0)
    plan[level.columns], plan[buy.columns] = held, sent + held - np.roll(held, 1)
    return plan


def outage_plans(compiled):
    """A row for each future. All depots are open, and each customer draws on one."""
    model = compiled.futures
    flow, sold = (model.template.variables[name] for name in ("ship.flow", "orders.sold"))
    (quantity,) = (limit for limit in model.template.limits if limit.name == "orders.quantity")
    asked = model.staging.futures.spread(quantity.written).constant.reshape(-1, len(model)).T
    used = flow.frame.take(flow.frame.only(sold.frame.names).find(sold.frame))
    plans, source = (
        np.zeros((len(model), model.template.column_count)),
        model.template.variables["source.quantity"],
    )
    plans[:, sold.columns] = plans[:, flow.columns_at(used)] = asked
    np.add.at(plans.T, source.columns_at(used.only(source.frame.names)), asked.T)
    plans[:, model.staging.committed] = 1
    return plans


def measure(spec, plan_file, has_money):
    """From the plan to the summary, as `pdpdsl solve` goes."""
    compiled, plan = compile_source(read_source(spec), Changes()), np.load(plan_file)
    solution = Solution(Status.FEASIBLE, "exact", 0, plan, 0.0)
    solved = gathering.Solved(solution, "cost", False, plans=plan if compiled.futures else None)
    started = time.process_time()
    with nullcontext() if has_money else patch.object(gathering, "money_of", return_value=None):
        document = gathering.gather(compiled, compiled.solver, solved).to_dict()
    summary_of(document)
    seconds = time.process_time() - started
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * BYTES_IN_MAXRSS / 1e6
    if has_money:
        traced = sum(row["value"] for row in document["cost_to_serve"]) + document["unallocated"]
        if not np.isclose(traced, sum(block["cost"] for block in document["blocks"]), rtol=1e-9):
            sys.exit("the cost to serve does not add up")
    print(json.dumps([plan.size, len(document.get("cost_to_serve", ())), seconds, megabytes]))


def child(*arguments):
    return subprocess.run([sys.executable, *map(str, arguments)], check=True, stdout=subprocess.PIPE).stdout


def compare(name, spec, plan_file, seconds):
    child("-m", __spec__.name, "--plan", spec, plan_file, "--seconds", seconds)
    (count, sales, *own), (_, _, *base) = (
        json.loads(child("-m", __spec__.name, way, spec, plan_file))
        for way in ("--with-money", "--without-money")
    )
    times = f"{base[0]:.2f} | {own[0]:.2f} ({own[0] / base[0]:.1f}×)"
    peaks = f"{base[1]:.0f} | {own[1]:.0f} ({own[1] / base[1]:.2f}×)"
    print(f"| {name} | {count:,} | {sales:,} | {times} | {peaks} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chain", type=Path, help="a spec to solve in the place of a drawn problem 6")
    parser.add_argument("--seconds", type=float, default=10, help="to solve it in")
    for step in ("--plan", "--with-money", "--without-money"):
        parser.add_argument(step, nargs=2, type=Path, help=argparse.SUPPRESS)
    asked = parser.parse_args()
    if asked.plan:
        compiled = compile_source(read_source(asked.plan[0]), Changes())
        by_hand = outage_plans if compiled.futures else network_plan
        np.save(asked.plan[1], solved_plan(compiled, asked.seconds) if asked.seconds else by_hand(compiled))
    elif files := asked.with_money or asked.without_money:
        measure(*files, has_money=bool(asked.with_money))
    else:
        print("| Model | Variables | Sales | CPU s without | with | Peak MB without | with |")
        print("|---|--:|--:|--:|--:|--:|--:|")
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            if not asked.chain:
                child("-m", "pdpdsl", "generate", "-o", folder / "chain", "--problem", 6)
            compare(
                "problem 6", asked.chain or folder / "chain/model.pdp", folder / "plan.npy", asked.seconds
            )
            child(SCALE / "tables.py", folder)
            compare("large network", folder / "network.pdp", folder / "plan.npy", 0)
            compare("2,000 futures", Outages(0, 10).write(folder / "outages"), folder / "plan.npy", 0)


if __name__ == "__main__":
    main()
