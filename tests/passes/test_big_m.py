"""A big M lets the best plan through, and is no larger than it need be."""

import pytest

import pdpdsl
from tests.frontend.blocks.solving import optimum, refusal

SETS = """
periods = 1..4
items raw = [r]
items good = [a]
echelon home = [h]
echelon shop = [s, t]
"""
LOTS = "make work: good at home { setup_cost = 100 }\n"
KEEP = "stock keep: good at home { cost = 1 }\n"
WANT = "demand want: good at home { quantity[period] = [10, 20, 30, 40] }\n"
RECIPE = "make work: good at home { setup_cost = 100; uses[good, raw] = 0.5 }\n"


def big_ms(path, name):
    compiled = pdpdsl.load(path).compile()._compiled
    switches = compiled.switches
    return [
        switches.sizes[switches.columns == column].max()
        for column in compiled.program.variables[name].columns
    ]


TIGHT = {
    "the remaining demand": (LOTS + KEEP + WANT, "work.setup", [100, 90, 70, 40]),
    "without stock, the period's own": (LOTS + WANT, "work.setup", [10, 20, 30, 40]),
    "with backorders, the demand so far": (
        LOTS + WANT.replace(" }", "; shortage = backorder }"),
        "work.setup",
        [10, 30, 60, 100],
    ),
    "the demand that a lead time leaves": (
        LOTS.replace(" }", "; lead_time = 1 }") + KEEP + WANT.replace("10", "0"),
        "work.setup",
        [90, 70, 40],
    ),
    "the capacity": (
        LOTS.replace(" }", "; capacity = 100; time = 2 }") + KEEP + WANT,
        "work.setup",
        [50, 50, 50, 40],
    ),
    "the final stock too": (
        LOTS + KEEP.replace(" }", "; final = 5 }") + WANT,
        "work.setup",
        [105, 95, 75, 45],
    ),
    "through a recipe": (
        "supply buy: raw at home { setup_cost = 1 }\nstock yard: raw at home {}\n" + RECIPE + KEEP + WANT,
        "buy.setup",
        [50, 45, 35, 20],
    ),
    "a lane carries the load of its own shop": (
        "supply buy: good at home {}\n"
        "lanes ship: good from home to shop { fixed_cost = 1; load = 2; capacity = 15 }\n"
        "demand want: good at shop { quantity[shop] = [3, 9]; shortage = lost }",
        "ship.open",
        [6] * 4 + [15] * 4,
    ),
    "a scrap market that earns nothing adds nothing": (
        LOTS + KEEP + WANT + "demand scrap: good at home { quantity = inf }",
        "work.setup",
        [100, 90, 70, 40],
    ),
}


@pytest.mark.parametrize("case", TIGHT)
def test_size(case, write):
    text, name, sizes = TIGHT[case]
    assert big_ms(write(SETS + text), name) == pytest.approx(sizes)


FREE = LOTS + "stock keep: good at home {}\n" + WANT  # one set-up does, if big M lets it
FIRST, LAST = "work.quantity[a, h, 1]", "keep.level[a, h, 4]"
TRANSFER = "lanes move: good from shop as here to shop as there { fixed_cost = 1 }\n"

BEYOND_DEMAND = {
    "a constraint": (FREE + f"constraint c: {FIRST} >= 500", 100),
    "an equation": (FREE + f"constraint c: 0.1 * {LAST} == 50", 100),
    "a constraint on a cost": (
        FREE.replace("{}", "{ cost = 0.5 }") + "constraint c: keep.total >= 900",
        1000,
    ),
    "another variable": (
        FREE + f"var x: real <= 500\nconstraint c: x <= {LAST}\nminimize z: total.cost - x",
        -400,
    ),
    "a variable that may be negative": (
        FREE + f"var x: real >= -500\nconstraint c: x + {LAST} >= 0\nminimize z: total.cost + x",
        -400,
    ),
    "the objective": (FREE + f"constraint c: {LAST} <= 500\nminimize z: total.cost - {LAST}", -400),
    "a subsidy on stock": (FREE.replace("{}", "{ cost[period] = [0, 0, 0, -1]; limit = 590 }"), -400),
    "an input that must be bought": (
        "supply buy: raw at home { minimum[period] = [300, 0, 0, 0] }\n" + FREE.replace(LOTS, RECIPE),
        100,
    ),
    "an input that is dear to keep": (
        "stock yard: raw at home { initial = 300; cost = 9 }\n" + FREE.replace(LOTS, RECIPE),
        100,
    ),
    "the other input of what must be made": (
        "items extra = [e]\nsupply more: extra at home { setup_cost = 7 }\n"
        "stock yard: raw at home { initial = 300; cost = 9 }\n"
        + FREE.replace(LOTS, RECIPE.replace(" }", "; uses[good, extra] = 3 }")),
        107,
    ),
    "the thriftier of two recipes": (
        "stock yard: raw at home { initial = 300; cost = 9 }\n"
        "make other: good at home { cost = 9; uses[good, raw] = 4 }\n" + FREE.replace(LOTS, RECIPE),
        100,
    ),
    "the more wasteful of two recipes": (
        "supply buy: raw at home { setup_cost = 7 }\n"
        "make other: good at home { uses[good, raw] = 4 }\n" + FREE.replace(LOTS, RECIPE),
        7,
    ),
    "a recipe that uses its own product": (
        FREE.replace("= 100", "= 100; capacity = 999; uses[good, input in good] = 0.5"),
        100,
    ),
    "the input of an input": (
        "items ore = [o]\nsupply dig: ore at home { setup_cost = 7 }\n"
        "make smelt: raw at home { uses[raw, ore] = 6 }\n" + FREE.replace(LOTS, RECIPE),
        107,
    ),
    "a flow sent round and back": (TRANSFER + "constraint c: move.flow[a, s, t, 1] >= 500", 2),
    "a batch of which most is scrapped": (
        LOTS.replace(" }", "; min_batch = 500 }")
        + WANT
        + "demand scrap: good at home { quantity = inf }\nsites run: home { open_cost = 7 }",
        407,
    ),
    "a constraint on what is scrapped": (
        FREE + "demand scrap: good at home { quantity = inf }\nconstraint c: scrap.sold[a, h, 4] >= 500",
        100,
    ),
}


@pytest.mark.parametrize("case", BEYOND_DEMAND)
def test_more_than_is_sold_can_move(case, write):
    text, value = BEYOND_DEMAND[case]
    assert optimum(write(SETS + text)) == pytest.approx(value)


@pytest.mark.parametrize(
    "text",
    [
        FREE + f"maximize z: {LAST}",
        FREE.replace("setup_cost", "cost = -1; setup_cost"),
        LOTS + "demand want: good at home { quantity = inf; price = 1 }",
        FREE + f"var x\nconstraint c: x <= {LAST}\nminimize z: total.cost - x",
        FREE.replace("setup_cost", "cost = fuzzy(1, 2, 4); setup_cost")
        + "uncertainty { objective = maxmin }",
    ],
)
def test_without_a_bound_it_asks_for_a_limit(text, write):
    error = refusal(write(SETS + text))
    assert (error.code, error.line) == ("needs-limit", 6)
    assert "`limit`" in error.hint


def test_a_missing_limit_is_blamed_on_its_own_block_and_case(write):
    bounded = "supply {}: raw at home {{ setup_cost = 1; limit = 5 }}\n"
    text = bounded.format("before") + LOTS + bounded.format("after")
    text += "demand want: good at home { quantity[period] = [inf, 1, 1, 1]; price = 1 }"
    error = refusal(write(SETS + text))
    assert (error.code, error.line) == ("needs-limit", 7)
    assert "`work.setup`" in error.message and "period `1`" in error.message


@pytest.mark.parametrize(
    ("text", "least", "sizes"),
    [
        (
            KEEP.replace(" }", "; loss = 0.5 }") + WANT,
            [10 + 40 + 120 + 320, 20 + 60 + 160, 30 + 80, 40],
            [800, 360, 140, 40],
        ),
        (
            "lanes ship: good from home to shop { loss[shop] = [0.5, 0.75] }\n"
            "demand want: good at shop { quantity[period] = [0, 0, 0, 5] }\nstock keep: good at home {}",
            [10 + 20] * 4,
            [40] * 4,
        ),
    ],
)
def test_a_big_m_allows_for_the_most_wasteful_path(text, least, sizes, write):
    """Each is at least what the sales take, and at most all later sales over the worst path."""
    found = big_ms(write(SETS + LOTS + text), "work.setup")
    assert all(low <= size <= high + 1e-9 for low, size, high in zip(least, found, sizes, strict=True))
