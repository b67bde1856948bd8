"""Bounds that are a rounding error away from what the spec means. The optima are worked by hand."""

import pytest

import pdpdsl
from pdpdsl.base.settings import Driver
from tests.frontend.blocks.solving import optimum


@pytest.mark.parametrize(
    ("variable", "sense", "expected"),
    [
        ("integer <= 0.3 / 0.1", "maximize", 3),
        ("integer >= 1.1 * 100", "minimize", 110),
        ("integer >= 1.1 * 1e8", "minimize", 110_000_000),
        ("integer <= 2.9999999", "maximize", 2),
        ("integer >= 2.2 <= 2.8", "minimize", "infeasible"),
        (">= 1.1 * 100 <= 110", "minimize", 110),
        ("<= 0.3 - 3 * 0.1", "maximize", 0),
        (">= 110.001 <= 110", "minimize", "infeasible"),
        (">= 3e-8 <= 2e-8", "minimize", "infeasible"),
        (">= 3e-8 <= 0", "minimize", "infeasible"),
    ],
)
def test_a_variable_keeps_the_bounds_that_are_meant(variable, sense, expected, write):
    assert optimum(write(f"var x: {variable}\n{sense} z: x")) == expected


@pytest.mark.parametrize("driver", Driver)
def test_a_minimum_may_equal_its_limit(driver, write):
    spec = """
        items item = [crate]
        echelon depot = [near]
        echelon shop = [town]
        supply buy: item at depot { cost = 1; minimum = 1.1 * 100; limit = 110 }
        lanes ship: item from depot to shop { cost = 1; fixed_cost = 5 }
        stock keep: item at shop { cost = 0.5 }
        demand orders: item at shop { quantity = 100 }
    """
    result = pdpdsl.load(write(spec)).solve(driver=driver, iterations=3, workers=1)
    assert result.objective.value == pytest.approx(5 + 110 * 2 + 10 * 0.5)
