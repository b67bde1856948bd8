"""A least stock that opens every site gets a warning, and one that leaves a choice gets none."""

import pytest

import pdpdsl
from tests.frontend.blocks.solving import solved

SPEC = """
periods = 1..2
items goods = [tea]
echelon depot = [north, south, west]
echelon shop = [town]
supply buy: goods at depot {{ cost = 1{buy} }}
stock store: goods at depot {{ {store} }}
lanes ship: goods from depot to shop {{}}
demand orders: goods at shop {{ quantity = 10 }}
sites pick: depot {{ open_cost = 100{pick} }}
{more}
"""


def spec(store, buy="", pick="", more=""):
    return SPEC.format(store=store, buy=buy, pick=pick, more=more)


def warnings(path):
    return [found for found in solved(path).diagnostics if found.code == "forced-open"]


@pytest.mark.parametrize(
    ("store", "attribute", "cost"),
    [
        ("final = 5", "final", 335),
        ("minimum = 5", "minimum", 335),
        ("minimum[period] = [5, 0]", "minimum", 325),
        ("initial = 4; final = 5", "final", 323),
    ],
)
def test_a_floor_above_the_initial_stock(store, attribute, cost, write):
    path = write(spec(store))
    (found,) = warnings(path)
    assert (found.line, found.severity) == (6, "warning")
    assert f"`store.{attribute}` forces every site of `pick` open" in found.message
    assert found in pdpdsl.check(path)
    assert solved(path).objective.value == pytest.approx(cost)


def test_a_site_that_has_the_stock_already_is_left_out(write):
    (found,) = warnings(write(spec("initial[depot] = [5, 0, 0]; final = 5")))
    assert "forces `south` and `west` of `pick` open" in found.message


def test_candidates_that_are_a_subset(write):
    text = spec("final[depot] = [0, 5, 5]").replace("pick: depot", "pick: new")
    (found,) = warnings(write(text + "echelon new in depot = [west, south]"))
    assert "every site of `pick` open (`west` and `south`)" in found.message


HARMLESS = {
    "the initial stock is enough": spec("initial = 5; final = 5"),
    "another block has the initial stock": spec("final = 5", more="stock old: goods at depot {initial = 5}"),
    "a floor of 0": spec("final = 0"),
    "a floor at chosen sites": spec("final[depot] = [5, 5, 0]"),
    "all must open anyway": spec("final = 5", pick="; min_open = 3"),
    "all must buy anyway": spec("final = 5", buy="; minimum = 3"),
    "all must sell anyway": spec("final = 5", more="demand own: goods at depot { quantity = 1 }"),
    "a constraint opens them": spec("final = 5", more="constraint all[d in depot]: pick.open[d] == 1"),
    "the floor is at other sites": spec("", more="stock shelf: goods at shop { final = 5 }"),
    "the hint's cure": spec(
        "", more="constraint least[d in depot]: store.level[tea, d, 2] >= 5 * pick.open[d]"
    ),
}


@pytest.mark.parametrize("case", HARMLESS)
def test_no_warning(case, write):
    result = solved(write(HARMLESS[case]))
    assert result.status == "optimal"
    assert "forced-open" not in {found.code for found in result.diagnostics}
