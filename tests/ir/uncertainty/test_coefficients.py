"""How an uncertain cost or price counts in the objective."""

import numpy as np
import pytest

from tests.frontend.blocks.solving import optimum, refusal, solved


def spec(objective, settings=""):
    return f"var x: real >= 1, <= 1\n{objective}\nuncertainty {{ {settings} }}"


@pytest.mark.parametrize(
    ("value", "expected", "likely", "cut"),
    [
        ("fuzzy(10, 20, 50)", 25, 20, (15, 35)),
        ("fuzzy(10, 20, 30, 60)", 30, 25, (15, 45)),
        ("(5 - fuzzy(10, 20, 50))", -20, -15, (-30, -10)),
        ("possible(0.8 with 1.0, 0.6 with 0.8)", 0.72, 0.8, (0.6, 0.8)),
        ("possible(2 with 1, 4 with 1, 14 with 0.2)", 4, 3, (2, 4)),
        ("uniform(2, 8)", 5, 5, (5, 5)),
        ("normal(fuzzy(10, 20, 50), 7)", 25, 20, (15, 35)),
        ("random(fuzzy(10, 20, 50) with 0.2, normal(5, 1) with 0.8)", 9, 8, (7, 11)),
    ],
)
def test_readings(write, value, expected, likely, cut):
    cost, gain = f"minimize z: {value} * x", f"maximize z: {value} * x"
    assert optimum(write(spec(cost))) == pytest.approx(expected)
    assert optimum(write(spec(cost, "objective = likely"))) == pytest.approx(likely)
    worst = [optimum(write(spec(one, "objective = worst; alpha = 0.5"))) for one in (gain, cost)]
    assert worst == pytest.approx(cut)


@pytest.mark.parametrize("seed", range(10))
def test_the_mean_of_possible_is_the_integral_of_its_credibility(write, seed):
    random = np.random.default_rng(seed)
    values, levels = random.integers(0, 12, 5), random.permutation([1, *random.integers(1, 11, 4) / 10])

    def credibility(reached):
        return (levels[values >= reached].max(initial=0) + 1 - levels[values < reached].max(initial=0)) / 2

    pairs = ", ".join(f"{value} with {level}" for value, level in zip(values, levels, strict=True))
    mean = sum(credibility(step + 0.5) for step in range(12))
    assert optimum(write(spec(f"minimize z: possible({pairs}) * x"))) == pytest.approx(mean)


PROFIT = "maximize z: fuzzy(8, 10, 14) * x - fuzzy(1, 4, 5) * x"


@pytest.mark.parametrize(("spreads", "triangle"), [("interval", (3, 6, 13)), ("together", (7, 6, 9))])
def test_spreads(write, spreads, triangle):
    outcome = solved(write(spec(PROFIT, f"spreads = {spreads}"))).outcome
    assert (outcome.low, outcome.likely, outcome.high, outcome.expected) == pytest.approx((*triangle, 7))
    assert optimum(
        write(spec(PROFIT, f"spreads = {spreads}; objective = worst; alpha = 0"))
    ) == pytest.approx(3)


def test_worst_needs_alpha(write):
    assert refusal(write(spec(PROFIT, "objective = worst"))).code == "missing-setting"


def test_worst_is_refused_where_the_sign_decides_which_end_hurts(write):
    text = "var x: real >= -1\nminimize z: fuzzy(1, 2, 3) * x\nuncertainty { objective = worst; alpha = 0 }"
    assert refusal(write(text)).code == "no-crisp-form"
