"""`lanes`: items sent from one site to another. A route is a lane in one period, for all items."""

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
    Varies,
)
from pdpdsl.frontend.blocks.roles import Role

if TYPE_CHECKING:
    from pdpdsl.base.arrays import Bools
    from pdpdsl.frontend.blocks.builder import Builder
    from pdpdsl.ir.indices import Frame
    from pdpdsl.ir.linear import Linear
    from pdpdsl.ir.program import Variable


def lower(build: Builder) -> None:
    frame, arrivals = build.startable()
    flow = build.variable("flow", frame)
    build.charge(flow)
    build.bound("limit", flow, frame)
    build.post(Role.SENT, frame, flow.columns, "from")
    build.post(Role.RECEIVED, build.in_period(frame, arrivals), flow.columns, "to", build.share_kept(frame))

    routes, groups = frame.without(build.item).distinct()
    single = build.values("single_source", routes).nonzero
    opened = build.routes("open", routes, build.values("min_load", routes).nonzero | single)
    switches = opened.columns_at(routes)
    build.charge(opened)

    load = build.values("load", frame)
    carried = flow.times(load).placed(groups, routes.size)
    if build.is_given("capacity"):
        build.keep_to("capacity", routes, carried, switches)
    else:
        build.only_if("needs_open", routes, carried, switches)
    if build.is_given("min_load"):
        build.keep_to("min_load", routes, carried, switches)
    if build.is_given("load"):  # an item without load takes no capacity, but still needs its route open
        weightless = flow.where(~(load.ends(0.0)[0] > 0))
        build.only_if("weightless", routes, weightless.placed(groups, routes.size), switches)
    if build.is_given("vehicle_load") or build.is_given("vehicle_cost"):
        _in_vehicles(build, routes, carried)
    if single.any():
        _one_origin(build, opened, single[switches >= 0])


def _in_vehicles(build: Builder, routes: Frame, carried: Linear) -> None:
    loads = build.values("vehicle_load", routes)
    is_counted = loads.expected() < ENDLESS
    unsized = routes.where(~is_counted)
    if build.is_given("vehicle_load") and not build.values("vehicle_cost", unsized).nonzero.any():
        rows = is_counted.nonzero()[0]
        vehicles = build.variable("vehicles", routes.take(rows))
        build.charge(vehicles)
        left = carried.take(rows) - vehicles.times(loads.take(rows))
        build.program.rules.append(build.rule("vehicle_load", vehicles.frame, left, "<=", 0))
        return
    message = f"`{build.path('vehicle_cost')}` needs a `vehicle_load`"
    if build.is_given("vehicle_load"):
        row = int(build.values("vehicle_cost", unsized).nonzero.argmax())
        message += f" other than `inf`{unsized.describe(row)}"
    hint = "say how much one vehicle carries, or use `fixed_cost` for a route that is paid for once"
    build.log.error("missing-attribute", message, build.span_of("vehicle_cost"), hint)


def _one_origin(build: Builder, opened: Variable, single: Bools) -> None:
    origins = routes = opened.frame.where(single)
    chosen = opened.at(routes)
    if "by" in build.block.roles:  # one origin may still use several modes
        origins, groups = routes.without(build.block.roles["by"].name).distinct()
        by_origin = build.variable("source", origins).at(origins)
        build.program.rules.append(
            build.rule("single_source", routes, chosen - by_origin.take(groups), "<=", 0)
        )
        chosen = by_origin
    ends, groups = origins.without(build.block.roles["from"].name).distinct()
    build.program.rules.append(build.rule("single_source", ends, chosen.placed(groups, ends.size), "<=", 1))


LANES = BlockDefinition(
    "lanes",
    header={"items": "ITEMS", "from": "from ECHELON", "to": "to ECHELON", "by": "by MODES"},
    attributes=(
        AttributeDefinition("cost", "the cost of sending one unit", Unit.MONEY, charged_on="flow"),
        AttributeDefinition("load", "the capacity that one unit takes", Unit.RATE, default=1.0),
        AttributeDefinition("limit", "the most units of one item", default=ENDLESS, side="ceiling"),
        AttributeDefinition("lead_time", "whole periods on the way", Unit.PERIODS, must_be_crisp=True),
        AttributeDefinition(
            "fixed_cost",
            "paid for each period in which the route is open",
            Unit.MONEY,
            Varies.SHARED,
            charged_on="open",
        ),
        AttributeDefinition(
            "capacity",
            "the most load of all items together",
            varies=Varies.SHARED,
            default=ENDLESS,
            side="ceiling",
        ),
        AttributeDefinition(
            "min_load", "the least load, if the route is open", varies=Varies.SHARED, side="requirement"
        ),
        AttributeDefinition(
            "single_source",
            "if `true`, all that leaves for a destination in one period comes from one origin. "
            "That origin may use several of this block's modes",
            Unit.TRUTH,
            Varies.SHARED,
            choices=("false", "true"),
            must_be_crisp=True,
        ),
        AttributeDefinition(
            "loss",
            "the share of a flow that does not arrive. Costs, loads and limits count what leaves",
            Unit.SHARE,
            must_be_crisp=True,
            since=2,
        ),
        AttributeDefinition(
            "vehicle_load",
            "the load that one vehicle carries. The route's load then goes in whole vehicles, full or not",
            Unit.RATE,
            Varies.SHARED,
            ENDLESS,
            since=2,
        ),
        AttributeDefinition(
            "vehicle_cost", "paid for each vehicle", Unit.MONEY, Varies.SHARED, charged_on="vehicles", since=2
        ),
    ),
    variables=(
        VariableDefinition("flow", "units sent"),
        VariableDefinition("open", "whether the route is open", "route"),
        VariableDefinition(
            "vehicles",
            "vehicles sent",
            "integer",
            needs="vehicle_load",
            remedy="a `vehicle_cost` of 0 or more",
        ),
        VariableDefinition(
            "source", "at least 1 where the origin serves the destination", in_algebra=False, hidden=True
        ),
    ),
    rules=(
        RuleDefinition("limit", "the most of one item"),
        RuleDefinition("capacity", "shared by all items", coefficients={"flow": "load"}),
        RuleDefinition("needs_open", "nothing on a closed route", coefficients={"flow": "load"}),
        RuleDefinition(
            "min_load", "the least on an open route", Effect.THRESHOLD, coefficients={"flow": "load"}
        ),
        RuleDefinition(
            "weightless",
            "nothing on a closed route, even without load",
            coefficients={"flow": "has_no_load"},
            big_m="M_weightless",
        ),
        RuleDefinition(
            "single_source",
            "one origin for each destination",
            Effect.OPTION,
            "allows only one origin",
            coefficients={"open": "single_source"},
        ),
        RuleDefinition(
            "vehicle_load",
            "the load goes in whole vehicles",
            Effect.SAFEGUARD,
            "limits what each whole vehicle carries",
            coefficients={"flow": "load", "vehicles": "vehicle_load"},
        ),
        RuleDefinition("balance", "what leaves and what arrives", coefficients={"flow": "kept"}),
    ),
    symbols={
        "kept": "the share that arrives: 1 - `loss`",
        "has_no_load": "1 where `load` may be 0, and 0 elsewhere",
        "M_weightless": "a big M for the items without load, derived from the data for each row",
    },
    lower=lower,
    summary="{flow} sent, from {sites}",
)
