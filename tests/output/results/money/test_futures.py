"""With futures, a row's money is that of its own future, and all other money is the mean."""

import pytest

from pdpdsl.compiler import futures
from pdpdsl.output.results.saved_schema import SavedResult
from tests.frontend.blocks.oracle.planner_draws import draw_planner
from tests.frontend.blocks.oracle.spelling import write_chain
from tests.output.results.money.balancing import assert_books_balance, lines, served, solved, unallocated

# 40 are bought now, at 2 or 6. In the slow future 30 are left, and b buys nothing.
SHOPS = """
    language 2
    futures = [slow, busy]
    param probability[future] = [0.25, 0.75]
    items goods = [box]
    echelon depot = [hub]
    echelon shop = [a, b]
    supply buy: goods at depot { cost[future] = [2, 6] }
    sites depots: depot { open_cost = 80 }
    stock store: goods at depot
    lanes van: goods from depot to shop { cost = 1 }
    demand sales: goods at shop { quantity[shop, future] = [[10, 10], [0, 30]]; price = 20 }
    commit buy.quantity
    commit depots.open
    let levy = 0.1 * sales.revenue
    maximize net: total.profit - levy
"""


@pytest.mark.parametrize("terms_at_once", [1, 300_000])
def test_expected_money(write, monkeypatch, terms_at_once):
    monkeypatch.setattr(futures, "TERMS_AT_ONCE", terms_at_once)
    document = solved(write(SHOPS))
    assert_books_balance(document)
    SavedResult.model_validate(document)
    assert served(document, "shop") == {
        "a": {"buy": 0.25 * 20 + 0.75 * 60, "depots": 0.25 * 80 + 0.75 * 20, "van": 10},
        "b": {"buy": 0.75 * 180, "depots": 0.75 * 60, "van": 0.75 * 30},
    }
    assert [(row["quantity"], row["revenue"]) for row in document["cost_to_serve"]] == [
        (10, 200),
        (22.5, 450),
    ]
    assert unallocated(document) == {("buy", "left in stock"): 0.25 * 60}
    assert lines(document) == {"sales revenue": 650, "buy": -200, "depots": -80, "van": -32.5, "levy": -65}
    assert document["costs"] == {
        **{"buy.quantity": [200], "depots.open": [80]},
        **{"store.level": [0], "van.flow": [10, 10, 30]},
    }
    assert [(row["to"], row["quantity"]) for row in document["cost_totals"]["lane"]] == [
        ("a", 10),
        ("b", 22.5),
    ]


def test_the_weight_of_the_worst_futures_is_a_line(write):
    """The slow future makes 200 - 80 - 80 - 10 - 20, and the mean is 272.5."""
    document = solved(write(SHOPS + "uncertainty { risk_weight = 0.4; risk_level = 0.8 }"))
    assert lines(document)["weight of the worst futures"] == pytest.approx(0.4 * (10 - 272.5))
    assert_books_balance(document)


def test_a_future_without_probability_sells_nothing(write):
    document = solved(write(SHOPS), overrides=["probability[future] = [1, 0]"])
    assert served(document, "shop") == {"a": {"buy": 20, "depots": 80, "van": 10}}


@pytest.mark.parametrize("seed", [35, 58, 88])
def test_random_chains_with_a_sample_of_futures(seed, tmp_path):
    spec = write_chain(draw_planner(seed), tmp_path)[0]
    spec.write_text(spec.read_text(encoding="utf-8") + "\nfutures = sample(2, seed = 1)\n", encoding="utf-8")
    assert_books_balance(solved(spec, gap=0.05))
