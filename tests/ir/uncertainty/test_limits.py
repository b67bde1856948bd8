"""The crisp number of an uncertain limit, against the manual's table, SciPy, integration and sampling."""

from math import sqrt

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import pdpdsl
from tests.frontend.blocks.solving import optimum, refusal

DEMAND = "random(100 with 0.5, 80 with 0.35, 50 with 0.15)"
Z95 = stats.norm.ppf(0.95)


@pytest.fixture
def limits(write):
    """The value as a ceiling and as a requirement, as the rows of the matrix have them."""

    def crisp(value, before="", **settings):
        lines = "; ".join(f"{name} = {setting}" for name, setting in settings.items())
        text = (
            f"{before}\nvar x\nvar y\nconstraint under: x <= {value}\nconstraint over: y >= {value}\n"
            f"minimize z: x + y\nuncertainty {{ {lines} }}"
        )
        sparse = pdpdsl.load(write(text)).compile()._compiled.sparse
        return sparse.row_upper.min(), sparse.row_lower.max()

    return crisp


@pytest.mark.parametrize(
    ("value", "settings", "side", "cautious", "optimistic"),
    [
        ("fuzzy(80, 100, 130)", {"alpha": 0.4}, 0, 88, 118),
        ("fuzzy(80, 100, 130)", {"alpha": 0.4}, 1, 118, 88),
        ("normal(100, 10)", {"beta": 0.95}, 1, 116.4485, 116.4485),
        ("normal(fuzzy(80, 100, 130), 10)", {"alpha": 0.4, "beta": 0.95}, 0, 71.5515, 101.5515),
        (DEMAND, {"beta": 0.85}, 0, 80, 80),
        (DEMAND, {"beta": 0.95}, 0, 50, 50),
        (DEMAND, {"beta": 0.95, "mixtures": "averaged"}, 0, 85.5, 85.5),
    ],
)
def test_the_manuals_table(limits, value, settings, side, cautious, optimistic):
    assert limits(value, **settings)[side] == pytest.approx(cautious, abs=1e-4)
    assert limits(value, stance="optimistic", **settings)[side] == pytest.approx(optimistic, abs=1e-4)


@pytest.mark.parametrize(
    ("value", "alpha", "cut"),
    [
        ("fuzzy(10, 20, 30, 50)", 0, (10, 50)),
        ("fuzzy(10, 20, 30, 50)", 0.5, (15, 40)),
        ("fuzzy(10, 20, 30, 50)", 1, (20, 30)),
        ("100 - 2 * fuzzy(10, 20, 40)", 0.5, (40, 70)),
        ("fuzzy(10, 20, 40) - fuzzy(1, 2, 3)", 0, (7, 39)),
        ("possible(5 with 0.3, 9 with 0.6, 7 with 1)", 0.3, (5, 9)),
        ("possible(5 with 0.3, 9 with 0.6, 7 with 1)", 0.6, (7, 9)),
        ("possible(5 with 0.3, 9 with 0.6, 7 with 1)", 0.61, (7, 7)),
    ],
)
def test_cuts(limits, value, alpha, cut):
    assert limits(value, alpha=alpha) == pytest.approx(cut)


@pytest.mark.parametrize(
    ("beta", "ceiling", "requirement"),
    [(0.1, 100, 50), (0.15, 100, 50), (0.16, 100, 80), (0.5, 100, 80), (0.51, 80, 100), (0.86, 50, 100)],
)
def test_a_situation_is_met_exactly_on_either_side_of_a_step(limits, beta, ceiling, requirement):
    assert limits(DEMAND, beta=beta) == (ceiling, requirement)


def blurred(cdf, low, high):
    """The distribution function after a uniform variable is added."""
    return lambda x: integrate.quad(lambda u: cdf(x - u), low, high, limit=200)[0] / (high - low)


def mixed(*parts):
    return lambda x: sum(share * cdf(x) for cdf, share in parts)


def normal(mean, sd):
    return lambda x: stats.norm.cdf(x, mean, sd)


def uniform(low, high):
    return lambda x: min(max((x - low) / (high - low), 0), 1)


DISTRIBUTIONS = {
    "uniform(20, 60)": uniform(20, 60),
    "100 - 3 * normal(10, 2)": normal(70, 6),
    "normal(50, 3) - normal(10, 4)": normal(40, 5),
    "normal(normal(50, 3), 4)": normal(50, 5),
    "uniform(0, 10) + uniform(5, 45)": blurred(uniform(5, 45), 0, 10),
    "uniform(0, 100) + uniform(0, 0.01)": blurred(uniform(0, 100), 0, 0.01),
    "uniform(0, 1) + uniform(0, 1) + uniform(0, 1)": stats.irwinhall(3).cdf,
    "normal(50, 2) + uniform(0, 30)": blurred(normal(50, 2), 0, 30),
    "normal(uniform(40, 60), 5)": blurred(normal(0, 5), 40, 60),
    "random(normal(100, 10) with 0.7, normal(60, 25) with 0.3)": mixed(
        (normal(100, 10), 0.7), (normal(60, 25), 0.3)
    ),
    "random(uniform(0, 50) with 0.4, random(normal(8, 5) with 0.5, uniform(9, 90) with 0.5) with 0.6)": mixed(
        (uniform(0, 50), 0.4), (normal(8, 5), 0.3), (uniform(9, 90), 0.3)
    ),
    "normal(50, 3) + random(0 with 0.9, 20 with 0.1)": mixed((normal(50, 3), 0.9), (normal(70, 3), 0.1)),
}


@pytest.mark.parametrize("beta", [0.35, 0.99])
@pytest.mark.parametrize("value", DISTRIBUTIONS)
def test_quantiles_against_integration(limits, value, beta):
    def quantile(share):
        return optimize.brentq(lambda x: DISTRIBUTIONS[value](x) - share, -100, 300, xtol=1e-9)

    assert limits(value, beta=beta) == pytest.approx((quantile(1 - beta), quantile(beta)), abs=1e-4)


def nested_value(random, depth, size):
    """A value's text, and its samples with the fuzzy parts at the low and at the high end of the 0.5 cut."""
    kind = random.integers(4) if depth == 0 else random.integers(3, 7)
    start, width = int(random.integers(100)), int(random.integers(1, 30))
    ends = np.zeros((2, size))
    if kind == 0:
        return f"normal({start}, {width})", ends + random.normal(start, width, size)
    if kind == 1:
        return f"uniform({start}, {start + width})", ends + random.uniform(start, start + width, size)
    if kind == 2:
        return str(start), ends + start
    if kind == 3:
        text = f"fuzzy({start}, {start + width}, {start + 3 * width})"
        return text, ends + np.array([[start + width / 2], [start + 2 * width]])
    (first, one), (second, other) = (nested_value(random, depth - 1, size) for _ in range(2))
    if kind == 4:
        return f"({first} - 0.5 * {second})", one - 0.5 * other[::-1]
    return f"random({first} with 0.3, {second} with 0.7)", np.where(random.random(size) < 0.3, one, other)


@pytest.mark.parametrize("seed", range(30))
def test_nested_values_against_sampling(limits, seed):
    random, beta, slack = np.random.default_rng(seed), 0.8 if seed % 2 else 0.4, 0.01  # four standard errors
    text, (low, high) = nested_value(random, 3, 40_000)
    ceiling, requirement = limits(text, alpha=0.5, beta=beta)
    assert np.mean(low > ceiling + 1e-6) - slack < beta < np.mean(low >= ceiling - 1e-6) + slack
    assert np.mean(high < requirement - 1e-6) - slack < beta < np.mean(high <= requirement + 1e-6) + slack


@pytest.mark.parametrize(
    ("before", "value", "sd"),
    [
        ("param d = normal(0, 10)", "d + d", 20),
        ("param d = normal(0, 10)", "d - d", 0),
        ("param d = normal(0, 10)\nparam e = 3 * d", "e - d", 20),
        ("set s = 1..4\nparam d[s] = normal(0, 10)", "sum(d[i] for i in s)", 20),
        ("set s = 1..4\nparam d[s] = normal(0, 10)", "sum(d[i] for i in s) + d[1]", sqrt(700)),
        ("set s = 1..4\nparam d = normal(0, 10)", "sum(d for i in s)", 40),
        ("set s = 1..4", "sum(normal(0, 10) for i in s)", 20),
        ("set s = 1..4\nparam d[s] = [normal(0, 3), 0, 0, normal(0, 4)]", "sum(d[i] for i in s)", 5),
        ("set s = 1..4\nparam d[s] = {else: normal(0, 10)}", "sum(d[i] for i in s)", 20),
    ],
)
def test_entries_are_independent_and_each_is_one_variable(limits, before, value, sd):
    assert limits(f"100 + {value}", before, beta=0.95) == pytest.approx((100 - Z95 * sd, 100 + Z95 * sd))


def test_a_named_situation_is_the_same_wherever_it_stands(limits):
    before = "param d = random(0 with 0.5, 10 with 0.5)"
    assert limits("d + d", before, beta=0.7) == (0, 20)
    assert limits("random(d with 0.5, 0 with 0.5) + d", before, beta=0.7) == (0, 10)


def test_a_sum_of_situations_is_binomial(limits):
    before = "set s = 1..12\nparam d[s] = random(1 with 0.3, 0 with 0.7)"
    assert limits("sum(d[i] for i in s)", before, beta=0.9) == tuple(stats.binom.ppf([0.1, 0.9], 12, 0.3))


def test_a_long_sum_of_uniforms_is_nearly_normal(limits):
    found = limits("sum(uniform(0, 1) for i in s)", "set s = 1..1200", beta=0.95)
    assert found == pytest.approx((600 - 10 * Z95, 600 + 10 * Z95), abs=1e-3)


def test_averaged_mixtures(limits):
    settings = {"alpha": 0.5, "beta": 0.95, "mixtures": "averaged"}
    normals = limits("random(normal(100, 5) with 0.6, normal(50, 10) with 0.4)", **settings)
    assert normals == pytest.approx((80 - 5 * Z95, 80 + 5 * Z95))
    assert limits("random(fuzzy(0, 10, 30) with 0.6, 50 with 0.4)", **settings) == pytest.approx((23, 32))


def test_fuzzy_probabilities_become_their_scaled_means(limits):
    value = "random(100 with fuzzy(0.2, 0.5, 1), 0 with 0.25)"  # 0.55 and 0.25
    assert limits(value, mixtures="averaged") == pytest.approx((68.75, 68.75))
    assert (limits(value, beta=0.68)[0], limits(value, beta=0.69)[0]) == (100, 0)


@pytest.mark.parametrize(
    ("value", "beta", "most"),
    [
        ("random(inf with 0.9, 40 with 0.1)", 0.95, 40),
        ("random(inf with 0.9, 40 with 0.1)", 0.9, 1000),
        ("random(inf with 0.5, normal(40, 2) with 0.5)", 0.75, 40),
        ("random(inf with 0, 40 with 1)", 0.1, 40),
    ],
)
def test_a_situation_without_limit(write, value, beta, most):
    text = f"var x: real <= 1000\nconstraint c: x <= {value}\nmaximize z: x\nuncertainty {{ beta = {beta} }}"
    assert optimum(write(text)) == pytest.approx(most)


def test_each_row_gets_its_own_rule(write):
    text = f"""
        set s = 1..5
        param most[s] = [7, fuzzy(2, 4, 9), normal(50, 2), uniform(0, 1) + uniform(0, 1), {DEMAND}]
        var x[i in s]: real <= most[i]
        maximize z: sum(x[i] for i in s)
        uncertainty {{ alpha = 0.5; beta = 0.95 }}
    """
    assert optimum(write(text)) == pytest.approx(7 + 3 + 50 - 2 * Z95 + sqrt(0.1) + 50)


@pytest.mark.parametrize(
    ("rule", "sense", "cautious", "optimistic"),
    [
        ("fuzzy(1, 3, 7) * x <= 10", "maximize", 2, 5),
        ("fuzzy(1, 3, 7) * x >= 10", "minimize", 5, 2),
        ("10 >= fuzzy(1, 3, 7) * x", "maximize", 2, 5),
        ("1 * one <= fuzzy(1, 3, 7) * x", "minimize", 0.5, 0.2),
        ("x + fuzzy(1, 3, 7) <= 10", "maximize", 5, 8),
        ("x + one >= fuzzy(1, 3, 7)", "minimize", 4, 1),
    ],
)
def test_the_stance_holds_on_either_side_of_a_rule(write, rule, sense, cautious, optimistic):
    text = f"var x\nvar one: real >= 1, <= 1\nconstraint c: {rule}\n{sense} z: x\nuncertainty {{ alpha = 0.5"
    assert optimum(write(text + " }")) == pytest.approx(cautious)
    assert optimum(write(text + "; stance = optimistic }")) == pytest.approx(optimistic)


def test_a_blocks_capacity_and_quantity_never_go_below_zero(write):
    text = """
        items good = [a]
        echelon home = [h]
        supply buy: good at home { capacity = normal(1, 10) }
        demand want: good at home { quantity = normal(1, 10); treat_as = ceiling }
        uncertainty { beta = 0.95 }
    """
    assert optimum(write(text)) == 0


BOTH = "alpha = 0.5; beta = 0.9"


@pytest.mark.parametrize(
    ("rule", "settings", "code"),
    [
        ("x <= fuzzy(1, 2, 3)", "beta = 0.9", "missing-setting"),
        ("fuzzy(1, 2, 3) * x <= 1", "beta = 0.9", "missing-setting"),
        ("x <= random(inf with 0.5, fuzzy(1, 2, 3) with 0.5)", "beta = 0.9", "missing-setting"),
        ("x <= normal(5, 1)", "alpha = 0.5", "missing-setting"),
        (f"x <= {DEMAND}", "alpha = 0.5", "missing-setting"),
        ("uniform(4, 6) * x <= 1", BOTH, "no-crisp-form"),
        (f"{DEMAND} * x <= 1", BOTH, "no-crisp-form"),
        ("x == fuzzy(1, 2, 3)", BOTH, "no-crisp-form"),
        ("fuzzy(1, 2, 3) * x == 1", BOTH, "no-crisp-form"),
        ("fuzzy(1, 2, 3) * free <= 1", BOTH, "no-crisp-form"),
        ("x <= fuzzy(1, 2, 3) * normal(5, 1)", BOTH, "no-crisp-form"),
        ("x <= 1 / fuzzy(1, 2, 3)", BOTH, "no-crisp-form"),
        ("x <= normal(5, fuzzy(1, 2, 3))", BOTH, "no-crisp-form"),
        ("x <= fuzzy(1, 3, 2)", BOTH, "fuzzy-order"),
        ("x <= normal(5, -1)", BOTH, "wrong-value"),
        ("x <= random(1 with 0.5, 2 with 0.4)", BOTH, "wrong-value"),
        ("x <= possible(1 with 0.5, 2 with 0.9)", BOTH, "wrong-value"),
        ("x <= sum(random(uniform(0, 1) with 0.5, uniform(0, 3) with 0.5) for i in s)", BOTH, "too-large"),
    ],
)
def test_refusals(write, rule, settings, code):
    text = (
        f"constraint c: {rule}\nset s = 1..13\nvar x\nvar free: real >= -1\nminimize z: x + free\n"
        f"uncertainty {{ {settings} }}"
    )
    error = refusal(write(text))
    assert (error.code, error.line) == (code, 1)


@pytest.mark.parametrize(
    "attribute", ["uses[good, raw] = fuzzy(1, 2, 3)", "lead_time = fuzzy(0, 0, 1)", "time = uniform(4, 6)"]
)
def test_attributes_that_have_no_crisp_form(write, attribute):
    text = (
        f"make work: good at home {{ capacity = 9; {attribute} }}\n"
        f"items good = [a]\nitems raw = [r]\nechelon home = [h]\nuncertainty {{ {BOTH} }}"
    )
    error = refusal(write(text))
    assert (error.code, error.line) == ("no-crisp-form", 1)
