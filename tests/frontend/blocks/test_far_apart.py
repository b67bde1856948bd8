"""Depots whose numbers lie far apart in ways that no change of units mends. PDPDSL_DRAWS asks for more."""

import os
from fractions import Fraction
from itertools import product
from random import Random

import pdpdsl

DRAWS = int(os.environ.get("PDPDSL_DRAWS", "24"))
ITEMS, DEPOTS, SHOPS = range(2), range(3), range(3)


class Depots:
    """Without capacities, so each order takes the cheapest way that is open, or is lost."""

    def __init__(self, seed):
        random = Random(seed)

        def numbers(count, centre):
            middle, spread = random.uniform(-centre, centre), random.choice([0.5, 0.5, 2, 5])
            return [float(f"{10 ** (middle + random.uniform(-spread, spread)):.4g}") for _ in range(count)]

        self.demand = [numbers(len(SHOPS), 5) for _ in ITEMS]
        self.freight = [[rates[d::3] for d in DEPOTS] for rates in (numbers(9, 5) for _ in ITEMS)]
        self.rent, self.toll = numbers(len(DEPOTS), 5), numbers(len(DEPOTS), 5)
        self.penalty = [random.choice([1e14, 1e9, *numbers(1, 5)]) for _ in SHOPS]
        self.limit = random.choice(["inf", "inf", 1e12, 1e30])

    def __str__(self):
        return f"""
            items goods = [heavy, light]
            echelon depot = d1..d3
            echelon shop = s1..s3
            supply buy: goods at depot {{ limit = {self.limit} }}
            sites depots: depot {{ open_cost[depot] = {self.rent} }}
            lanes ship: goods from depot to shop {{
              cost[goods, depot, shop] = {self.freight}
              fixed_cost[depot] = {self.toll}
            }}
            demand orders: goods at shop {{
              quantity[goods, shop] = {self.demand}; shortage = lost; penalty[shop] = {self.penalty}
            }}
        """

    def optimum(self):
        def subsets(members):
            return [
                [m for m, has in zip(members, marks, strict=True) if has]
                for marks in product((0, 1), repeat=len(members))
            ]

        def served(shop, depots):
            rates = ([self.penalty[shop], *(self.freight[i][d][shop] for d in depots)] for i in ITEMS)
            orders = (Fraction(min(own)) * Fraction(self.demand[i][shop]) for i, own in enumerate(rates))
            return sum(orders) + sum(Fraction(self.toll[d]) for d in depots)

        return float(
            min(
                sum(Fraction(self.rent[d]) for d in opened)
                + sum(min(served(shop, used) for used in subsets(opened)) for shop in SHOPS)
                for opened in subsets(DEPOTS)
            )
        )


def verdict(seed, write, driver="exact"):
    depots = Depots(seed)
    result = pdpdsl.load(write(str(depots))).solve(driver=driver, gap=0, workers=1, time_limit=20)
    best, found = depots.optimum(), result.objective
    if found.bound is not None and found.bound > best * (1 + 1e-6):
        return f"the bound {found.bound} is above {best}"
    if found.value is not None and found.value < best * (1 - 1e-6):
        return f"the value {found.value} is below {best}"
    if result.status == "optimal":
        return "proved" if found.value <= best * (1 + 1e-6) else f"{found.value} is not {best}"
    is_explained = any("proved" in one.message for one in result.diagnostics if one.code == "number-range")
    return "unproved" if result.status == "feasible" and is_explained else f"{result.status} without a reason"


def test_no_claim_is_false_and_what_is_not_proved_is_explained(write):
    verdicts = {seed: verdict(seed, write) for seed in range(DRAWS)}
    assert {seed: one for seed, one in verdicts.items() if one not in ("proved", "unproved")} == {}
    assert list(verdicts.values()).count("proved") >= 0.9 * DRAWS
