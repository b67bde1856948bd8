"""`stock`: items carried from the end of one period into the next."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pdpdsl.frontend.blocks.definition import (
    ENDLESS,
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


def lower(build: Builder) -> None:
    frame = build.extent
    level = build.variable("level", frame)
    build.charge(level)
    build.bound("limit", level, frame)
    build.bound("minimum", level, frame)
    build.share_capacity(frame, level.times(build.values("space", frame)))

    build.post(Role.CARRIED_OUT, frame, level.columns)
    following = build.periods(frame) + 1
    goes_on = following < build.period_count
    build.post(Role.CARRIED_IN, build.in_period(frame, following).where(goes_on), level.columns[goes_on])

    stores, _ = build.timeless(frame)
    build.bound("final", level, build.in_period(stores, build.period_count - 1))
    if build.is_given("initial"):
        build.post(Role.INITIAL, build.in_period(stores, 0), build.limit("initial", stores))


STOCK = BlockDefinition(
    "stock",
    header=ITEMS_AT_SITES,
    attributes=(
        AttributeDefinition(
            "cost", "the cost of holding one unit at a period's end", Unit.MONEY, charged_on="level"
        ),
        AttributeDefinition("space", "the room that one unit takes", Unit.RATE, default=1.0),
        AttributeDefinition("limit", "the most units of one item", default=ENDLESS, side="ceiling"),
        AttributeDefinition("minimum", "the fewest units of one item", side="requirement"),
        AttributeDefinition(
            "capacity",
            "the room for all items together",
            varies=Varies.SHARED,
            default=ENDLESS,
            side="ceiling",
        ),
        AttributeDefinition(
            "initial",
            "the units in stock before the first period",
            varies=Varies.ONCE,
            side="ceiling",
            absent_is_zero=True,
        ),
        AttributeDefinition(
            "final", "the fewest units left after the last period", varies=Varies.ONCE, side="requirement"
        ),
    ),
    variables=(
        VariableDefinition(
            "level",
            "units held at the period's end",
            chart=("In stock at the period's end", "Nothing is held in stock."),
        ),
    ),
    rules=(
        RuleDefinition("limit", "the most of one item"),
        RuleDefinition("minimum", "the least of one item"),
        RuleDefinition("capacity", "shared by all items", coefficients={"level": "space"}),
        RuleDefinition(
            "initial",
            "what is there at first",
            Effect.INFLOW,
            "brings in exactly {amount}",
            right={"==": ("opening",)},
        ),
        RuleDefinition("final", "the least at the end"),
    ),
    symbols={"opening": "`initial` in the first period, and 0 later"},
    lower=lower,
    summary="{level} held",
)
