"""`sites`: a closed site buys, makes, receives, sends and sells nothing."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pdpdsl.frontend.blocks.definition import (
    ENDLESS,
    AttributeDefinition,
    BlockDefinition,
    RuleDefinition,
    Unit,
    VariableDefinition,
    Varies,
)
from pdpdsl.frontend.blocks.roles import Role

if TYPE_CHECKING:
    from pdpdsl.frontend.blocks.builder import Builder


def lower(build: Builder) -> None:
    sites, _ = build.timeless(build.extent)
    opened = build.variable("open", sites)
    build.charge(opened)
    for name in ("min_open", "max_open"):
        if build.is_given(name):
            build.keep_to(name, build.once, opened.at(sites).total())

    frame, switches = sites, opened.columns
    if "period" in build.block.roles:
        frame, origins = sites.crossed(build.block.roles["period"], build.block.span)
        switches = switches[origins]
    leaving = build.ledger.moved(frame, (Role.SENT, Role.SOLD))
    if build.is_given("capacity"):
        capacity = build.limit("capacity", frame, build.values_or_default("capacity", frame))
        build.program.keep_to(capacity, leaving, switches=switches)
    else:
        build.only_if("leaving", frame, leaving, switches)
    arriving = build.ledger.moved(frame, (Role.BOUGHT, Role.MADE, Role.RECEIVED))
    build.only_if("arriving", frame, arriving, switches)


SITES = BlockDefinition(
    "sites",
    header={"at": "ECHELON"},
    attributes=(
        AttributeDefinition(
            "open_cost", "paid once for each open site", Unit.MONEY, Varies.ONCE, charged_on="open"
        ),
        AttributeDefinition(
            "capacity",
            "the most units that the site sends and sells in a period",
            default=ENDLESS,
            side="ceiling",
        ),
        AttributeDefinition(
            "min_open", "the fewest open sites", Unit.COUNT, Varies.SINGLE, side="requirement"
        ),
        AttributeDefinition(
            "max_open", "the most open sites", Unit.COUNT, Varies.SINGLE, ENDLESS, side="ceiling"
        ),
    ),
    variables=(VariableDefinition("open", "whether the site is open", "route"),),
    rules=(
        RuleDefinition("min_open", "the fewest open sites"),
        RuleDefinition("max_open", "the most open sites"),
        RuleDefinition("capacity", "what a site sends and sells"),
        RuleDefinition("leaving", "nothing leaves a closed site"),
        RuleDefinition("arriving", "nothing arrives at a closed site", big_m="M_arriving"),
    ),
    symbols={"M_arriving": "a big M for what arrives, derived from the data for each row"},
    lower=lower,
    summary="{sites} open",
    is_lowered_last=True,  # it governs what the other blocks move
)
