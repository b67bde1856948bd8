"""Whole vehicles and losses on lanes, against sums worked by hand."""

import numpy as np
import pytest

from benchmarks.everyday import families
from pdpdsl.compiler.pipeline import compile_source
from pdpdsl.compiler.source import Changes, read_source
from tests.frontend.blocks.solving import optimum, refusal, solved

HAUL = """
items goods = [stool, sofa]; echelon plant = [p]; echelon shop = [s]; set mode = [van, post]
supply buy: goods at plant
lanes ship: goods from plant to shop by mode { %s }
demand sales: goods at shop { quantity[goods] = {stool: 30, sofa: 10} }
uncertainty { alpha = 0.5 }
"""


@pytest.mark.parametrize(
    ("lanes", "expected"),
    [
        ("vehicle_load = 20; vehicle_cost = 100", 200),
        ("vehicle_load = 20; vehicle_cost = 100; load[goods] = [1, 4]", 400),
        ("vehicle_load = 20; vehicle_cost = 100; loss = 0.2; cost = 1", 300 + 50),
        ("vehicle_load = 20; vehicle_cost = 100; fixed_cost = 7; loss = 0.5", 400 + 7),
        ("vehicle_load = fuzzy(18, 20, 22); vehicle_cost = 100", 300),
        ("vehicle_load[mode] = [33, inf]; vehicle_cost[mode] = [100, 0]; cost[mode] = [0, 5]", 100 + 7 * 5),
    ],
)
def test_one_lane(lanes, expected, write):
    assert optimum(write(HAUL % lanes)) == pytest.approx(expected)


@pytest.mark.parametrize(
    "lanes", ["vehicle_cost = 100", "vehicle_cost = 100; vehicle_load[mode] = [33, inf]"]
)
def test_a_vehicle_with_a_cost_needs_a_load(lanes, write):
    error = refusal(write(HAUL % lanes))
    assert "`ship.vehicle_cost` needs a `vehicle_load`" in error.message and error.span.line == 3


def test_vehicles_that_earn_money_are_blamed_on_their_cost(write):
    found = solved(write(HAUL % "vehicle_load = 20; vehicle_cost = -1")).diagnostics
    assert found[0].hint == "give `ship` a `vehicle_cost` of 0 or more"


def test_the_matrix_is_that_of_the_algebra(tmp_path):
    def arrays(family):
        path = families.write(family, tmp_path / family.__name__, scale=0.1)
        compiled = compile_source(read_source(path), Changes())
        # The two specs come to their counts of vehicles at different points, so those go last.
        assembly, sparse = compiled.assembly, compiled.assembly.sparse
        order = np.argsort(assembly.integer, kind="stable")
        matrix = np.zeros((sparse.row_count, len(order)))
        matrix[sparse.rows, sparse.columns] = sparse.values
        rows = sorted(map(tuple, np.column_stack([matrix[:, order], sparse.row_lower, sparse.row_upper])))
        columns = (compiled.objectives[0].cost, sparse.lower, sparse.upper, assembly.integer)
        return rows, [part[order].tolist() for part in columns], list(assembly.routes)

    assert arrays(families.vehicles) == arrays(families.trucks)
