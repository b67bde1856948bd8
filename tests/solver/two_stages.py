"""Small random problems in two stages, and their optima from an extensive form written in highspy."""

from dataclasses import replace

import highspy
import numpy as np
from scipy.sparse import csr_array

from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.futures.problem import TwoStage

INF = np.inf


def depots(seed, count=None, sites=None, plain=False):
    """Depots are opened now, and perhaps filled or given trucks. Customers are served later."""
    rng = np.random.default_rng(seed)
    count, sites, customers = (
        count or rng.integers(1, 9),
        sites or rng.integers(1, 7),
        rng.integers(1, 6) + 8 * plain,
    )
    kind = "open" if plain else rng.choice(["open", "assign", "stock", "trucks", "only stock"])
    may_lose, is_limited, sells = rng.random(3) < (0.5 + plain, 0.3 * (not plain), 0.3 * (not plain))
    rent, freight = rng.integers(0, 90, sites), rng.integers(1, 15, (sites, customers))
    lanes = 2 * sites + np.arange(sites * customers).reshape(sites, customers)
    lost = lanes.max() + 1 + np.arange(customers)
    width, futures = lost.max() + 1, []
    for _ in range(count):
        need, room = rng.integers(0, 12, customers), rng.integers(8, 40, sites) * (rng.random(sites) > 0.1)
        size = need if kind == "assign" else np.ones(customers)
        rows = []
        for c in range(customers):
            wanted = 1 if kind == "assign" else need[c]
            rows.append(({**dict.fromkeys(lanes[:, c], 1), lost[c]: 1}, wanted, wanted))
        for s in range(sites):
            load = dict(zip(lanes[s], size, strict=True))
            if kind != "only stock":
                rows.append((load | {s: -room[s]}, -INF, 0))
            if kind in ("stock", "trucks", "only stock"):
                rows.append((load | {sites + s: -7 if kind == "trucks" else -rng.uniform(0.7, 1)}, -INF, 0))
        if is_limited:
            rows.append((dict.fromkeys(range(sites), 1), -INF, sites // 2 + 1))
        matrix, cost, upper = np.zeros((len(rows), width)), np.zeros(width), np.full(width, INF)
        for number, (terms, _, _) in enumerate(rows):
            matrix[number, list(terms)] = list(terms.values())
        cost[:sites], cost[sites : 2 * sites] = rent + rng.integers(0, 5, sites), 9 if kind == "trucks" else 2
        cost[lanes] = (freight + rng.integers(0, 4, freight.shape) - 25 * sells) * size
        cost[lost], upper[lost], upper[:sites] = 30 * size * (not sells), INF if may_lose else 0, 1
        integer = np.arange(width) < sites * {"only stock": 0, "trucks": 2}.get(kind, 1)
        integer[lanes] = kind == "assign"
        sides = (np.array([row[side] for row in rows], float) for side in (1, 2))
        routes, offset = np.flatnonzero(integer[:sites]), float(rng.integers(-20, 20))
        one = Problem(csr_array(matrix), *sides, np.zeros(width), upper, integer, routes, cost, offset)
        futures.append(replace(one, cost=-cost, maximize=True) if sells else one)
    chances = rng.integers(0, 5, count) + (np.arange(count) == 0)
    committed = np.arange(sites if kind in ("open", "assign") else 2 * sites)
    return TwoStage(
        futures, chances / chances.sum(), committed, rng.choice([0, 0, 0.4, 1]), rng.choice([0, 0.5, 0.9])
    )


def optimum(problem, fixed=None):
    """None if there is no plan. `fixed` are values for the committed columns."""
    highs, shared = highspy.Highs(), {}
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("presolve", "off")
    sign, weight = -1 if problem.futures[0].maximize else 1, float(problem.risk_weight)
    threshold = highs.addVariable(-INF)
    objective = weight * threshold
    for one, chance in zip(problem.futures, problem.probabilities.tolist(), strict=True):
        kinds = [highspy.HighsVarType(int(whole)) for whole in one.integer]
        own = [
            highs.addVariable(*bounds, type=kind)
            for *bounds, kind in zip(one.lower, one.upper, kinds, strict=True)
        ]
        for place, column in enumerate(problem.committed):
            if fixed is not None or column in shared:
                highs.addConstr(own[column] == (shared[column] if fixed is None else float(fixed[place])))
            shared[column] = own[column]
        for row, low, high in zip(one.matrix.toarray(), one.row_lower, one.row_upper, strict=True):
            used = np.flatnonzero(row)
            highs.addRow(low, high, len(used), [own[column].index for column in used], row[used])
        cost = sign * (
            highs.qsum(rate * x for rate, x in zip(one.cost.tolist(), own, strict=True)) + one.offset
        )
        excess = highs.addVariable()
        highs.addConstr(excess >= cost - threshold)
        objective += chance * ((1 - weight) * cost + weight / (1 - float(problem.risk_level)) * excess)
    highs.minimize(objective)
    is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return sign * highs.getObjectiveValue() if is_solved else None
