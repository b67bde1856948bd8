"""`lanes`: items sent from one site to another. A route is a lane in one period, for all items."""

import numpy as np

from pdpdsl.base.arrays import Bools
from pdpdsl.frontend.blocks.builder import Builder
from pdpdsl.frontend.blocks.ledger import Role
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Variable
from pdpdsl.ir.uncertainty.limits import Side


def lower_lanes(build: Builder) -> None:
    frame, arrivals = build.startable()
    flow = build.variable("flow", frame)
    build.charge("cost", flow)
    build.bound("limit", Side.CEILING, flow, frame)
    build.post(Role.SENT, frame, flow.columns, "from")
    build.post(Role.RECEIVED, build.in_period(frame, arrivals), flow.columns, "to")

    routes, groups = frame.without(build.item).distinct()
    single = build.values("single_source", routes).nonzero
    needed = build.values("fixed_cost", routes).nonzero | build.values("min_load", routes).nonzero | single
    opened = build.routes("open", routes, needed)
    switches = opened.columns_at(routes)
    build.charge("fixed_cost", opened)

    load = build.values("load", frame)
    carried = flow.times(load).placed(groups, routes.size)
    if build.is_given("capacity"):
        build.program.keep_to(build.limit("capacity", routes, Side.CEILING), carried, switches=switches)
    else:
        build.only_if("needs_open", routes, carried, switches)
    if build.is_given("min_load"):
        build.program.keep_to(build.limit("min_load", routes, Side.REQUIREMENT), carried, switches=switches)
    if build.is_given("load"):  # an item without load takes no capacity, but still needs its route open
        weightless = Linear.of_columns(np.where(load.ends(0.0)[0] > 0, -1, flow.columns))
        build.only_if("weightless", routes, weightless.placed(groups, routes.size), switches)
    if single.any():
        _one_origin(build, opened, single[switches >= 0])


def _one_origin(build: Builder, opened: Variable, single: Bools) -> None:
    routes = opened.frame.where(single)
    origins, chosen = routes, opened.at(routes)
    if "by" in build.block.roles:  # one origin may still use several modes
        origins, groups = routes.without(build.block.roles["by"].name).distinct()
        source = build.variable("source", origins, hidden=True)
        left = chosen - Linear.of_columns(source.columns[groups])
        build.program.rules.append(build.rule("single_source", routes, left, "<=", 0))
        chosen = source.at(origins)
    ends, groups = origins.without(build.block.roles["from"].name).distinct()
    build.program.rules.append(build.rule("single_source", ends, chosen.placed(groups, ends.size), "<=", 1))
