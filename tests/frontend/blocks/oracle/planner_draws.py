"""Random chains with the planner's terms: one of them, a few, or most, on top of the plain draws."""

from itertools import product
from math import inf
from random import Random

from tests.frontend.blocks.oracle.chain import Attribute, Fuzzy, Term, member, roles_of
from tests.frontend.blocks.oracle.draws import Drawing
from tests.frontend.blocks.oracle.exports import CALENDARS, MERGES

BLOCK_TERMS = (
    *("recipes", "yields", "make.multiple", "resource", "supply.lead_time", "supply.multiple", "tiers"),
    *("stock.loss", "shelf_life", "waste_cost", "receipts", "lanes.loss", "vehicles"),
    *("by period", "running_cost", "existing", "handling_cost", "measure"),
)
TABLE_TERMS = ("repeats", "calendar", "labels", "condition", "distance")
SITE_TERMS = {"by period", "running_cost", "existing", "handling_cost"}

# The attributes that the plain draws never have.
NEW_ATTRIBUTES = {
    "supply": ("lead_time", "multiple"),
    "make": ("yields", "multiple", "takes", "setup_takes"),
    "resource": ("capacity", "extra_cost", "extra_limit"),
    "stock": ("loss", "shelf_life", "waste_cost", "receipts"),
    "lanes": ("loss", "vehicle_load", "vehicle_cost"),
    "sites": ("running_cost", "close_cost", "existing", "handling_cost"),
}


def draw_planner(seed, terms=None):
    return PlannerDrawing(Random(f"planner {seed}"), terms).chain


class PlannerDrawing(Drawing):
    def __init__(self, random, terms=None):
        if terms is None:
            terms = random.sample(BLOCK_TERMS, random.choice([1, 1, 2, 4, 7, 12]))
            terms += random.sample(TABLE_TERMS, random.choice([0, 0, 1, 2, 5]))
        self.terms = set(terms)
        self.calendar = random.choice(list(CALENDARS)) if "calendar" in terms else None
        self.language = random.choice([1, 2, 2])
        super().__init__(random)
        self.chain.language, self.chain.calendar = self.language, self.calendar
        self.keep_one_store_for_a_shelf_life()
        if "measure" in self.terms:
            self.measure()
        if "distance" in self.terms:
            self.geography()
        if "condition" in self.terms:
            self.chain.by_condition = ["product", "hub"]
        self.choose_forms()

    def wants(self, term, share=0.75):
        return term in self.terms and self.chance(share)

    def new(self, term, block, name, value, but=(), share=0.75):
        """A new attribute, which a column fills only in language 2."""
        if term in self.terms:
            rows, block.rows = block.rows, block.rows if self.language == 2 else None
            self.attribute(block, name, share, value, but)
            block.rows = rows

    def one_of(self, *values):
        return lambda: self.random.choice(values)

    def price(self, dearest, can_pay=True):
        def value():
            if can_pay and self.chance(self.subsidies):
                return -self.random.randint(1, dearest)
            return self.doubtful(self.random.randint(0, dearest), Fuzzy)

        return value

    def sets(self):
        sets = super().sets()
        if "period" not in sets and self.terms & {"by period", "shelf_life", "stock.loss", "calendar"}:
            sets["period"] = ["jan", "feb", "mar"]
        if self.calendar:
            sets["period"] = list(CALENDARS[self.calendar])[: len(sets["period"])]
        if "condition" in self.terms:
            sets |= {name: sorted(sets[name]) for name in ("product", "hub")}
        return sets | {
            "recipe": ["fast", "fine"],
            "tier": ["few", "some", "many"],
            "machine": ["oven", "crew"],
        }

    def backbone(self):
        super().backbone()
        kinds = {block.kind for block in self.chain.blocks}
        if "make" not in kinds and self.terms & {"recipes", "yields", "make.multiple", "resource"}:
            self.supply("raw", "plant")
            self.make("part", "plant")
        if "stock" not in kinds and self.terms & {"stock.loss", "shelf_life", "waste_cost", "receipts"}:
            self.stock("part", "plant")
        if "resource" in self.terms:
            self.resource(self.random.choice(["plant", "plant", "plant", "hub"]))
            if self.chance(0.25) and self.random.choice(["hub", "shop"]) == "shop":
                self.resource("shop")
        if self.terms & SITE_TERMS:
            self.sites(self.random.choice(["plant", "plant", "hub", "shop"]))

    def block(self, kind, **sets):
        if kind == "make" and self.wants("recipes"):
            sets["recipe"] = "recipe"
        if kind == "supply" and self.wants("tiers", 0.6):
            sets["tier"] = "tier"
        block = super().block(kind, **sets)
        if kind == "sites" and self.terms & SITE_TERMS:  # a site is a candidate in all periods or in none
            block.without.pop("period", None)
            if block.rows and "period" in block.rows.roles:
                block.rows = None
        return block

    def attribute(self, block, name, share, value, but=()):
        together = {"capacity": ["recipe", "tier"], "minimum": ["tier"]}.get(name, [])
        super().attribute(block, name, share, value, [*but, *together])

    def supply(self, items, site):
        super().supply(items, site)
        block = self.chain.blocks[-1]
        if "period" in block.sets:
            self.new("supply.lead_time", block, "lead_time", self.one_of(0, 0, 1, 1, 2))
        self.new("supply.multiple", block, "multiple", self.one_of(0, 1, 2.5, 4, 10))
        if "tier" in block.sets and self.chance(0.8):
            breaks = {
                "min_batch": [0, self.random.randint(4, 12), self.random.randint(13, 30)],
                "cost": [9, 6, 2],
            }
            if self.chance(0.4):
                breaks["limit"] = [self.random.choice([6, inf]), 14, 30]
            for name, values in breaks.items():
                tiers = self.chain.combinations(block, ["tier"])
                block.attributes[name] = Attribute(
                    ("tier",), dict(zip(tiers, map(self.doubtful_cost, values), strict=True))
                )

    def doubtful_cost(self, number):
        return number if number == inf else self.doubtful(number, Fuzzy)

    def make(self, items, site):
        super().make(items, site)
        block = self.chain.blocks[-1]
        self.new("make.multiple", block, "multiple", self.one_of(0, 1, 2.5, 4, 10))
        if "recipe" in block.sets:
            for inputs in list(block.uses):
                self.link(block, "uses", inputs, self.one_of(0.5, 1, 2), list(block.uses.pop(inputs)))
        if self.wants("yields", 0.85):
            self.link(
                block, "yields", self.random.choice(["part", "part", "raw"]), self.one_of(0.1, 0.25, 0.5, 1)
            )
        if self.wants("resource", 0.85):
            self.link(block, "takes", "machine", lambda: self.doubtful_cost(self.random.choice([0.5, 1, 2])))
        if self.wants("resource", 0.5):
            self.link(block, "setup_takes", "machine", lambda: self.doubtful_cost(self.random.randint(1, 9)))

    def link(self, block, name, others, value, pairs=None):
        sets = self.chain.sets
        if pairs is None:
            pairs = list(product(sets[block.sets["item"]], sets[others]))
        if "recipe" in block.sets and self.chance(0.7):
            pairs = [(*pair, recipe) for pair in pairs for recipe in sets["recipe"]]
        block.links[name, others] = {
            key: value() for key in pairs if self.chance(0.8 if name == "uses" else 0.6)
        }

    def resource(self, site):
        block = self.block("resource", resource="machine", site=site)
        self.attribute(block, "capacity", 1, lambda: self.doubtful(self.random.randint(0, 40)))
        self.new("resource", block, "extra_cost", self.price(12, can_pay=False), share=0.6)
        if "extra_cost" in block.attributes:
            self.new("resource", block, "extra_limit", lambda: self.doubtful(self.random.randint(0, 12)))

    def stock(self, items, site):
        super().stock(items, site)
        block = self.chain.blocks[-1]
        if "period" in block.sets:
            self.new("stock.loss", block, "loss", self.one_of(0, 0.1, 0.25, 0.5))
            self.new(
                "shelf_life", block, "shelf_life", self.one_of(0, 1, 1, 1, 2, 2, 3), ["period"], share=0.9
            )
        self.new("waste_cost", block, "waste_cost", self.price(4))
        self.new("receipts", block, "receipts", lambda: self.doubtful(max(0, self.random.randint(-10, 12))))
        if (
            "waste_cost" not in block.attributes
            and self.terms & {"yields", "receipts", "shelf_life"}
            and self.chance(0.4)
        ):
            block.attributes["waste_cost"] = Attribute((), {(): 3})  # so that more draws are feasible

    def keep_one_store_for_a_shelf_life(self):
        def places(block):
            cells = (
                dict(zip(block.sets, labels, strict=True))
                for labels in self.chain.combinations(block, block.sets)
            )
            return {(member(block, "item", cell), member(block, "site", cell)) for cell in cells}

        stores = [block for block in self.chain.blocks if block.kind == "stock"]
        named = [term.block for terms, _, _ in self.chain.constraints for term in terms]
        named += [term.block for term in self.chain.extra_cost]
        for block in stores:
            if "shelf_life" not in block.attributes or block not in self.chain.blocks:
                continue
            rivals = [other for other in stores if other is not block and places(other) & places(block)]
            if any(rival in named for rival in rivals):
                del block.attributes["shelf_life"]
            else:
                self.chain.blocks = [other for other in self.chain.blocks if other not in rivals]

    def lanes(self, items, origin, destination):
        super().lanes(items, origin, destination)
        block = self.chain.blocks[-1]
        self.new("lanes.loss", block, "loss", self.one_of(0, 0.1, 0.2, 0.5))
        self.new("vehicles", block, "vehicle_load", self.one_of(4, 7.5, 10, 25), ["item"])
        if "vehicle_load" in block.attributes:
            self.new("vehicles", block, "vehicle_cost", self.price(40, can_pay=False), ["item"], share=0.9)

    def sites(self, site):
        if any(block.kind == "sites" for block in self.chain.blocks) and self.chance(0.7):
            return
        super().sites(site)
        block = self.chain.blocks[-1]
        block.by_period = self.wants("by period", 0.9)
        once = [] if block.by_period else ["period"]
        if block.by_period:
            self.cost(block, "open_cost", 0.5, 40)
        self.new("running_cost", block, "running_cost", self.price(50))
        self.new("by period", block, "running_cost", self.price(50))
        self.new("existing", block, "existing", self.one_of(0, 1, 1), ["period"], share=0.9)
        self.new("existing", block, "close_cost", self.price(60), once)
        self.new("by period", block, "close_cost", self.price(30), once, share=0.5)
        self.new("handling_cost", block, "handling_cost", self.price(6), share=0.9)

    def term(self, factor):
        block = self.random.choice(self.chain.blocks)
        variables = ["used"] if block.kind == "resource" else []
        variables += [
            name
            for name, key in [("waste", "waste_cost"), ("vehicles", "vehicle_load")]
            if key in block.attributes
        ]
        cells = list(self.chain.cells(block))
        if variables and cells:
            return Term(factor, block, self.random.choice(variables), self.random.choice(cells))
        blocks = self.chain.blocks
        self.chain.blocks = [other for other in blocks if other.kind != "resource"]
        term = super().term(factor)
        self.chain.blocks = blocks
        return term

    def constraint(self):
        super().constraint()
        first = self.chain.constraints[-1][0][0]
        if "labels" in self.terms and (roles := roles_of(first.block, first.variable)):
            role = self.random.choice(roles)
            labels = self.chain.sets[first.block.sets[role]]
            first.group = (role, self.random.sample(labels, min(2, len(labels))))

    def measure(self):
        self.chain.measures = ["co2"]
        blocks = [block for block in self.chain.blocks if block.kind in ("supply", "make", "stock", "lanes")]
        for block in blocks:
            self.new("measure", block, "co2", self.price(5))

        def total(factor):
            return Term(factor, self.random.choice([None, self.random.choice(blocks)]), "co2_total", {})

        if self.chance(0.7):
            self.chain.constraints.append(([total(1)], "<=", self.random.choice([20, 60, 150, 400])))
        if self.chance(0.5):
            self.chain.extra_cost.append(total(self.random.choice([1, 4])))

    def geography(self):
        lat, lon = self.random.choice([(52, 5), (-33, -70), (0, 180)])
        for name in ("plant", "shop"):
            for label in self.chain.sets[name]:
                north, east = lat + self.random.uniform(-2, 2), lon + self.random.uniform(-2, 2)
                self.chain.places[name, label] = round(north, 4), round((east + 180) % 360 - 180, 4)
        for block in self.chain.blocks:
            if block.kind != "lanes":
                continue
            if self.chance(0.5):
                block.radius = self.random.choice([200, 300, 400])
            roles = ("origin", "destination")
            name = self.random.choice(["cost", "cost", "fixed_cost", *self.chain.measures])
            ends = self.chain.combinations(block, roles)
            values = {pair: 0.02 * self.chain.km(block, dict(zip(roles, pair, strict=True))) for pair in ends}
            if name not in block.attributes or block.attributes[name].form != "column":
                block.attributes[name] = Attribute(roles, values, "distance", per_km=0.02)

    def choose_forms(self):
        for block in self.chain.blocks:
            for name, attribute in block.attributes.items():
                is_plain = all(isinstance(v, int | float) and 0 <= v < inf for v in attribute.values.values())
                if attribute.form not in ("mapping", "list") or not attribute.roles or not is_plain:
                    continue
                if self.wants("repeats", 0.4):
                    merge = self.random.choice(MERGES)
                    attribute.form = "last" if name == "existing" else merge  # a yes or no has no sum
                elif self.wants("labels", 0.3):
                    attribute.form = "zones"
