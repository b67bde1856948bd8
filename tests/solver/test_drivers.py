import pytest

from pdpdsl.base.settings import Driver, Preset, SolverSettings
from pdpdsl.solver.core.problem import Status
from pdpdsl.solver.drivers import solve_problem
from tests.solver.small_problems import FEASIBLE_CHAINS, Builder, assert_is_plan, chain, optimum, transport

SEARCHES = [Driver.GA, Driver.ACO, Driver.SA]
every_driver = pytest.mark.parametrize("driver", [one for one in Driver if one is not Driver.BENDERS])


def solve(problem, driver, watcher=None, **settings):
    return solve_problem(problem, SolverSettings(driver, **{"gap": 0.0} | settings), watcher)


@every_driver
@pytest.mark.parametrize("seed", range(21))
def test_every_driver_proves_the_optimum_that_brute_force_finds(driver, seed):
    problem, seen = chain(seed), []
    best, solution = optimum(problem), solve(problem, driver, seen.append, seed=seed)
    if best is None:
        assert solution.status is Status.INFEASIBLE and solution.plan is None
        return
    assert solution.status is Status.OPTIMAL
    assert solution.driver == ("exact" if driver is Driver.AUTO else driver)
    assert_is_plan(problem, solution.plan)
    assert solution.value == pytest.approx(problem.cost @ solution.plan + problem.offset)
    assert solution.value == pytest.approx(best) and solution.bound == pytest.approx(best)
    sign = -1 if problem.maximize else 1
    assert all(sign * (best - progress.bound) >= -1e-6 for progress in seen if progress.bound is not None)


def test_benders_on_a_single_matrix_is_exact():
    problem = chain(FEASIBLE_CHAINS[0])
    solution = solve(problem, Driver.BENDERS)
    assert (solution.driver, solution.value) == ("exact", pytest.approx(optimum(problem)))


@pytest.mark.parametrize("driver", SEARCHES)
@pytest.mark.parametrize("seed", FEASIBLE_CHAINS[:6])
def test_the_published_algorithms_give_true_plans_and_bounds(driver, seed):
    problem = chain(seed)
    best, solution = optimum(problem), solve(problem, driver, preset=Preset.PAPER, iterations=40, seed=seed)
    assert_is_plan(problem, solution.plan)
    low, high = (solution.value, solution.bound) if problem.maximize else (solution.bound, solution.value)
    assert low - 1e-6 <= best <= high + 1e-6


@every_driver
def test_a_problem_without_columns_is_its_constant_or_infeasible(driver):
    model = Builder()
    solution = solve(model.problem(offset=7), driver)
    assert (solution.status, solution.value, solution.bound, solution.gap) == (Status.OPTIMAL, 7, 7, 0)
    model.row({}, lower=1)
    assert solve(model.problem(), driver).status is Status.INFEASIBLE


@every_driver
def test_a_problem_without_rows(driver):
    model = Builder()
    model.column(2, 5), model.route(3), model.route(-1), model.column(1, 4.5, integer=True)
    assert list(solve(model.problem(maximize=True), driver).plan) == [5, 1, 0, 4]


@every_driver
def test_integers_that_are_no_routes(driver):
    model = Builder()
    model.row({model.column(5, integer=True): 3, model.column(4, 1, integer=True): 2}, upper=10.5)
    assert solve(model.problem(maximize=True), driver).value == 15  # 3 and 0 beat 2 and 1


@every_driver
def test_unbounded_is_told_from_infeasible(driver):
    model = Builder()
    model.column(-1)
    routes = [model.route(1), model.route(1)]
    model.row(dict.fromkeys(routes, 2), lower=1)
    assert solve(model.problem(), driver).status is Status.UNBOUNDED
    model.row(dict.fromkeys(routes, 2), upper=1.5)  # the relaxation is still unbounded
    assert solve(model.problem(), driver).status is Status.INFEASIBLE


@every_driver
@pytest.mark.parametrize("big", [1e7, 1e12])
def test_nothing_leaks_through_a_big_m(driver, big):
    model = Builder()
    for fixed_cost in (100, 900, 30):
        flow, outsourced = model.column(1), model.column(500)
        model.row({flow: 1, model.route(fixed_cost): -big}, upper=0)
        model.row({flow: 1, outsourced: 1}, lower=1)
    solution = solve(model.problem(), driver)
    assert (solution.status, solution.value) == (Status.OPTIMAL, pytest.approx(101 + 500 + 31))


@every_driver
def test_tiny_costs_are_not_taken_for_none(driver):
    problem = chain(1)
    scaled = type(problem)(**vars(problem) | {"cost": problem.cost * 1e-9, "offset": problem.offset * 1e-9})
    assert solve(scaled, driver).value * 1e9 == pytest.approx(optimum(problem))


@every_driver
def test_no_time_is_no_plan_and_not_a_verdict(driver):
    assert solve(transport(0, 3, 4), driver, time_limit=0).status is Status.NO_PLAN


@pytest.mark.parametrize("preset", Preset)
@pytest.mark.parametrize("driver", [*SEARCHES, Driver.AUTO])
def test_one_seed_gives_one_result_when_only_iterations_limit(driver, preset):
    problem = transport(1, 9, 12, spare=0.15, items=1 + (driver is Driver.ACO))
    first, again = (solve(problem, driver, preset=preset, iterations=8, seed=3, workers=n) for n in (1, 2))
    assert first.iterations == again.iterations <= 8
    assert (first.value, first.bound) == (again.value, again.bound)
    assert (first.plan == again.plan).all()


def test_a_start_is_kept_and_a_false_one_is_not_believed():
    problem = transport(0, 3, 4)
    plan = solve(problem, Driver.EXACT).plan
    settings = SolverSettings(Driver.GA, time_limit=0)
    assert solve_problem(problem, settings, starts=[0 * plan, plan]).value == problem.cost @ plan
