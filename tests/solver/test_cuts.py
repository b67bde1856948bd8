from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from pdpdsl.solver.bounds.cuts import Separator, joined
from pdpdsl.solver.bounds.lagrangian import Lagrangian
from pdpdsl.solver.bounds.projection import Projection
from pdpdsl.solver.bounds.propagation import implied_upper
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.core.lp import LiveLp
from pdpdsl.solver.core.reshape import minimizing
from pdpdsl.solver.switches import find_switches
from tests.solver.small_problems import (
    FEASIBLE_CHAINS,
    Builder,
    chain,
    optimum,
    plans_by_brute_force,
    transport,
    turned,
)


def cut_in_rounds(problem):
    """All the cuts of a few rounds, and the LP's value before and after."""
    separator, lp = Separator(problem, find_switches(problem), implied_upper(problem)), LiveLp(problem)
    cuts, values = [], []
    while len(cuts) < 12 and lp.solve(Clock()) is Termination.SOLVED:
        values.append(lp.value)
        cuts.append(separator.broken_by(lp.plan))
        lp.add_rows(cuts[-1].matrix, cuts[-1].upper)
    return joined(cuts), values[0], values[-1]


@pytest.mark.parametrize("seed", [*FEASIBLE_CHAINS, 21, 22, 23])
def test_no_cut_or_implied_bound_excludes_a_best_plan_in_either_sense(seed):
    problem = chain(seed) if seed < 21 else transport(seed, 2, 3, spare=0.3 * (seed % 2))
    senses = (problem, turned(problem))
    plans = np.array([plan for sense in senses for plan in plans_by_brute_force(sense)])
    assert (plans <= implied_upper(problem) + 1e-7).all()
    for sense in senses:
        cuts, _, bound = cut_in_rounds(sense)
        assert (cuts.matrix @ plans.T <= cuts.upper[:, None] + 1e-6).all()
        assert (optimum(sense) - bound) * (-1 if sense.maximize else 1) >= -1e-6


def test_cuts_close_the_gap_of_uncapacitated_lot_sizing():
    """Wagner and Whitin's example of 1958, whose optimum is 864."""
    demands = [69, 29, 36, 61, 61, 26, 34, 67, 45, 67, 79, 56]
    setups = [85, 102, 102, 101, 98, 114, 105, 86, 119, 110, 98, 114]
    model, carried = Builder(), {}
    for demand, setup in zip(demands, setups, strict=True):
        made, stock = model.column(), model.column(1)
        model.row({made: 1, model.route(setup): -1000}, upper=0)
        model.row(carried | {made: 1, stock: -1}, demand, demand)
        carried = {stock: 1}
    _, before, after = cut_in_rounds(model.problem())
    assert before < 100
    assert after == pytest.approx(864)


def test_bounds_travel_along_a_chain_and_leave_the_unlimited_alone():
    model = Builder()
    bought, made, sold, _ = model.column(), model.column(), model.column(upper=5), model.column()
    model.row({bought: 1, made: -3}, 0, 0)
    model.row({made: 1, sold: -1}, 0, 0)
    assert implied_upper(model.problem()) == pytest.approx([15, 5, 5, np.inf])


def test_a_column_that_may_be_negative_is_no_flow():
    model = Builder()
    trade, route = model.column(lower=-5), model.route(1)
    model.row({trade: 1, route: -10}, upper=0)
    problem = model.problem()
    assert not len(find_switches(problem).flows)
    assert list(find_switches(replace(problem, lower=np.zeros(2))).flows) == [trade]


@pytest.mark.parametrize("seed", FEASIBLE_CHAINS[:5])
def test_folding_routes_into_their_flows_keeps_the_relaxation(seed):
    problem = minimizing(chain(seed))
    projection = Projection(problem, find_switches(problem))
    whole, folded = LiveLp(problem), LiveLp(projection.problem)
    assert whole.solve(Clock()) is folded.solve(Clock()) is Termination.SOLVED
    point = projection.restored(folded.plan)
    assert (folded.value, problem.cost @ point + problem.offset) == pytest.approx((whole.value,) * 2)


def priced_bounds(problem, prices, target):
    lagrangian = Lagrangian(problem, find_switches(problem), implied_upper(problem))
    return [estimate.bound for estimate in islice(lagrangian.estimates(prices, target), 400)]


@pytest.mark.parametrize("seed", FEASIBLE_CHAINS)
def test_no_prices_give_a_bound_that_a_plan_beats_in_either_sense(seed):
    for sense in (chain(seed), turned(chain(seed))):
        least = optimum(sense) * (-1 if sense.maximize else 1)
        problem, lp = minimizing(sense), LiveLp(minimizing(sense))
        assert lp.solve(Clock()) is Termination.SOLVED
        from_the_lp = priced_bounds(problem, lp.duals[0], least + 50)
        assert lp.value - 1e-6 <= from_the_lp[0] <= from_the_lp[-1] <= least + 1e-6
        wild = np.random.default_rng(seed).normal(0, 10, len(problem.row_lower))
        assert priced_bounds(problem, wild, least + 50)[-1] <= least + 1e-6


def test_priced_rows_charge_a_whole_site_where_the_lp_pays_for_a_sliver():
    """Three customers of one unit. The best plan opens the cheaper site: 100 + 3 * 2."""
    model, served = Builder(), [{}, {}, {}]
    for fixed_cost, unit_cost in ((100, 2), (120, 1)):
        flows = [model.column(unit_cost) for _ in served]
        model.row(dict.fromkeys(flows, 1) | {model.route(fixed_cost): -1000}, upper=0)
        for customer, flow in zip(served, flows, strict=True):
            customer[flow] = 1
    for customer in served:
        model.row(customer, 1, 1)
    lp = LiveLp(model.problem())
    lp.solve(Clock())
    assert lp.value == pytest.approx(3.36)
    assert priced_bounds(model.problem(), lp.duals[0], 123)[-1] == pytest.approx(106, rel=1e-3)
