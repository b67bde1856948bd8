"""Goods that come back to where they were, only so that a lane has its `min_load`."""

import pytest

import pdpdsl
from tests.frontend.blocks.solving import solved

SPEC = """
items goods = [tea]
echelon site = [a, b, c]
supply buy: goods at site {{ cost = 1; where = site == "a" }}
lanes out: goods from site as here to site as there {{
  where = here == "a" and there == "b"; cost = 1
  {out}
}}
lanes back: goods from site as here to site as there {{ where = {way}; {back} }}
demand orders: goods at site {{ {orders} }}
{more}
"""
STRAIGHT, ROUND = 'here == "b" and there == "a"', '(here == "b" and there == "c") or there == "a"'


def spec(out="min_load = 50", way=STRAIGHT, back="cost = 1", orders="quantity[site] = [0, 30, 0]", more=""):
    return SPEC.format(out=out, way=way, back=back, orders=orders, more=more)


def circles(result):
    assert result.objective.value is not None
    return [found for found in result.diagnostics if found.code == "needless-circle"]


@pytest.mark.parametrize("driver", ["exact", "ga"])
def test_there_and_back(driver, write):
    result = pdpdsl.load(write(spec())).solve(driver=driver, iterations=3, workers=1)
    (found,) = circles(result)
    assert result.objective.value == pytest.approx(30 + 50 + 20)
    assert found.line == 6
    assert (
        found.message
        == "20 of `tea` go round in a circle only to meet `out.min_load`: from `a` to `b` to `a`"
    )


def test_by_way_of_a_third_site(write):
    (found,) = circles(
        solved(
            write(
                spec(
                    way=ROUND,
                    back="cost[here, there] = 1; limit[here, there] = [[0, 0, 0], [0, 0, 99], [99, 0, 0]]",
                )
            )
        )
    )
    assert "from `a` to `b` to `c` to `a`" in found.message


def test_back_in_a_later_period(write):
    orders = "quantity[site, period] = [[0, 20], [30, 0], [0, 0]]"
    (found,) = circles(solved(write(spec(back="lead_time = 1", orders=orders, more="periods = 1..2"))))
    assert found.message.startswith("20 of `tea`")
    assert found.message.endswith("from `a` to `b` to `a`, starting in period `1`")


def test_it_is_the_way_back_that_needs_its_load(write):
    text = spec(out="", back="min_load = 15", more='constraint runs: back.open["b", "a"] == 1')
    (found,) = circles(solved(write(text)))
    assert "15 of `tea`" in found.message
    assert "`back.min_load`" in found.message


def test_a_fuzzy_load(write):
    text = spec(out="min_load = 50; load = fuzzy(0.5, 1, 2)", more="uncertainty { alpha = 0.5 }")
    (found,) = circles(solved(write(text)))
    assert found.message.startswith("36.667 of `tea`")


HARMLESS = {
    "the demand fills the lane": spec(out="min_load = 30"),
    "the surplus stays": spec(more="stock keep: goods at site {}", back="cost = 9"),
    "a constraint asks for the circle": spec(more='constraint c: back.flow[tea, "b", "a"] >= 20'),
    "the circle pays": spec(back="cost = -5; limit = 20"),
    "the only store is at the other end": spec(
        back="lead_time = 1",
        orders="quantity[site, period] = [[0, 20], [30, 0], [0, 0]]",
        more='periods = 1..2\nconstraint early: buy.quantity[tea, "a", 2] == 0',
    ),
}


@pytest.mark.parametrize("case", HARMLESS)
def test_no_warning(case, write):
    assert not circles(solved(write(HARMLESS[case])))
