"""The method for rows that share a random value, on samples whose optimum is listed."""

import pytest

from benchmarks.chance_transport import ChanceTransport
from pdpdsl.base.settings import SolverSettings


def test_the_listed_optimum_at_a_risk_of_5_percent(public_benchmarks):
    case = ChanceTransport(public_benchmarks)
    found = case.solve(0.05, SolverSettings(gap=0.0, workers=1))
    assert (found.status, found.value) == ("optimal", pytest.approx(case.optima[0.05], abs=0.5))
