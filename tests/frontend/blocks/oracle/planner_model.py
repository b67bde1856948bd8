"""The meaning of recipes, resources, losses, shelf life, vehicles, sites over time and measures.

Where there is a choice, it is not the compiler's: stock is followed by its age, and a site picks one of all
its possible schedules.
"""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise, product
from math import inf

from tests.frontend.blocks.oracle.chain import PARENTS, Term, member, roles_of
from tests.frontend.blocks.oracle.model import Oracle, shared

AMOUNTS = {"supply": "quantity", "make": "quantity", "stock": "level", "lanes": "flow"}


class PlannerOracle(Oracle):
    def __init__(self, chain, big):
        self.fresh = defaultdict(list)  # by (item, site, period): all that comes, whatever goes
        self.present = defaultdict(list)  # by (site, period): terms that are 0 unless it is open
        self.held = defaultdict(list)  # by (site, period)
        self.hours = defaultdict(list)  # by (resource, site, period): what is taken less what is given
        self.crisp_measure = self.requirement
        super().__init__(chain, big)
        for terms in self.hours.values():
            self.row(terms, 0, 0)
        for block in chain.blocks:
            if "shelf_life" in block.attributes:
                self.follow_ages(block)

    def solve(self):
        self.crisp_measure = lambda value: self.in_objective(value, hurts=1)
        return super().solve()

    def make(self, block):
        super().make(block)
        orders = defaultdict(list)
        for cell in self.starts(block):
            site, now = member(block, "site", cell), self.now(cell)
            ready = now + block.get("lead_time", cell)
            quantity, setup = self.find(block, "quantity", cell), self.find(block, "setup", cell)
            self.fresh[member(block, "item", cell), site, ready] += [(1, quantity)]
            for period in range(now if block.kind == "make" else ready, ready + 1):
                self.present[site, period] += [(1, quantity)]
            if multiple := block.get("multiple", cell):
                self.row([(1, quantity), (-multiple, self.column(0, inf, whole=True))], 0, 0)
            for used, units in linked(block, "uses", cell):
                self.arrives[used, site, now] += [(-units, quantity)]
            for output, units in linked(block, "yields", cell):
                self.arrives[output, site, ready] += [(units, quantity)]
                self.fresh[output, site, ready] += [(units, quantity)]
            for name, column in (("takes", quantity), ("setup_takes", setup)):
                for resource, hours in linked(block, name, cell):
                    self.hours[resource, site, now] += [(self.requirement(hours), column)]
            if "tier" in cell:
                for other in orders[cell["item"], site, now]:
                    self.row([(1, setup), (1, other)], upper=1)
                orders[cell["item"], site, now].append(setup)

    def at_least(self, block, attribute, variable, cell):
        group = ("tier", self.chain.sets[block.sets["tier"]]) if "tier" in cell else None
        terms = self.stated([Term(1, block, variable, cell, group)])
        self.row(terms, self.requirement(block.get(attribute, cell)))

    def resource(self, block):
        for cell in self.chain.cells(block):
            used = self.named(block, "used", cell, self.column(0, inf))
            own = self.column(0, self.ceiling(block.get("capacity", cell, inf)))
            most = (
                self.ceiling(block.get("extra_limit", cell, inf)) if "extra_cost" in block.attributes else 0
            )
            extra = self.column(0, most)
            self.pay(block, "extra_cost", cell, extra)
            self.row([(1, own), (1, extra), (-1, used)], 0, 0)
            self.hours[member(block, "resource", cell), member(block, "site", cell), self.now(cell)] += [
                (-1, used)
            ]

    def stock(self, block):
        super().stock(block)
        initial = {}
        for cell in self.chain.cells(block):
            item, site, now = member(block, "item", cell), member(block, "site", cell), self.now(cell)
            level = self.find(block, "level", cell)
            self.held[site, now] += [(1, level)]
            if now + 1 < len(self.periods):
                self.arrives[item, site, now + 1] += [(-block.get("loss", cell), level)]
            receipts = [(self.ceiling(block.get("receipts", cell)), self.one)]
            self.arrives[item, site, now] += receipts
            self.fresh[item, site, now] += receipts
            self.present[site, now] += receipts
            if "waste_cost" in block.attributes:
                waste = self.named(block, "waste", cell, self.column(0, self.big))
                self.pay(block, "waste_cost", cell, waste)
                self.arrives[item, site, now] += [(-1, waste)]
            initial[item, site] = self.ceiling(block.get("initial", cell))
        for place, units in initial.items():
            self.fresh[*place, 0] += [(units, self.one)]

    def follow_ages(self, block):
        """The level is made of lots, one for each period of arrival, which only ever shrink."""
        lots = {}  # by (item, site, period, age): what is left of the lot as that period begins
        for cell in self.chain.cells(block):
            place, now = (member(block, "item", cell), member(block, "site", cell)), self.now(cell)
            lots[*place, now, 0] = self.fresh[*place, now]
            kept = []
            for age in range(min(block.get("shelf_life", cell), now + 1)):
                lot = self.column(0, inf)
                self.row([*lots.get((*place, now, age), []), (-1, lot)], lower=0)
                lots[*place, now + 1, age + 1] = [(1 - block.get("loss", cell), lot)]
                kept.append((1, lot))
            self.row([*kept, (-1, self.find(block, "level", cell))], 0, 0)

    def lanes(self, block):
        super().lanes(block)
        loads = defaultdict(list)
        for cell in self.starts(block):
            item, site = member(block, "item", cell), member(block, "destination", cell)
            arrival = self.now(cell) + block.get("lead_time", cell)
            flow, loss = self.find(block, "flow", cell), block.get("loss", cell)
            self.arrives[item, site, arrival] += [(-loss, flow)]
            self.fresh[item, site, arrival] += [(1 - loss, flow)]
            self.present[site, arrival] += [(1, flow)]
            loads[shared(cell)] += [(self.requirement(block.get("load", cell, 1)), flow)]
        if "vehicle_load" in block.attributes:
            for key, load in loads.items():
                route = dict(key)
                vehicles = self.named(block, "vehicles", route, self.column(0, self.big, whole=True))
                self.pay(block, "vehicle_cost", route, vehicles)
                self.row([*load, (-self.ceiling(block.get("vehicle_load", route)), vehicles)], upper=0)

    def sites(self, block):
        cells_of_site, counts = defaultdict(list), defaultdict(list)
        for cell in self.chain.cells(block):
            site = member(block, "site", cell)
            cells_of_site[site].append(cell)
            leaving = self.leaves[site, self.now(cell)]
            self.row(leaving, upper=self.ceiling(block.get("capacity", cell, inf)))
            for _, column in leaving:
                self.pay(block, "handling_cost", cell, column)
        for site, cells in cells_of_site.items():
            schedules = self.schedules(block, [cells[0] | {"period": period} for period in self.periods])
            for now, period in enumerate(self.periods):
                is_open = self.binary(block, "open", cells[0] | {"period": period})
                self.row(
                    [*((states[now], share) for states, share in schedules.items()), (-1, is_open)], 0, 0
                )
                counts[period] += [(1, is_open)]
                held = self.held[site, now] if block.by_period else []
                for term in (*self.present[site, now], *self.leaves[site, now], *held):
                    self.row([term, (-self.big, is_open)], upper=0)
        for period in self.periods:
            cell = {"period": period}
            self.row(counts[period], block.get("min_open", cell), block.get("max_open", cell, inf))

    def schedules(self, block, cells):
        """A column for each way to be open and closed over time, which pays for all of it."""
        every = product([0, 1], repeat=len(cells))
        shares = {states: self.column(0, 1) for states in every if block.by_period or len(set(states)) == 1}
        self.row([(1, share) for share in shares.values()], 1, 1)
        for states, share in shares.items():
            changes = pairwise([block.get("existing", cells[0]), *states])
            for cell, (before, after) in zip(cells, changes, strict=True):
                if after:
                    self.pay(block, "running_cost", cell, share)
                if before != after:
                    self.pay(block, "open_cost" if after else "close_cost", cell, share)
        return shares

    def stated(self, terms):
        found = []
        for term in terms:
            if term.group:
                role, labels = term.group
                found += super().stated([replace(term, cell=term.cell | {role: label}) for label in labels])
            elif term.variable.endswith("_total"):
                for block in [term.block] if term.block else self.chain.blocks:
                    found += self.measured(block, term.variable.removesuffix("_total"), term.factor)
            else:
                found += super().stated([term])
        return found

    def measured(self, block, measure, factor):
        if measure not in block.attributes:
            return []
        return [
            (
                factor * self.crisp_measure(block.get(measure, cell)),
                self.find(block, AMOUNTS[block.kind], cell),
            )
            for cell in self.starts(block)
        ]

    def find(self, block, variable, cell):
        return self.variables[block.name, variable, *(cell[role] for role in roles_of(block, variable))]


def linked(block, attribute, cell):
    """The inputs, outputs or resources of a cell's item, each with its amount."""
    for (name, others), values in block.links.items():
        for (item, other, *recipe), value in values.items():
            if (name, item) == (attribute, cell["item"]) and recipe in ([], [cell.get("recipe")]):
                yield (PARENTS.get(others, others), other), value
