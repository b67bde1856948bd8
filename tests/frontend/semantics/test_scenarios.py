import pytest

SPEC = """
periods = 1..2
items material = [wood, glue]
items product = [chair]
echelon works = [w]
param base = 2
param price[material] = {wood: 5 * base, glue: 1}
supply buy: material at works { cost = price }
make build: product at works { uses[product, material] = [[2, 1]] }
demand orders: product at works { quantity = 10 }

scenario dear { base = 3; buy.cost[glue] = buy.cost + base }
scenario unsure { orders.quantity = fuzzy(5, 10, 20); uncertainty.alpha = 0.5 }
"""


@pytest.mark.parametrize(
    ("scenario", "lines", "cost"),
    [
        (None, [], 20 * 21),
        (None, ["base=1"], 20 * 11),
        (None, ["base=base+1", "base=2*base"], 20 * 61),
        (None, ["price={wood: 1, glue: 2}"], 20 * 4),
        (None, ["price[wood]=0"], 20),
        (None, ["buy.cost=0.5*buy.cost"], 10 * 21),
        (None, ["build.cost=4"], 20 * 25),
        (None, ["build.cost[2]=4", "orders.quantity[period]=[1, 2]"], 21 + 2 * 25),
        (None, ["build.uses=2*build.uses"], 20 * 42),
        (None, ["build.uses[chair, glue]=0"], 20 * 20),
        (None, ["periods=1..5"], 50 * 21),
        # Wood follows the new base. Glue's line reads the base from before: 1 + 2.
        ("dear", [], 20 * 33),
        ("dear", ["buy.cost=2*buy.cost"], 20 * 66),
        ("unsure", [], 30 * 21),
        ("unsure", ["uncertainty.alpha=0"], 40 * 21),
    ],
)
def test_changes(solved, scenario, lines, cost):
    assert solved(SPEC, overrides=lines, scenario=scenario).objective.value == pytest.approx(cost)


def test_include_reads_either_spelling_with_paths_from_its_own_file(solved, write):
    write("shop,quantity\ns1,4\n", "parts/orders.csv")
    write("demand:\n  orders: {items: goods, at: shop, data: 'table(\"orders.csv\")'}\n", "parts/orders.yaml")
    spec = 'include "parts/orders.yaml"\nitems goods = [box]\nechelon shop = [s1]\nsupply s: '
    spec += "goods at shop { cost = 3 }"
    assert solved(spec).objective.value == 12
