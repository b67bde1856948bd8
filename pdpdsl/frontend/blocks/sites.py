"""`sites`: a closed site buys, makes, receives, sends and sells nothing."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from pdpdsl.frontend.blocks.definition import (
    ENDLESS,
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
    from pdpdsl.frontend.blocks import openings, presence

    sites, origins = build.timeless(build.extent)[0], None
    frame, by_period = sites, build.block.is_by_period
    if "period" in build.block.roles:
        frame, origins = sites.crossed(build.block.roles["period"], build.block.span)
    opened = build.variable("open", frame if by_period else sites)
    switches = opened.columns if by_period or origins is None else opened.columns[origins]
    (openings.charge_changes if by_period else openings.charge_one_choice)(build, opened)
    _count(build, opened)

    leaving = build.ledger.moved(frame, (Role.SENT, Role.SOLD))
    if build.is_given("capacity"):
        capacity = build.limit("capacity", frame, build.values_or_default("capacity", frame))
        build.program.keep_to(capacity, leaving, switches=switches)
    else:
        build.only_if("leaving", frame, leaving, switches)
    arriving = build.ledger.moved(frame, (Role.BOUGHT, Role.MADE, Role.RECEIVED))
    build.only_if("arriving", frame, arriving, switches)
    presence.open_for_receipts(build, frame, switches)
    if by_period:
        build.only_if("holding", frame, build.ledger.moved(frame, (Role.CARRIED_OUT,)), switches)
        build.only_if("working", frame, presence.under_way(build, frame), switches)
    if build.is_given("handling_cost"):
        rates = build.values_or_default("handling_cost", frame).take(leaving.rows)
        build.costs.append(replace(leaving, coefficients=rates).total())


def _count(build: Builder, opened: Variable) -> None:
    for name in filter(build.is_given, ("min_open", "max_open")):
        each = opened.at(opened.frame)
        if build.block.is_by_period:
            periods, _ = build.once.crossed(build.block.roles["period"], build.block.span)
            build.keep_to(name, periods, each.placed(opened.frame["period"], periods.size))
        else:
            build.keep_to(name, build.once, each.total())


SITES = BlockDefinition(
    "sites",
    header={"at": "ECHELON", "by": "by period"},
    attributes=(
        AttributeDefinition(
            "open_cost",
            "paid each time that a site opens, so not for an `existing` one that stays",
            Unit.MONEY,
            Varies.ONCE,
            charged_on="open",
            follows_periods=True,
        ),
        AttributeDefinition(
            "capacity",
            "the most units that the site sends and sells in a period",
            default=ENDLESS,
            side="ceiling",
        ),
        AttributeDefinition(
            "min_open",
            "the fewest open sites",
            Unit.COUNT,
            Varies.SINGLE,
            side="requirement",
            follows_periods=True,
        ),
        AttributeDefinition(
            "max_open",
            "the most open sites",
            Unit.COUNT,
            Varies.SINGLE,
            ENDLESS,
            side="ceiling",
            follows_periods=True,
        ),
        AttributeDefinition(
            "existing",
            "if `true`, the site is open before the first period",
            Unit.TRUTH,
            Varies.ONCE,
            choices=("false", "true"),
            must_be_crisp=True,
            since=2,
        ),
        AttributeDefinition(
            "running_cost", "paid for each period in which the site is open", Unit.MONEY, since=2
        ),
        AttributeDefinition(
            "close_cost",
            "paid each time that a site closes",
            Unit.MONEY,
            Varies.ONCE,
            charged_on="closing",
            follows_periods=True,
            since=2,
        ),
        AttributeDefinition(
            "handling_cost", "paid for each unit that the site sends or sells", Unit.MONEY, since=2
        ),
    ),
    variables=(
        VariableDefinition("open", "whether the site is open", "route"),
        VariableDefinition("opening", "1 where the site opens", in_algebra=False),
        VariableDefinition("closing", "1 where the site closes", in_algebra=False),
    ),
    rules=(
        RuleDefinition("min_open", "the fewest open sites"),
        RuleDefinition("max_open", "the most open sites"),
        RuleDefinition("capacity", "what a site sends and sells"),
        RuleDefinition("leaving", "nothing leaves a closed site"),
        RuleDefinition("arriving", "nothing arrives at a closed site", big_m="M_arriving"),
        RuleDefinition("holding", "a closed site holds no stock", big_m="M_holding"),
        RuleDefinition(
            "working", "no batch is under way at a closed site", big_m="M_working", window="under way"
        ),
        RuleDefinition(
            "receiving",
            "a site is open when receipts arrive",
            Effect.SAFEGUARD,
            "keeps a site open when `receipts` arrive",
        ),
        RuleDefinition(
            "absent",
            "a site is closed in the periods that the block leaves out",
            Effect.SAFEGUARD,
            "keeps a site closed in the periods that the block leaves out",
        ),
        RuleDefinition(
            "opening",
            "a site opens if it is open and was closed",
            Effect.ACCOUNTING,
            "counts a site's openings",
            defines="opening",
            right={"==": ("was_open",)},
        ),
        RuleDefinition(
            "closing",
            "a site closes if it is closed and was open",
            Effect.ACCOUNTING,
            "counts a site's closings",
            defines="closing",
        ),
        RuleDefinition("total", "its cost", coefficients={"open": "cost_if_open"}),
    ),
    symbols={
        "M_arriving": "a big M for what arrives, derived from the data for each row",
        "M_holding": "a big M for what is held, derived from the data for each row",
        "M_working": "a big M for what is under way, derived from the data for each row",
        "was_open": "`existing` in the first period, and 0 later",
        "cost_if_open": "the `running_cost` of all periods, plus `open_cost` unless the site is `existing`",
    },
    lower=lower,
    summary="{sites} open",
    is_lowered_last=True,  # it governs what the other blocks move
)
