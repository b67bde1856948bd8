"""Solves `chance-transport` by the method for rows that share a random value, on its published 500 samples.

    python -m benchmarks.chance_transport [--seconds 30]

The data are other people's, and lie in `stochastic/` of the folder that PDPDSL_BENCHMARKS names. Beside
each time stands that of HiGHS on the textbook formulation, with the tightest big M that sorting gives.
"""

import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Annotated
from unittest import mock

import numpy as np
import pandas as pd
import typer
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array, eye_array, hstack, kron

import pdpdsl
from pdpdsl.base.arrays import Floats, Ints
from pdpdsl.base.settings import SolverSettings, UncertaintySettings
from pdpdsl.ir.uncertainty import scenarios
from pdpdsl.ir.uncertainty.values import Values
from pdpdsl.solver.core.problem import Solution
from pdpdsl.solver.drivers import solve_problem

# The demands only have to be tied, so that they are sampled. The published samples then take their place.
SPEC = """
language 2
items goods = [unit]
echelon supplier = table("suppliers.csv")
echelon customer = table("costs.csv")
param common = normal(0, 1)
supply buy: goods at supplier { limit[supplier] = table("suppliers.csv", column = "capacity") }
lanes ship: goods from supplier to customer { data = table("costs.csv") }
demand orders: goods at customer { quantity = common + normal(0, 1) }
uncertainty { beta = 0.5; holds = together }
"""


class ChanceTransport:
    def __init__(self, root: Path) -> None:
        folder = root / "stochastic" / "chance-transport"
        self.tables = {name: pd.read_csv(folder / name) for name in ("suppliers.csv", "costs.csv")}
        customers, futures = self.tables["costs.csv"].customer.unique(), pd.read_csv(folder / "futures.csv")
        demand = pd.read_csv(folder / "demand.csv").pivot(index="customer", columns="future", values="demand")
        self.demand = demand.loc[customers, futures.future].to_numpy(float)
        self.probabilities = futures.probability.to_numpy()
        values = pd.read_csv(folder / "values.csv").query("constraint == 'joint' and risk > 0")
        self.optima = dict(zip(values.risk, values.value, strict=True))

    def solve(self, risk: float, settings: SolverSettings) -> Solution:
        """The compiled matrix as it stands: these samples are the whole truth, so no fresh one follows."""

        def published(values: Values, rows: Ints, settings: UncertaintySettings) -> scenarios.Scenarios:
            return scenarios.Scenarios(rows, self.demand, self.probabilities)

        with tempfile.TemporaryDirectory() as folder, mock.patch.object(scenarios, "sampled", published):
            (path := Path(folder) / "model.pdp").write_text(SPEC, encoding="utf-8")
            problem = pdpdsl.load(path, self.tables).compile(beta=1 - risk)._problem()
        return solve_problem(problem, settings)

    def solve_textbook(self, risk: float, seconds: float) -> float | None:
        """The optimum, if it is proved in time."""
        costs, (customers, futures) = self.tables["costs.csv"], self.demand.shape
        suppliers = self.tables["suppliers.csv"]
        cost = costs.pivot(index="supplier", columns="customer", values="cost")
        prices: Floats = cost.loc[suppliers.supplier, costs.customer.unique()].to_numpy(float).ravel()
        floor = np.sort(self.demand, axis=1)[:, -1 - int(risk * futures + 1e-9)]
        rows, columns = np.nonzero(self.demand > floor[:, None])
        arrives = csr_array(kron(np.ones((1, len(suppliers))), eye_array(customers)))
        leaves = kron(eye_array(len(suppliers)), np.ones((1, customers)))
        asked = self.demand[rows, columns]
        big_ms = csr_array((asked - floor[rows], (np.arange(len(rows)), columns)), (len(rows), futures))
        rules = [
            LinearConstraint(hstack([leaves, csr_array((len(suppliers), futures))]), ub=suppliers.capacity),
            LinearConstraint(hstack([arrives, csr_array((customers, futures))]), lb=floor),
            LinearConstraint(hstack([arrives[rows], big_ms]), lb=asked),
            LinearConstraint(np.append(0 * prices, self.probabilities), ub=risk + 1e-9),
        ]
        is_binary = np.arange(len(prices) + futures) >= len(prices)
        found = milp(
            np.pad(prices, (0, futures)),
            constraints=rules,
            integrality=is_binary,
            bounds=(0, np.where(is_binary, 1, np.inf)),
            options={"time_limit": seconds, "mip_rel_gap": 0},
        )
        return found.fun if found.status == 0 else None


def main(
    root: Annotated[Path, typer.Option(envvar="PDPDSL_BENCHMARKS", help="The folder of data.")],
    seconds: float = 30,
) -> None:
    case, settings = ChanceTransport(root), replace(SolverSettings(), time_limit=seconds, gap=0.0)
    print("| Risk | Listed | Found | Status | Seconds | Textbook seconds | Ratio |")
    print("|--:|--:|--:|---|--:|--:|--:|")
    for risk, optimum in case.optima.items():
        started = time.perf_counter()
        found = case.solve(risk, settings)
        ours = time.perf_counter() - started
        is_proved = case.solve_textbook(risk, seconds) is not None
        theirs, over = time.perf_counter() - started - ours, "" if is_proved else "over "
        value = "none" if found.value is None else f"{found.value:,.0f}"
        times = f"{ours:.1f} | {over}{theirs:.1f} | {over}{theirs / ours:.1f}"
        print(f"| {risk} | {optimum:,} | {value} | {found.status} | {times} |", flush=True)


if __name__ == "__main__":
    typer.run(main)
