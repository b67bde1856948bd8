"""`make`: items made at a site, with the inputs, by-products and resources of their recipes."""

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
)
from pdpdsl.frontend.blocks.resource import TAKEN
from pdpdsl.frontend.blocks.roles import Role

if TYPE_CHECKING:
    from pdpdsl.frontend.blocks.builder import Builder


def lower(build: Builder) -> None:
    from pdpdsl.frontend.blocks.recipes import have_lines, lines_of, use_and_yield
    from pdpdsl.frontend.blocks.workloads import post_workloads

    frame, ends = build.startable()
    setup_time = build.values("setup_time", frame)
    setup_takes = lines_of(build, "setup_takes", frame)
    quantity, setup = batches.add_batches(build, frame, setup_time.nonzero | have_lines(setup_takes, frame))
    build.share_capacity(frame, quantity.times(build.values("time", frame)) + setup.times(setup_time, frame))
    build.post(Role.MADE, build.in_period(frame, ends), quantity.columns)
    use_and_yield(build, quantity, ends)
    if takes := lines_of(build, "takes", frame):
        post_workloads(build, "takes", takes, quantity.columns)
    if setup_takes:
        post_workloads(build, "setup_takes", setup_takes, setup.columns_at(frame))


MAKE = BlockDefinition(
    "make",
    header={**ITEMS_AT_SITES, "by": "by RECIPES"},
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
        AttributeDefinition(
            "yields",
            "what else one unit gives, when it is ready. Write it like `uses`",
            must_be_crisp=True,
            absent_is_zero=True,
            brackets="[item, output]",
            since=2,
        ),
        AttributeDefinition(
            "takes",
            "what one unit takes of a shared resource, in the period in which it starts",
            Unit.RATE,
            absent_is_zero=True,
            brackets="[item, resource]",
            since=2,
        ),
        AttributeDefinition(
            "setup_takes",
            "what a set-up takes of a shared resource",
            Unit.RATE,
            absent_is_zero=True,
            brackets="[item, resource]",
            since=2,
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
        batches.MULTIPLES,
    ),
    rules=(
        *batches.RULES,
        RuleDefinition(
            "capacity", "shared by all items", coefficients={"quantity": "time", "setup": "setup_time"}
        ),
        RuleDefinition(
            "balance",
            "what its batches take and give",
            coefficients={"-quantity": "uses", "quantity": "yields"},
        ),
        *(
            RuleDefinition(
                name,
                "nothing where the resource is missing",
                Effect.OPTION,
                "asks for what no `resource` block gives",
                coefficients={variable: name},
            )
            for variable, name in TAKEN.items()
        ),
    ),
    symbols={"gives": "`yields`, and 1 more for the item itself"},
    lower=lower,
    summary="{quantity} made, at {sites}",
)
