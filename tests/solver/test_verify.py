import numpy as np
import pytest

from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.verify import checked_plan, is_plan, without_idle_routes
from tests.solver.small_problems import Builder


@pytest.fixture
def lane():
    """Five units must arrive, by a route or at a high price."""
    model = Builder()
    flow, route, bought = model.column(1), model.route(100), model.column(50, upper=5)
    model.row({flow: 1, route: -1e8}, upper=0)
    model.row({flow: 1, bought: 1}, 5, 5)
    return model.problem()


@pytest.mark.parametrize(
    "values", [[5, 0, 0], [5, 0.5, 0], [4, 1, 0], [-1, 1, 6], [np.nan, 1, 0], [5, 1], [5, 2, 0]]
)
def test_what_breaks_a_row_a_bound_or_integrality_is_no_plan(lane, values):
    assert is_plan(lane, np.array([5.0, 1, 0]))
    assert not is_plan(lane, np.array(values, dtype=float))


def test_flow_through_a_nearly_closed_route_is_solved_away(lane):
    leaky = np.array([5, 5e-8, 0])
    assert list(checked_plan(lane, leaky, Clock())) == [0, 0, 5]
    assert checked_plan(lane, leaky, None) is None


def test_idle_routes_close_unless_a_rule_or_the_objective_needs_them():
    model = Builder()
    free, rewarded, one, other, site = (model.route(cost) for cost in (0, -1, 2, 2, 3))
    model.row({one: 1, other: 1}, lower=1)
    model.row({free: 1, site: -1}, upper=0)
    plan = without_idle_routes(model.problem(), np.ones(5))
    assert (plan[free], plan[site], plan[rewarded], plan[one] + plan[other]) == (0, 0, 1, 1)
