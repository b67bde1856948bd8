import pytest
from scipy.optimize import LinearConstraint, milp

from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.incumbent import Incumbent
from pdpdsl.solver.search.context import SearchContext
from pdpdsl.solver.search.first_plan import consolidate, find_first_plan
from pdpdsl.solver.search.moves import basis_kernel, tree_kernel
from pdpdsl.solver.search.moves.network import as_network
from pdpdsl.solver.search.moves.system import charged_system
from tests.solver.small_problems import FEASIBLE_CHAINS, Builder, assert_is_plan, chain, transport


def rounded_system(problem):
    context = SearchContext(Incumbent(problem, 0.0, Clock()))
    context.relaxation.solve(Clock())
    find_first_plan(context, Clock(), 0)
    values = context.incumbent.best.values
    free = ~problem.integer & ~context.switches.cut_off(~context.switches.plain & (values == 0))
    return context, *charged_system(context.problem, context.switches, values, free)


def cost_of(context, part, point):
    """Asserts on the way that the walk has kept every row, with no help from an LP."""
    problem = context.problem
    values = part.whole(point[: len(part.columns)].round(9)).clip(problem.lower, problem.upper)
    plain = context.switches.plain
    values[plain] = context.switches.in_use(values)[plain]
    assert_is_plan(problem, values)
    return problem.cost @ values


def milp_optimum(problem):
    rows = LinearConstraint(problem.matrix, problem.row_lower, problem.row_upper)
    return milp(
        problem.cost, integrality=problem.integer, constraints=rows, bounds=(problem.lower, problem.upper)
    ).fun


@pytest.mark.parametrize("spare", [0.0, 0.4])
@pytest.mark.parametrize("seed", range(3))
def test_pivots_on_the_tree_reach_the_optimum(seed, spare):
    problem = transport(seed, 5, 7, spare)
    context, part, system, point = rounded_system(problem)
    flow = point - system.lower
    tree_kernel.anneal(*as_network(system, point, 80.0), flow, 100_000, 40.0, 10.0, seed)
    assert cost_of(context, part, system.lower + flow) == pytest.approx(milp_optimum(problem))


@pytest.mark.parametrize("seed", range(3))
def test_pivots_through_the_basis_reach_the_optimum(seed):
    problem = transport(seed, 3, 5, spare=0.5, items=2)
    context, part, system, point = rounded_system(problem)
    assert as_network(system, point, 80.0) is None
    # One walk may freeze beside the optimum, which is why the search takes many.
    walks = [basis_kernel.anneal(system, point, 2_000_000, 60.0, 15.0, walk) for walk in range(8)]
    assert min(cost_of(context, part, end) for end in walks) == pytest.approx(milp_optimum(problem))


@pytest.mark.parametrize("seed", FEASIBLE_CHAINS)
def test_a_hot_walk_keeps_every_rule(seed):
    problem = chain(seed)
    context, part, system, point = rounded_system(problem)
    cost_of(context, part, basis_kernel.anneal(system, point, 100_000, 1e3, 1e3, seed))
    if network := as_network(system, point, 30.0):
        flow = point - system.lower
        tree_kernel.anneal(*network, flow, 2000, 1e3, 1e3, seed)
        cost_of(context, part, system.lower + flow)


def test_slope_scaling_puts_two_items_on_one_lane():
    """Each item is 1 cheaper on its own lane, so the LP opens both. One lane costs 50 + 10 + 2 * 6."""
    model = Builder()
    flows = [[model.column(1), model.column(2)], [model.column(2), model.column(1)]]
    for lane in flows:
        model.row(dict.fromkeys(lane, 1) | {model.route(50): -1000}, upper=0)
    for item, wanted in enumerate((10, 6)):
        model.row({lane[item]: 1 for lane in flows}, wanted, wanted)
    context, *_ = rounded_system(model.problem())
    assert context.incumbent.cost == pytest.approx(116)
    assert [plan.cost for plan in consolidate(context, Clock())][-1] == pytest.approx(72)
