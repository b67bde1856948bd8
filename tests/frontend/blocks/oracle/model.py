"""The meaning of a chain, written as plain loops over highspy with one generous big M."""

from collections import defaultdict
from math import hypot, inf
from statistics import NormalDist

import highspy

from tests.frontend.blocks.oracle.chain import PARENTS, Fuzzy, Normal, Term, member, roles_of

BIG = 20_000  # the draws' quantities are below 40, and a recipe multiplies them by 50 at most


def optimum(chain, oracle=None):
    """The status and the objective's value. Where a larger big M would pay, the chain is unbounded."""
    oracle = oracle or Oracle
    model = oracle(chain, BIG)
    value = model.solve()
    if value is None:
        return "infeasible", None
    if model.largest > BIG / 100 and abs(oracle(chain, 2 * BIG).solve() - value) > 1e-2:
        return "unbounded", None
    is_profit = not chain.extra_cost and any("price" in block.attributes for block in chain.blocks)
    return "optimal", -value if is_profit else value


class Oracle:
    """Expressions are lists of (factor, column)."""

    def __init__(self, chain, big):
        self.chain, self.big = chain, big
        self.highs = highspy.Highs()
        self.highs.silent()
        for option, value in {"mip_rel_gap": 0.0, "mip_feasibility_tolerance": 1e-9, "threads": 1}.items():
            self.highs.setOptionValue(option, value)
        self.one = self.column(1, 1)
        self.periods = chain.sets.get("period", [None])
        self.variables = {}
        self.arrives = defaultdict(list)  # by (item, site, period): what comes less what goes
        self.activity = defaultdict(list)  # by site: columns that stop when it is closed
        self.leaves = defaultdict(list)  # by (site, period)
        self.costs = defaultdict(list)  # by block
        self.revenue = []
        for block in sorted(chain.blocks, key=lambda block: block.kind == "sites"):
            getattr(self, block.kind)(block)
        for terms in self.arrives.values():
            self.row(terms, 0, 0)
        for terms, sense, number in chain.constraints:
            self.row(self.stated(terms), -inf if sense == "<=" else number, inf if sense == ">=" else number)

    def solve(self):
        objective = [term for terms in self.costs.values() for term in terms]
        objective += [(-price, column) for price, column in self.revenue] + self.stated(self.chain.extra_cost)
        for column, cost in added_up(objective).items():
            self.highs.changeColCost(column, cost)
        self.highs.run()
        if self.highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return None
        assert self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        self.largest = max(self.highs.getSolution().col_value)
        return self.highs.getObjectiveValue()

    def supply(self, block):
        self.make(block)

    def make(self, block):
        hours = defaultdict(list)
        for cell in self.starts(block):
            site, now = member(block, "site", cell), self.now(cell)
            quantity, setup = self.amount(block, "quantity", cell), self.binary(block, "setup", cell)
            self.row([(1, quantity), (-self.big, setup)], upper=0)
            self.row([(1, quantity), (-self.requirement(block.get("min_batch", cell)), setup)], lower=0)
            self.pay(block, "setup_cost", cell, setup)
            self.arrives[member(block, "item", cell), site, now + block.get("lead_time", cell)] += [
                (1, quantity)
            ]
            for inputs, recipes in block.uses.items():
                for (made, used), units in recipes.items():
                    if made == cell["item"]:
                        self.arrives[(PARENTS.get(inputs, inputs), used), site, now] += [(-units, quantity)]
            hours[shared(cell)] += [
                (self.requirement(block.get("time", cell, 1)), quantity),
                (self.requirement(block.get("setup_time", cell)), setup),
            ]
            self.activity[site].append(quantity)
        self.keep_capacity(block, hours)
        for cell in self.chain.cells(block):
            self.at_least(block, "minimum", "quantity", cell)

    def stock(self, block):
        space, stores = defaultdict(list), {}
        for cell in self.chain.cells(block):
            place, now = (member(block, "item", cell), member(block, "site", cell)), self.now(cell)
            level = self.amount(block, "level", cell)
            self.arrives[*place, now] += [(-1, level)]
            if now + 1 < len(self.periods):
                self.arrives[*place, now + 1] += [(1, level)]
            self.at_least(block, "minimum", "level", cell)
            space[shared(cell)] += [(self.requirement(block.get("space", cell, 1)), level)]
            stores[place] = cell
        self.keep_capacity(block, space)
        for place, cell in stores.items():
            self.arrives[*place, 0] += [(self.ceiling(block.get("initial", cell)), self.one)]
            self.at_least(block, "final", "level", cell | {"period": self.periods[-1]})

    def lanes(self, block):
        loads, cells_of_route, origins = defaultdict(list), defaultdict(list), defaultdict(dict)
        for cell in self.starts(block):
            item, origin, destination = (
                member(block, role, cell) for role in ("item", "origin", "destination")
            )
            now, flow = self.now(cell), self.amount(block, "flow", cell)
            self.arrives[item, origin, now] += [(-1, flow)]
            self.arrives[item, destination, now + block.get("lead_time", cell)] += [(1, flow)]
            self.activity[origin].append(flow)
            self.activity[destination].append(flow)
            self.leaves[origin, now] += [(1, flow)]
            loads[shared(cell)] += [(self.requirement(block.get("load", cell, 1)), flow)]
            cells_of_route[shared(cell)].append((cell, flow))
        self.keep_capacity(block, loads)
        for key, flows in cells_of_route.items():
            route = dict(key)
            is_open = self.binary(block, "open", route)
            self.pay(block, "fixed_cost", route, is_open)
            origins[route["destination"], self.now(route)].setdefault(route["origin"], []).append(is_open)
            for _, flow in flows:
                self.row([(1, flow), (-self.big, is_open)], upper=0)
            load = [(self.ceiling(block.get("load", cell, 1)), flow) for cell, flow in flows]
            self.row([*load, (-self.requirement(block.get("min_load", route)), is_open)], lower=0)
        if block.words.get("single_source") == "true":
            for routes_by_origin in origins.values():
                chosen = [self.column(0, 1, whole=True) for _ in routes_by_origin]
                self.row([(1, choice) for choice in chosen], upper=1)
                for choice, routes in zip(chosen, routes_by_origin.values(), strict=True):
                    for is_open in routes:
                        self.row([(1, is_open), (-1, choice)], upper=0)

    def demand(self, block):
        shortage = block.words.get("shortage", "forbidden")
        is_ceiling = block.words.get("treat_as") == "ceiling"
        backlog, owed, history = {}, {}, defaultdict(list)
        for cell, written, price, penalty in self.orders(block):
            item, site, now = member(block, "item", cell), member(block, "site", cell), self.now(cell)
            market = (item, site, cell.get("customer"))
            quantity = self.ceiling(written) if is_ceiling else self.requirement(written)
            sold = paid = self.named(block, "sold", cell, self.column(0, self.big))
            self.arrives[item, site, now] += [(-1, sold)]
            self.activity[site].append(sold)
            self.leaves[site, now] += [(1, sold)]
            waiting, still_owed = backlog.pop(market, []), owed.pop(market, [])
            if quantity == inf:
                self.row([(1, sold), *waiting], lower=0)
                history.pop(market, None)
            else:
                most, doubtful = 0 if shortage == "forbidden" else inf, 0
                if shortage == "backorder" and is_ceiling:
                    history[market].append((written, sold))
                    doubtful = self.keep_either_ceiling(history[market])
                if shortage == "backorder" and now + 1 == len(self.periods):
                    most = self.ceiling(block.get("final_backlog", cell)) + (doubtful if price else 0)
                unmet = self.named(block, "unmet", cell, self.column(0, most))
                self.row([(1, sold), (1, unmet), *waiting], quantity, quantity)
                self.row([(1, sold)], lower=quantity and block.get("min_fill", cell) * quantity)
                self.costs[block.name].append((self.in_objective(penalty, hurts=1), unmet))
                if self.chain.uncertainty and not is_ceiling:  # no more is paid for than is expected
                    still_owed += [(min(quantity, expected(written)), self.one)]
                    paid = self.smaller([(1, sold)], still_owed)
                if shortage == "backorder":
                    backlog[market], owed[market] = [(-1, unmet)], [*still_owed, (-1, paid)]
            self.revenue.append((self.in_objective(price, hurts=0), paid))

    def keep_either_ceiling(self, history):
        """The last sales keep to their own ceiling, or all the sales to the joint one.

        Returns by how much the periods' ceilings overstate the joint one.
        """
        quantities, sales = zip(*history, strict=True)
        normals = [quantity for quantity in quantities if isinstance(quantity, Normal)]
        if not normals:
            return 0
        mean = sum(q.mean if isinstance(q, Normal) else self.ceiling(q) for q in quantities)
        joint = self.ceiling(Normal(mean, hypot(*(normal.sd for normal in normals))))
        is_late = self.column(0, 1, whole=True)
        ceilings = [self.ceiling(quantity) for quantity in quantities]
        most = sum(ceilings)
        if self.chain.uncertainty["beta"] >= 0.5:  # a low normal takes nothing from the other periods
            joint = max(joint, most)
        self.row([(1, sales[-1]), (-most, is_late)], upper=ceilings[-1])
        self.row([*((1, sold) for sold in sales), (most, is_late)], upper=joint + most)
        return max(0, most - joint)

    def orders(self, block):
        """A backorder may be delivered in a later period that has no order of its own."""
        cells, latest = list(self.chain.cells(block)), {}
        for labels in self.chain.combinations(block, block.sets):
            cell = dict(zip(block.sets, labels, strict=True))
            if cell in cells:
                latest[labels[:-1]] = cell
            elif block.words.get("shortage") != "backorder" or labels[:-1] not in latest:
                continue
            terms = [
                block.get(name, cell if block.has(name, cell) else latest[labels[:-1]])
                for name in ("price", "penalty")
            ]
            yield cell, block.get("quantity", cell) if cell in cells else 0, *terms

    def smaller(self, first, second):
        least, is_first = self.column(0, inf), self.column(0, 1, whole=True)
        self.row([*first, (-1, least)], lower=0)
        self.row([*second, (-1, least)], lower=0)
        self.row([*first, (-1, least), (self.big, is_first)], upper=self.big)
        self.row([*second, (-1, least), (-self.big, is_first)], upper=0)
        return least

    def sites(self, block):
        opened = {}
        for cell in self.chain.cells(block):
            site = member(block, "site", cell)
            self.row(self.leaves[site, self.now(cell)], upper=self.ceiling(block.get("capacity", cell, inf)))
            if site not in opened:
                opened[site] = self.binary(block, "open", cell)
                self.pay(block, "open_cost", cell, opened[site])
                for column in self.activity[site]:
                    self.row([(1, column), (-self.big, opened[site])], upper=0)
        count = [(1, is_open) for is_open in opened.values()]
        self.row(count, block.get("min_open", {}), block.get("max_open", {}, inf))

    def starts(self, block):
        cells = self.chain.cells(block)
        return [cell for cell in cells if self.now(cell) + block.get("lead_time", cell) < len(self.periods)]

    def now(self, cell):
        return self.periods.index(cell.get("period"))

    def amount(self, block, variable, cell):
        column = self.named(block, variable, cell, self.column(0, self.big))
        self.row([(1, column)], upper=self.ceiling(block.get("limit", cell, inf)))
        self.pay(block, "cost", cell, column)
        return column

    def at_least(self, block, attribute, variable, cell):
        """It always holds, also where the variable does not exist."""
        self.row(self.stated([Term(1, block, variable, cell)]), self.requirement(block.get(attribute, cell)))

    def binary(self, block, variable, cell):
        return self.named(block, variable, cell, self.column(0, 1, whole=True))

    def named(self, block, variable, cell, column):
        self.variables[block.name, variable, *(cell[role] for role in roles_of(block, variable))] = column
        return column

    def pay(self, block, attribute, cell, column):
        self.costs[block.name].append((self.in_objective(block.get(attribute, cell), hurts=1), column))

    def keep_capacity(self, block, uses):
        for key, terms in uses.items():
            self.row(terms, upper=self.ceiling(block.get("capacity", dict(key), inf)))

    def stated(self, terms):
        found = []
        for term in terms:
            labels = [term.cell[role] for role in roles_of(term.block, term.variable)]
            key = (term.block.name, term.variable, *labels)
            if term.variable == "total":
                found += [(term.factor * cost, column) for cost, column in self.costs[term.block.name]]
            elif key in self.variables:
                found.append((term.factor, self.variables[key]))
        return found

    def column(self, lower, upper, whole=False):
        self.highs.addVar(lower, upper)
        column = self.highs.getNumCol() - 1
        if whole:
            self.highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
        return column

    def row(self, terms, lower=-inf, upper=inf):
        factors = added_up(terms)
        self.highs.addRow(lower, upper, len(factors), list(factors), list(factors.values()))

    def ceiling(self, value):
        return self.limit(value, tight=0)

    def requirement(self, value):
        """Also a coefficient on the left of `<=`, where the high end tightens the row too."""
        return self.limit(value, tight=1)

    def limit(self, value, tight):
        settings = self.chain.uncertainty
        if isinstance(value, Fuzzy):
            return cut(value, settings["alpha"])[tight if settings["stance"] == "cautious" else 1 - tight]
        if isinstance(value, Normal):
            share = settings["beta"] if tight else 1 - settings["beta"]
            return max(0, NormalDist(value.mean, value.sd).inv_cdf(share))
        return value

    def in_objective(self, value, hurts):
        settings = self.chain.uncertainty
        if not isinstance(value, Fuzzy) or settings["objective"] == "expected":
            return expected(value)
        return value.likely if settings["objective"] == "likely" else cut(value, settings["alpha"])[hurts]


def cut(value, alpha):
    return value.low + alpha * (value.likely - value.low), value.high - alpha * (value.high - value.likely)


def expected(value):
    if isinstance(value, Fuzzy):
        return (value.low + 2 * value.likely + value.high) / 4
    return value.mean if isinstance(value, Normal) else value


def shared(cell):
    return tuple((role, label) for role, label in cell.items() if role not in ("item", "recipe", "tier"))


def added_up(terms):
    factors = defaultdict(float)
    for factor, column in terms:
        factors[column] += factor
    return factors
