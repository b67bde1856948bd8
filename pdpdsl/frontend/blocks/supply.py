"""`supply`: items bought at a site, at one price or in tiers."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pdpdsl.frontend.blocks import batches
from pdpdsl.frontend.blocks.definition import (
    ITEMS_AT_SITES,
    AttributeDefinition,
    BlockDefinition,
    Effect,
    RuleDefinition,
    Unit,
    VariableDefinition,
    Varies,
)
from pdpdsl.frontend.blocks.roles import Role

if TYPE_CHECKING:
    from pdpdsl.frontend.blocks.builder import Builder
    from pdpdsl.ir.program import Variable


def lower(build: Builder) -> None:
    frame, arrivals = build.startable()
    quantity, setup = batches.add_batches(build, frame, "by" in build.block.roles)
    build.share_capacity(frame, quantity.at(frame))
    arriving = build.in_period(frame, arrivals) if build.is_given("lead_time") else frame
    build.post(Role.BOUGHT, arriving, quantity.columns)
    if "by" in build.block.roles:
        _one_tier(build, setup)


def _one_tier(build: Builder, setup: Variable) -> None:
    import numpy as np

    from pdpdsl.ir.program import Rule

    orders, groups = setup.frame.without(build.block.roles["by"].name).distinct()
    chosen, origin = setup.at(setup.frame).placed(groups, orders.size), build.origin("one_tier")
    build.program.rules.append(
        Rule(origin.name, build.block.span, orders, chosen, "<=", np.ones(orders.size), origin=origin)
    )


MINIMUM = AttributeDefinition(
    "minimum",
    "the fewest units of one item in every period, in all tiers together. "
    "Make it 0 where an order could not arrive in time",
    varies=Varies.ORDER,
    side="requirement",
)

SUPPLY = BlockDefinition(
    "supply",
    header={**ITEMS_AT_SITES, "by": "by TIERS"},
    attributes=(
        *(MINIMUM if one.name == MINIMUM.name else one for one in batches.ATTRIBUTES),
        AttributeDefinition(
            "lead_time", "whole periods until an order arrives", Unit.PERIODS, must_be_crisp=True, since=2
        ),
    ),
    variables=(
        VariableDefinition("quantity", "units bought", chart=("Bought", "Nothing is bought.")),
        batches.SETUP,
        batches.MULTIPLES,
    ),
    rules=(
        *batches.RULES,
        RuleDefinition("capacity", "shared by all items"),
        RuleDefinition(
            "one_tier", "an order is in one tier at most", Effect.OPTION, "allows only one tier for an order"
        ),
    ),
    lower=lower,
    summary="{quantity} bought, at {sites}",
)
