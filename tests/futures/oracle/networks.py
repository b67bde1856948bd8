"""Random chains with futures: plants send to depots, and depots to towns."""

import numpy as np

from tests.futures.oracle.form import INF, Case, draw_futures, everywhere

M = 2000  # more than the largest future can ask for
HEADERS = {
    "buy": "supply buy: goods at plant",
    "spot": "supply spot: goods at depot",
    "yard": "stock yard: goods at plant",
    "store": "stock store: goods at depot",
    "depots": "sites depots: depot",
    "inbound": "lanes inbound: goods from plant to depot",
    "ship": "lanes ship: goods from depot to town",
    "orders": "demand orders: goods at town",
}


class Network(Case):
    def statements(self):
        yield "items goods = [box]"
        for name, labels in self.sets.items():
            yield f"{'periods' if name == 'period' else f'echelon {name}'} = [{', '.join(labels)}]"
        for block, header in HEADERS.items():
            lines = [self.assignment(name) for name in self.data if name.startswith(f"{block}.")]
            if lines := lines + self.words.get(block, []):
                yield "\n  ".join([f"{header} {{", *lines]) + "\n}"

    def value(self, form, data):
        plants, depots, towns, periods = (list(enumerate(labels)) for labels in self.sets.values())
        costs, arrives = [], {(site, t): [] for _, site in plants + depots + towns for _, t in periods}

        def paid(price, column):
            costs.append(price * column)
            return column

        def given(name, *at, otherwise=INF):
            return data[name][at] if name in data else otherwise

        def route(name, price, *labels):
            return paid(price, form.var(name, *labels, high=1, whole=True))

        is_open = {depot: route("depots.open", data["depots.open_cost"][d], depot) for d, depot in depots}
        for _, t in periods:
            for p, plant in plants:
                bought = form.var("buy.quantity", "box", plant, t, high=given("buy.limit", p))
                arrives[plant, t].append(paid(data["buy.cost"][p], bought))
                if "buy.setup_cost" in data:
                    setup = route("buy.setup", data["buy.setup_cost"][p], "box", plant, t)
                    form.rule(bought <= M * setup)
                    form.rule(bought >= given("buy.min_batch", p, otherwise=0) * setup)
                for d, depot in depots:
                    flow = paid(data["inbound.cost"][p, d], form.var("inbound.flow", "box", plant, depot, t))
                    form.rule(flow <= M * is_open[depot])
                    arrives[plant, t].append(-flow)
                    arrives[depot, t].append((1 - given("inbound.loss", p, otherwise=0)) * flow)
                    if "inbound.vehicle_load" in data:
                        trucks = form.var("inbound.vehicles", plant, depot, t, whole=True)
                        paid(data["inbound.vehicle_cost"], trucks)
                        form.rule(flow <= data["inbound.vehicle_load"] * trucks)
            sources = {town: [] for _, town in towns}
            for d, depot in depots:
                if "spot.cost" in data:
                    spot = paid(data["spot.cost"][d], form.var("spot.quantity", "box", depot, t))
                    form.rule(spot <= M * is_open[depot])
                    arrives[depot, t].append(spot)
                sent = []
                for c, town in towns:
                    flow = paid(data["ship.cost"][d, c], form.var("ship.flow", "box", depot, town, t))
                    if "ship.fixed_cost" in data:
                        sources[town].append(
                            route("ship.open", data["ship.fixed_cost"][d, c], depot, town, t)
                        )
                        form.rule(flow <= M * sources[town][-1])
                    arrives[town, t].append(flow)
                    sent.append(flow)
                form.rule(form.sum(sent) <= given("depots.capacity", d, otherwise=M) * is_open[depot])
                arrives[depot, t].append(-form.sum(sent))
            for routes in sources.values() if "single source" in self.features else ():
                form.rule(form.sum(routes) <= 1)
        for block, sites in (("yard", plants), ("store", depots)):
            for s, site in sites if f"{block}.cost" in data else ():
                before = form.sum([given(f"{block}.initial", s, otherwise=0)])
                for _, t in periods:
                    level = form.var(f"{block}.level", "box", site, t, high=given(f"{block}.limit", s))
                    arrives[site, t].append(before - paid(data[f"{block}.cost"][s], level))
                    before = level
        for c, town in towns:
            waiting = 0
            for k, t in periods:
                asked, waits = data["orders.quantity"][c, k], "backorder" in self.features
                may_lack = "lost" in self.features or (waits and k < len(periods) - 1)
                sold = form.var("orders.sold", low=asked * given("orders.min_fill", otherwise=0))
                unmet = form.var("orders.unmet", high=INF if may_lack else 0)
                form.rule(sold + unmet - waiting == asked)
                paid(given("orders.penalty", c, otherwise=0), unmet)
                arrives[town, t].append(-paid(-given("orders.price", c, otherwise=0), sold))
                waiting = unmet if waits else 0
        for terms in arrives.values():
            form.rule(form.sum(terms) == 0)
        return (-1 if self.maximize else 1) * form.sum(costs)


def draw_network(seed):
    rng = np.random.default_rng(seed)
    case = Network(*draw_futures(rng))
    sizes = {"plant": (1, 3), "depot": (2, 4), "town": (2, 4), "period": (1, 3)}
    case.sets = {
        name: [f"{name}{number + 1}" for number in range(rng.integers(*ends))] for name, ends in sizes.items()
    }
    case.words = {}

    def has(feature, chance):
        if rng.random() < chance:
            case.features.add(feature)
        return feature in case.features

    def give(name, sets, low, high, varies=0.3, digits=2, zeros=0.0):
        """Costs have cents, so that two plans seldom tie."""
        shape = [*(len(case.sets[one]) for one in sets), len(case.futures)]
        values = rng.uniform(low, high, shape).round(digits) * (rng.random(shape) >= zeros)
        case.give(name, sets, values, rng.random() < varies)

    give("buy.cost", ["plant"], 2, 8)
    give("inbound.cost", ["plant", "depot"], 0.5, 4)
    give("ship.cost", ["depot", "town"], 0.5, 9)
    give("depots.open_cost", ["depot"], 30, 300)
    give("orders.quantity", ["town", "period"], 5, 60, varies=0.9, digits=0, zeros=0.1)
    if has("outages", 0.7):
        give("depots.capacity", ["depot"], 50, 170, varies=0.8, digits=0, zeros=0.12)
    if has("limited supply", 0.3):
        give("buy.limit", ["plant"], 70, 220, varies=0.7, digits=0)
    if has("spot market", 0.5):
        give("spot.cost", ["depot"], 8, 20, varies=0.7)
    if has("losses", 0.2):
        give("inbound.loss", ["plant"], 0, 0.3, varies=0.8)
    if has("stock at plants", 0.6):
        give("yard.cost", ["plant"], 0.2, 3)
        if has("initial stock", 0.3):
            give("yard.initial", ["plant"], 0, 40, digits=0)
    if has("stock at depots", 0.4):
        give("store.cost", ["depot"], 0.2, 2)
        if has("small stores", 0.5):
            give("store.limit", ["depot"], 5, 60, digits=0)
    if has("set-ups", 0.3):
        give("buy.setup_cost", ["plant"], 20, 150)
        if has("batches", 0.4):
            give("buy.min_batch", ["plant"], 10, 70, digits=0)
    if has("fixed costs", 0.25):
        give("ship.fixed_cost", ["depot", "town"], 5, 70)
        if has("single source", 0.4):
            case.words["ship"] = ["single_source = true"]
    elif has("vehicles", 0.12):
        give("inbound.vehicle_load", [], 40, 90, varies=0, digits=0)
        give("inbound.vehicle_cost", [], 20, 80)
    if has("prices", 0.35):
        case.maximize = True
        give("orders.price", ["town"], 12, 35)
    if has("lost", 0.5) or has("backorder", 0.3):
        case.words["orders"] = [f"shortage = {'lost' if 'lost' in case.features else 'backorder'}"]
        give("orders.penalty", ["town"], *((15, 45) if "lost" in case.features else (0.5, 5)))
        if has("min_fill", 0.3):
            give("orders.min_fill", [], 0.2, 0.8)

    routes = {
        "depots.open": "depots.open_cost",
        "buy.setup": "buy.setup_cost",
        "ship.open": "ship.fixed_cost",
    }
    routes = [name for name, cost in routes.items() if cost in case.data]
    if has("no commit", 0.2):
        case.commits = dict.fromkeys(routes, ("", everywhere))
        return case
    case.commits = {name: (name, everywhere) for name, chance in zip(routes, (0.85, 0.4, 0.4), strict=False)
                    if rng.random() < chance}  # fmt: skip
    if has("committed amounts", 0.35 if case.commits else 1):
        case.commits["buy.quantity"] = ("buy.quantity", everywhere)
        if has("frozen periods", 0.5):
            first = "buy.quantity[g in goods, p in plant, t in period if position(t) == 1]"
            case.commits["buy.quantity"] = (first, lambda labels: labels[-1] == "period1")
    if set(routes) - set(case.commits) or "vehicles" in case.features:
        case.features.add("whole later decisions")
    return case
