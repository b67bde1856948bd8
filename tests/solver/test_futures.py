import os
from dataclasses import replace

import numpy as np
import pytest

from pdpdsl.base.settings import Driver, SolverSettings
from pdpdsl.solver.core.problem import Status
from pdpdsl.solver.futures import stage
from pdpdsl.solver.futures.barriers import Barriers
from pdpdsl.solver.futures.drivers import decomposition, replan, solve_futures
from pdpdsl.solver.futures.job import Abandoned
from pdpdsl.solver.futures.risk import cvar
from pdpdsl.solver.futures.subproblem import Planes
from tests.solver.small_problems import assert_is_plan
from tests.solver.two_stages import depots, optimum

DRAWS = int(os.environ.get("PDPDSL_DRAWS", 36))
DRIVERS = [Driver.BENDERS, Driver.GA, Driver.ACO]


def assert_holds(problem, solution):
    plans = solution.plan.reshape(len(problem.futures), -1)
    assert (plans[:, problem.committed] == plans[0, problem.committed]).all()
    for future, plan in zip(problem.futures, plans, strict=True):
        assert_is_plan(future, plan)
    values = np.array(
        [one.cost @ plan + one.offset for one, plan in zip(problem.futures, plans, strict=True)]
    )
    assert solution.value == pytest.approx(problem.objective(values, problem.futures[0].maximize), abs=1e-6)


@pytest.mark.parametrize("seed", range(DRAWS))
def test_decomposition_proves_the_optimum_of_the_extensive_form(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(stage, "_LOADED", 0)
    problem, seen = depots(seed), []
    settings = SolverSettings(DRIVERS[seed % 3], gap=0.0, seed=seed, workers=1 + seed // 3 % 2)
    best, solution = optimum(problem), solve_futures(problem, settings, seen.append)
    if best is None:
        assert solution.status is Status.INFEASIBLE
        return
    assert (solution.status, solution.driver) == (Status.OPTIMAL, settings.driver)
    assert (solution.value, solution.bound) == pytest.approx((best, best), abs=1e-4)
    assert_holds(problem, solution)


@pytest.mark.parametrize("seed", range(12))
def test_replanning_gives_each_future_its_own_best(seed):
    problem = depots(seed)
    point = np.random.default_rng(seed).integers(0, 9, len(problem.committed)).astype(float)
    point = point.clip(max=problem.futures[0].upper[problem.committed])
    for future, found in zip(problem.futures, replan(problem, point, SolverSettings(gap=0.0)), strict=True):
        best = optimum(replace(problem, futures=[future], probabilities=np.ones(1)), point)
        assert found.status is (Status.INFEASIBLE if best is None else Status.OPTIMAL)
        assert found.value == (None if best is None else pytest.approx(best))


def test_a_committed_value_beyond_a_future_s_own_limit_leaves_it_no_plan():
    problem = depots(0, count=2, sites=2, plain=True)
    problem.futures[1].upper[0] = 0
    statuses = [found.status for found in replan(problem, np.ones(2), SolverSettings())]
    assert statuses == [Status.OPTIMAL, Status.INFEASIBLE]


@pytest.mark.parametrize("driver", DRIVERS)
def test_a_number_of_iterations_gives_a_true_plan_and_bound_and_repeats(driver):
    problem = depots(3, count=12, sites=12, plain=True)
    first, again = (solve_futures(problem, SolverSettings(driver, iterations=1, workers=2)) for _ in range(2))
    assert first.status is Status.FEASIBLE and first.bound < optimum(problem) <= first.value + 1e-6
    assert (first.plan == again.plan).all() and first.bound == again.bound
    assert_holds(problem, first)


def test_ctrl_c_keeps_the_best_plan_and_a_true_bound():
    problem = depots(1, count=400, sites=25, plain=True)

    def interrupt(progress):
        if progress.value is not None and not pressed:
            pressed.append(progress)
            raise KeyboardInterrupt

    pressed = []
    solution = solve_futures(problem, SolverSettings(Driver.BENDERS), interrupt)
    assert solution.interrupted and solution.bound <= solution.value <= pressed[0].value
    assert_holds(problem, solution)


def test_a_start_is_the_plan_to_beat():
    problem = depots(3, count=12, sites=12, plain=True)
    best = solve_futures(problem, SolverSettings(Driver.BENDERS, gap=0.0))
    started = solve_futures(problem, SolverSettings(iterations=1), starts=[best.plan[problem.committed]])
    assert started.value == pytest.approx(optimum(problem))


def test_numbers_that_do_not_suit_cuts_are_handed_back():
    problem = depots(0, count=3, plain=True)
    problem.futures[2].cost[-1] = 1e13
    with pytest.raises(Abandoned, match="too large or too small"):
        solve_futures(problem, SolverSettings(Driver.BENDERS))


def test_whole_later_decisions_need_every_committed_column_binary():
    problem = depots(0, count=2, sites=2, plain=True)
    problem.futures[0].integer[-1] = True
    assert decomposition(problem, SolverSettings(Driver.BENDERS)).decomposes
    verdict = decomposition(replace(problem, committed=np.arange(3)), SolverSettings(Driver.BENDERS))
    assert not verdict.decomposes and "must be binary" in verdict.reason


@pytest.mark.parametrize("seed", range(20))
def test_tightened_and_rounded_barriers_bar_the_same_choices(seed):
    random, barriers = np.random.default_rng(seed), Barriers(np.ones(7, bool))
    cuts = Planes(random.integers(1, 25, 3).astype(float), random.integers(-20, 6, (3, 7)).astype(float))
    assert barriers.add(cuts, np.zeros(7))
    for _ in range(30):
        barriers.round_at(random.random(7) * (random.random(7) < 0.6))
    assert len(barriers) > 3
    for choice in np.indices((2,) * 7).reshape(7, -1).T:
        assert (barriers.at(choice) > 1e-9).any() == (cuts.at(choice) > 0).any()


def test_a_future_on_the_edge_of_the_tail_counts_in_part():
    values, chances = np.array([10.0, 40.0, 20.0]), np.array([0.6, 0.1, 0.3])
    assert cvar(values, chances, 0.75) == pytest.approx((0.1 * 40 + 0.15 * 20) / 0.25)
    assert cvar(values, chances, 0.2, maximize=True) == pytest.approx((0.6 * 10 + 0.2 * 20) / 0.8)
