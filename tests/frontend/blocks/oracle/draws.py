"""Small random chains over every block and attribute."""

from math import inf
from random import Random

from tests.frontend.blocks.oracle.chain import Attribute, Block, Chain, Fuzzy, Normal, Term

VARIABLES = {
    "supply": ["quantity", "quantity", "setup"],
    "make": ["quantity", "quantity", "setup"],
    "stock": ["level"],
    "lanes": ["flow", "flow", "open"],
    "demand": ["sold", "unmet"],
    "sites": ["open"],
}


def draw(seed):
    return Drawing(Random(seed)).chain


class Drawing:
    def __init__(self, random):
        self.random = random
        # Each draw has its own climate, so that some have no limit at all and others have many.
        self.limits = random.choice([0, 0, 0.2, 0.6])
        self.floors = random.choice([0, 0.15, 0.35])
        self.subsidies = random.choice([0, 0, 0, 0.15])
        self.doubts = random.choice([0, 0, 0, 0.3, 0.6])
        self.has_prices = self.chance(0.5)
        self.chain = Chain(self.sets())
        self.backbone()
        for _ in range(random.randint(0, 4)):
            self.extra_block()
        if self.chance(0.5):  # somewhere for a surplus to go
            self.stock("part", random.choice(["plant", "plant", "shop"]))
        if self.chance(0.4):
            self.sites(random.choice(["plant", "plant", "hub", "shop"]))
        if self.doubts:
            self.chain.uncertainty = {
                "alpha": random.choice([0, 0.4, 1]),
                "beta": random.choice([0.3, 0.8, 0.95]),
                "stance": random.choice(["cautious", "optimistic"]),
                "objective": random.choice(["expected", "likely", "worst"]),
            }
        while self.chance(0.3):
            self.constraint()
        if self.chance(0.12):
            self.chain.extra_cost = [self.term(random.choice([-9, -2, 3])) for _ in range(2)]

    def chance(self, share):
        return self.random.random() < share

    def sets(self):
        def some(labels):
            return labels[: self.random.randint(1, len(labels))]

        def subset(labels):
            return self.random.sample(labels, self.random.randint(1, min(2, len(labels))))

        parts, plants = some(["x", "y", "z"]), some(["1", "2", "3"])
        sets = {"raw": some(["x", "w"]), "part": parts, "product": subset(parts)}
        sets |= {"plant": plants, "hub": subset(plants), "shop": some(["2", "s"])}
        sets |= {"mode": ["road", "rail"], "customer": ["old", "new"]}
        if self.chance(0.8):
            sets["period"] = ["jan", "feb", "mar", "apr"][: self.random.choice([1, 2, 3, 3, 4])]
        return sets

    def backbone(self):
        goods = self.random.choice(["part", "product"])
        if self.chance(0.6):
            self.supply("raw", "plant")
            self.make("part", "plant")
        else:
            self.supply("part", "plant")
        if self.chance(0.7):
            self.stock(self.random.choice(["part", goods]), "plant")
        market = self.random.choice(["shop", "shop", "plant", "hub"])
        self.lanes(goods, "plant", market)
        self.demand(goods, market)
        if self.chance(0.7):  # a dear way out, so that more draws are feasible
            self.block("supply", item="part", site=market).attributes["cost"] = Attribute((), {(): 60})

    def extra_block(self):
        items = self.random.choice(["part", "part", "product", "raw"])
        here, there = (self.random.choice(["plant", "plant", "hub", "shop"]) for _ in range(2))
        kind = self.random.choice(["supply", "make", "stock", "stock", "lanes", "lanes", "demand"])
        if kind == "lanes":
            self.lanes(items, here, there)
        else:
            getattr(self, kind)(items, here)

    def supply(self, items, site):
        self.batches(self.block("supply", item=items, site=site))

    def make(self, items, site):
        block = self.block("make", item=items, site=site)
        self.batches(block)
        self.coefficient(block, "time")
        if "capacity" in block.attributes:
            self.attribute(block, "setup_time", 0.8, lambda: self.doubtful(self.random.randint(0, 9), Fuzzy))
        self.lead_time(block)
        made, sets = self.chain.sets[items], self.chain.sets
        if items != "raw" and self.chance(0.8):
            block.uses["raw"] = self.recipes([(item, used) for item in made for used in sets["raw"]])
        if self.chance(0.6):
            loops = self.chance(0.15)  # such as seed that yields grain
            pairs = [(item, used) for item in made for used in sets["part"] if loops or item < used]
            block.uses["part"] = self.recipes(pairs)

    def recipes(self, pairs):
        return {pair: self.random.choice([0.5, 1, 1, 2]) for pair in pairs if self.chance(0.7)}

    def batches(self, block):
        self.amounts(block)
        self.cost(block, "setup_cost", 0.5, 80)
        self.floor(block, "min_batch", 30)
        self.floor(block, "minimum", 3, rarity=3)

    def stock(self, items, site):
        block = self.block("stock", item=items, site=site)
        self.amounts(block, dearest=3)
        self.coefficient(block, "space")
        self.floor(block, "minimum", 5, rarity=2)
        self.floor(block, "final", 12, but=["period"])
        self.attribute(block, "initial", 0.35, lambda: self.random.randint(0, 25), but=["period"])

    def lanes(self, items, origin, destination):
        modes = {"mode": "mode"} if self.chance(0.2) else {}
        block = self.block("lanes", item=items, origin=origin, destination=destination, **modes)
        self.amounts(block)
        self.coefficient(block, "load")
        self.cost(block, "fixed_cost", 0.55, 60, but=["item"])
        self.floor(block, "min_load", 30, but=["item"])
        self.lead_time(block)
        if self.chance(0.25):
            block.words["single_source"] = self.random.choice(["true", "true", "false"])

    def demand(self, items, site):
        customers = {"customer": "customer"} if self.chance(0.15) else {}
        block = self.block("demand", item=items, site=site, **customers)
        shortage = self.random.choice(["forbidden", "lost", "backorder"])
        if shortage == "backorder" and "period" not in block.sets:
            shortage = "lost"
        is_open_ended = self.chance(0.1)
        if is_open_ended:
            self.attribute(block, "quantity", 1, lambda: self.random.choice([inf, inf, 9]))
        else:
            self.attribute(block, "quantity", 1, lambda: self.doubtful(max(0, self.random.randint(-3, 20))))
        if self.has_prices:
            self.attribute(
                block, "price", 0.9, lambda: self.doubtful(max(0, self.random.randint(-4, 45)), Fuzzy)
            )
        if self.doubts:
            block.words["treat_as"] = self.random.choice(["requirement", "ceiling"])
        if shortage != "forbidden":
            block.words["shortage"] = shortage
            self.cost(block, "penalty", 0.8, 40 if shortage == "lost" else 8)
        if not is_open_ended:
            self.attribute(block, "min_fill", 0.3, lambda: self.random.choice([0, 0.25, 0.5, 1]))
        if shortage == "backorder":
            self.attribute(
                block, "final_backlog", 0.5, lambda: self.random.choice([0, 4, 15, inf]), ["period"]
            )

    def sites(self, site):
        block = self.block("sites", site=site)
        self.cost(block, "open_cost", 0.9, 150, but=["period"])
        self.attribute(
            block, "capacity", 0.1 + self.limits, lambda: self.doubtful(self.random.randint(10, 90))
        )
        for name in ("min_open", "max_open"):
            self.attribute(block, name, 0.25, lambda: self.random.randint(1, 2), but=block.sets)

    def block(self, kind, **sets):
        if "period" in self.chain.sets:
            sets["period"] = "period"
        block = Block(kind, f"{kind}{len(self.chain.blocks)}", sets)
        if self.chance(0.2):
            roles = self.some_roles(block) or (next(iter(sets)),)
            rows = self.chain.combinations(block, roles)
            block.rows = Attribute(roles, dict.fromkeys(self.random.sample(rows, len(rows) - len(rows) // 3)))
        if self.chance(0.15):
            roles = self.some_roles(block)
            block.without = {role: self.random.choice(self.chain.sets[sets[role]]) for role in roles}
        self.chain.blocks.append(block)
        return block

    def some_roles(self, block, but=()):
        roles = [role for role in block.sets if role not in but and self.chance(0.55)]
        return tuple(self.random.sample(roles, len(roles)))

    def attribute(self, block, name, share, value, but=()):
        if not self.chance(share):
            return
        if block.rows and not set(but) & set(block.rows.roles) and self.chance(0.5):
            block.attributes[name] = Attribute(
                block.rows.roles, {row: value() for row in block.rows.values}, "column"
            )
            return
        roles = self.some_roles(block, but)
        values = {labels: value() for labels in self.chain.combinations(block, roles)}
        block.attributes[name] = Attribute(roles, values, self.random.choice(["mapping", "list"]))

    def amounts(self, block, dearest=9):
        def ceiling(most):
            return (
                self.random.choice([0, inf])
                if self.chance(0.1)
                else self.doubtful(self.random.randint(8, most))
            )

        self.cost(block, "cost", 0.85, dearest)
        self.attribute(block, "limit", self.limits, lambda: ceiling(40))
        self.attribute(block, "capacity", self.limits, lambda: ceiling(45), but=["item"])

    def cost(self, block, name, share, dearest, but=()):
        def value():
            if self.chance(self.subsidies):
                return -self.random.randint(1, dearest)
            return self.doubtful(self.random.randint(0, dearest), Fuzzy)

        self.attribute(block, name, share, value, but)

    def floor(self, block, name, highest, rarity=1, but=()):
        def value():
            return 0 if self.chance(0.3) else self.doubtful(self.random.randint(1, highest))

        self.attribute(block, name, self.floors / rarity, value, but)

    def coefficient(self, block, name):
        self.attribute(block, name, 0.4, lambda: self.doubtful(self.random.choice([0, 0.5, 1, 2, 3]), Fuzzy))

    def lead_time(self, block):
        if "period" in block.sets:
            self.attribute(block, "lead_time", 0.3, lambda: self.random.choice([0, 0, 1, 1, 2]))

    def doubtful(self, number, kind=None):
        if not number or not self.chance(self.doubts):
            return number
        if (kind or self.random.choice([Fuzzy, Normal])) is Fuzzy:
            return Fuzzy(number * 0.75, number, number * 1.5)
        return Normal(number, self.random.choice([1, 4]))

    def term(self, factor):
        block = self.random.choice(self.chain.blocks)
        variable = (
            "total" if not self.doubts and self.chance(0.1) else self.random.choice(VARIABLES[block.kind])
        )
        cell = {role: self.random.choice(self.chain.sets[name]) for role, name in block.sets.items()}
        if (existing := list(self.chain.cells(block))) and self.chance(0.9):
            cell = self.random.choice(existing)
        return Term(factor, block, variable, cell)

    def constraint(self):
        terms = [self.term(1)]
        while self.chance(0.4):
            terms.append(self.term(self.random.choice([1, 2, -1, -0.5])))
        is_binary = terms[0].variable in ("open", "setup")
        number = self.random.randint(0, 1) if is_binary else self.random.choice([0, 5, 15, 39])
        self.chain.constraints.append((terms, self.random.choice([">=", ">=", "<=", "=="]), number))
