"""Short ways to compile and solve a spec that a test has written."""

import pytest

import pdpdsl


def solved(path):
    return pdpdsl.load(path).solve(driver="exact", gap=0, workers=1)


def optimum(path):
    """The objective's value, or else the status."""
    result = solved(path)
    return result.objective.value if result.status == "optimal" else result.status


def refusal(path):
    """The one error of a spec."""
    with pytest.raises(pdpdsl.SpecError) as caught:
        pdpdsl.load(path).compile()
    (error,) = (found for found in caught.value.diagnostics if found.severity == "error")
    return error
