import numpy as np
import pytest

from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.incumbent import Incumbent
from pdpdsl.solver.search.crossover import partition_crossover
from tests.solver.small_problems import Builder


@pytest.mark.parametrize(("room", "cost"), [(2, 1 + 2), (1, None)])
def test_a_child_takes_the_better_half_of_each_parent_if_both_fit(room, cost):
    """Two shops, each with a cheap and a dear source. Each parent serves another shop cheaply."""
    model = Builder()
    flows = [model.column(price) for price in (1, 5, 2, 9)]
    for shop in (flows[:2], flows[2:]):
        model.row(dict.fromkeys(shop, 1), 1, 1)
    model.row(dict.fromkeys(flows[::2], 1), upper=room)
    incumbent = Incumbent(model.problem(), 0.0, Clock())
    mother, father = (incumbent.offer(np.array(plan, dtype=float)) for plan in ([1, 0, 0, 1], [0, 1, 1, 0]))
    child = partition_crossover(incumbent, mother, father)
    assert (child and child.cost) == cost
