"""Small matrix problems, and their answers by brute force with scipy alone."""

import itertools
import math
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array

from pdpdsl.solver.core.problem import Problem


class Builder:
    def __init__(self):
        self.columns, self.rows, self.routes = [], [], []

    def column(self, cost=0.0, upper=math.inf, lower=0.0, integer=False):
        self.columns.append((cost, lower, upper, integer))
        return len(self.columns) - 1

    def route(self, cost):
        self.routes.append(self.column(cost, 1, integer=True))
        return self.routes[-1]

    def row(self, terms, lower=-math.inf, upper=math.inf):
        self.rows.append((terms, lower, upper))

    def problem(self, offset=0.0, maximize=False):
        matrix = np.zeros((len(self.rows), len(self.columns)))
        for row, (terms, _, _) in enumerate(self.rows):
            matrix[row, list(terms)] = list(terms.values())
        cost, lower, upper, integer = np.array(self.columns, dtype=float).reshape(-1, 4).T.copy()
        row_lower, row_upper = np.array([row[1:] for row in self.rows], dtype=float).reshape(-1, 2).T.copy()
        routes = np.array(self.routes, dtype=np.int64)
        return Problem(
            csr_array(matrix), row_lower, row_upper, lower, upper, integer > 0, routes, cost, offset, maximize
        )


def transport(seed, sources, sinks, spare=0.0, items=1):
    """Fixed-charge transportation. With several items it is no longer a network."""
    random, model = np.random.default_rng(seed), Builder()
    demand = random.integers(1, 30, (items, sinks)).astype(float)
    supply = np.array(
        [random.multinomial(total * (1 + spare), np.ones(sources) / sources) for total in demand.sum(1)]
    )
    flows = np.zeros((items, sources, sinks), dtype=int)
    for source, sink in np.ndindex(sources, sinks):
        flows[:, source, sink] = [model.column(float(random.integers(1, 9))) for _ in range(items)]
        most = np.minimum(supply[:, source], demand[:, sink]).sum()
        route = model.route(float(random.integers(40, 160)))
        model.row(dict.fromkeys(flows[:, source, sink], 1) | {route: -most}, upper=0)
    for item in range(items):
        for source in range(sources):
            model.row(
                dict.fromkeys(flows[item, source], 1) | {model.column(0, supply[item, source]): -1}, 0, 0
            )
        for sink in range(sinks):
            model.row(dict.fromkeys(flows[item, :, sink], 1), demand[item, sink], demand[item, sink])
    return model.problem()


FEASIBLE_CHAINS = [seed for seed in range(21) if seed not in (0,)]


@cache
def chain(seed):
    """Six routes over a few periods, with a random mixture of the rules that specs can state."""
    random, model = np.random.default_rng(seed), Builder()
    periods, items = random.choice([2, 3]), random.choice([1, 2])
    amount = lambda low, high: float(np.round(random.uniform(low, high), 1))  # noqa: E731
    balances = {key: {} for key in np.ndindex(2, items, periods)}  # plant or shop, item, period
    for (site, item, period), balance in balances.items():
        if period + 1 < periods:
            stock = model.column(amount(0, 2), random.choice([8, 60]), random.choice([0, 0, 0, 1]))
            balance[stock], balances[site, item, period + 1][stock] = -1, random.choice([1, 1, 0.9])
            if site == 1 and random.random() < 0.3:
                backlog = model.column(amount(1, 4), 20)
                balance[backlog], balances[site, item, period + 1][backlog] = 1, -1
        if site == 0:
            balance[model.column(amount(1, 4), amount(30, 90))] = 1
        else:
            wanted = amount(3, 20)
            balance[model.column(-amount(0, 16), wanted, wanted * random.choice([0, 0.8, 1]))] = -1

    recipe = random.choice([1, 1, 2.5], items)
    for period in range(periods):
        routes, hours = [], {}
        for _ in range(6 // periods):
            route = model.route(amount(-5, 60))
            loads = {}
            for item in range(items):
                flow = model.column(amount(0, 5))
                balances[0, item, period][flow], balances[1, item, period][flow] = -recipe[item], 1
                loads[flow] = random.choice([1, 1, 1.5])
            sign = random.choice([1, 1, -1])
            switch = {
                column: sign * weight
                for column, weight in (loads | {route: -random.choice([12, 40, 1000])}).items()
            }
            model.row(switch, **{"upper" if sign > 0 else "lower": 0})
            if random.random() < 0.15:
                model.row(loads | {route: -amount(2, 10)}, lower=0)
            routes.append(route)
            hours |= loads | {route: amount(0, 5) * (seed % 3 == 0)}
        rule = random.random()
        if rule < 0.15:
            model.row(dict.fromkeys(routes, 1), upper=1)
        elif rule < 0.5:
            extra_shifts = {model.column(9, 2, integer=True): -10} if period == 0 and seed % 4 == 0 else {}
            model.row(hours | extra_shifts, upper=amount(15, 60))
    for balance in balances.values():
        model.row(balance, 0, 0)
    return model.problem(offset=amount(-50, 50), maximize=seed % 5 == 4)


def best_with(problem, integers):
    """The best plan that has these values in its integer columns, or None."""
    lower, upper = problem.lower.copy(), problem.upper.copy()
    lower[problem.integer] = upper[problem.integer] = integers
    rows = LinearConstraint(problem.matrix, problem.row_lower, problem.row_upper)
    return milp(
        -problem.cost if problem.maximize else problem.cost, constraints=rows, bounds=(lower, upper)
    ).x


@cache
def plans_by_brute_force(problem):
    """The best plan for each setting of the integers that has one."""
    ranges = [
        range(int(problem.lower[j]), int(problem.upper[j]) + 1) for j in np.flatnonzero(problem.integer)
    ]
    plans = (best_with(problem, integers) for integers in itertools.product(*ranges))
    return [plan for plan in plans if plan is not None]


def optimum(problem):
    values = [problem.cost @ plan + problem.offset for plan in plans_by_brute_force(problem)]
    return (max if problem.maximize else min)(values, default=None)


def turned(problem):
    return replace(problem, maximize=not problem.maximize)


def assert_is_plan(problem, plan):
    activity = problem.matrix @ plan
    assert (activity >= problem.row_lower - 1e-6).all() and (activity <= problem.row_upper + 1e-6).all()
    assert (plan >= problem.lower).all() and (plan <= problem.upper).all()
    assert (plan[problem.integer] % 1 == 0).all()
