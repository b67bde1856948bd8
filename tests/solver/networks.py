"""Small random networks as matrices, with few enough integers for brute force."""

from functools import cache
from itertools import product

import numpy as np

from tests.solver.small_problems import Builder

FEASIBLE_NETWORKS = [0, 1, 2, 3, 4, 6, 7, 8, 9, 10, 12, 14, 15, 17, 19, 20, 21, 23]


@cache
def network(seed):
    """Two echelons over time, with a random mixture of lead times, stock, recipes, losses, shortages,
    prices, sites, single sourcing, vehicles, minimum loads and rows of the user's own."""
    random, model = np.random.default_rng(seed), Builder()
    chance = lambda share: random.random() < share  # noqa: E731
    amount = lambda low, high: float(np.round(random.uniform(low, high), 1))  # noqa: E731
    periods, items, hubs = (int(random.choice(some)) for some in ([1, 2, 3], [1, 1, 2], [1, 2]))
    places = ["plant", *range(hubs), "north", "south"]
    balances = {key: {} for key in product(places, range(items + 2), range(periods))}
    needs, flows, gated = dict.fromkeys(balances, 0.0), [], []

    def arc(tails, head, cost, gain=1.0):
        column = model.column(cost, amount(10, 40) if chance(0.1) else 200, 1.0 if chance(0.02) else 0.0)
        for tail, taken in tails.items():
            balances[tail][column] = -taken
        if head is not None:
            balances[head][column] = gain
        flows.append(column)
        return column

    lossy, recipes, circles = chance(0.2), chance(0.35), chance(0.2) and hubs == 2
    for period in range(periods):
        for raw in (items, items + 1):
            inputs = {("plant", items, period): 1.5} if raw > items and chance(0.5) else {}
            gated.append([arc(inputs, ("plant", raw, period), amount(0, 2))] if recipes else [])
        uses = {("plant", items + raw, period): random.choice([1, 2]) for raw in range(random.integers(1, 3))}
        gated.append([arc(uses if recipes else {}, ("plant", i, period), amount(0, 3)) for i in range(items)])
    lanes = [("plant", hub) for hub in range(hubs)] + list(product(range(hubs), ("north", "south")))
    leaving, serving = {place: [] for place in places}, {}
    for origin, end in lanes + [(0, 1), (1, 0)] * int(circles):
        lead, gain = int(origin == "plant" and chance(0.2)), 0.9 if lossy and chance(0.5) else 1.0
        for period in range(periods - lead):
            lane = [
                arc({(origin, item, period): 1}, (end, item, period + lead), amount(0, 4), gain)
                for item in range(items)
            ]
            gated.append(lane)
            leaving[origin] += lane
            serving.setdefault((end, period), []).append(lane)
    for place, item in product(places, range(items + 2 * recipes)):
        if chance(0.55) and (item < items or place == "plant"):
            needs[place, item, 0] -= amount(1, 12) * chance(0.25)
            for period in range(periods):
                onward = (place, item, period + 1) if period + 1 < periods else None
                arc({(place, item, period): 1}, onward, amount(-0.3, 2), 0.8 if lossy else 1.0)

    for shop, item in product(("north", "south"), range(items)):
        kind, waiting = random.choice(["firm", "firm", "firm", "lost", "late", "market", "shared"]), {}
        for period in range(periods):
            node, wanted = (shop, item, period), amount(2, 20)
            if kind == "firm":
                needs[node] += wanted
                continue
            sold = model.column(-amount(5, 30), wanted if kind == "market" else np.inf)
            balances[node][sold] = -1
            if kind == "shared":
                model.row({sold: 1}, upper=wanted)
            elif kind != "market":
                unmet = model.column(amount(0, 15))
                model.row({sold: 1, unmet: 1} | waiting, wanted, wanted)
                waiting = {unmet: -1} if kind == "late" else {}

    def switch(loads, capacity, most=1):
        route = model.route(amount(5, 90)) if most == 1 else model.column(amount(5, 40), most, integer=True)
        sign = random.choice([1, 1, -1])
        row = {column: sign * weight for column, weight in (loads | {route: -capacity}).items()}
        model.row(row, **{"upper" if sign > 0 else "lower": 0})
        if chance(0.25):
            model.row(loads | {route: -amount(2, 15)}, lower=0)
        return route

    weights = lambda lane: {flow: random.choice([1, 1, 1, 2]) for flow in lane}  # noqa: E731
    left = 5
    if chance(0.3):
        for period in range(periods):
            switch(weights(serving["north", period][0]), amount(12, 25), most=2)
            left -= 1.6
    elif hubs == 2 and chance(0.6):
        model.row({switch(weights(lane), 300): 1 for lane in serving["south", 0]}, upper=1)
        left -= 2
    sites = [leaving[place] for place in places if leaving[place] and chance(0.4)]
    lanes = [gated[one] for one in random.permutation(len(gated)) if gated[one]]
    for lane in (sites + lanes)[: int(left)]:
        switch(weights(lane), random.choice([30, 70, 2000]))

    for _ in range(int(random.choice([0, 0, 1, 2]))):
        own = {int(flow): random.choice([1, 1, -1, 0.5]) for flow in random.choice(flows, 3)}
        side = amount(0, 12) * chance(0.7)
        model.row(own, *[(side, np.inf), (-np.inf, 3 * side), (side, side)][random.integers(3)])
    turns = chance(0.4)
    for node, balance in balances.items():
        sign = -1 if turns and chance(0.5) else 1
        sides = sorted([sign * needs[node], sign * (np.inf if turns and chance(0.1) else needs[node])])
        if balance:
            model.row({column: sign * weight for column, weight in balance.items()}, *sides)
    return model.problem(offset=amount(-50, 50))
