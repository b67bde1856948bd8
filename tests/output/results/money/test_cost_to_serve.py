"""Cases that are worked by hand."""

import pytest

from tests.output.results.money.balancing import assert_books_balance, served, solved, unallocated


@pytest.fixture
def plan(write):
    def plan_of(text):
        document = solved(write("language 2\n" + text))
        assert_books_balance(document)
        return document

    return plan_of


def test_a_recipe_stock_and_a_shared_depot(plan):
    """One batch of 100 costs 200 × 3 for flour, and 100 + 200 to bake. It goes to the depot for 100 + 50.

    That is 6, 3 and 1.5 a loaf. 60 wait a day for 0.5 each. The depot's 400 is 4 on each loaf that it sends.
    """
    document = plan("""
        periods = [mon, tue]
        items material = [flour]
        items product = [loaf]
        echelon plant = [mill]
        echelon depot = [hub]
        echelon shop = [near, far]
        supply buy: material at plant { cost = 3 }
        make bake: product at plant { uses[product, material] = 2; cost = 1; setup_cost = 200 }
        lanes trunk: product from plant to depot { cost = 1; fixed_cost = 50 }
        sites depots: depot { open_cost = 400; handling_cost = 0.25 }
        stock store: product at depot { cost = 0.5 }
        lanes van: product from depot to shop { cost[shop] = [1, 5] }
        demand sales: product at shop { quantity[shop, period] = [[30, 20], [10, 40]]; price = 18 }
    """)
    rows = {(row["shop"], row["period"]): row for row in document["cost_to_serve"]}
    assert {key: row["value"] for key, row in rows.items()} == pytest.approx(
        {("near", "mon"): 472.5, ("near", "tue"): 325, ("far", "mon"): 197.5, ("far", "tue"): 810}
    )
    assert rows["far", "tue"] == {
        **{"block": "sales", "product": "loaf", "shop": "far", "period": "tue"},
        **{"quantity": 40, "revenue": 720, "value": 810},
        "parts": {"buy": 240, "bake": 120, "trunk": 60, "depots": 170, "store": 20, "van": 200},
    }
    assert (document["unallocated"], document["unallocated_parts"]) == (0, [])

    assert document["costs"] == {
        **{"buy.quantity": [600], "bake.quantity": [100], "bake.setup": [200], "trunk.flow": [100]},
        **{"trunk.open": [50], "depots.open": [400], "store.level": [30], "van.flow": [30, 20, 50, 200]},
    }
    totals = {
        by: {row["label"]: (row["cost"], row["revenue"]) for row in document["cost_totals"][by]}
        for by in ("site", "item", "period")
    }
    assert totals == {
        "site": {"mill": (1050, 0), "hub": (755, 0), "near": (0, 900), "far": (0, 900)},
        "item": {"flour": (600, 0), "loaf": (755, 1800), None: (450, 0)},
        "period": {"mon": (1170, 720), "tue": (235, 1080), None: (400, 0)},
    }
    assert document["cost_totals"]["lane"][0] == {
        **{"block": "trunk", "from": "mill", "to": "hub", "by": None},
        **{"quantity": 100, "cost": 150, "parts": {"flow": 100, "open": 50}},
    }


def test_goods_mix_in_a_circle(plan):
    """a buys 10 at 1 and b 10 at 4, and each sends the other 10.

    A unit at a costs x and at b y, where 20 x = 10 + 10 y and 20 y = 40 + 10 x. So x = 2 and y = 3.
    """
    document = plan("""
        items goods = [box]
        echelon depot = [a, b]
        supply buy: goods at depot { cost[depot] = [1, 4]; limit = 10 }
        lanes swap: goods from depot as origin to depot as end { limit = 10 }
        demand sales: goods at depot { quantity = 10 }
        constraint back: swap.flow[box, b, a] >= 10
    """)
    assert served(document, "depot") == {"a": {"buy": 20}, "b": {"buy": 30}}


def test_a_circle_that_no_sale_draws_on_is_unallocated(plan):
    document = plan("""
        items goods = [box]
        echelon depot = [a, b, c]
        supply buy: goods at depot { cost = 2 }
        lanes swap: goods from depot as origin to depot as end { cost = 1; limit = 10; where = end != "c" }
        demand sales: goods at depot { quantity[depot] = [0, 0, 5] }
        constraint back: swap.flow[box, b, a] >= 10
    """)
    assert served(document, "depot") == {"c": {"buy": 10}}
    assert unallocated(document) == {("swap", "goes round in a circle"): 20}


def test_a_small_sale_bears_a_large_circle(plan):
    document = plan("""
        items goods = [box]
        echelon depot = [a, b]
        supply buy: goods at depot { cost[depot] = [1, 4] }
        lanes swap: goods from depot as origin to depot as end { cost = 0.001 }
        demand sales: goods at depot { quantity[depot] = [1, 0] }
        constraint back: swap.flow[box, b, a] >= 10000
    """)
    assert served(document, "depot") == {"a": {"buy": 1, "swap": 20}}


def test_what_arrives_pays_for_losses_and_lead_times_are_followed(plan):
    """For 36 in period 4, 40 are held in 3, 50 leave in 2, and they are ordered at the price of 1."""
    document = plan("""
        periods = 1..4
        items goods = [fish]
        echelon port = [quay]
        echelon shop = [stall]
        supply buy: goods at port { cost[period] = [2, 90, 90, 90]; lead_time = 1 }
        lanes road: goods from port to shop { cost = 1; loss = 0.2; lead_time = 1 }
        stock ice: goods at shop { cost = 0.5; loss = 0.1 }
        demand sales: goods at shop { quantity[period] = [0, 0, 0, 36] }
    """)
    assert served(document, "period") == {"4": {"buy": 100, "road": 50, "ice": 20}}


def test_goods_that_are_all_lost(plan):
    document = plan("""
        items goods = [fish]
        echelon port = [quay]
        echelon pit = [hole]
        supply buy: goods at port { cost = 2; minimum = 10 }
        lanes dump: goods from port to pit { cost = 1; loss = 1 }
        demand sales: goods at port { quantity = 6 }
    """)
    assert served(document, "port") == {"quay": {"buy": 12}}
    assert unallocated(document) == {("buy", "lost entirely"): 8, ("dump", "lost entirely"): 4}


def test_initial_stock_and_receipts_are_free_and_final_stock_keeps_its_cost(plan):
    """10 + 5 are free and 15 cost 4, so each of the 30 costs 2."""
    document = plan("""
        items goods = [box]
        echelon shop = [one]
        supply buy: goods at shop { cost = 4 }
        stock store: goods at shop { initial = 10; receipts = 5; final = 6; cost = 1 }
        demand sales: goods at shop { quantity = 24 }
    """)
    assert served(document, "shop") == {"one": {"buy": 48}}
    assert unallocated(document) == {("buy", "left in stock"): 12, ("store", "left in stock"): 6}


def test_a_tier_with_waste_after_the_shelf_life(plan):
    """100 at 5 and 10 for waste beat 90 at 10. The set-up's 20 is spread over the 100."""
    document = plan("""
        periods = 1..3
        items goods = [milk]
        echelon shop = [one]
        set tier = [small, large]
        supply buy: goods at shop by tier {
          cost[tier] = [10, 5]; min_batch[tier] = [0, 100]; setup_cost = 20
        }
        stock cold: goods at shop { shelf_life = 1; waste_cost = 1; cost = 2 }
        demand sales: goods at shop { quantity[period] = [60, 30, 0] }
    """)
    assert served(document, "period") == {"1": {"buy": 312}, "2": {"buy": 156, "cold": 60}}
    assert unallocated(document) == {("buy", "thrown away"): 52, ("cold", "thrown away"): 10}


def test_a_by_product_bears_only_its_own_costs(plan):
    document = plan("""
        items wood = [log, plank, chips]
        items sawn in wood = [plank]
        echelon mill = [one]
        echelon yard = [two]
        supply buy: wood at mill { cost = 7; limit[wood] = {log: inf, else: 0} }
        make saw: sawn at mill {
          uses[sawn, input in wood] = {plank: {log: 1}}
          yields[sawn, output in wood] = {plank: {chips: 0.2}}
          cost = 1
        }
        lanes cart: wood from mill to yard { cost = 2 }
        demand sales: wood at yard { quantity[wood] = [0, 100, 20] }
    """)
    assert served(document, "wood") == {"plank": {"buy": 700, "saw": 100, "cart": 200}, "chips": {"cart": 40}}


def test_a_route_is_shared_by_units_and_vehicles_by_load(plan):
    """The load is 10 × 3 + 30 × 1, in three vehicles."""
    document = plan("""
        items goods = [sofa, lamp]
        echelon plant = [one]
        echelon shop = [two]
        supply buy: goods at plant
        lanes road: goods from plant to shop {
          load[goods] = [3, 1]; fixed_cost = 80; vehicle_load = 25; vehicle_cost = 100
        }
        demand sales: goods at shop { quantity[goods] = [10, 30] }
    """)
    assert served(document, "goods") == {"sofa": {"road": 20 + 150}, "lamp": {"road": 60 + 150}}


def test_extra_hours_are_shared_by_the_hours_taken(plan):
    """Bread takes 20 + 10 for its set-up and cake 30 × 3. The 20 extra hours cost 80."""
    document = plan("""
        items goods = [bread, cake]
        echelon plant = [one]
        set machine = [oven]
        make bake: goods at plant {
          takes[goods, machine] = [[1], [3]]
          setup_takes[goods, machine] = [[10], [0]]
        }
        resource hours: machine at plant { capacity = 100; extra_cost = 4 }
        demand sales: goods at plant { quantity[goods] = [20, 30] }
    """)
    assert served(document, "goods") == {"bread": {"hours": 20}, "cake": {"hours": 60}}


def test_sites_over_time(plan):
    """The first opening is shared by 40 + 60 units, and the second is borne by 10."""
    document = plan("""
        periods = 1..5
        items goods = [crate]
        echelon depot = [coast]
        sites depots: depot by period { open_cost = 50; running_cost = 100; close_cost = 30 }
        supply buy: goods at depot
        demand sales: goods at depot { quantity[period] = [40, 60, 0, 0, 10] }
    """)
    assert served(document, "period") == {"1": {"depots": 120}, "2": {"depots": 130}, "5": {"depots": 150}}
    assert unallocated(document) == {("depots", "closing a site"): 30}


def test_a_site_is_used_by_what_it_holds_and_may_stand_idle(plan):
    document = plan("""
        periods = 1..3
        items goods = [crate]
        echelon depot = [coast]
        sites depots: depot by period { existing = true; running_cost = 100; close_cost = 500 }
        supply buy: goods at depot { limit[period] = [100, 0, 0] }
        stock store: goods at depot
        demand sales: goods at depot { quantity[period] = [25, 75, 0] }
    """)
    assert served(document, "period") == {"1": {"depots": 25}, "2": {"depots": 175}}
    assert unallocated(document) == {("depots", "paid for and not used"): 100}


def test_a_backlog_is_borne_by_the_sales_that_clear_it(plan):
    """10 wait after period 1, for 20. 4 are cleared, with 8. Then 11 wait, for 12 + 22, and 10 go."""
    document = plan("""
        periods = 1..3
        items goods = [box]
        echelon shop = [one]
        supply buy: goods at shop { limit[period] = [0, 4, 10] }
        demand sales: goods at shop {
          quantity[period] = [10, 5, 0]; shortage = backorder; penalty = 2; final_backlog = inf
        }
    """)
    assert served(document, "period") == {"2": {"sales": 8}, "3": {"sales": 34 * 10 / 11}}
    assert unallocated(document) == pytest.approx({("sales", "unmet demand"): 34 / 11 + 2})


def test_lost_sales_are_unallocated(plan):
    document = plan("""
        periods = 1..2
        items goods = [box]
        echelon shop = [one]
        supply buy: goods at shop { limit = 6; cost = 1 }
        demand sales: goods at shop { quantity[period] = [10, 5]; shortage = lost; penalty = 3 }
    """)
    assert served(document, "period") == {"1": {"buy": 6}, "2": {"buy": 5}}
    assert unallocated(document) == {("sales", "unmet demand"): 12}


def test_uncertain_money_is_expected_and_only_what_is_expected_earns(plan):
    document = plan("""
        items goods = [box]
        echelon shop = [one]
        supply buy: goods at shop { cost = fuzzy(2, 4, 10) }
        demand sales: goods at shop { quantity = uniform(0, 100); price = 20; treat_as = requirement }
        uncertainty { beta = 0.9 }
    """)
    (row,) = document["cost_to_serve"]
    assert (row["quantity"], row["revenue"], row["value"]) == (90, 50 * 20, 90 * (2 + 2 * 4 + 10) / 4)
    assert document["revenues"] == {"sales.sold": [1000]}


def test_an_index_may_have_the_name_of_a_key(plan):
    document = plan("""
        items parts = [bolt]
        echelon block = [one]
        set parts_ = [us]
        supply buy: parts at block { cost = 2 }
        demand sales: parts at block by parts_ { quantity = 3 }
    """)
    assert document["cost_to_serve"] == [
        {"block": "sales", "parts__": "bolt", "block_": "one", "parts_": "us"}
        | {"quantity": 3, "revenue": 0, "value": 6, "parts": {"buy": 6}}
    ]


def test_a_demand_without_combinations(plan):
    document = plan("""
        items goods = [box]
        echelon shop = [one]
        supply buy: goods at shop { cost = 2 }
        demand sales: goods at shop { quantity = 3 }
        demand none: goods at shop { quantity = 3; price = 1; min_fill = 0.5; where = false }
    """)
    assert served(document, "block") == {"sales": {"buy": 6}}
