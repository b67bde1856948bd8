import pytest

import pdpdsl

REST = """
items product = table("d.csv")
echelon plant = [p]
supply buy: product at plant
demand orders: product at plant { data = table("d.csv") }
"""
YEAR = "jan feb mar apr may jun jul aug sep oct nov dec"


def severities(write, series, periods='periods = table("d.csv")'):
    """`series` has each product's periods, parted by `|`."""
    rows = [f"i{n},{period},1" for n, one in enumerate(series.split("|")) for period in one.split()]
    write("\n".join(["product,period,quantity", *rows]), "d.csv")
    return [found.severity for found in pdpdsl.check(write(periods + REST)) if found.code == "period-order"]


@pytest.mark.parametrize(
    ("series", "severity"),
    [
        ("2 3 | 1 2 3", "error"),
        ("w2 w3 | w1 w2 w3", "error"),
        ("2027-02 2027-01", "error"),
        ("Q1-2028 Q4-2027", "error"),
        ("13/02/2027 13/01/2027", "error"),
        ("52 1 2 | 51 52 1 2", "error"),
        (f"{YEAR[4:]} | {YEAR}", "error"),
        (f"{YEAR[4:]} | jan", "warning"),
        ("2 3 | 1", "warning"),
        ("w1 w10 w2", "warning"),
        ("feb mar jan", "warning"),
        ("1 2 | 51 52 1 2", "warning"),
        ("summer autumn | spring summer autumn", "warning"),
        ("1 2 3 | 3 1 2", None),
        ("51 52 1 2 | 52 1", None),
        ("nov dec | jan", None),
        ("Q3 Q4 Q1 Q2", None),
        (f"{YEAR[4:]} jan", None),
        ("01/12/2026 01/01/2027 01/02/2027", None),
        ("Jan-05 Jan-12 Feb-02", None),
        ("-1 0 1", None),
        ("spring summer | summer autumn", None),
    ],
)
def test_the_order_of_periods_from_a_table(write, series, severity):
    assert severities(write, series) == ([severity] if severity else [])


def test_a_written_order_is_meant(write):
    assert severities(write, "2 3 | 1 2 3", 'periods = [3, 2, 1] + table("d.csv")') == []


def test_the_order_is_followed_through_another_set(write):
    periods = 'set month = table("d.csv", column = "period")\nperiods = month'
    assert severities(write, "2027-02 2027-01", periods) == ["error"]
