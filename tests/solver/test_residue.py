"""Limits that should be 0 and are not quite, and amounts that really are that small."""

from dataclasses import replace

import numpy as np
import pytest

from pdpdsl.base.settings import Driver, SolverSettings
from pdpdsl.solver import stages
from pdpdsl.solver.core import mip, scaling
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.core.magnitudes import Magnitudes
from pdpdsl.solver.core.reshape import with_rows
from pdpdsl.solver.core.residue import without_residue
from pdpdsl.solver.drivers import solve_problem
from tests.solver.small_problems import FEASIBLE_CHAINS, Builder, chain, optimum

EXACT = SolverSettings(Driver.EXACT, gap=0.0, workers=1)
SEEDS = FEASIBLE_CHAINS[:8]


def loosened(problem, leeway, seed):
    draws = np.random.default_rng(seed).random(len(problem.row_lower))
    return replace(
        problem,
        row_lower=np.where((problem.row_lower == 0) & (draws < 0.6), -leeway, problem.row_lower),
        row_upper=np.where((problem.row_upper == 0) & (draws > 0.4), leeway, problem.row_upper),
    )


def in_two_rows(problem):
    both = np.isfinite(problem.row_lower) & np.isfinite(problem.row_upper)
    ceilings = replace(problem, row_lower=np.where(both, -np.inf, problem.row_lower))
    opposite = -problem.matrix[np.flatnonzero(both)]
    return with_rows(ceilings, opposite, np.full(both.sum(), -np.inf), -problem.row_lower[both])


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("leeway", [1e-14, 1e-11, 1e-9])
def test_leeway_changes_no_optimum(seed, leeway):
    problem = loosened(chain(seed), leeway, seed)
    for stated in (problem, in_two_rows(problem)):
        assert scaling.scaled(stated).units.min() > 2**-20
        solution = solve_problem(stated, EXACT)
        assert (solution.status, solution.value) == ("optimal", pytest.approx(optimum(chain(seed)), abs=1e-5))


def test_a_problem_without_residue_is_not_copied():
    assert without_residue(chain(1)) is chain(1)


def misjudge(monkeypatch, bits):
    """Every other column is taken for a tiny one."""

    def magnitudes(problem, reach, limits_bind):
        sizes = np.where(np.arange(len(reach)) % 2, -bits, 3.0)
        return Magnitudes(sizes, sizes)

    monkeypatch.setattr(scaling, "magnitudes", magnitudes)


@pytest.mark.parametrize("bits", [22, 30, 40])
def test_misjudged_amounts_lead_to_no_verdict_of_infeasibility(bits, monkeypatch):
    misjudge(monkeypatch, bits)
    for seed in SEEDS:
        solution = solve_problem(loosened(chain(seed), 1e-9, seed), EXACT)
        assert solution.value == pytest.approx(optimum(chain(seed)), abs=1e-5)


def test_a_false_verdict_on_a_badly_scaled_view_is_not_believed(monkeypatch):
    misjudge(monkeypatch, 22)
    drive, calls = stages.run_driver, []

    def wrong_at_first(incumbent, *rest):
        calls.append(incumbent)
        return incumbent.declare(stages.Status.INFEASIBLE) if len(calls) == 1 else drive(incumbent, *rest)

    monkeypatch.setattr(stages, "run_driver", wrong_at_first)
    monkeypatch.setattr(stages, "second_opinion", lambda *given, **named: None)
    solution = solve_problem(loosened(chain(1), 1e-9, 1), EXACT)
    assert solution.value == pytest.approx(optimum(chain(1)), abs=1e-5)


def one_lane(big_m, wanted=5.0, most=9.0):
    model = Builder()
    flow, route = model.column(2, most), model.route(30)
    model.row({flow: 1, route: -big_m}, upper=0)
    model.row({flow: 1}, lower=wanted)
    return model.problem()


@pytest.mark.parametrize("row_unit", [1, 2**20])
def test_a_coefficient_that_branch_and_bound_cannot_hold_never_reaches_it(row_unit, monkeypatch):
    problem = scaling.Rescaling(np.ones(2), np.array([row_unit, 1.0])).of(one_lane(1e15))
    monkeypatch.delattr(mip, "load")
    assert mip.solve_mip(problem, Clock(), mip.MipOptions()).termination is Termination.FAILED


@pytest.mark.parametrize("big_m", [1e9, 1e14, 9e14, 1e18])
def test_a_true_verdict_survives_a_huge_big_m(big_m):
    assert solve_problem(one_lane(big_m, wanted=10), EXACT).status == "infeasible"
    assert solve_problem(one_lane(big_m), EXACT).value == 40


@pytest.mark.parametrize("wanted", [1e-8, 1e-12])
@pytest.mark.parametrize("most", [1e3, np.inf])
def test_a_lone_tiny_demand_under_an_ordinary_big_m_gets_no_false_answer(wanted, most):
    solution = solve_problem(one_lane(1e6, wanted, most), EXACT)
    assert solution.status == "no_plan" or solution.value == pytest.approx(30)


def test_crossed_bounds_are_infeasible_in_a_row_without_room_too():
    model = Builder()
    model.row({model.column(1e-9, upper=0, lower=11): 1}, upper=0)
    assert solve_problem(model.problem(), EXACT).status == "infeasible"
