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
        varies=Varies.POOLED,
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
    AttributeDefinition(
        "multiple",
        "the quantity is a whole multiple of this: 50 allows 0, 50, 100 and so on. 0 allows any",
        must_be_crisp=True,
        since=2,
    ),
)
SETUP = VariableDefinition("setup", "whether there is a batch", "route")
MULTIPLES = VariableDefinition("multiples", "the quantity, in whole multiples", "integer", in_algebra=False)
RULES = (
    RuleDefinition("limit", "the most of one item"),
    RuleDefinition("minimum", "the least of one item"),
    RuleDefinition("needs_setup", "nothing without a set-up"),
    RuleDefinition("min_batch", "the least in a batch", Effect.THRESHOLD),
    RuleDefinition(
        "multiple",
        "whole multiples only",
        Effect.OPTION,
        "allows only whole multiples",
        coefficients={"multiples": "multiple"},
    ),
)


def add_batches(build: Builder, frame: Frame, takes_setup: Bools | bool = False) -> tuple[Variable, Variable]:
    quantity = build.variable("quantity", frame)
    build.charge(quantity)
    build.bound("limit", quantity, frame)
    _keep_to_minimum(build, quantity)

    needed = build.values("min_batch", frame).nonzero | takes_setup
    setup = build.routes("setup", frame, needed)
    build.charge(setup)
    build.only_if("needs_setup", setup.frame, quantity.at(setup.frame), setup.columns)
    if build.is_given("min_batch"):
        build.keep_to("min_batch", setup.frame, quantity.at(setup.frame), setup.columns)
    if build.is_given("multiple"):
        _keep_to_multiples(build, quantity)
    return quantity, setup


def _keep_to_minimum(build: Builder, quantity: Variable) -> None:
    names = tuple(index.name for index in build.block.indices_of("minimum"))
    if names == quantity.frame.names:
        build.bound("minimum", quantity, build.extent)
    elif build.is_given("minimum"):  # all tiers count together
        orders, groups = build.extent.only(names).distinct()
        build.keep_to("minimum", orders, quantity.at(build.extent).placed(groups, orders.size))


def _keep_to_multiples(build: Builder, quantity: Variable) -> None:
    from pdpdsl.frontend.blocks.ledger import Follower

    frame = quantity.frame.where(build.values("multiple", quantity.frame).nonzero)
    multiples, sizes = build.variable("multiples", frame), build.values("multiple", frame)
    build.program.rules.append(
        build.rule("multiple", frame, quantity.at(frame) - multiples.times(sizes), "==", 0)
    )
    build.ledger.followers.append(Follower(multiples.columns, quantity.columns_at(frame), sizes.ends(0.0)[1]))
