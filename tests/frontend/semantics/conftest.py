import textwrap

import pytest

import pdpdsl


@pytest.fixture
def solved(write):
    """Solves a spec, with the tables given by name beside it."""

    def solve(text, overrides=(), scenario=None, **tables):
        for name, rows in tables.items():
            write(rows, f"{name}.csv")
        spec = pdpdsl.load(write(text), scenario=scenario, overrides=overrides)
        result = spec.solve(driver="exact", gap=0, workers=1)
        assert result.status == "optimal"
        return result

    return solve


@pytest.fixture
def shown(solved):
    """The numbers of the spec's `let shown`, as nested lists."""

    def show(text, **options):
        return solved(textwrap.dedent(text) + "\nvar x\nminimize cost: x", **options)["shown"].values.tolist()

    return show
