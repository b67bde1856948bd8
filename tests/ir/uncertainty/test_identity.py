"""One entry is one variable, however a formula comes to it."""

import random

import numpy as np
import pytest

import pdpdsl
from pdpdsl.compiler.pipeline import compile_source
from pdpdsl.compiler.source import Changes, read_source
from pdpdsl.ir.uncertainty.sampling import Sampler
from tests.frontend.blocks.solving import optimum, refusal

Z = 1.2815515655446004  # the normal's 0.9-quantile
HEAD = """
items goods = [bike]
echelon shop = [York]
param f = fuzzy(80, 100, 130)  # cut from 90 to 115
param n = normal(100, 10)
uncertainty { alpha = 0.5; beta = 0.9 }
var x
minimize least: x
"""


def least(write, text, **options):
    return pdpdsl.load(write(HEAD + text), **options).solve(driver="exact", gap=0, workers=1).objective.value


@pytest.mark.parametrize(
    ("rule", "value"),
    [
        ("x >= f - 0.2 * f", 92),
        ("x + 0.2 * f >= f", 92),
        ("x == f - f + 0.1 * n + 0.2 * n - 0.3 * n + 4", 4),
        ("x >= high(f - f / 2)", 65),
        ("(f - 0.2 * f) * x >= 144", 2),
        ("f * x - 0.2 * f * x >= 144", 2),
        ("low(f * x - 0.5 * f * x) >= 80", 2),
        ("x >= random(f with 0.5, 2 * f with 0.5) - f", 115),
        ("x >= high(random(f with 0.5, 2 * f with 0.5) - f)", 65),
        ("x >= fuzzy(80, 100, 130) - 0.2 * fuzzy(80, 100, 130)", 115 - 18),
        ("x >= high(possible(10 with 1, 20 with 0.5, 90 with 0))", 20),
    ],
)
def test_a_sum(write, rule, value):
    assert least(write, f"constraint c: {rule}") == pytest.approx(value)


def test_random_sums_take_the_worst_corner(write):
    rng = random.Random(0)
    for _ in range(10):
        terms = [(rng.randint(-5, 5), rng.choice("ab")) for _ in range(6)]
        text = ", ".join(f"{weight} * p[{label}]" for weight, label in terms)
        spec = f"set two = [a, b]\nset six = 1..6\nparam p[two] = fuzzy(0, 2, 6)\nparam t[six] = [{text}]\n"
        corners = ({"a": a, "b": b} for a in (1, 4) for b in (1, 4))
        worst = max(sum(weight * corner[label] for weight, label in terms) for corner in corners)
        found = least(write, spec + "constraint c: x >= 200 + sum(t[i] for i in six)")
        assert found == pytest.approx(200 + worst)


@pytest.mark.parametrize(
    ("lines", "value"),
    [
        (["share = 0.2 * f"], 92),
        (["share = 0.5 * n", "whole = n"], 0.5 * (100 + 10 * Z)),
        (["f = 2 * f", "share = 0.5 * f"], 115),
        (["share = 0.5 * whole", "whole = whole + 0"], 57.5),
    ],
)
def test_across_changes(write, lines, value):
    spec = "param whole = f\nparam share = 0\nconstraint c: x >= whole - share"
    assert least(write, spec, overrides=lines) == pytest.approx(value)


def test_a_change_to_its_points_makes_a_new_value(write):
    spec = "param top = 130\nparam g = fuzzy(80, 100, top)\nparam old = 0\nconstraint c: x >= g - 0.5 * old"
    assert least(write, spec, overrides=["old = g", "top = 300"]) == pytest.approx(200 - 0.5 * 90)


@pytest.mark.parametrize(
    "table", ['shop,out\nYork,"fuzzy(80, 100, 130)"', "shop,out_low,out_likely,out_high\nYork,80,100,130"]
)
def test_a_column(write, table):
    write(table, "t.csv")
    block = "periods = 1..2\n"
    block += 'supply buy: goods at shop { data = table("t.csv"); limit = data.out - 0.2 * data.out }\n'
    assert least(write, block + "constraint c: x >= buy.limit[bike, York, 1]") == pytest.approx(92)
    two_entries = "constraint c: x >= buy.limit[bike, York, 1] - buy.limit[bike, York, 2]"
    assert least(write, block + two_entries) == pytest.approx(92 - 72)


SHORT = """
items goods = [{items}]
echelon shop = [York]
param season = normal(1, 0.1)
supply buy: goods at shop
demand orders: goods at shop {{ quantity = {quantity} }}
uncertainty {{ alpha = 0.5; beta = 0.9 }}
var x
minimize least: x
constraint c: x >= orders.quantity[York] {more}
"""


@pytest.mark.parametrize(
    ("items", "quantity", "more", "value"),
    [
        ("bike", "normal(100, 10)", "+ orders.quantity[bike]", 2 * (100 + 10 * Z)),
        ("bike", "fuzzy(80, 100, 130)", "- 0.2 * orders.quantity[bike, York]", 92),
        ("bike, car", "normal(100, 10)", "", 100 + 10 * Z),
        ("bike, car", "100 * season", "+ orders.quantity[car, York]", 2 * (100 + 10 * Z)),
        ("bike, car", "fuzzy(80, 100, 130)", "+ orders.quantity[car, York]", 230),
    ],
)
def test_fewer_indices(write, items, quantity, more, value):
    assert optimum(write(SHORT.format(items=items, quantity=quantity, more=more))) == pytest.approx(value)


@pytest.mark.parametrize(("quantity", "sign"), [("normal(100, 10)", "+"), ("fuzzy(80, 100, 130)", "-")])
def test_fewer_indices_that_may_mean_another_term(write, quantity, sign):
    spec = SHORT.format(items="bike, car", quantity=quantity, more=f"{sign} orders.quantity[car, York]")
    error = refusal(write(spec))
    assert (error.code, error.line) == ("wrong-indices", 9)
    assert "`orders.quantity`" in error.message and "`goods`" in error.message


def test_samples_cut_a_fuzzy_number_once(write):
    path = write(HEAD + "constraint c: x >= random(f with 0.5, 3 * f with 0.25, 7 with 0.25) - f")
    (limit,) = compile_source(read_source(path), Changes()).program.limits
    sampler = Sampler(draws_fuzzy=False)
    drawn = sampler.prepare(limit.written, 0.5, high_end=True)
    samples = np.concatenate([drawn(chances)[0] for chances in sampler.rounds(100, 0)])
    assert set(samples.round(9)) == {0, 2 * 115, 7 - 90}
