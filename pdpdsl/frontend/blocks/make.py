"""`make`: items made at a site, from the inputs that their recipe uses."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pdpdsl.frontend.blocks import batches
from pdpdsl.frontend.blocks.definition import (
    ITEMS_AT_SITES,
    AttributeDefinition,
    BlockDefinition,
    RuleDefinition,
    Unit,
    VariableDefinition,
)
from pdpdsl.frontend.blocks.roles import Role

if TYPE_CHECKING:
    from pdpdsl.frontend.blocks.builder import Builder


def lower(build: Builder) -> None:
    from pdpdsl.frontend.blocks.recipes import use_inputs

    frame, ends = build.startable()
    setup_time = build.values("setup_time", frame)
    quantity, setup = batches.add_batches(build, frame, setup_time.nonzero)
    build.share_capacity(frame, quantity.times(build.values("time", frame)) + setup.times(setup_time, frame))
    build.post(Role.MADE, build.in_period(frame, ends), quantity.columns)
    use_inputs(build, quantity)


MAKE = BlockDefinition(
    "make",
    header=ITEMS_AT_SITES,
    attributes=(
        *batches.ATTRIBUTES,
        AttributeDefinition(
            "uses",
            "how much of each input one unit takes. Write it once for each set of inputs. "
            "For parts made of parts, write `uses[part, input in part]`",
            must_be_crisp=True,
            absent_is_zero=True,
            brackets="[item, input]",
        ),
        AttributeDefinition("time", "the capacity that one unit takes", Unit.RATE, default=1.0),
        AttributeDefinition("setup_time", "the capacity that a set-up takes", Unit.RATE),
        AttributeDefinition(
            "lead_time", "whole periods until a batch is ready", Unit.PERIODS, must_be_crisp=True
        ),
    ),
    variables=(
        VariableDefinition("quantity", "units started", chart=("Made", "Nothing is made.")),
        batches.SETUP,
    ),
    rules=(
        *batches.RULES,
        RuleDefinition(
            "capacity", "shared by all items", coefficients={"quantity": "time", "setup": "setup_time"}
        ),
        RuleDefinition("balance", "what its batches take and give", coefficients={"quantity": "uses"}),
    ),
    lower=lower,
    summary="{quantity} made, at {sites}",
)
