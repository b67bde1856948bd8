"""Recipes, yields, multiples, tiers and shared resources. The values are worked by hand."""

import json

import pytest
from typer.testing import CliRunner

import pdpdsl
from pdpdsl.cli import app
from tests.frontend.blocks.solving import optimum, refusal, solved

HEAD = """language 2
items raw = [oak, ash]; items goods = [plank]; items residue = [chips]
set line = [saw, kiln]; set way = [fast, fine]; echelon plant = [mill, barn]
"""
TEN = 'demand sales: goods at plant { where = plant == "mill"; quantity = 10 }\n'
TIERS = "supply buy: goods at plant by way { cost[way] = [10, 9]; min_batch[way] = [0, 12]; %s }\n"
KEEP = "stock keep: goods at plant\n"
HOURS = "resource hours: line at plant { %s }\n"
MAKE = "make cut: goods at plant { cost = 1; %s }\nsupply buy: goods at plant { cost = 5 }\n"
CASES = {
    "a limit for each recipe": (
        "make cut: goods at plant by way { cost[way] = [1, 2]; limit = 6 }",
        6 + 4 * 2,
    ),
    "a capacity for all recipes": (
        "make cut: goods at plant by way { cost[way] = [1, 2]; time[way] = [2, 1]; capacity = 13 }",
        3 + 7 * 2,
    ),
    "recipes named after their input": (
        "supply wood: raw at plant { cost[raw] = [3, 2] }\n"
        "make cut: goods at plant by raw { uses[goods, raw] = {plank: {oak: 1, ash: 2}} }",
        30,
    ),
    "a by-product must go somewhere": (
        MAKE % "yields[goods, residue] = 0.5" + "stock heap: residue at plant { limit = 2 }",
        4 + 6 * 5,
    ),
    "multiples": ("supply buy: goods at plant { cost = 1; multiple = 4 }\n" + KEEP, 12),
    "too few for the lower price": (TIERS % "" + KEEP, 100),
    "one tier": (TIERS % "limit[way] = [6, 12]" + KEEP, 108),
    "a minimum for all tiers": (TIERS % 'minimum = 11; where = plant == "mill"' + KEEP, 108),
    "extra hours": (
        HOURS % "capacity = 8; extra_cost = 1; extra_limit = 6"
        + MAKE % "takes[goods, line] = {plank: {saw: 2}}",
        7 + 6 + 3 * 5,
    ),
    "a set-up's hours, by labels": (
        HOURS % "capacity = 8" + MAKE % "takes[plank, saw] = 1; setup_takes[plank, saw] = 3",
        5 + 5 * 5,
    ),
    "fuzzy hours": (
        HOURS % "capacity = 12"
        + MAKE % "takes[plank, saw] = fuzzy(1, 2, 4)"
        + "uncertainty { alpha = 0.5; stance = cautious }",
        4 + 6 * 5,
    ),
    "a site without the resource": (
        HOURS % 'where = plant == "barn" or line == "kiln"' + MAKE % "takes[goods, line] = 1",
        50,
    ),
    "a block by its resources": (
        HOURS % "capacity = 6"
        + "make cut: goods at plant by line { cost[line] = [1, 2]; takes[goods, line] = 1 }",
        6 + 4 * 2,
    ),
    "a rule on the hours": (
        HOURS % "" + MAKE % "takes[goods, line] = 2" + "constraint few: hours.used[saw, mill] <= 6",
        3 + 7 * 5,
    ),
}


@pytest.mark.parametrize(("blocks", "value"), CASES.values(), ids=CASES)
def test_the_optimum_in_both_spellings(write, blocks, value):
    path = write(HEAD + TEN + blocks)
    assert optimum(path) == pytest.approx(value)
    assert "constant" not in run("math", path)
    run("fmt", path, "--to", "yaml")
    assert optimum(path.with_suffix(".yaml")) == pytest.approx(value)


def run(*words):
    ran = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert ran.exit_code == 0, ran.output
    return ran.stdout


def test_orders_and_by_products_arrive_after_the_lead_time(write):
    blocks = """periods = 1..3
    supply wood: raw at plant { cost = 1; lead_time = 1 }
    make cut: goods at plant {
      uses[goods, raw] = {plank: {oak: 2}}; yields[goods, residue] = 0.5; lead_time = 1
    }
    stock yard: goods at plant
    demand fuel: residue at plant { where = plant == "mill"; quantity[period] = [0, 0, 3] }"""
    result = solved(write(HEAD + blocks))
    assert result.table("wood.quantity").values.tolist() == [["oak", "mill", "1", 12]]


@pytest.mark.parametrize(
    ("blocks", "code", "words"),
    [
        (MAKE % "multiple = -1", "wrong-value", "cannot be negative"),
        (MAKE % "yields[goods, residue] = fuzzy(1, 2, 3)", "no-crisp-form", "cannot be uncertain"),
        (MAKE % "yields = 1", "wrong-indices", "one set of outputs"),
        (MAKE % "takes = 1", "wrong-indices", "one set of resources"),
        (MAKE % "takes[goods, line] = uniform(1, 3)" + HOURS % "", "no-crisp-form", "only as `normal`"),
        (MAKE % "takes[goods, line] = fuzzy(1, 2, 3)" + HOURS % "", "missing-setting", "`cut.takes`"),
        ("resource hours: raw at plant\n" + MAKE % "", "wrong-set", "declared with `set`"),
        ("resource a: line at plant; resource b: line at plant\n" + MAKE % "", "repeated-resource", "`a`"),
        (TIERS % "capacity[way] = 3", "wrong-indices", "cannot vary with `way`"),
    ],
)
def test_a_fault_is_at_its_line(write, blocks, code, words):
    error = refusal(write(HEAD + TEN + blocks))
    assert (error.code, error.line) == (code, 5)
    assert words in error.message


@pytest.mark.parametrize(
    ("blocks", "code"),
    [
        (
            "supply wood: raw at plant\nmake cut: goods at plant by way { uses[goods, raw, fast] = 1 }",
            "empty-recipe",
        ),
        (MAKE % "takes[goods, line] = 1", "unsupplied-input"),
        (MAKE % "yields[goods, residue] = 1", "unwanted-output"),
        (HOURS % "capacity = 3; extra_limit = 1" + MAKE % "takes[goods, line] = 1", "no-effect"),
    ],
)
def test_a_warning(write, blocks, code):
    assert code in [one.code for one in pdpdsl.check(write(HEAD + TEN + blocks)) if one.severity == "warning"]


@pytest.mark.parametrize(
    ("blocks", "words"),
    [
        ("supply buy: goods at plant { multiple = 4 }", "`buy.multiple` allows only whole multiples"),
        ("supply buy: goods at plant { multiple = 4 }", "`buy.multiples` can take whole numbers only"),
        (
            "supply buy: goods at plant by way { limit = 6 }",
            "`buy.one_tier` allows only one tier for an order",
        ),
        (
            HOURS % "capacity = 8" + "make cut: goods at plant { takes[plank, saw] = 1 }",
            "`hours.capacity` allows at most 8",
        ),
        ("make cut: goods at plant { takes[goods, line] = 1 }", "`cut.takes` asks for what no `resource`"),
    ],
)
def test_why_there_is_no_plan(write, blocks, words):
    ran = CliRunner().invoke(app, ["solve", str(write(HEAD + TEN + blocks))], catch_exceptions=False)
    assert words in " ".join(ran.output.split())


def test_a_random_capacity_holds_as_often_as_promised(write):
    """The extra hours come on top of whatever the capacity turns out to be."""
    hours = HOURS % "capacity = normal(8, 1); extra_cost = 1; extra_limit = 1"
    path = write(HEAD + TEN + hours + MAKE % "takes[plank, saw] = 1" + "uncertainty { beta = 0.8 }")
    solved(path).write(plan := path.with_name("plan.json"))
    (rule,) = json.loads(run("simulate", path, "--plan", plan, "--json"))["rules"]
    assert (rule["name"], rule["held"]) == ("hours.capacity", pytest.approx(0.8, abs=0.02))
