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
    later, kept = build.in_period(frame, following).where(goes_on), build.share_kept(frame.where(goes_on))
    build.post(Role.CARRIED_IN, later, level.columns[goes_on], amounts=kept)

    stores, _ = build.timeless(frame)
    build.bound("final", level, build.in_period(stores, build.period_count - 1))
    if build.is_given("initial"):
        build.post(Role.INITIAL, build.in_period(stores, 0), build.limit("initial", stores))
    if build.is_given("receipts"):
        build.post(Role.DUE, frame, build.limit("receipts", frame))
    if build.is_given("waste_cost"):
        waste = build.variable("waste", frame.where(build.values("waste_cost", frame).expected() != ENDLESS))
        build.charge(waste)
        build.post(Role.WASTED, waste.frame, waste.columns)


def finish(build: Builder) -> None:
    if build.is_given("shelf_life"):
        from pdpdsl.frontend.blocks.shelf_life import limit_age

        limit_age(build)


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
        AttributeDefinition(
            "receipts",
            "units that are already ordered or on the way, and arrive in that period at no cost",
            side="ceiling",
            absent_is_zero=True,
            since=2,
        ),
        AttributeDefinition(
            "loss",
            "the share of a period's closing level that is gone before the next. It does not touch `initial`",
            Unit.SHARE,
            must_be_crisp=True,
            since=2,
        ),
        AttributeDefinition(
            "shelf_life",
            "the most period ends for which a unit is held. The oldest leave first",
            Unit.PERIODS,
            Varies.ONCE,
            ENDLESS,
            must_be_crisp=True,
            since=2,
        ),
        AttributeDefinition(
            "waste_cost",
            "paid for each unit thrown away. Without it, or where it is `inf`, nothing may be",
            Unit.MONEY,
            default=ENDLESS,
            charged_on="waste",
            since=2,
        ),
    ),
    variables=(
        VariableDefinition(
            "level",
            "units held at the period's end",
            chart=("In stock at the period's end", "Nothing is held in stock."),
        ),
        VariableDefinition(
            "waste",
            "units thrown away",
            needs="waste_cost",
            remedy="a higher `waste_cost`",
            chart=("Thrown away", "Nothing is thrown away."),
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
        RuleDefinition(
            "receipts",
            "what is on its way",
            Effect.INFLOW,
            "brings in exactly {amount}",
            right={"==": ("receipts",)},
        ),
        RuleDefinition(
            "shelf_life",
            "what is held leaves within its shelf life",
            Effect.SAFEGUARD,
            "lets no more be held than leaves in time",
            coefficients={"-level": "held_for"},
            window="within",
        ),
        RuleDefinition("balance", "what is carried out and in", coefficients={"level": "kept"}),
    ),
    symbols={
        "opening": "`initial` in the first period, and 0 later",
        "kept": "the share that is left a period later: 1 - `loss`",
        "held_for": "the units to hold in the first of two periods, for one to be left in the second",
    },
    lower=lower,
    finish=finish,
    summary="{level} held",
)
