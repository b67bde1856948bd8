"""Lowering keeps limits as written, and each pass gives a new program. The numbers are worked out by hand."""

from statistics import NormalDist

import numpy as np
import pytest

from pdpdsl.base.diagnostics import Log, Span
from pdpdsl.compiler.passes import PASSES, made_crisp
from pdpdsl.compiler.pipeline import lower
from pdpdsl.compiler.source import Changes, read_changes, read_source
from pdpdsl.frontend.semantics.environment import Environment
from pdpdsl.frontend.semantics.symbol_table import declare
from pdpdsl.ir.program import Origin
from pdpdsl.passes.chance import chance
from pdpdsl.passes.fuzzy import fuzzy
from pdpdsl.passes.rewriting import Rewritten

Z = NormalDist().inv_cdf(0.95)
LEVELS = "uncertainty { alpha = 0.5; beta = 0.95 }\n"
CHAIN = """
items goods = [box]
echelon shop = [s]
supply buy: goods at shop { cost = 1; limit = fuzzy(100, 200, 260); capacity = normal(1, 10) }
stock keep: goods at shop { initial = normal(30, 2); space = fuzzy(1, 2, 4); capacity = 90 }
demand orders: goods at shop { quantity = normal(100, 10); shortage = lost; min_fill = fuzzy(0.4, 0.5, 0.7) }
"""
LATE = """
periods = 1..2
items goods = [box]
echelon shop = [s]
demand orders: goods at shop {
  quantity = random(0 with 0.04, 10 with 0.96); price = 3; shortage = backorder; treat_as = ceiling
  final_backlog = 1
}
supply buy: goods at shop { cost = 1 }
"""


@pytest.fixture
def lowered(write):
    def lowered(text):
        source, log = read_source(write(text)), Log()
        symbols = declare(source.statements, log)
        layers, settings, _ = read_changes(Changes(), source, symbols, log)
        program, _ = lower(Environment(symbols, layers, settings, source.frames, log), Span(""))
        assert [*source.found, *log.diagnostics] == []
        return program

    return lowered


def readings(program):
    return {limit.name: float(numbers[0]) for limit, numbers in program.readings.items()}


def rights(program):
    return {rule.name: float(rule.right[0]) for rule in program.rules if rule.frame.size}


def test_lowering_needs_neither_alpha_nor_beta(lowered):
    program = lowered(CHAIN)
    means = {limit.name: limit.written.likely()[0] for limit in program.unsettled}
    assert means == {
        "buy.limit": 200,
        "buy.capacity": 1,
        "keep.initial": 30,
        "orders.quantity": 100,
        "orders.min_fill": 0.5,
    }


def test_each_pass_settles_its_own_limits_in_a_new_program(lowered):
    written = lowered(CHAIN + LEVELS)
    first = chance(written, Log()).program
    second = fuzzy(first, Log()).program
    random = {"buy.capacity": 1 - 10 * Z, "keep.initial": 30 - 2 * Z, "orders.quantity": 100 + 10 * Z}
    assert readings(written) == {}
    assert readings(first) == pytest.approx(random)
    assert readings(second) == pytest.approx(random | {"buy.limit": 150, "orders.min_fill": 0.6})
    cuts = [[rule.cut for rule in one.rules if getattr(rule, "cut", None)] for one in (first, second)]
    assert cuts == [[], [3]]


def test_the_numbers_reach_the_rules_that_are_derived_from_them(lowered):
    program = made_crisp(lowered(CHAIN + LEVELS), Log()).program
    assert rights(program) == pytest.approx(
        {
            "buy.limit": 150,
            "buy.capacity": 0,  # never below
            "keep.capacity": 90,
            "orders.quantity": 100 + 10 * Z,
            "orders.min_fill": 0.6 * (100 + 10 * Z),
            "balance.goods.shop": -(30 - 2 * Z),
        }
    )


def test_one_uncertain_program_serves_for_several_futures(lowered):
    written = lowered(CHAIN + LEVELS)
    (demand,) = [one for one in written.limits if one.origin == Origin("orders", "demand", "quantity")]
    for quantity in (70.0, 130.0):
        future = written.settled({demand: np.array([quantity])})
        found = rights(made_crisp(future, Log()).program)
        assert (found["orders.quantity"], found["orders.min_fill"]) == pytest.approx(
            (quantity, 0.6 * quantity)
        )


def test_a_plan_is_mapped_back_through_the_passes_from_last_to_first(lowered):
    def mapping(restore):
        return lambda program, log: Rewritten(program, restore)

    written = lowered(LATE + LEVELS)
    crisp = made_crisp(written, Log(), [mapping(lambda x: x + 1), *PASSES, mapping(lambda x: 2 * x)])
    assert (written.column_count, crisp.program.column_count) == (6, 7)  # the backlog's binary
    assert crisp.restore(np.arange(7.0)).tolist() == [1, 3, 5, 7, 9, 11]
    # Each period reaches 10 with probability 0.96, but both only with 0.92: 10 more may wait at the end.
    assert rights(crisp.program)["orders.final_backlog"] == 11


@pytest.mark.parametrize(
    ("bound", "signed"),
    [
        ("fuzzy(-4, 2, 3)", False),
        ("fuzzy(-4, -2, 2)", False),
        ("fuzzy(-4, -2, 1)", True),
        ("normal(-9, 1)", True),
    ],
)
def test_the_crisp_lower_bound_says_whether_a_variable_may_be_negative(lowered, bound, signed):
    written = lowered(f"var x: >= {bound}\nminimize cost: x\n{LEVELS}")
    assert made_crisp(written, Log()).program.variables["x"].signed == signed


def test_a_refused_limit_leaves_out_only_the_rules_that_need_it(lowered):
    log = Log()
    program = made_crisp(lowered(CHAIN + "uncertainty { alpha = 0.5 }"), log).program
    assert [found.code for found in log.diagnostics] == ["missing-setting"] * 3
    assert rights(program) == {"buy.limit": 150, "keep.capacity": 90}
