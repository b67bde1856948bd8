import linopy
import pytest

import pdpdsl
from tests.output.results.money.balancing import assert_books_balance, lines, solved

CHAIN = """
    language 2
    measure co2
    items goods = [box]
    echelon plant = [one]
    echelon shop = [two]
    supply buy: goods at plant { cost = fuzzy(2, 4, 10); co2 = 3 }
    lanes ship: goods from plant to shop { cost = 1 }
    demand sales: goods at shop { quantity = 10; price = 9 }
    var staff: integer >= 2
"""


@pytest.mark.parametrize(
    ("objective", "expected"),
    [
        ("", {"sales revenue": 90, "buy": -50, "ship": -10}),
        (
            "minimize cost: total.cost + 0.5*total.co2 - (7 - 20 * staff)",
            {"buy": 50, "ship": 10, "0.5 * total.co2": 15, "7": -7, "20 * staff": 40},
        ),
        (
            "let wages = 20 * staff + 1\nlet all = total.cost + wages\nmaximize net: sales.revenue - all",
            {"sales revenue": 90, "buy": -50, "ship": -10, "wages": -41},
        ),
        ("let wages = 20 * staff + 1\nminimize pay: wages", {"20 * staff": 40, "1": 1}),
        (
            "maximize net: total.profit - ship.total - staff + staff",
            {"sales revenue": 90, "buy": -50, "ship": -20, "staff": 0},
        ),
        ("minimize thousands: total.cost / 1000", {"total.cost / 1000": 0.06}),
        (
            "uncertainty { objective = worst; alpha = 0.5 }",
            {"sales revenue": 90, "buy": -50, "ship": -10, "worst value less expected value": -20},
        ),
        (
            "minimize cost: buy.total\nuncertainty { objective = likely }",
            {"buy": 50, "likely value less expected value": -10},
        ),
    ],
)
def test_each_term_is_a_line(write, objective, expected):
    document = solved(write(CHAIN + objective))
    assert lines(document) == expected
    assert_books_balance(document)


def test_each_of_several_objectives_has_its_lines(write):
    document = solved(write(CHAIN + "minimize cost: total.cost\nminimize dirt: total.co2 + staff"))
    assert lines(document, "cost") == {"buy": 50, "ship": 10}
    assert lines(document, "dirt") == {"total.co2": 30, "staff": 2}


def test_a_change_in_the_linopy_model_is_a_line(write):
    model = pdpdsl.load(write(CHAIN)).compile()
    changed = model.linopy.objective.expression - 6 * model.linopy.variables["staff"]
    model.linopy.add_objective(changed, overwrite=True, sense="max")
    document = model.solve(driver="exact", workers=1).to_dict()
    assert lines(document) == {
        "sales revenue": 90,
        "buy": -50,
        "ship": -10,
        "changed in the linopy model": -12,
    }
    assert document["objective"]["value"] == 18


def test_a_model_from_linopy_has_one_line():
    model = linopy.Model()
    model.add_objective(3 * model.add_variables(lower=2, name="x"))
    assert lines(pdpdsl.from_linopy(model).solve(driver="exact", workers=1).to_dict()) == {"objective": 6}
