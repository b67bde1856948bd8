"""Data that miss a number only by rounding count as that number. Real differences stay."""

import random
from decimal import Decimal

import pytest

from tests.frontend.blocks.solving import optimum, refusal

ONE = "(0.1 * 3 / 0.3)"  # 1.0000000000000002
CHAIN = """
periods = 1..4
items goods = [box]
echelon plant = [p]
echelon shop = [s]
supply out: goods at plant {{}}
lanes ship: goods from plant to shop {{ cost = 2; {lanes} }}
demand orders: goods at shop {{ {demand} }}
uncertainty {{ alpha = 0.3 }}
"""


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("0.3 - 0.1 - 0.2", 0),
        ("sum(part[i] for i in three)", 0),
        ("sqrt(0.3e-8 - 0.1e-8 - 0.2e-8)", 0),
        ("ceil(0.1 + 0.2 - 0.3)", 0),
        ("low(fuzzy(0.3, 1, 2) - 0.1 - 0.2)", 0),
        ("sum(part[i + 2.1 / 0.7 - 1] for i in three if i == 1)", -0.2),
        ("(-2) ^ (2.1 / 0.7)", -8),
        ("high(fuzzy(0.1 + 0.2, 0.3, 1))", 1),
        (f"likely(possible(7 with {ONE}, 9 with 0.5))", 7),
        ("high(possible(7 with 1, 9 with 0.3), 0.1 + 0.2)", 9),
        (f"expected(random(7 with {ONE}))", 7),
        (f"low(fuzzy(1, 2, 3), {ONE})", 2),
        ("1e13 + 1 - 1e13", 1),
        ("1e13 + 1 > 1e13", 1),
        ("(3e-20 - 1e-20) * 1e20 == 2", 1),
    ],
)
def test_formulas(shown, formula, value):
    assert shown(f"set three = 1..3\nparam part[three] = [0.3, -0.1, -0.2]\nlet shown = {formula}") == value


def test_sums_are_zero_just_where_their_decimals_cancel(shown):
    rng, formulas, expected = random.Random(1), [], []
    for _ in range(100):
        unit = Decimal(10) ** rng.randint(-12, 7)
        terms = [rng.randint(1, 99_999) * unit for _ in range(rng.randint(2, 6))]
        rest = rng.choice([0, 0, 1, -1])
        formulas.append(f"{sum(terms) + rest * unit} - " + " - ".join(map(str, terms)))
        expected.append(rest)
    lines = (
        f"set n = 1..100\nparam net[n] = [{', '.join(formulas)}]\nlet shown[n] = (net[n] > 0) - (net[n] < 0)"
    )
    assert shown(lines) == expected


@pytest.mark.parametrize(
    ("lanes", "demand"),
    [
        ("lead_time = 2.1 / 0.7", "quantity[period] = [0, 0, 0, 5]"),
        ("lead_time = 2.9999999999999996", "quantity[period] = [0, 0, 0, 5]"),
        ("", "quantity[period] = [-2.8e-17, 0, 0, 5]"),
        ("", f"quantity = 1.25; shortage = lost; min_fill = {ONE}"),
    ],
)
def test_attributes(write, lanes, demand):
    assert optimum(write(CHAIN.format(lanes=lanes, demand=demand))) == pytest.approx(10)


@pytest.mark.parametrize(
    ("lanes", "demand", "said"),
    [
        ("lead_time = 3.00000000002", "quantity = 0", "is in whole periods, but is 3.00000000002"),
        ("", "quantity[period] = [-1e-9, 0, 0, 5]", "cannot be negative, but is -1e-09"),
        ("", "quantity[period] = [-1, 0, 0, 1e14]", "cannot be negative, but is -1"),
        ("", "quantity = 1 / (0.1 + 0.2 - 0.3)", "divides by zero"),
    ],
)
def test_more_than_rounding_is_refused(write, lanes, demand, said):
    assert said in refusal(write(CHAIN.format(lanes=lanes, demand=demand))).message
