"""The oracle itself, on chains whose best plans were worked out by hand."""

from itertools import product
from math import inf

import pytest

from tests.frontend.blocks.oracle.chain import Attribute, Block, Chain, Fuzzy, Term
from tests.frontend.blocks.oracle.model import optimum
from tests.frontend.blocks.oracle.planner_model import PlannerOracle


class Sketch:
    """A chain whose labels are numbers. An attribute is one value, or its roles and then its values."""

    def __init__(self, **sizes):
        self.chain = Chain({name: list(range(size)) for name, size in sizes.items()})

    def add(self, kind, sets, **attributes):
        roles = dict(word.split("=") if "=" in word else (word, word) for word in sets.split())
        if "period" in self.chain.sets:
            roles["period"] = "period"
        block = Block(kind, f"{kind}{len(self.chain.blocks)}", roles)
        for name, given in attributes.items():
            indices, *values = given if isinstance(given, tuple) else ("", given)
            keys = self.chain.combinations(block, indices.split())
            block.attributes[name] = Attribute(tuple(indices.split()), dict(zip(keys, values, strict=True)))
        self.chain.blocks.append(block)
        return block

    def is_worth(self, value):
        return optimum(self.chain, PlannerOracle) == ("optimal", pytest.approx(value))


def test_shelf_life_and_waste():
    dairy = Sketch(item=1, site=1, period=7)
    dairy.add("make", "item site", cost=3, setup_cost=80)
    dairy.add("stock", "item site", cost=0.2, initial=70, shelf_life=2, waste_cost=0.5)
    dairy.add("demand", "item site", quantity=("period", 20, 15, 25, 30, 30, 20, 25))
    assert dairy.is_worth(105 * 3 + 2 * 80 + 120 * 0.2 + 10 * 0.5)


def test_losses():
    ice = Sketch(item=1, site=1, quay=1, period=3)
    ice.add("supply", "item site", cost=("period", 10, 10, 20))
    ice.add("stock", "item site", cost=1, initial=20, loss=0.1)
    ice.add("lanes", "item origin=site destination=quay", cost=2, capacity=100, loss=0.2)
    ice.add("lanes", "item origin=site destination=quay", cost=9)
    ice.add("demand", "item site=quay", quantity=("period", 40, 72, 88))
    assert ice.is_worth(2400 + 120 + 240 * 2 + 8 * 9)


def test_tiers():
    works = Sketch(item=1, site=1, tier=3, period=3)
    breaks = {
        "min_batch": ("tier", 0, 100, 250),
        "limit": ("tier", inf, inf, 250),
        "cost": ("tier", 12, 9, 8),
    }
    works.add("supply", "item site tier", setup_cost=20, **breaks)
    works.add("stock", "item site", cost=2.5)
    works.add("demand", "item site", quantity=("period", 60, 360, 90))
    assert works.is_worth(4430 + 3 * 20 + 120 * 2.5)


def test_lead_times_packs_and_receipts():
    works = Sketch(item=2, site=1, period=4)
    works.add("supply", "item site", cost=("item", 2, 5), lead_time=("item", 1, 2), multiple=("item", 50, 20))
    works.add("supply", "item site", cost=("item", 4, 9))
    receipts = ("item period", 0, 0, 0, 0, 0, 15, 0, 0)
    works.add("stock", "item site", cost=0.1, initial=("item", 30, 10), receipts=receipts)
    works.add("demand", "item site", quantity=("item period", 40, 60, 30, 70, 10, 25, 30, 25))
    assert works.is_worth(300 + 300 + 80 + 90 + 3.5)


def test_recipes_and_yields():
    mill = Sketch(log=1, item=2, chips=1, recipe=2, site=1)
    mill.add("supply", "item=log site", cost=40)
    saw = mill.add(
        "make", "item site recipe", time=("recipe", 1, 2), cost=2, limit=70, capacity=215, multiple=10
    )
    keys = list(product([0, 1], [0], [0, 1]))
    saw.links["uses", "log"] = dict(zip(keys, [0.5, 0.4, 1, 0.7], strict=True))
    saw.links["yields", "chips"] = dict(zip(keys, [0.2, 0.1, 0.5, 0.2], strict=True))
    mill.add("demand", "item site", quantity=("item", 100, 60), price=("item", 30, 55))
    mill.add("demand", "item=chips site", quantity=inf, price=10)
    assert mill.is_worth(6300 + 410 - 4040 - 320)


def test_a_shared_oven():
    bakery = Sketch(loaf=1, tart=1, resource=2, site=1, period=2)
    bakery.chain.uncertainty = {"alpha": 0.5, "stance": "cautious", "objective": "expected"}
    capacity = ("resource", Fuzzy(90, 110, 120), 60)
    bakery.add("resource", "resource site", capacity=capacity, extra_cost=4, extra_limit=10)
    for item, cost, hours in [("loaf", 2, 1), ("tart", 5, 2)]:
        bakery.add("make", f"item={item} site", cost=cost).links = {
            ("takes", "resource"): {(0, 0): hours, (0, 1): hours / 2},
            ("setup_takes", "resource"): {(0, 0): 5 * hours},
        }
    bakery.add("supply", "item=tart site", cost=15)
    bakery.add("stock", "item=loaf site", cost=3, limit=8)
    bakery.add("demand", "item=loaf site", quantity=("period", 40, 60))
    bakery.add("demand", "item=tart site", quantity=("period", 10, 25))
    assert bakery.is_worth(375 + 8 * 3 + 10 * 4 + 3.5 * (15 - 5))


def test_whole_vehicles():
    works = Sketch(item=2, site=1, shop=1, mode=2, period=2)
    works.add("make", "item site", cost=("item", 5, 40))
    fleet = {"vehicle_load": ("mode", 20, 60), "vehicle_cost": ("mode", 70, 120)}
    ship = works.add("lanes", "item origin=site destination=shop mode", load=("item", 1, 4), **fleet)
    works.add("stock", "item site=shop", cost=("item", 0.5, 3))
    works.add("demand", "item site=shop", quantity=("item period", 10, 45, 8, 20))
    for period in range(2):
        lorries = Term(1, ship, "vehicles", {"origin": 0, "destination": 0, "mode": 1, "period": period})
        works.chain.constraints.append(([lorries], "<=", 1))
    assert works.is_worth(1395 + 2 * 120 + 3 * 70 + 2.5)


def test_sites_that_exist_already():
    network = Sketch(item=1, site=3, shop=2, period=3)
    network.add(
        "sites",
        "site",
        existing=("site", 1, 1, 0),
        open_cost=("site", 900, 900, 500),
        running_cost=("site", 200, 80, 60),
        close_cost=("site", 150, 400, 70),
        handling_cost=("site", 2, 1, 0.5),
        capacity=("site", 100, 60, 100),
    )
    network.add("supply", "item site", cost=5)
    network.add("lanes", "item origin=site destination=shop", cost=1)
    network.add("demand", "item site=shop", quantity=("site", 50, 60))
    network.add("demand", "item site", quantity=("site", 0, 10, 0))
    assert network.is_worth(150 + 3 * 80 + 500 + 3 * 60 + 210 + 1800 + 330)


def test_sites_by_period():
    network = Sketch(item=1, site=3, town=3, period=5)
    states = {"existing": ("site", 0, 1, 0), "running_cost": ("site", 100, 140, 90)}
    network.add(
        "sites", "site", open_cost=50, close_cost=30, min_open=1, max_open=2, **states
    ).by_period = True
    network.add("supply", "item site", cost=("period", 10, 10, 14, 14, 14))
    network.add("stock", "item site", cost=1)
    freight = ("origin destination", 1, 6, 10, 6, 1, 6, 10, 6, 1)
    network.add("lanes", "item origin=site destination=town", cost=freight)
    wanted = ("site period", 40, 60, 0, 0, 0, 30, 50, 0, 60, 0, 0, 40, 0, 60, 0)
    network.add("demand", "item site=town", quantity=wanted)
    assert network.is_worth(3400 + 240 + 890 + 700 + 100 + 60)


def test_distances_under_a_carbon_cap():
    tiles = Sketch(item=1, site=3, shop=4)
    places = {"site": [(52, 5), (54, 9), (57, 10)], "shop": [(52.5, 6), (53.2, 7.5), (51, 4), (54.5, 10)]}
    tiles.chain.places = {(name, at): place for name in places for at, place in enumerate(places[name])}
    tiles.add("make", "item site", cost=("site", 10, 16, 6), co2=("site", 8, 2, 1))
    ship = tiles.add("lanes", "item origin=site destination=shop")
    ends = ("origin", "destination")
    km = {tuple(cell[end] for end in ends): tiles.chain.km(ship, cell) for cell in tiles.chain.cells(ship)}
    assert km[0, 0] == pytest.approx(87.893, abs=1e-3)
    ship.radius = 300
    for name, rate in (("cost", 0.02), ("co2", 0.01)):
        ship.attributes[name] = Attribute(ends, {pair: rate * length for pair, length in km.items()})
    tiles.add("demand", "item site=shop", quantity=("site", 50, 40, 30, 60))
    tiles.chain.constraints.append(([Term(1, None, "co2_total", {})], "<=", 1200))
    assert tiles.is_worth(2331.941378)
