"""Sites that exist, run, open and close, against sums worked by hand."""

import pytest

import pdpdsl
from tests.frontend.blocks.solving import optimum, refusal, solved

DEPOT = """
language 2
periods = 1..4; items goods = [box]; echelon depot = [d]
sites depots: depot %s { %s }
%s
demand sales: goods at depot { quantity[period] = %s }
"""
BUY = "supply buy: goods at depot"
COSTS = "open_cost = 50; running_cost = 100; close_cost = 30"


@pytest.mark.parametrize(
    ("sites", "demand", "expected"),
    [
        (COSTS + "; existing = true", [0, 0, 0, 0], 30),
        (COSTS + "; existing = true", [0, 1, 0, 0], 400),
        ("open_cost = 50; running_cost[period] = [1, 2, 3, 4]", [0, 1, 0, 0], 60),
        ("existing = true; close_cost = 500; running_cost = 100", [0, 0, 0, 0], 400),
        ("handling_cost[period] = [1, 2, 3, 4]", [5, 5, 0, 5], 35),
    ],
)
def test_one_choice(sites, demand, expected, write):
    assert optimum(write(DEPOT % ("", sites, BUY, demand))) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("sites", "others", "demand", "expected"),
    [
        (COSTS, BUY, [1, 0, 0, 1], 50 + 100 + 30 + 50 + 100),
        (COSTS + "; existing = true", BUY, [1, 0, 0, 0], 130),
        (COSTS + "; existing = true", BUY, [0, 0, 0, 1], 180),
        (COSTS + "; min_open[period] = [0, 1, 0, 0]", BUY, [0] * 4, 180),
        ("open_cost[period] = [5, 90, 90, 90]; running_cost = 10", BUY, [0, 0, 0, 1], 45),
        # Money for closing is earned only by a real closing: two fit in four periods.
        ("close_cost = -30; running_cost = 1", BUY, [0] * 4, -58),
        (
            "running_cost = 100",
            BUY + " { limit[period] = [9, 0, 0, 0] }; stock s: goods at depot",
            [0, 0, 1, 0],
            300,
        ),
        ("running_cost = 100", "make m: goods at depot { lead_time = 2 }", [0, 0, 0, 1], 300),
        (
            "running_cost = 100",
            BUY + "; stock s: goods at depot { initial = 5; waste_cost = 2 }",
            [0] * 4,
            10,
        ),
        ("running_cost = 100", BUY + "; stock s: goods at depot { initial = 5 }", [0] * 4, 400),
        (
            "running_cost = 100",
            "stock s: goods at depot { receipts[period] = {3: 5}; waste_cost = 2 }",
            [0] * 4,
            110,
        ),
        (COSTS + "; where = period != 2", BUY, [1, 0, 1, 1], 50 + 100 + 30 + 50 + 200),
        (COSTS + "; where = period != 2", BUY, [0, 1, 0, 0], "infeasible"),
    ],
)
def test_by_period(sites, others, demand, expected, write):
    assert optimum(write(DEPOT % ("by period", sites, others, demand))) == pytest.approx(expected)


def test_receipts_keep_a_site_open_for_the_whole_horizon(write):
    store = "stock s: goods at depot { receipts[period] = {3: 5} }"
    assert optimum(write(DEPOT % ("", "running_cost = 100", store, [0] * 4))) == pytest.approx(400)


def test_the_result_says_when_a_site_opens_and_closes(write):
    result = solved(write(DEPOT % ("by period", COSTS, BUY, [0, 1, 1, 0])))
    assert result["depots.opening"].values.tolist() == [[0, 1, 0, 0]]
    assert result["depots.closing"].values.tolist() == [[0, 0, 0, 1]]
    assert result.to_dict()["model"]["routes"] == {"depots.open": 4}


def test_sites_are_by_period_or_by_nothing(write):
    error = refusal(write(DEPOT % ("by goods", "", BUY, [0] * 4)))
    assert error.message == "`sites` can only be by `period`" and error.span.line == 3
    assert "periods = " in refusal(write("echelon depot = [d]; sites depots: depot by period")).hint


def test_a_least_stock_that_keeps_every_site_open_gets_a_warning(write):
    text = DEPOT % (
        "by period",
        COSTS,
        BUY + "; stock s: goods at depot { initial = 5; minimum = 5 }",
        [0] * 4,
    )
    (warning,) = pdpdsl.check(write(text.replace("[d]", "[d, e]")))
    assert "forces every site of `depots` open (`d` and `e`)" in warning.message
