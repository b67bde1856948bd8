"""The blocks' definitions, and what reads them. PDPDSL_UPDATE=1 writes the manual's tables anew."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import pdpdsl
from pdpdsl.compiler.pipeline import compile_source
from pdpdsl.compiler.source import Changes, read_source
from pdpdsl.frontend.blocks.catalog import BLOCKS
from pdpdsl.frontend.blocks.definition import AttributeDefinition, RuleDefinition, Unit
from pdpdsl.frontend.blocks.manual import attribute_table
from pdpdsl.frontend.syntax.json_schema import json_schema
from pdpdsl.frontend.syntax.printing.formulas import expression_text
from pdpdsl.output.math.outline import outline

PAGE = Path(__file__).parents[3] / "docs" / "reference" / "language.md"
TABLE = re.compile(r"(<!-- attributes: ([\w ]+) -->\n).*?(<!-- end of attributes -->)", re.DOTALL)
CHAIN = """
items goods = [box]
echelon plant = [p]
echelon shop = [s]
supply buy: goods at plant { cost = 1; capacity = 12 }
lanes ship: goods from plant to shop { cost = 2; toll = 0.5; minimum = %s }
demand orders: goods at shop { quantity = 20; shortage = lost; penalty = 3 }
uncertainty { alpha = 0.5 }
"""


def test_the_manual_has_the_table_of_every_block():
    def rewritten(found):
        return f"{found[1]}\n{attribute_table(*(BLOCKS[kind] for kind in found[2].split()))}\n\n{found[3]}"

    text = PAGE.read_text(encoding="utf-8")
    assert [kind for found in TABLE.finditer(text) for kind in found[2].split()] == list(BLOCKS)
    if os.environ.get("PDPDSL_UPDATE"):
        PAGE.write_text(text := TABLE.sub(rewritten, text), encoding="utf-8")
    assert text == TABLE.sub(rewritten, text)


def test_a_table_gives_defaults_and_says_which_block_has_what():
    rows = attribute_table(BLOCKS["supply"], BLOCKS["make"]).splitlines()
    assert rows.count("| `cost` | the cost of one unit |") == 1
    assert "| `time` | `make` only: the capacity that one unit takes; 1 by default |" in rows
    assert "| `shortage` | `forbidden` (the default), `lost` or `backorder`: " in attribute_table(
        BLOCKS["demand"]
    )


@pytest.mark.parametrize("block", BLOCKS.values(), ids=BLOCKS)
def test_a_definition_names_only_what_it_has(block):
    attributes, rules = block.attributes.values(), block.rules.values()
    assert {one.name for one in attributes if one.side} <= set(block.rules)
    variables = {one.charged_on for one in attributes} | {rule.defines for rule in rules}
    symbols = {rule.big_m for rule in rules}
    for rule in rules:
        variables |= {name.removeprefix("-") for name in rule.coefficients}
        variables |= {*rule.further_terms, *rule.further_factors}
        symbols |= {*rule.coefficients.values(), *rule.further_terms.values()}
        symbols |= {factor for _, factor in rule.further_factors.values()}
        symbols |= {factor for factors in rule.right.values() for factor in factors}
    if block.kind == "resource":  # its rules hold the batches of `make`
        variables, symbols = variables - {"quantity", "setup"}, symbols - {"takes", "setup_takes"}
    if block.kind == "make":  # `math` puts it in the place of `yields`, where items yield their own kind
        symbols.add("gives")
    assert variables - {""} <= set(block.variables)
    assert symbols - set(block.attributes) == set(block.symbols)


def test_the_definitions_load_without_numpy():
    program = "import sys, pdpdsl.frontend.blocks.catalog; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


@pytest.fixture
def extended(monkeypatch):
    """`lanes` with the two attributes that the manual adds, by a change to its definition alone."""
    lanes, lower = BLOCKS["lanes"], BLOCKS["lanes"].lower

    def with_minimum(build):
        lower(build)
        flow = build.program.variable(build.origin("flow"))
        build.bound("minimum", flow, flow.frame)

    toll = AttributeDefinition("toll", "paid for each unit sent", Unit.MONEY, charged_on="flow")
    monkeypatch.setitem(lanes.attributes, "toll", toll)
    monkeypatch.setitem(lanes.attributes, "minimum", AttributeDefinition("minimum", "", side="requirement"))
    monkeypatch.setitem(lanes.rules, "minimum", RuleDefinition("minimum", "the least of one item"))
    monkeypatch.setattr(lanes, "lower", with_minimum)


def test_a_new_attribute_is_solved_and_explained(extended, write):
    # A unit sent costs 3.5 and a unit lost 3, so only the least of 6 is sent.
    result = pdpdsl.load(write(CHAIN % "fuzzy(3, 5, 7)")).solve(driver="exact")
    assert result.objective.value == pytest.approx(6 * 3.5 + 14 * 3)
    found = pdpdsl.load(write(CHAIN % 15)).solve(driver="exact").diagnostics
    assert any("`ship.minimum` asks for at least 15" in one.message for one in found)


def test_a_new_attribute_is_checked_printed_and_in_the_schema(extended, write):
    (error,) = pdpdsl.check(write(CHAIN % -1))
    assert "`ship.minimum`" in error.message and "cannot be negative" in error.message
    sections = outline(compile_source(read_source(write(CHAIN % 5)), Changes())).sections
    (lanes,) = (section for section in sections if section.title == "lanes ship")
    printed = {entry.name: expression_text(entry.formulas[0].node) for entry in lanes.entries}
    assert printed["ship.minimum"] == "ship.flow[g, p, s] >= ship.minimum[g, p, s]"
    assert "(ship.cost[g, p, s] + ship.toll[g, p, s]) * ship.flow[g, p, s]" in printed["ship.total"]
    assert {"toll", "minimum"} <= set(
        json_schema()["properties"]["lanes"]["additionalProperties"]["properties"]
    )
