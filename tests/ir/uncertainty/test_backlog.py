"""Late sales under a ceiling keep beta, by a count over all outcomes."""

import itertools
import math
import random

import pytest

import pdpdsl
from pdpdsl.compiler.pipeline import compile_source
from pdpdsl.compiler.source import Changes, read_source
from pdpdsl.frontend.syntax.printing.formulas import expression_text
from pdpdsl.output.math.outline import outline
from tests.frontend.blocks.solving import solved

SPEC = """
periods = 1..{periods}
items goods = [unit]
echelon shop = [{shops}]
param common = random(100 with 0.9, 20 with 0.1)
supply buy: goods at shop {{ cost[period] = {costs} }}
demand orders: goods at shop {{ quantity{quantity}; price = 10; treat_as = ceiling; shortage = backorder }}
uncertainty {{ beta = {beta} }}
"""
RARELY_LOW = " = random(100 with 0.9, 20 with 0.1)"


def spec(write, costs, quantity=RARELY_LOW, beta=0.9, shops="main"):
    return write(SPEC.format(periods=len(costs), costs=costs, quantity=quantity, beta=beta, shops=shops))


def weakest(sales, demands):
    """The least probability, over the periods, that the sales find buyers."""
    held, backlogs = [], {0: 1.0}
    for sold, outcomes in zip(sales, demands, strict=True):
        after, held = {}, [*held, 0.0]
        for (waiting, one), (demand, other) in itertools.product(backlogs.items(), outcomes.items()):
            left = round(waiting + demand - sold, 5)
            held[-1] += one * other * (left >= 0)
            after[max(left, 0)] = after.get(max(left, 0), 0) + one * other
        backlogs = after
    return min(held)


@pytest.mark.parametrize(
    ("costs", "quantity", "profit"),
    [
        ([1, 1, 1], RARELY_LOW, 300 * 9),  # on time, each period's ceiling holds
        ([9, 9, 1], RARELY_LOW, 220 * 9),  # P(220 or more) is 0.972, and P(300) is 0.729
        ([9, 9, 1], " = common", 300 * 9),  # periods that move together do add up
        ([9, 9, 1], " = normal(100, 10)", 3 * (100 - 12.815515655) * 9),
    ],
)
def test_by_hand(write, costs, quantity, profit):
    assert solved(spec(write, costs, quantity, shops="a, b")).objective.value == pytest.approx(2 * profit)


def test_beta_below_a_half(write):
    found = solved(spec(write, [9, 1], " = normal(100, 10)", beta=0.1)).objective.value
    assert found == pytest.approx((200 + 12.815515655 * math.sqrt(2)) * 9)


@pytest.mark.parametrize("seed", range(12))
def test_random_plans_keep_beta_and_beat_selling_on_time(write, seed):
    rng, count = random.Random(seed), 15 if seed < 2 else 4
    beta, costs = rng.choice([0.7, 0.8, 0.9]), sorted(rng.choices(range(1, 10), k=count), reverse=True)
    demands = [{rng.randint(5, 9) * 10: 0.9, rng.randint(0, 4) * 10: 0.1} for _ in costs]
    written = ", ".join("random({} with 0.9, {} with 0.1)".format(*outcomes) for outcomes in demands)
    result = solved(spec(write, costs, f"[period] = [{written}]", beta))
    assert weakest(result["orders.sold"].values.ravel(), demands) >= beta - 1e-9
    on_time = sum((10 - cost) * max(outcomes) for cost, outcomes in zip(costs, demands, strict=True))
    assert result.objective.value >= on_time - 1e-6


def test_a_market_without_limit_begins_a_new_total(write):
    low = RARELY_LOW.removeprefix(" = ")
    path = spec(write, [9, 10, 9, 1], f"[period] = [{low}, inf, {low}, {low}]")
    assert solved(path).objective.value == pytest.approx(100 + 120 * 9)


def test_the_printed_rules_name_each_number(write):
    sections = outline(compile_source(read_source(spec(write, [9, 9, 1])), Changes())).sections
    printed = {e.name: [expression_text(one.node) for one in e.formulas] for s in sections for e in s.entries}
    shrinks, remains = printed["orders.shortage"]
    assert "most_waiting" in shrinks and "doubtful" in remains
    assert "excused" in printed["orders.final_backlog"][0]


def test_sales_that_must_be_late_and_cannot_be_counted_on_are_explained(write):
    changes = ["orders.price = 0", "buy.limit[period] = [0, 0, 500]"]
    result = pdpdsl.load(spec(write, [9, 9, 1]), overrides=changes).solve(driver="exact", workers=1)
    assert result.status == "infeasible"
    assert "`orders.shortage` counts on late sales only" in "".join(map(str, result.diagnostics))
