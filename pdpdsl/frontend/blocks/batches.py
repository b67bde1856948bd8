"""What `supply` and `make` share: a quantity, with its limits and its set-ups."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pdpdsl.frontend.blocks.definition import (
    ENDLESS,
    AttributeDefinition,
    Effect,
    RuleDefinition,
    Unit,
    VariableDefinition,
    Varies,
)

if TYPE_CHECKING:
    from pdpdsl.base.arrays import Bools
    from pdpdsl.frontend.blocks.builder import Builder
    from pdpdsl.ir.indices import Frame
    from pdpdsl.ir.program import Variable


ATTRIBUTES = (
    AttributeDefinition("cost", "the cost of one unit", Unit.MONEY, charged_on="quantity"),
    AttributeDefinition("limit", "the most units of one item in a period", default=ENDLESS, side="ceiling"),
    AttributeDefinition(
        "minimum",
        "the fewest units of one item in every period. Make it 0 where a batch could not end in time",
        side="requirement",
    ),
    AttributeDefinition(
        "capacity",
        "the most for all items together in a period: units in `supply`, time in `make`",
        varies=Varies.SHARED,
        default=ENDLESS,
        side="ceiling",
    ),
    AttributeDefinition(
        "setup_cost",
        "paid for each period in which the item is bought or made",
        Unit.MONEY,
        charged_on="setup",
    ),
    AttributeDefinition("min_batch", "the fewest units, if any are bought or made", side="requirement"),
)
SETUP = VariableDefinition("setup", "whether there is a batch", "route")
RULES = (
    RuleDefinition("limit", "the most of one item"),
    RuleDefinition("minimum", "the least of one item"),
    RuleDefinition("needs_setup", "nothing without a set-up"),
    RuleDefinition("min_batch", "the least in a batch", Effect.THRESHOLD),
)


def add_batches(build: Builder, frame: Frame, takes_setup: Bools | bool = False) -> tuple[Variable, Variable]:
    quantity = build.variable("quantity", frame)
    build.charge(quantity)
    build.bound("limit", quantity, frame)
    build.bound("minimum", quantity, build.extent)

    needed = build.values("min_batch", frame).nonzero | takes_setup
    setup = build.routes("setup", frame, needed)
    build.charge(setup)
    build.only_if("needs_setup", setup.frame, quantity.at(setup.frame), setup.columns)
    if build.is_given("min_batch"):
        build.keep_to("min_batch", setup.frame, quantity.at(setup.frame), setup.columns)
    return quantity, setup
