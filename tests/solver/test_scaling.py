from dataclasses import replace

import numpy as np
import pytest

from pdpdsl.solver.core.costs import capped
from pdpdsl.solver.core.scaling import rescaling, scaled
from pdpdsl.solver.core.verify import is_plan, value_of
from tests.solver.small_problems import Builder, transport


@pytest.mark.parametrize("unit", [1e-9, 1e11])
def test_a_network_keeps_its_ones_and_its_routes(unit):
    first = transport(0, 3, 4)
    factors = np.where(first.integer, 1, unit)
    matrix = first.matrix.copy()
    matrix.data = np.where(first.integer[matrix.indices], unit, 1) * matrix.data
    limits = {name: getattr(first, name) * unit for name in ("row_lower", "row_upper")}
    problem = replace(first, matrix=matrix, upper=first.upper * factors, cost=first.cost / factors, **limits)

    view = scaled(problem)
    matrix = view.problem.matrix
    assert set(np.abs(matrix.data[~first.integer[matrix.indices]])) == {1}
    assert (view.units[first.integer] == 1).all() and (np.log2(view.units) % 1 == 0).all()
    assert 1 <= view.problem.row_lower.max() <= 1e5
    units = rescaling(problem)
    assert (units.inverse.of(units.of(problem)).matrix != problem.matrix).nnz == 0


def test_a_capped_cost_never_overstates_a_plan():
    model = Builder()
    model.column(1e12, lower=2), model.column(-1e12, upper=3), model.column(-1e12), model.column(4)
    problem = model.problem(offset=5)
    milder = capped(problem, 1e3)
    assert list(milder.cost) == [1e3, -1e3, -1e12, 4]
    assert value_of(milder, np.array([2.0, 3, 1, 1])) == -2e12 + 9
    assert value_of(milder, np.array([3.0, 2, 1, 1])) == -2e12 + 9 + 2e3


def test_a_row_of_small_terms_must_hold_as_well_as_any():
    model = Builder()
    flow, route, bought = model.column(), model.route(1), model.column()
    model.row({flow: 1e-12, route: -24}, upper=0)
    model.row({bought: 1, flow: -1e-8}, 0, 0)
    problem = model.problem()
    assert is_plan(problem, np.array([4, 1, 4e-8]))
    assert not is_plan(problem, np.array([4, 0, 4e-8]))
    assert not is_plan(problem, np.array([4.0, 1, 0]))
