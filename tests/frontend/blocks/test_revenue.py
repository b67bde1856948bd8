"""A requirement with a price: the plan covers what may come, and is paid for what is expected."""

import pytest

from tests.frontend.blocks.solving import optimum, refusal

SPEC = """
periods = 1..2
items good = [a]
echelon home = [h]
supply buy: good at home {{ {supply} }}
demand want: good at home {{ {demand} }}
uncertainty {{ alpha = 0 }}
"""
COVER = "treat_as = requirement; quantity = fuzzy(6, 8, 10)"  # 10 is covered and 8 is expected

CASES = {
    "all is delivered": ("cost = 1", f"{COVER}; price = 5", 2 * (40 - 10)),
    "a ceiling is paid in full": (
        "cost = 1",
        "treat_as = ceiling; quantity = fuzzy(6, 8, 10); price = 5",
        48,
    ),
    "the surplus is not worth its cost": ("cost = 1", f"{COVER}; price = 5; shortage = lost", 2 * 32),
    "the surplus is worth its penalty": ("cost = 1", f"{COVER}; price = 5; shortage = lost; penalty = 2", 60),
    "less than is expected": ("limit = 7", f"{COVER}; price = 5; shortage = lost", 70),
    "a negative price is not dodged": ("", f"{COVER}; price = -1; shortage = lost; min_fill = 0.5", -10),
    "a late delivery is paid for": (
        "limit[period] = [0, 99]",
        f"{COVER}; price = 5; shortage = backorder",
        80,
    ),
    "an early delivery is not paid for at a later price": (
        "",
        f"{COVER}; price[period] = [1, 100]; shortage = backorder; min_fill[period] = [0.8, 0]",
        8 + 800,
    ),
    "a surplus from a period without a price is not paid for later": (
        "",
        "treat_as = requirement; quantity[period] = [fuzzy(6, 8, 10), 0]; "
        "price[period] = [0, 5]; shortage = backorder",
        40,
    ),
}


@pytest.mark.parametrize("objective", ["", "maximize profit: total.profit"])
@pytest.mark.parametrize("case", CASES)
def test_profit(case, objective, write):
    supply, demand, profit = CASES[case]
    assert optimum(write(SPEC.format(supply=supply, demand=demand) + objective)) == pytest.approx(profit)


def test_revenue_is_not_understated_to_suit_an_objective(write):
    text = SPEC.format(supply="", demand=f"{COVER}; price = 5; shortage = lost; min_fill = 0.5")
    assert optimum(write(text + "minimize taxed: total.revenue")) == pytest.approx(50)


def test_it_must_choose(write):
    error = refusal(write(SPEC.format(supply="", demand="quantity = fuzzy(6, 8, 10); price = 5")))
    assert "treat_as = requirement" in error.hint
    assert "treat_as = ceiling" in error.hint
