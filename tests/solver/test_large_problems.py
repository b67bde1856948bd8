"""The ways of a problem too large for the simplex method, tried on small ones."""

import numpy as np
import pytest

from pdpdsl.base.settings import SolverSettings
from pdpdsl.solver.bounds.tight import Tight
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.dispatch import with_all_routes
from pdpdsl.solver.incumbent import Incumbent
from pdpdsl.solver.search.construction import constructed
from pdpdsl.solver.search.context import SearchContext
from pdpdsl.solver.search.huge_root import HugeRoot, finite_upper
from tests.solver.networks import FEASIBLE_NETWORKS, network
from tests.solver.small_problems import Builder, assert_is_plan, optimum


def location():
    """Three customers of one unit. The best plan opens the cheaper site: 100 + 3 * 2."""
    model, served = Builder(), [{}, {}, {}]
    for fixed_cost, unit_cost in ((100, 2), (120, 1)):
        flows = [model.column(unit_cost) for _ in served]
        model.row(dict.fromkeys(flows, 1) | {model.route(fixed_cost): -1000}, upper=0)
        for customer, flow in zip(served, flows, strict=True):
            customer[flow] = 1
    for customer in served:
        model.row(customer, 1, 1)
    return model.problem()


def huge_root(problem):
    context = SearchContext(Incumbent(with_all_routes(problem, SolverSettings()), 0.0, Clock()))
    root = HugeRoot(context, finite_upper(context), workers=1)
    root.find_plan(Clock())
    root.improve(Clock(), cuts=True)
    return root, context.incumbent


def test_a_first_order_bound_charges_a_whole_site():
    root, incumbent = huge_root(location())
    assert (root.bound, incumbent.cost) == pytest.approx((106, 106), rel=1e-3)


@pytest.mark.parametrize("seed", FEASIBLE_NETWORKS[:4])
def test_no_first_order_bound_is_beaten(seed):
    problem = network(seed)
    tight = Tight(Incumbent(problem, 0.0, Clock()))
    assert tight.estimate(Clock())
    assert max(tight.value, huge_root(problem)[0].bound) <= optimum(problem) + 1e-6


def test_construction_adds_the_lane_that_a_rough_point_lacks():
    """The point has only the cheap lane, which takes 8 of the 10 wanted: 5 + 8 * 1 + 7 + 2 * 3."""
    model = Builder()
    flows = [model.column(1), model.column(3)]
    for flow, fixed_cost in zip(flows, (5, 7), strict=True):
        model.row({flow: 1, model.route(fixed_cost): -8}, upper=0)
    model.row(dict.fromkeys(flows, 1), 10, 10)
    problem = model.problem()
    plan = constructed(SearchContext(Incumbent(problem, 0.0, Clock())), np.array([8.0, 0, 1, 0]), Clock())
    assert_is_plan(problem, plan.values)
    assert plan.cost == pytest.approx(26)
