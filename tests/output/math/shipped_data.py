"""The numbers of each model in models/, by the symbols of its printed math, worked out without pdpdsl."""

import csv
import math
from statistics import NormalDist

from tests.folders import TOP

Z90, Z95 = NormalDist().inv_cdf(0.9), NormalDist().inv_cdf(0.95)


def expected(low, likely, high):
    return (low + 2 * likely + high) / 4


def by(place, default=None, **numbers):
    """Numbers that depend on the label in one place of the subscript."""
    return lambda *labels: numbers.get(labels[place], default)


def along(place, numbers):
    """For a label that ends in its position, such as `t2`."""
    return lambda *labels: numbers[int(labels[place][-1]) - 1]


def table(path, places, read):
    """The first columns of the file match these places of the subscript. `read` is a column or a function."""
    with (TOP / "models" / path).open(encoding="utf-8") as file:
        rows = {tuple(row.values())[: len(places)]: row for row in csv.DictReader(file)}

    def entry(*labels):
        row = rows.get(tuple(labels[place] for place in places))
        return row and (read(row) if callable(read) else float(row[read]))

    return entry


def points(row, name):
    return [float(row[f"{name}_{point}"]) for point in ("low", "likely", "high")]


def bikes():
    def lane(read, places=(-4, -3, -2)):
        return table("bikes/inbound.csv", places, read)

    demand = {"jan": 40 - 5 * Z95, "feb": 60 - 8 * Z95, "mar": 90 - 15 * Z95}
    return {
        "buy.cost": by(0, steel=expected(27, 40, 55), rubber=12),
        "buy.limit": 5000,
        "inbound.cost": lane(lambda row: 0.09 * float(row["km"])),
        "inbound.fixed_cost": lane("fixed_cost"),
        "inbound.capacity": lane("capacity"),
        "assembly.uses": by(1, steel=9, rubber=2),
        "assembly.time": 4.5,
        "assembly.capacity": 350 + 0.4 * (450 - 350),
        "depot.cost": 2,
        "outbound.cost": table("bikes/shops.csv", [2], "delivery_cost"),
        "outbound.fixed_cost": 300,
        "sales.quantity": by(2, **demand),
        "sales.price": 900,
    }, {"inbound": lane(bool)}


def blending():
    return {"price": by(0, barley=21, oats=24, soy=45), "protein": by(0, barley=10, oats=11.5, soy=42)}, {}


def delivery_time():
    def km(port, city):
        return along(0, {"east": [200, 650, 900], "west": [850, 400, 150]}[port])(city)

    rate = {"truck": 0.05, "train": 0.02, "air": 0.2}
    return {
        "km": km,
        "speed": by(0, truck=60, train=25, air=500),
        "landed.limit": 100,
        "haul.cost": lambda _, port, city, mode: rate[mode] * km(port, city),
        "haul.fixed_cost": by(2, truck=50, train=300, air=150),
        "orders.quantity": along(1, [60, 70, 50]),
    }, {}


def depots():
    trunk = {"north": [2, 5, 9], "south": [8, 4, 2]}
    return {
        "output.cost": by(1, north=10, south=12),
        "output.limit": by(1, north=120, south=150),
        "trunk.cost": lambda _, factory, depot: along(0, trunk[factory])(depot),
        "trunk.min_load": 60,
        "transfer.cost": 3,
        "depots.open_cost": along(0, [500, 420, 380]),
        "depots.capacity": 130,
        "local.cost": lambda _, depot, town: table("depots/distances.csv", [0], town)(depot),
        "orders.quantity": along(1, [45, 30, 55, 25, 50]),
    }, {"transfer": lambda _, origin, destination: origin != destination}


def fill_rate():
    asked = {"city": [120, 200], "town": [60, 110], "valley": [40, 70], "island": [30, 50]}
    return {
        "assembly.cost": expected(18, 20, 25),
        "assembly.capacity": 400,
        "store.cost": 1.5,
        "delivery.cost": by(2, city=2, town=5, valley=14, island=22),
        "delivery.fixed_cost": by(1, city=100, town=200, valley=400, island=600),
        "sales.quantity": lambda _, shop, period: asked[shop][period == "summer"],
        "sales.price": 34,
    }, {}


def food_plant():
    def of_recipe(*labels):
        return table("food-plant/recipes.csv", (0, 3, 1), "uses")(*labels) or 0

    def lasts(days):
        """The days after which a shelf life ends within the week."""
        week = ["mon", "tue", "wed", "thu", "fri"]
        return lambda item, _, day: week.index(day) + days(item) < len(week)

    keeps = by(0, milk=1, powder=math.inf, yoghurt=2, quark=1)
    data = {
        "buy.cost": by(0, milk=400, powder=2900),
        "buy.multiple": 5,
        "buy.lead_time": by(0, milk=0, powder=1),
        "buy.limit": by(0, milk=30, powder=2),
        "silo.cost": 5,
        "silo.waste_cost": 20,
        "hours.capacity": by(0, vat=16, filler=8),
        "hours.extra_cost": 150,
        "hours.extra_limit": 2,
        "ferment.uses": of_recipe,
        "ferment.yields": by(3, fresh=0.08, blended=0.03),
        "ferment.takes": by(1, vat=0.6, filler=0.4),
        "ferment.setup_takes": by(1, vat=0, filler=1),
        "ferment.setup_cost": 300,
        "strain.uses": by(1, milk=3, powder=0),
        "strain.yields": 0.25,
        "strain.takes": by(1, vat=2, filler=0.5),
        "strain.setup_takes": by(1, vat=2, filler=1),
        "strain.setup_cost": 500,
        "cold_store.cost": 15,
        "cold_store.waste_cost": 50,
        "shops.quantity": table("food-plant/orders.csv", (0, 2), "quantity"),
        "shops.price": by(0, yoghurt=1100, quark=2400),
        "creamery.price": 900,
    }
    exists = {
        "buy": lambda item, _, day: (item, day) != ("powder", "fri"),
        **dict.fromkeys(("buy.multiple", "buy.multiples"), lambda item, *_: item == "milk"),
        "ferment": lambda item, *_: item == "yoghurt",
        "strain": lambda item, *_: item == "quark",
    }
    for store in ("silo", "cold_store"):
        data |= {f"{store}.held_for": 1, f"{store}.shelf_life": keeps}
        exists[store] = lasts(keeps)
    return data, exists


def four_echelon():
    def read(file, places, how):
        return table(f"four-echelon/{file}.csv", places, how)

    def mean(name):
        return lambda row: expected(*points(row, name))

    def high_end(name):  # of the cut at 0.4, which is the optimistic one for a ceiling
        return lambda row: 0.6 * points(row, name)[2] + 0.4 * points(row, name)[1]

    def capacity(row):
        return sum(p * high_end(name)(row) for name, p in (("good", 0.5), ("fair", 0.35), ("poor", 0.15)))

    def demand(row):
        # The means by credibility of the three `possible` chances, which are scaled to add up to 1.
        chances = {"strong": 0.72 / 0.985, "usual": 0.185 / 0.985, "weak": 0.08 / 0.985}
        sd = math.hypot(*(p * float(row[f"{name}_sd"]) for name, p in chances.items()))
        return sum(p * high_end(name)(row) for name, p in chances.items()) - Z95 * sd

    data = {
        "purchase.cost": read("purchase", range(3), mean("cost")),
        "purchase.limit": read("purchase", range(3), high_end("limit")),
        "raw_store.cost": read("raw_store", range(3), mean("cost")),
        "raw_store.space": read("materials", [0], "space"),
        "raw_store.capacity": read("plants", [0], "raw_room"),
        "plant_store.cost": read("production", range(3), mean("holding")),
        "plant_store.space": read("products", [0], "space"),
        "plant_store.capacity": read("plants", [0], "product_room"),
        "sales.quantity": read("demand", range(3), demand),
        "sales.penalty": read("demand", range(3), mean("penalty")),
        "sales.price": read("prices", [0, 2], mean("price")),
        "sales.min_fill": 0.8,
    }
    for lanes, items in (("inbound", "materials"), ("transfer", "products"), ("delivery", "products")):
        data[f"{lanes}.cost"] = read(f"{lanes}_cost", range(5), mean("cost"))
        data[f"{lanes}.fixed_cost"] = read(lanes, range(4), "fixed_cost")
        data[f"{lanes}.capacity"] = read(lanes, range(4), capacity)
        data[f"{lanes}.load"] = read(items, [0], "load")
    for shift in ("regular", "overtime"):
        data[f"{shift}.uses"] = read("recipe", range(2), "uses")
        data[f"{shift}.time"] = read("production", range(3), "hours")
        data[f"{shift}.cost"] = read("production", range(3), mean(shift))
        data[f"{shift}.capacity"] = read("shifts", range(2), high_end(shift))
    for store, sites in (("warehouse_store", "warehouses"), ("retail_store", "retailers")):
        data[f"{store}.cost"] = read(store, range(3), mean("cost"))
        data[f"{store}.space"] = read("products", [0], "space")
        data[f"{store}.capacity"] = read(sites, [0], "capacity")
    return data, {}


def lot_sizing():
    asked = along(2, [60, 40, 120, 20, 90, 70])
    return {"cutting.setup_cost": 300, "shelf.cost": 2, "orders.quantity": asked}, {}


def distance(model, *ends):
    """In km. Each end is a file and a site in it."""
    (p, x), (q, y) = (
        [math.radians(table(f"{model}/{file}.csv", [0], axis)(site)) for axis in ("lat", "lon")]
        for file, site in ends
    )
    half = math.sin((q - p) / 2) ** 2 + math.cos(p) * math.cos(q) * math.sin((y - x) / 2) ** 2
    return 2 * 6371.0088 * math.asin(math.sqrt(half))


def outage():
    def without(closed):
        capacity = table("outage/depots.csv", [0], "capacity")
        return {"depots.capacity": lambda depot: capacity(depot) * (depot != closed)}

    with (TOP / "models/outage/futures.csv").open(encoding="utf-8") as file:
        chances = {row["future"]: float(row["probability"]) for row in csv.DictReader(file)}
    return {
        "futures": {name: (p, without(name.removesuffix("_down").title())) for name, p in chances.items()},
        "depots.open_cost": table("outage/depots.csv", [0], "open_cost"),
        "delivery.cost": lambda _, depot, shop: 0.1 * distance("outage", ("depots", depot), ("shops", shop)),
        "orders.quantity": table("outage/shops.csv", [1], "quantity"),
        "orders.penalty": 250,
    }, {}


def network_redesign():
    def column(file, read, place=0):
        return table(f"network-redesign/{file}.csv", [place], read)

    def km(*ends):
        return distance("network-redesign", *ends)

    def trip(_, depot, shop, _period):
        return km(("depots", depot), ("shops", shop))

    def ordered(_, shop, period):
        with (TOP / "models/network-redesign/orders.csv").open(encoding="utf-8") as file:
            rows = [row for row in csv.DictReader(file) if row["shop"] == shop and row["status"] == "open"]
        return sum(int(row["pallets"]) for row in rows if (int(row["due"][5:7]) + 2) // 3 == int(period[-1]))

    fee = column("shops", lambda row: {"north": 6, "west": 9, "south": 7}[row["region"]], 2)
    return {
        **{f"depots.{name}": column("depots", name) for name in ("capacity", "handling_cost", "close_cost")},
        "depots.cost_if_open": column(
            "depots", lambda row: 4 * int(row["running_cost"]) + int(row["open_cost"])
        ),
        "works.cost": 40,
        "trunk.cost": lambda _, plant, depot, _period: 0.05 * km(("plants", plant), ("depots", depot)),
        "delivery.cost": lambda *lane: fee(*lane) + 0.2 * trip(*lane),
        "orders.quantity": ordered,
    }, {
        "delivery": lambda *lane: trip(*lane) < 250,
        "depots.closing": column("depots", lambda row: row["existing"] == "yes"),
    }


def purchasing():
    data = {
        "allowance": 900,
        "overseas.setup_cost": 900,
        "local.setup_cost": 150,
        "store.cost": by(0, steel=12, resin=25),
        "store.capacity": 300,
        "store.opening": lambda material, _, period: by(0, steel=70, resin=20)(material) * (period == "1"),
        "store.receipts": lambda material, _, period: by(0, steel=40, resin=15)(material) * (period == "2"),
        "production.quantity": lambda material, _, period: table("purchasing/needs.csv", [0], period)(
            material
        ),
    }
    for supplier in ("overseas", "local"):
        for name in ("cost", "co2", "min_batch"):
            data[f"{supplier}.{name}"] = table(f"purchasing/{supplier}.csv", [0, 2], name)
    return data, {
        "local": data["local.cost"],
        "local.min_batch": data["local.min_batch"],
        "overseas": lambda *labels: data["overseas.cost"](*labels) and int(labels[-1]) <= 4,
        "overseas.one_tier": lambda *labels: int(labels[-1]) <= 4,
    }


def service_level():
    return {"order.cost": 2, "season.quantity": 100 + 10 * Z90}, {}


def transport():
    return {
        "output.cost": table("transport/plants.csv", [1], "cost"),
        "output.limit": table("transport/plants.csv", [1], "limit"),
        "ship.cost": table("transport/lanes.csv", [1, 2], "cost"),
        "ship.fixed_cost": table("transport/lanes.csv", [0, 1], "fixed_cost"),
        "orders.quantity": table("transport/shops.csv", [1], "quantity"),
    }, {"ship": table("transport/lanes.csv", [-2, -1], bool)}


def workshop():
    recipes = {
        "chair": {"frame": 1, "leg": 4},
        "table": {"frame": 2, "leg": 4},
        "frame": {"timber": 3},
        "leg": {"timber": 0.5},
    }
    asked = {"chair": [20, 35, 10, 60, 45, 30], "table": [8, 0, 22, 15, 30, 12]}
    hours = by(0, chair=1, table=2, frame=0.8, leg=0.1)
    data = {
        "yard.cost": along(2, [4, 4, 5, 7, 7, 5]),
        "day.capacity": 160,
        "day.setup_cost": by(0, chair=120, table=150, frame=200, leg=90),
        "day.setup_time": 6,
        "night.capacity": 30,
        "night.cost": lambda *labels: 25 * hours(*labels),
        "shelves.cost": by(0, chair=3, table=5, frame=1, leg=0.2),
        "shelves.opening": lambda part, _, period: by(0, 0, frame=30, leg=100)(part) * (period == "1"),
        "shelves.minimum": by(0, 0, leg=40),
        "orders.quantity": lambda part, _, period: along(0, asked.get(part, [0] * 6))(period),
        "orders.penalty": 60,
        "orders.final_backlog": 0,
    }
    for shift in ("day", "night"):
        data[f"{shift}.uses"] = lambda part, used, *_: recipes[part].get(used, 0)
        data[f"{shift}.time"] = hours
        data[f"{shift}.lead_time"] = by(0, 0, frame=1)
    return data, dict.fromkeys(("day", "night"), lambda part, _, period: (part, period) != ("frame", "6"))
