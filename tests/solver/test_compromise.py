import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from pdpdsl.base.settings import Driver, Ideals, SolverSettings
from pdpdsl.solver.core.problem import Status
from pdpdsl.solver.multiobjective.compromise import Goal, solve_compromise
from tests.solver.small_problems import Builder, assert_is_plan


def tiny_chain(seed, stretch=1.0):
    """Two plants, two shops and four routes. `stretch` scales the plants' capacities."""
    random, model = np.random.default_rng(seed), Builder()
    flows = np.array([[model.column() for _ in range(2)] for _ in range(2)])
    for flow in flows.ravel():
        model.row({flow: 1, model.route(0): -40}, upper=0)
    for plant in flows:
        model.row(dict.fromkeys(plant, 1), upper=stretch * random.uniform(35, 60))
    for shop in flows.T:
        model.row(dict.fromkeys(shop, 1), lower=random.uniform(10, 25))
    goals = [
        Goal("hours", np.r_[random.uniform(1, 9, 4), np.zeros(4)], 5.0, False),
        Goal("profit", np.r_[random.uniform(-2e4, 9e4, 4), -random.uniform(1e5, 9e5, 4)], -1e6, True),
        Goal("carbon", np.r_[random.integers(0, 3, 4), random.uniform(5, 30, 4)], 0.0, False),
    ]
    return model.problem(), goals


def least(problem, cost, rows=(), limits=()):
    """The least of `cost @ (x, λ)` with `rows @ (x, λ) <= limits`, by trying every choice of routes."""
    dense = np.pad(problem.matrix.toarray(), ((0, 0), (0, 1)))
    matrix = np.vstack([dense, -dense, *rows])
    limits = np.r_[problem.row_upper, -problem.row_lower, limits]
    results = (
        linprog(
            cost,
            matrix[limits < np.inf],
            limits[limits < np.inf],
            bounds=[(0, None)] * 4 + [(y, y) for y in ys] + [(None, 1)],
        )
        for ys in itertools.product((0, 1), repeat=4)
    )
    return min((result for result in results if result.success), key=lambda result: result.fun)


def loss(goal):
    return np.r_[-goal.cost if goal.maximize else goal.cost, 0]


def ideals_by_brute_force(problem, goals, method, cautious, optimistic):
    if method is not Ideals.PAYOFF:
        low, high = (cautious, optimistic) if method is Ideals.SPLIT else (problem, problem)
        ends = [(least(low, np.r_[g.cost, 0]).fun, -least(high, -np.r_[g.cost, 0]).fun) for g in goals]
        return [
            np.add(end[::-1] if g.maximize else end, g.offset) for g, end in zip(goals, ends, strict=True)
        ]
    table = []
    for goal in goals:
        rows, limits = [], []
        for turn in [goal, *sorted(set(goals) - {goal}, key=lambda other: other.name)]:
            result = least(problem, loss(turn), rows, limits)
            rows, limits = [*rows, loss(turn)], [*limits, result.fun + 1e-10 * abs(result.fun)]
        table.append([other.cost @ result.x[:-1] + other.offset for other in goals])
    return [
        (table[k][k], (min if goal.maximize else max)(np.delete(table, k, 0)[:, k]))
        for k, goal in enumerate(goals)
    ]


@pytest.mark.parametrize(("seed", "method"), list(enumerate(Ideals)))
def test_the_compromise_agrees_with_brute_force_under_every_driver(seed, method):
    problem, goals = tiny_chain(seed)
    cautious, optimistic = tiny_chain(seed, 0.8)[0], tiny_chain(seed, 1.2)[0]
    ideals = ideals_by_brute_force(problem, goals, method, cautious, optimistic)
    slopes = np.array(
        [np.r_[goal.cost, 0] / (best - worst) for goal, (best, worst) in zip(goals, ideals, strict=True)]
    )
    heights = np.array(
        [(goal.offset - worst) / (best - worst) for goal, (best, worst) in zip(goals, ideals, strict=True)]
    )
    last = np.eye(9)[-1]
    satisfaction = -least(problem, -last, last - slopes, heights).fun
    total = heights.sum() - least(problem, -slopes.sum(axis=0), -slopes, heights - satisfaction + 1e-9).fun

    for driver in Driver:
        found = solve_compromise(
            problem, goals, method, SolverSettings(driver, gap=0.0), None, cautious, optimistic
        )
        solution = found.solution
        assert solution.status is Status.OPTIMAL
        assert_is_plan(problem, solution.plan)
        assert (solution.value, solution.bound) == pytest.approx((satisfaction, satisfaction), abs=1e-6)
        assert np.array([(goal.best, goal.worst) for goal in found.goals]) == pytest.approx(
            np.array(ideals), rel=1e-5
        )
        assert (slopes[:, :-1] @ solution.plan + heights).sum() == pytest.approx(total, abs=1e-5)


def test_goals_that_agree_are_all_met_by_their_common_optimum():
    problem, (hours, *_) = tiny_chain(0)
    found = solve_compromise(problem, [hours, replace(hours, name="again")], Ideals.PAYOFF, SolverSettings())
    assert found.solution.value == 1
    assert found.goals[0].value == pytest.approx(least(problem, loss(hours)).fun + hours.offset)


def test_an_unbounded_goal_ends_the_procedure():
    model = Builder()
    model.row({model.column(): 1, model.route(1): 1}, lower=1)
    goals = [Goal("size", np.array([1.0, 0]), 0, False), Goal("routes", np.array([0, 1.0]), 0, False)]
    found = solve_compromise(model.problem(), goals, Ideals.RANGE, SolverSettings())
    assert found.solution.status is Status.UNBOUNDED


@pytest.mark.parametrize("method", Ideals)
def test_an_infeasible_problem_has_no_compromise(method):
    problem, goals = tiny_chain(0, stretch=0.1)
    found = solve_compromise(problem, goals, method, SolverSettings(), optimistic=tiny_chain(0)[0])
    assert (found.solution.status, found.goals) == (Status.INFEASIBLE, [])


def test_cautious_limits_that_allow_no_plan_leave_the_ideals_unproved():
    problem, goals = tiny_chain(0)
    found = solve_compromise(problem, goals, Ideals.SPLIT, SolverSettings(), cautious=tiny_chain(0, 0.1)[0])
    assert found.cautious_infeasible and found.solution.status is Status.FEASIBLE
    assert not found.goals[0].best_proved and found.goals[0].worst_proved
