"""Losses, shelf life, waste and receipts, against sums worked by hand."""

import pytest

from tests.frontend.blocks.solving import optimum, refusal, solved

DAIRY = """
language 2
periods = 1..4
items goods = [milk]
echelon plant = [p]
supply buy: goods at plant { %s }
stock cold: goods at plant { %s }
demand sales: goods at plant { quantity[period] = %s }
"""
DEARER_LATER = "cost[period] = [1, 10, 10, 10]"


@pytest.mark.parametrize(
    ("supply", "stock", "demand", "expected"),
    [
        (DEARER_LATER, "shelf_life = 0", [5, 5, 5, 5], 5 + 150),
        (DEARER_LATER, "shelf_life = 2", [5, 5, 5, 5], 15 + 50),
        (DEARER_LATER, "shelf_life = 3", [5, 5, 5, 5], 20),
        (DEARER_LATER, "loss = 0.5", [5, 5, 5, 5], 5 + 10 + 20 + 40),
        (DEARER_LATER, "loss = 0.5; shelf_life = 2", [5, 5, 5, 5], 5 + 10 + 20 + 50),
        (DEARER_LATER, "loss[period] = [0, 1, 0, 0]; shelf_life = 2", [5, 5, 5, 5], 10 + 100),
        ("setup_cost = 7", "shelf_life = 1", [5, 5, 5, 5], 14),
        ("setup_cost = 7", "shelf_life = 1; waste_cost = 0", [5, 0, 0, 5], 14),
        # What is held all along must be replaced once, though nothing is sold.
        ("cost = 1; setup_cost = 7", "shelf_life = 2; minimum = 3; waste_cost = 2", [0] * 4, 20 + 6),
        ("cost = 1", "initial = 30; shelf_life = 1; waste_cost = 2", [5, 5, 5, 5], 20 * 2 + 10),
        ("cost = 1", "initial = 30; shelf_life = 1", [5, 5, 5, 5], "infeasible"),
        ("cost = 1", "initial = 10; loss = 0.5; final = 4", [10, 0, 0, 0], 4),
        ("cost = 1", "receipts[period] = {2: 12}; cost = 0.5", [5, 5, 5, 5], 5 + 3 + 0.5 * (7 + 2)),
        ("cost = 1", "receipts[period] = {2: 12}; shelf_life = 1; waste_cost = 3", [5] * 4, 10 + 2 * 3),
    ],
)
def test_one_store(supply, stock, demand, expected, write):
    assert optimum(write(DAIRY % (supply, stock, demand))) == pytest.approx(expected)


def test_uncertain_receipts_count_at_their_low_end(write):
    text = DAIRY % ("cost = 1", "receipts[period] = {2: fuzzy(4, 8, 9)}", [5] * 4)
    assert optimum(write(text + "uncertainty { alpha = 0.5 }")) == pytest.approx(20 - 6)


def test_an_input_keeps_while_a_recipe_uses_it_in_time(write):
    text = """
    periods = 1..3; items raw = [milk]; items product = [cheese]; echelon plant = [p]
    supply buy: raw at plant { cost[period] = [1, 5, 5] }
    stock cold: raw at plant { shelf_life = 1 }
    make curdle: product at plant { uses[product, raw] = 10 }
    demand sales: product at plant { quantity = 1 }
    """
    assert optimum(write(text)) == pytest.approx(20 + 50)


def test_a_clash_names_the_shelf_life_and_the_receipts(write):
    found = solved(write(DAIRY % ("", "receipts[period] = {2: 12}; shelf_life = 1", [5] * 4))).diagnostics
    assert "`cold.shelf_life`" in found[0].message and "`cold.receipts`" in found[0].message
    assert any("lower `cold.receipts` from 12 to 10" in (one.hint or "") for one in found)


def test_a_shelf_life_needs_one_store(write):
    error = refusal(write(DAIRY % ("", "shelf_life = 1", [5] * 4) + "stock shed: goods at plant"))
    assert "`shed` holds it there too" in error.message and error.span.line == 6


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("loss = 5", "share from 0 to 1"),
        ("loss = fuzzy(0, 0.1, 0.2)", "cannot be uncertain"),
        ("shelf_life = 1.5", "whole periods"),
        ("receipts = -1", "cannot be negative"),
    ],
)
def test_a_wrong_value_is_refused(line, cause, write):
    assert cause in refusal(write(DAIRY % ("", line, [5] * 4))).message


def test_waste_is_in_the_result_only_with_its_cost(write):
    assert "cold.waste" not in solved(write(DAIRY % ("", "", [5] * 4)))
    result = solved(write(DAIRY % ("", "initial = 30; cost = 9; waste_cost = 1", [5, 0, 0, 0])))
    assert "25 thrown away" in str(result)
    error = refusal(write(DAIRY % ("", "", [5] * 4) + "constraint none: cold.waste[milk, p, 1] <= 0"))
    assert error.hint == "give `cold` a `waste_cost`"
