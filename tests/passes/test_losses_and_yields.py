"""Flow bounds where goods are lost, yielded beside others, or ordered in multiples, worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

from pdpdsl.frontend.blocks.ledger import Follower
from pdpdsl.passes.flows import flow_bounds
from pdpdsl.passes.ripples import ripple
from tests.passes.matrices import flows_from, lines_of, sparse_of

INF = np.inf
# A batch of item 2 takes 2 to 4 of item 0 and 5 of item 1, and yields 3 to 6 of item 3.
USES, YIELDS = [(2, 0, 2), (2, 0, 4), (2, 1, 5)], [(2, 3, 3), (2, 3, 6)]


@pytest.mark.parametrize(
    ("given", "batches", "needed"),
    [
        ({"wanted": [0, 0, 10, 0]}, 10, [40, 50, 10, 0]),
        ({"wanted": [0, 0, 0.5, 0], "markups": [1, 1, 2, 1]}, 1, [4, 5, 0.5, 0]),
        ({"wanted": [0, 0, 0, 30]}, 10, [40, 50, 0, 30]),
        ({"spare": [20, 0, 0, 0]}, 10, [0, 50, 0, 0]),
        ({"started": [0, 0, 10, 0]}, 0, [40, 50, 0, 0]),
        ({"markups": [INF] * 4}, 0, [0] * 4),
        ({"spare": [INF, 0, 0, 0]}, INF, [0, INF, 0, 0]),
    ],
)
def test_an_amount_spreads_through_a_recipe(given, batches, needed):
    amounts = {"markups": [1] * 4} | dict.fromkeys(("wanted", "spare", "started"), (0,) * 4) | given
    found = ripple(
        lines_of(USES, 4), lines_of(YIELDS, 4), *(np.array(one, float) for one in amounts.values())
    )
    np.testing.assert_allclose(found, [[0, 0, batches, 0], needed], atol=1e-9)


def bounds(flows, upper, matrix=(), lower=None):
    count, upper = len(upper), np.array(upper, float)
    lower, sides = np.array(lower or [0] * count, float), np.zeros(len(matrix))
    sparse = sparse_of(np.reshape(matrix, (-1, count)), sides, sides, lower, upper)
    return flow_bounds(flows, sparse.at_most(), sides > 0, np.zeros(count, bool), lower, upper)


@pytest.mark.parametrize(("most", "expected"), [(INF, [20, 10, 30]), (4, [8, 4, 12])])
def test_a_by_product_that_is_sold_calls_for_batches(most, expected):
    """A batch of item 1 takes 2 of item 0 and yields 3 of item 2, of which 30 are sold."""
    roles = ["source", "source", "stock", "sale"]
    flows = flows_from([0, 1, 2, 2], [0] * 4, roles, [0] * 3, [(1, 0, 2)], [(1, 2, 3)])
    assert bounds(flows, [INF, most, INF, 30])[:3] == pytest.approx(expected)


def test_what_is_lost_on_the_way_must_be_made_and_its_input_bought():
    flows = flows_from([0, 1, 1], [0] * 3, ["source", "source", "sale"], [0, 0], [(1, 0, 3)])
    flows = replace(flows, markups=np.array([1, 2.0, 1]), item_markups=np.array([1, 2.0]))
    assert bounds(flows, [INF, INF, 10]).tolist() == [60, 20, 10]


@pytest.mark.parametrize(
    ("rows", "least", "most"), [([], 0, 10 + 7), ([], 1, INF), ([[0, 0, 1, -1]], 0, INF)]
)
def test_an_order_in_multiples_adds_one_multiple_unless_its_count_is_constrained(rows, least, most):
    """The columns are the order, the sale, the number of multiples of 7, and a variable of the user's."""
    flows = flows_from([0, 0, -1, -1], [0] * 4, ["source", "sale", "", ""], [0])
    flows = replace(flows, followers=(Follower(np.array([2]), np.array([0]), np.array([7.0])),))
    assert bounds(flows, [INF, 10, INF, INF], [[1, 0, -7, 0], *rows], [0, 0, least, 0])[0] == most


def test_two_multiples_in_one_chain_get_no_bound():
    flows = flows_from([0, 1, 1, -1, -1], [0] * 5, ["source", "source", "sale", "", ""], [0, 0], [(1, 0, 1)])
    flows = replace(flows, followers=(Follower(np.array([3, 4]), np.array([0, 1]), np.array([7.0, 5])),))
    found = bounds(flows, [INF, INF, 1, INF, INF], [[1, 0, 0, -7, 0], [0, 1, 0, 0, -5]])
    assert (found[:2] >= 35).all()


def test_two_inputs_in_multiples_must_come_out_even():
    """A good takes one of each input. They come in 7s and 5s, so one sale takes 35 of all."""
    roles = ["source", "source", "source", "sale", "", ""]
    flows = flows_from([0, 1, 2, 2, -1, -1], [0] * 6, roles, [0] * 3, [(2, 0, 1), (2, 1, 1)])
    flows = replace(flows, followers=(Follower(np.array([4, 5]), np.array([0, 1]), np.array([7.0, 5])),))
    found = bounds(flows, [INF, INF, INF, 1, INF, INF], [[1, 0, 0, 0, -7, 0], [0, 1, 0, 0, 0, -5]])
    assert (found[:3] >= 35).all()


def test_one_input_in_multiples_keeps_its_bound():
    """10 are sold and 7 more may be made of a spare multiple, which may also be left as it is."""
    flows = flows_from([0, 1, 1, -1], [0] * 4, ["source", "source", "sale", ""], [0, 0], [(1, 0, 1)])
    flows = replace(flows, followers=(Follower(np.array([3]), np.array([0]), np.array([7.0])),))
    assert bounds(flows, [INF, INF, 10, INF], [[1, 0, 0, -7]])[:2].tolist() == [17 + 7, 17]


def test_a_by_product_may_be_used_up_by_another_recipe():
    """10 batches of item 1 yield 30 of item 2, which are enough for 5 batches of item 3."""
    uses, yields = lines_of([(1, 0, 2), (3, 2, 6)], 4), lines_of([(1, 2, 3)], 4)
    batches, _ = ripple(uses, yields, np.ones(4), np.array([0, 10.0, 0, 0]), np.zeros(4), np.zeros(4))
    assert batches == pytest.approx([0, 10, 0, 5])
