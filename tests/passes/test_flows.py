"""What each column moves, and the bounds that flow decomposition gives. All are worked by hand."""

import numpy as np
import pytest

import pdpdsl
from pdpdsl.passes.flows import _lines, flow_bounds
from tests.passes.matrices import flows_from, sparse_of

INF = np.inf


def compiled(write, text):
    return pdpdsl.load(write(text)).compile()._compiled


def test_each_column_knows_its_item_its_last_period_and_its_role(write):
    model = compiled(
        write,
        """
        periods = 1..2
        items raw = [r, s]
        items good = [a]
        echelon home = [h]
        supply buy: raw at home { setup_cost = 1 }
        make work: good at home { uses[good, raw] = {a: {r: 2, s: 3}}; lead_time = 1 }
        stock keep: good at home { initial = 7 }
        demand want: good at home { quantity = 5 }
        """,
    )
    flows = model.flows.widened(model.program.column_count + 1)
    found = np.transpose([flows.items, flows.periods, flows.is_source, flows.is_sale, flows.is_left_over])
    variables = [one for one in model.program.variables.values() if one.frame.size]
    assert {one.name: found[one.columns].tolist() for one in variables} == {
        "buy.quantity": [[0, 0, 1, 0, 0], [0, 1, 1, 0, 0], [1, 0, 1, 0, 0], [1, 1, 1, 0, 0]],
        "buy.setup": [[-1, 0, 0, 0, 0]] * 4,
        "work.quantity": [[2, 1, 1, 0, 0]],
        "keep.level": [[2, 1, 0, 0, 0], [2, 1, 0, 0, 1]],
        "want.sold": [[2, 0, 0, 1, 0], [2, 1, 0, 1, 0]],
    }
    assert found[model.program.column_count :].tolist() == [[-1, 0, 0, 0, 0]]
    assert flows.initial.tolist() == [0, 0, 7]
    assert sorted(zip(flows.uses.products, flows.uses.items, flows.uses.most, strict=True)) == [
        (2, 0, 2),
        (2, 1, 3),
    ]


@pytest.mark.parametrize(("periods", "items"), [(129, 1), (1, 129)])
def test_more_periods_or_items_than_fit_a_byte(periods, items, write):
    flows = compiled(
        write,
        f"""
        periods = 1..{periods}
        items good = [{", ".join(f"g{number}" for number in range(items))}]
        echelon home = [h]
        supply buy: good at home {{ setup_cost = 1 }}
        stock keep: good at home {{ initial = 1 }}
        demand want: good at home {{ quantity = 5 }}
        """,
    ).flows
    assert (flows.periods.max(), flows.items.max()) == (periods - 1, items - 1)


def bounds(columns, initial, recipes=(), rows=(), lower=(), upper=(), gains=(), balances=False):
    """A column is its name, item, period and role. A row is its terms, its least and its most."""
    names, items, periods, roles = map(np.array, zip(*columns, strict=True))
    lower, upper = (
        np.array([dict(given).get(name, default) for name in names], float)
        for given, default in ((lower, 0), (upper, INF))
    )
    flows = flows_from(items, periods, roles, initial, recipes)
    matrix = np.reshape([[terms.get(name, 0) for name in names] for terms, *_ in rows], (-1, len(names)))
    sparse = sparse_of(matrix, [row[1] for row in rows], [row[2] for row in rows], lower, upper)
    is_balance = np.full(len(rows), balances)
    return flow_bounds(flows, sparse.at_most(), is_balance, np.isin(names, gains), lower, upper).tolist()


NEEDS_4 = ({"stock": 2}, 8, INF)
# The bounds on what is bought in two periods, on the last stock, and on the late sale. 10 and 20 are sold.
ONE_ITEM = {
    "only sales": ({}, [30, 20, 0, 20]),
    "initial stock": ({"initial": 5}, [35, 25, 5, 20]),
    "a minimum": ({"lower": {"stock": 0.5}}, [30.5, 20.5, 0.5, 20]),
    "a gain": ({"gains": ["stock"], "upper": {"stock": 50}}, [80, 70, 50, 20]),
    "a minimum or gain on a sale": ({"gains": ["late"], "lower": {"early": 4}}, [30, 20, 0, 20]),
    "a minimum on what moves nothing": ({"lower": {"x": 4}}, [30, 20, 0, 20]),
    "a free dump": ({"upper": {"late": INF}}, [10, 0, 0, 0]),
    "a minimum on a dump": ({"upper": {"late": INF}, "lower": {"late": 6}}, [16, 6, 6, 6]),
    "a dump takes only what is forced": ({"upper": {"late": INF, "last": 9}, "also": 1}, [19, 9, 0, 0]),
    "a market that earns": ({"upper": {"late": INF}, "gains": ["late"]}, [INF, INF, 0, INF]),
    "no more than there is": (
        {"initial": 5, "gains": ["stock"], "upper": {"stock": 50, "first": 12, "second": 13}},
        [12, 13, 30, 20],
    ),
    "bounds that cross": ({"lower": {"stock": 3}, "upper": {"stock": 2}}, [33, 23, 3, 20]),
    "a row": ({"rows": [NEEDS_4]}, [34, 24, 4, 20]),
    "a row among others": (
        {"rows": [({"x": 1}, 0, 9), NEEDS_4, ({"stock": 1}, -INF, 99), ({"first": 1}, -3, INF)]},
        [34, 24, 4, 20],
    ),
    "two rows": ({"rows": [NEEDS_4, ({"first": -1}, -INF, -0.5)]}, [34.5, 24.5, 4.5, 20]),
    "a balance": ({"rows": [NEEDS_4], "balances": True}, [30, 20, 0, 20]),
    "a row on a sale": ({"rows": [({"late": 2}, 8, INF)]}, [30, 20, 0, 20]),
    "the worst case of other terms": (
        {"rows": [({"stock": -2, "x": 3, "y": -4}, -INF, -8)], "upper": {"x": 4}, "lower": {"y": 1.5}},
        [37, 27, 7, 20],
    ),
    "the weaker of two terms": ({"rows": [({"stock": 2, "first": 4}, 8, INF)]}, [34, 24, 4, 20]),
    "a row that asks more than fits": ({"rows": [NEEDS_4], "upper": {"stock": 3}}, [33, 23, 3, 20]),
}


@pytest.mark.parametrize("item", [0, 1])
@pytest.mark.parametrize("case", ONE_ITEM)
def test_one_item(case, item):
    given, expected = ONE_ITEM[case]
    given = dict(given)
    columns = [
        ("first", item, 0, "source"),
        ("second", item, 1, "source"),
        ("stock", item, 1, "stock"),
        ("late", item, 1, "sale"),
        ("early", item, 0, "sale"),
        ("x", -1, 0, ""),
        ("y", -1, 0, ""),
        ("other", 1 - item, 0, "source"),
    ] + [("last", item, 1, "sale")] * given.pop("also", 0)
    upper, initial = (
        {"early": 10, "late": 20} | given.pop("upper", {}),
        np.eye(2)[item] * given.pop("initial", 0),
    )
    found = bounds(columns, initial, upper=upper, **given)
    assert found[:8] == [*expected, 10, upper.get("x", INF), INF, 0]


RECIPES = [(2, 1, 2), (2, 1, 4), (1, 0, 3)]  # a good takes 2 or 4 parts, and a part 3 of ore


@pytest.mark.parametrize(
    ("initial", "recipes", "upper", "expected"),
    [
        (0, RECIPES, {}, [120, 40, 10]),
        (60, RECIPES, {}, [60 + 300, 20 + 80, 10 + 10]),  # 60 of ore can become 20 parts and 10 goods
        (60, RECIPES, {"part": 8}, [60 + 24, 8, 10 + 4]),
        (0, RECIPES, {"good": 5}, [60, 20, 5]),
        (0, [*RECIPES, (2, 2, 1)], {}, [INF, INF, INF]),
        (0, [*RECIPES, (0, 0, 1)], {}, [INF, INF, INF]),
    ],
)
def test_amounts_pass_through_recipes(initial, recipes, upper, expected):
    columns = [(name, item, 0, "source") for item, name in enumerate(["ore", "part", "good"])]
    found = bounds([*columns, ("sold", 2, 0, "sale")], [initial, 0, 0], recipes, upper={"sold": 10} | upper)
    assert found == [*expected, 10]


SAWMILL = """
language 2
items raw = [log, chips]
items good = [plank]
echelon home = [h]
echelon shop = [near, far]
supply buy: raw at home { setup_cost = 1 }
make work: good at home { uses[good, raw] = {plank: {log: 2, chips: 0}}; YIELDS }
lanes ship: good from home to shop { LOSS }
demand want: good at shop { quantity = 5 }
demand burn: raw at home { quantity = inf }
"""


def sawmill(write, loss="", yields=""):
    model = compiled(write, SAWMILL.replace("LOSS", loss).replace("YIELDS", yields))
    return model.flows, {one.name: one.columns for one in model.program.variables.values()}


def test_one_lane_that_loses_half_doubles_the_product_but_not_its_by_product(write):
    flows, columns = sawmill(
        write, "loss[shop] = [0, 0.5]", "yields[good, raw] = {plank: {log: 0, chips: 3}}"
    )
    assert flows.item_markups.tolist() == [1, 1, 2]
    markups = flows.widened(len(flows.items) + 1).markups
    assert markups[columns["work.quantity"]].tolist() == [2]
    assert markups[columns["ship.flow"]].tolist() == [1, 2]
    assert markups[len(flows.items) :].tolist() == [INF]


def test_a_recipe_without_by_products_is_a_batch_and_loses_nothing(write):
    flows, columns = sawmill(write)
    assert np.flatnonzero(flows.is_batch).tolist() == columns["work.quantity"].tolist()
    assert flows.markups is None


def test_stock_that_is_all_lost_is_left_over(write):
    model = compiled(
        write,
        """
        language 2
        periods = 1..2
        items good = [a, b]
        echelon home = [h]
        supply buy: good at home { setup_cost = 1 }
        stock keep: good at home { loss[good] = [0.5, 1] }
        demand want: good at home { quantity = 5 }
        """,
    )
    levels = next(one.columns for one in model.program.variables.values() if one.name == "keep.level")
    assert model.flows.is_left_over[levels].tolist() == [False, True, True, True]


def test_the_amounts_of_an_input_that_is_in_two_sets_add_up():
    parts = [(np.array([0]), np.array([0]), np.array([amount])) for amount in (2.0, 3.0)]
    uses = _lines(parts, np.array([1]), 2)
    assert np.transpose([uses.products, uses.items, uses.least, uses.most]).tolist() == [[1, 0, 5, 5]]
