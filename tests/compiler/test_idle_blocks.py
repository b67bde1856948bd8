import pytest

import pdpdsl

SPEC = """
items goods = [box]
items raw = [wood]
echelon shop = [s]
supply buy: goods at shop { limit = 9 }
"""
LOST = "demand orders: goods at shop { quantity = 5; shortage = lost }\n"
WOOD = "demand orders: goods at shop { quantity = 5 }\nsupply cut: raw at shop\n"


@pytest.mark.parametrize(
    ("rest", "warns"),
    [
        (LOST, True),
        (LOST + "let served = orders.sold[box, s]", True),
        (LOST + "let served = orders.sold[box, s]\nconstraint enough: served >= 2", False),
        (LOST + "minimize short: orders.unmet[box, s]", False),
        (LOST + "maximize bought: buy.quantity[box, s]", False),
        (LOST.replace("lost", "lost; penalty = 0"), False),
        (LOST.replace("5", "inf"), False),
        (WOOD, True),
        (WOOD + "stock pile: raw at shop { final = 3 }", False),
        (WOOD + "stock pile: raw at shop\nconstraint kept: pile.level[wood, s] >= 1", False),
    ],
)
def test_a_block_without_a_purpose(write, rest, warns):
    codes = [found.code for found in pdpdsl.check(write(SPEC + rest)) if found.code != "unused-name"]
    assert codes == ["no-effect"] * warns
