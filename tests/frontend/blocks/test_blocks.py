"""Each rule of each block, on a chain small enough to plan by hand."""

import pytest

import pdpdsl
from tests.frontend.blocks.solving import optimum, refusal, solved

SETS = """
periods = 1..3
items good = [a]
items pair = [b, c]
echelon home = [h]
echelon plant = [p, q]
echelon shop = [s]
set mode = [road, rail]
"""
BUY = "supply buy: good at home { cost = 1 }\n"
KEEP = "stock keep: good at home { cost = 1 }\n"
WANT = "demand want: good at home { quantity = 10 }\n"
FREE = "supply buy: good at plant {}\n"
SHOP = "demand want: good at shop { quantity = 10 }\n"
PAIRS = "demand want: pair at home { quantity = 10; shortage = lost; penalty = 5 }\n"


def supply(attributes, items="good", site="home"):
    return f"supply buy: {items} at {site} {{ {attributes} }}\n"


def make(attributes, items="good"):
    return f"make work: {items} at home {{ {attributes} }}\n"


def stock(attributes, items="good"):
    return f"stock keep: {items} at home {{ {attributes} }}\n"


def lanes(attributes, header="good from plant to shop"):
    return f"lanes ship: {header} {{ {attributes} }}\n"


def demand(attributes):
    return f"demand want: good at home {{ {attributes} }}\n"


def sites(attributes, echelon="plant"):
    return f"sites run: {echelon} {{ {attributes} }}\n"


RISING = "cost[period] = [1, 5, 9]"
BY_PLANT = "cost[plant] = [1, 2]"
PAIR_TRADE = supply("", "pair", "plant") + PAIRS.replace("home", "shop")
PAIR_LANES = "pair from plant to shop"

CASES = {
    "nothing is carried without stock": (supply(RISING) + WANT, 10 + 50 + 90),
    "nothing vanishes": (supply("minimum = 11") + WANT, "infeasible"),
    "a second price tier": (
        supply("cost = 1; limit = 6") + "supply more: good at home { cost = 3 }\n" + WANT,
        3 * (6 + 12),
    ),
    "limit is for one item": (supply("limit = 8", "pair") + PAIRS, 3 * 4 * 5),
    "capacity is for all items": (supply("capacity = 8", "pair") + PAIRS, 3 * 12 * 5),
    "one set-up for all periods": (supply("setup_cost = 100") + KEEP + WANT, 100 + 20 + 10),
    "a batch larger than all demand": (supply("cost = 1; min_batch = 50") + KEEP + WANT, 50 + 40 + 30 + 20),
    "no batch, no minimum": (supply("min_batch = 50") + demand("quantity = 0"), 0),
    "a set-up's time": (make("capacity = 20; time = 2; setup_time = 6", "pair") + PAIRS, 3 * 13 * 5),
    "work that takes no time still needs its set-up": (
        make("capacity = 5; time = 0; setup_time = 6") + demand("quantity = 1; shortage = lost; penalty = 2"),
        6,
    ),
    "a batch takes its inputs when it starts": (
        supply(RISING, "pair")
        + make("uses[good, pair] = {a: {b: 2}}; lead_time = 2")
        + demand("quantity[period] = [0, 0, 10]"),
        20,
    ),
    "a batch takes its capacity when it starts": (
        make("capacity[period] = [4, 99, 99]; lead_time = 2")
        + demand("quantity[period] = [0, 0, 10]; shortage = lost; penalty = 1"),
        6,
    ),
    "a recipe of two levels": (
        BUY
        + make("uses[pair, good] = {b: {a: 3}}; uses[pair, input in pair] = {c: {b: 2}}", "pair")
        + "demand want: pair at home { quantity[pair] = [1, 10] }",
        3 * (1 + 20) * 3,
    ),
    "a recipe that uses its own product": (
        make("cost = 1; uses[good, input in good] = 0.2") + WANT,
        30 / 0.8,
    ),
    "stock is charged at each period's end": (supply(RISING) + KEEP + WANT, 30 + 20 + 10),
    "initial stock": (BUY + stock("cost = 1; initial = 25") + WANT, 5 + 15 + 5),
    "initial stock is not thrown away": (stock("cost = 1; initial = 40") + WANT, 30 + 20 + 10),
    "final stock": (BUY + stock("cost = 1; final = 4") + WANT, 34 + 4),
    "minimum stock": (BUY + stock("cost = 1; minimum = 4") + WANT, 34 + 12),
    "space": (supply(RISING) + stock("space = 2; capacity = 10") + WANT, 15 + 10 * 5 + 5 * 9),
    "a gap in the stock's periods": (supply(RISING) + stock('where = period != "2"') + WANT, 20 + 90),
    "a fixed cost in each period": (FREE + lanes("fixed_cost = 7") + SHOP, 21),
    "one fixed cost for all items": (PAIR_TRADE + lanes("fixed_cost = 7", PAIR_LANES), 21),
    "load": (
        PAIR_TRADE + lanes("load[pair] = [1, 4]; capacity[plant] = [18, 0]", PAIR_LANES),
        3 * 8 * 5,
    ),
    "what has no load still needs its route": (
        FREE + lanes("load = 0; capacity = 0; fixed_cost = 7") + SHOP,
        21,
    ),
    "a minimum load holds on open routes alone": (
        FREE + lanes(f"{BY_PLANT}; min_load[plant] = [11, 0]") + SHOP,
        60,
    ),
    "a minimum load counts load": (
        FREE + lanes(f"{BY_PLANT}; load = 2; min_load[plant] = [20, 0]") + SHOP,
        30,
    ),
    "a flow is charged in the period in which it starts": (
        FREE + lanes(f"{RISING}; lead_time = 1") + SHOP.replace("= 10", "[period] = [0, 10, 10]"),
        10 + 50,
    ),
    "two origins": (FREE + lanes(f"{BY_PLANT}; limit[plant] = [6, 10]") + SHOP, 3 * (6 + 8)),
    "a single source": (FREE + lanes(f"{BY_PLANT}; limit[plant] = [6, 10]; single_source = true") + SHOP, 60),
    "a single source may use two modes": (
        FREE
        + lanes(f"{BY_PLANT}; limit = 5; single_source = true", "good from plant to shop by mode")
        + SHOP,
        30,
    ),
    "a single source may change between periods": (
        FREE + lanes("cost[plant, period] = [[1, 9, 1], [9, 1, 9]]; single_source = true") + SHOP,
        30,
    ),
    "no lane leads from a site to itself": (
        lanes("cost[here] = [-1, 5]; limit = 1", "good from plant as here to plant as there"),
        0,
    ),
    "a cycle that pays is run": (
        lanes(
            "cost[here] = [-5, 1]; limit[here] = [8, inf]; fixed_cost = 1",
            "good from plant as here to plant as there",
        ),
        3 * (8 * -4 + 2),
    ),
    "equal labels in two sets are two sites": (
        "echelon twin = [h]\n" + supply("", site="twin") + lanes("cost = 2", "good from twin to home") + WANT,
        60,
    ),
    "a subset shares its sites": (
        "echelon hub in plant = [q]\n" + supply(BY_PLANT, site="plant") + WANT.replace("home", "hub"),
        60,
    ),
    "lost sales stay lost": (
        supply("limit[period] = [0, 99, 99]") + demand("quantity = 10; shortage = lost; penalty = 3"),
        30,
    ),
    "a backorder is charged for each period's end": (
        supply("limit[period] = [0, 0, 99]") + demand("quantity = 10; shortage = backorder; penalty = 3"),
        (10 + 20) * 3,
    ),
    "no backlog is left": (supply("limit = 9") + demand("quantity = 10; shortage = backorder"), "infeasible"),
    "a final backlog": (BUY + demand("quantity = 10; shortage = backorder; final_backlog = 4"), 26),
    "a final backlog that just suffices": (
        demand("quantity[period] = [0.1, 0.2, 0]; shortage = backorder; final_backlog = 0.3"),
        0,
    ),
    "a backorder outlives its order's period": (
        supply("limit[period] = [0, 0, 99]")
        + demand('where = period == "1"; quantity = 10; shortage = backorder; penalty = 3'),
        60,
    ),
    "a minimum fill": (BUY + demand("quantity = 10; shortage = lost; min_fill = 0.4"), 12),
    "late deliveries count towards the fill": (
        supply("limit[period] = [5, 5, 99]")
        + demand("quantity = 10; shortage = backorder; penalty = 1; min_fill = 0.5"),
        5 + 10,
    ),
    "a price makes it a profit": (BUY + demand("quantity = 10; price = 4"), 90),
    "demand must be met at a loss": (supply("cost = 5") + demand("quantity = 10; price = 4"), -30),
    "nothing is unmet in a market without limit": (
        supply("limit = 7") + demand("quantity = inf; price = 2; shortage = lost; penalty = 100"),
        42,
    ),
    "profit without limit": (BUY + demand("quantity = inf; price = 2"), "unbounded"),
    "a site is paid for once": (FREE + lanes(BY_PLANT) + SHOP + sites("open_cost[plant] = [25, 0]"), 55),
    "a site's capacity is for each period": (FREE + lanes(BY_PLANT) + SHOP + sites("capacity = 6"), 3 * 14),
    "a site's capacity counts what it sells": (
        FREE
        + lanes(BY_PLANT)
        + SHOP
        + "demand door: good at plant { quantity = 4 }\n"
        + sites("capacity = 10"),
        3 * 14,
    ),
    "fewest sites": (FREE + lanes("") + SHOP + sites("open_cost = 5; min_open = 2"), 10),
    "most sites": (FREE + lanes("") + SHOP + sites("capacity = 6; max_open = 1"), "infeasible"),
    "a closed site buys nothing": (
        supply("cost = -1; limit = 2") + stock("") + sites("open_cost = 7", "home"),
        0,
    ),
    "a closed site keeps its stock, and sells none": (
        stock("cost = 1; initial = 2")
        + demand("quantity = 2; shortage = lost")
        + sites("open_cost = 7", "home"),
        6,
    ),
    "a constraint on set-ups that cost nothing": (
        BUY + KEEP + WANT + "constraint once: sum(buy.setup[a, h, t] for t in period) <= 1",
        30 + 30,
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_optimum(case, write):
    text, value = CASES[case]
    assert optimum(write(SETS + text)) == pytest.approx(value, abs=1e-6)


FAULTS = {
    "lane too slow": (FREE + lanes("lead_time = 1") + SHOP, "unreached-demand"),
    "no lane": (FREE + SHOP, "unreached-demand"),
    "a minimum where nothing can start": (make("minimum = 1; lead_time = 1") + KEEP, "never-holds"),
    "initial stock with nowhere to go": (stock('initial = 1; where = period != "1"'), "never-holds"),
    "a share of no limit": (BUY + demand("quantity = inf; min_fill = 0.5"), "wrong-value"),
    "a share above 1": (BUY + demand("quantity = 1; min_fill = 80"), "wrong-value"),
    "half a period": (make("lead_time = 0.5") + WANT, "wrong-value"),
    "a negative limit": (supply("limit = -1") + WANT, "wrong-value"),
    "a negative input": (make("uses[good, pair] = -1") + WANT, "wrong-value"),
    "an endless cost": (supply("cost = inf") + WANT, "wrong-value"),
    "no quantity": (BUY + demand("price = 1"), "missing-attribute"),
}


@pytest.mark.parametrize("case", FAULTS)
def test_fault(case, write):
    text, code = FAULTS[case]
    assert refusal(write(SETS + text)).code == code


def test_unmet_is_the_backlog(write):
    text = supply("limit[period] = [4, 0, 99]") + demand("quantity = 10; shortage = backorder; penalty = 1")
    result = solved(write(SETS + text))
    assert result["want.unmet"].values.ravel() == pytest.approx([6, 16, 0])
    assert result["want.sold"].values.ravel() == pytest.approx([4, 0, 26])


def test_routes_exist_only_where_something_needs_them(write):
    path = write(SETS + FREE + lanes("fixed_cost[plant] = [7, 0]") + SHOP)
    model = pdpdsl.load(path).compile()
    assert model.routes == ("ship.open",)
    assert model.linopy.binaries.nvars == 3
