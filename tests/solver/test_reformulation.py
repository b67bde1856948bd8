"""Against brute force. PDPDSL_DRAWS asks for more draws."""

import itertools
import os
from dataclasses import replace

import numpy as np
import pytest

from pdpdsl.base.settings import SolverSettings
from pdpdsl.solver.bounds.relaxation import Relaxation
from pdpdsl.solver.bounds.sifting import SiftedLp
from pdpdsl.solver.bounds.tree import BranchAndBound
from pdpdsl.solver.bounds.vehicles import VehicleSeparator
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.dispatch import with_all_routes
from pdpdsl.solver.incumbent import Incumbent
from pdpdsl.solver.reformulation.assignments import implied_integers
from pdpdsl.solver.reformulation.formulations import Reformulator
from pdpdsl.solver.reformulation.incumbent import ReformulatedIncumbent
from pdpdsl.solver.switches import find_switches
from tests.solver.networks import network
from tests.solver.small_problems import Builder, assert_is_plan, best_with, optimum, plans_by_brute_force

SEEDS = range(int(os.environ.get("PDPDSL_DRAWS", "16")))


def relaxed(problem):
    plan = best_with(replace(problem, integer=np.zeros_like(problem.integer)), [])
    return None if plan is None else problem.cost @ plan + problem.offset


@pytest.mark.parametrize("seed", SEEDS)
def test_each_choice_of_routes_costs_the_same_in_the_tight_formulation(seed):
    problem = network(seed)
    tight = Reformulator(problem, most_parts=25 if seed % 3 == 0 else 10_000).build()
    small, plans = tight.problem, plans_by_brute_force(problem)
    assert (optimum(small) if len(small.cost) else small.offset) == pytest.approx(optimum(problem))
    for plan in plans:
        found = best_with(small, plan[tight.origins][small.integer].round())
        assert_is_plan(problem, tight.restored(found).round(9).clip(problem.lower, problem.upper))
        if (tight.restored(found) == plan.round())[problem.integer].all():
            assert small.cost @ found + small.offset == pytest.approx(problem.cost @ plan + problem.offset)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_tree_proves_the_optimum_and_never_claims_more(seed):
    problem = network(seed)
    best, incumbent = optimum(problem), Incumbent(problem, 0.0, Clock())
    tight = ReformulatedIncumbent(incumbent, Reformulator(problem).build())
    lp = SiftedLp(tight.problem)
    is_solved = lp.solve(Clock()) is Termination.SOLVED
    if not (is_solved and lp.is_true):
        assert best is None
        return
    assert lp.value == pytest.approx(relaxed(tight.problem))
    tree = BranchAndBound(tight, lp)
    while not tree.is_done:
        tree.step(Clock())
        assert best is None or tree.bound <= best + 1e-6
    assert (
        (incumbent.cost, tree.bound) == pytest.approx((best, best))
        if best is not None
        else incumbent.best is None
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_no_cut_excludes_a_plan(seed):
    problem = with_all_routes(network(seed), SolverSettings())
    plans = [
        plan
        for maximize in (False, True)
        for plan in plans_by_brute_force(replace(problem, maximize=maximize))
    ]
    relaxation = Relaxation(Incumbent(problem, 0.0, Clock()), find_switches(problem))
    if relaxation.solve(Clock()) is not Termination.SOLVED:
        assert not plans
        return
    points = [relaxation.point * share for share in (1, 0.7, 0.2)]
    relaxation.tighten(Clock())
    for cuts in (relaxation.cuts, *map(VehicleSeparator(problem).broken_by, points)):
        assert all((cuts.matrix @ plan <= cuts.upper + 1e-6).all() for plan in plans)


def test_the_draws_give_the_reformulation_work_to_do():
    feasible = [network(seed) for seed in range(16) if optimum(network(seed)) is not None]
    raised = [relaxed(Reformulator(one).build().problem) > relaxed(one) + 1 for one in feasible]
    assert len(feasible) >= 8 and sum(raised) >= 5


def lot_sizing(demands, setups, capacity=1000, most=1):
    model, carried = Builder(), {}
    for demand, setup in zip(demands, setups, strict=True):
        made, stock = model.column(), model.column(1)
        model.row({made: 1, model.column(setup, most, integer=True): -capacity}, upper=0)
        model.row(carried | {made: 1, stock: -1}, demand, demand)
        carried = {stock: 1}
    return model.problem()


def test_commodities_close_the_gap_of_uncapacitated_lot_sizing():
    """Wagner and Whitin's example of 1958, whose optimum is 864."""
    demands = [69, 29, 36, 61, 61, 26, 34, 67, 45, 67, 79, 56]
    problem = lot_sizing(demands, [85, 102, 102, 101, 98, 114, 105, 86, 119, 110, 98, 114])
    tight = Reformulator(problem).build().problem
    assert relaxed(problem) < 100 and relaxed(tight) == pytest.approx(864)
    assert len(tight.cost) <= 12 + 12 * 13 // 2  # a set-up a period, and a path for each pair of periods


def test_vehicle_cuts_close_the_gap_of_one_store():
    """20 a period in trucks of 33 at 100. Two trucks do: they bring 27 and 33, so 7 and then 20 are held."""
    problem = with_all_routes(lot_sizing([20, 20, 20], [100] * 3, capacity=33, most=9), SolverSettings())
    relaxation = Relaxation(Incumbent(problem, 0.0, Clock()), find_switches(problem))
    relaxation.solve(Clock())
    assert relaxation.value == pytest.approx(6000 / 33)
    relaxation.tighten(Clock())
    assert relaxation.value == pytest.approx(227)


@pytest.mark.parametrize("room", [1000, 8])
def test_a_single_source_is_an_assignment_without_flows(room):
    model, needs = Builder(), [3, 4, 5]
    lanes = {key: model.route(0) for key in itertools.product(range(2), range(3))}
    flows = {(depot, shop): model.column(1 + (depot + shop) % 2) for depot, shop in lanes}
    for key, lane in lanes.items():
        model.row({flows[key]: 1, lane: -50}, upper=0)
    for depot in range(2):
        model.row({flows[depot, shop]: 1 for shop in range(3)} | {model.route(20): -room}, upper=0)
    for shop, need in enumerate(needs):
        model.row({flows[depot, shop]: 1 for depot in range(2)}, need, need)
        model.row({lanes[depot, shop]: 1 for depot in range(2)}, upper=1)
    tight = Reformulator(model.problem()).build().problem
    assert tight.integer.all() and len(tight.cost) == 8
    # The first depot alone costs 20 + 3 + 2 * 4 + 5. With room for 8 it takes both, and every cheaper lane.
    assert optimum(tight) == pytest.approx(36 if room > 12 else 52)
    assert implied_integers(tight).sum() == (6 if room > 12 else 0)


def test_a_minimum_load_finds_flows_outside_the_working_set():
    """Only the dearest of 30 ways to meet a demand of 10 counts for the load. 10 * 30 - 500 beats 10 * 1."""
    model = Builder()
    flows, route = [model.column(cost) for cost in range(1, 31)], model.route(-500)
    model.row(dict.fromkeys(flows, 1), 10, 10)
    model.row({flows[-1]: 1, route: -10}, lower=0)
    problem = model.problem()
    lp = SiftedLp(problem)
    lp.set_bounds(np.append(np.zeros(30), 1), problem.upper)
    assert lp.solve(Clock()) is Termination.SOLVED and lp.value == pytest.approx(-200)
