"""Without limits or fixed costs no sale affects another, so each costs what a plan for it alone costs."""

from random import Random

import pytest

from tests.output.results.money.balancing import solved


def drawn_chain(seed):
    rng = Random(seed)

    def table(*sizes, most=9):
        return [table(*sizes[1:], most=most) if sizes[1:] else rng.uniform(0, most) for _ in range(sizes[0])]

    return f"""
        language 2
        periods = 1..5
        items material = [m1, m2]
        items product = [a, b]
        echelon plant = [p1, p2]
        echelon shop = [s1, s2, s3]
        set recipe = [old, new]
        supply buy: material at plant {{ cost[material, plant, period] = {table(2, 2, 5)}; lead_time = 1 }}
        stock raw: material at plant {{ cost[plant] = {table(2, most=1)}; loss = {rng.uniform(0, 0.1)} }}
        make mix: product at plant by recipe {{
          uses[product, material] = {table(2, 2, most=3)}
          cost[product, plant, recipe, period] = {table(2, 2, 2, 5, most=30)}
        }}
        sites plants: plant {{ handling_cost[plant] = {table(2)} }}
        lanes ship: product from plant to shop {{
          cost[plant, shop] = {table(2, 3, most=30)}; loss[plant] = {table(2, most=0.3)}; lead_time = 1
        }}
        lanes pass: product from shop as giver to shop as taker {{ cost[giver, taker] = {table(3, 3)} }}
        stock shelf: product at shop {{ cost[shop] = {table(3, most=2)} }}
        demand sales: product at shop {{
          quantity[product, shop] = {table(2, 3, most=50)}; where = position(period) > 3
        }}
    """


@pytest.mark.parametrize("seed", range(3))
def test_each_sale_costs_what_it_would_alone(seed, write):
    spec = write(drawn_chain(seed))
    sales = solved(spec)["cost_to_serve"]
    assert len(sales) == 12
    for row in Random(seed).sample(sales, 4):
        only = f"sales.quantity[{row['product']}, {row['shop']}, {row['period']}] = {row['quantity']}"
        alone = solved(spec, overrides=["sales.quantity = 0", only])
        assert row["value"] == pytest.approx(alone["objective"]["value"])
        assert row["parts"] == pytest.approx(
            {one["name"]: one["cost"] for one in alone["blocks"] if one["cost"]}
        )
