"""HiGHS's probing cuts off the optimum of these draws, and then calls a dearer plan optimal."""

import itertools
import random

import pytest

import pdpdsl


def least_cost(demands, pallet):
    """Wagner and Whitin's recursion, on the demands so far rounded up to whole pallets."""
    sold = [0, *itertools.accumulate(demands)]
    bought, best = [-(-amount // pallet) * pallet for amount in sold], [0]
    for last in range(1, len(sold)):
        held = [
            2 * sum(bought[last] - amount for amount in sold[start + 1 : last + 1]) for start in range(last)
        ]
        best.append(
            min(best[start] + 300 * (bought[last] > bought[start]) + held[start] for start in range(last))
        )
    return best[-1]


@pytest.mark.parametrize("seed", [4, 5, 6, 12, 18])
def test_lot_sizing_in_whole_pallets(seed, tmp_path):
    draw = random.Random(seed)
    demands, pallet = [draw.randint(10, 120) for _ in range(12)], draw.choice([12, 24, 40])
    (tmp_path / "model.pdp").write_text(f"""periods = 1..12
items goods = [box]
echelon plant = [works]
supply buy: goods at plant {{ setup_cost = 300 }}
stock store: goods at plant {{ cost = 2 }}
demand orders: goods at plant {{ quantity[period] = {demands} }}
var pallets[period]: integer
constraint whole[t in period]: buy.quantity[box, works, t] == {pallet} * pallets[t]
""")
    result = pdpdsl.load(tmp_path / "model.pdp").solve(driver="exact", gap=0, workers=1)
    assert (result.status, result.objective.value) == ("optimal", pytest.approx(least_cost(demands, pallet)))
