"""`resource`: machines or crews that all `make` blocks at a site share."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pdpdsl.frontend.blocks.definition import (
    ENDLESS,
    AttributeDefinition,
    BlockDefinition,
    Effect,
    RuleDefinition,
    Unit,
    VariableDefinition,
)

if TYPE_CHECKING:
    from pdpdsl.frontend.blocks.builder import Builder

TAKEN = {"quantity": "takes", "setup": "setup_takes"}


def lower(build: Builder) -> None:
    from pdpdsl.frontend.blocks.workloads import count_use, refuse_overlap, taken_from

    frame = build.extent
    refuse_overlap(build)
    used = build.variable("used", frame)
    extra = build.variable("extra", frame if build.is_given("extra_cost") else frame.empty(frame.indices))
    build.charge(extra)
    taken = taken_from(build)
    count_use(build, used, taken)
    if build.is_given("capacity"):
        build.keep_to("capacity", frame, taken - extra.at(frame))
    if build.is_given("extra_cost"):
        build.bound("extra_limit", extra, frame)
    for name, needs in (("extra_cost", "capacity"), ("extra_limit", "extra_cost")):
        if build.is_given(name) and not build.is_given(needs):
            message = f"`{build.path(name)}` has no effect without `{needs}`"
            build.log.warn("no-effect", message, build.span_of(name))
            build.values(name, frame)


RESOURCE = BlockDefinition(
    "resource",
    header={"resources": "RESOURCES", "at": "at ECHELON"},
    attributes=(
        AttributeDefinition(
            "capacity",
            "how much of each resource a site has in a period, such as hours",
            default=ENDLESS,
            side="ceiling",
        ),
        AttributeDefinition(
            "extra_cost",
            "the cost of one unit beyond the capacity. Without it, none can be bought",
            Unit.MONEY,
            charged_on="extra",
        ),
        AttributeDefinition(
            "extra_limit", "the most that can be bought in a period", default=ENDLESS, side="ceiling"
        ),
    ),
    variables=(
        VariableDefinition("used", "what the batches take, extra included"),
        VariableDefinition("extra", "what is bought beyond the capacity"),
    ),
    rules=(
        RuleDefinition(
            "usage",
            "what all batches and set-ups take",
            Effect.ACCOUNTING,
            "counts what the batches take",
            defines="used",
            coefficients=TAKEN,
        ),
        RuleDefinition("capacity", "shared by all `make` blocks", coefficients=TAKEN),
        RuleDefinition("extra_limit", "the most that can be bought"),
    ),
    lower=lower,
    summary="{used} used, {extra} of it extra, at {sites}",
    remedy="an `extra_limit`",
    is_lowered_last=True,  # the `make` blocks say what they take
)
