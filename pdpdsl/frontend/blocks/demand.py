"""`demand`: items sold at a site, and what happens to those that are not."""

from pdpdsl.frontend.blocks.backlog import limit_late_sales
from pdpdsl.frontend.blocks.builder import Builder
from pdpdsl.frontend.blocks.orders import Orders
from pdpdsl.frontend.blocks.revenue import add_revenue
from pdpdsl.ir.program import Program, UncertainLimit
from pdpdsl.ir.uncertainty.limits import Side


def lower_demand(build: Builder) -> None:
    orders = Orders(build)
    share = final = None
    if build.is_given("min_fill"):
        share = build.limit("min_fill", orders.frame, Side.REQUIREMENT, orders.own_values("min_fill"))
    if orders.is_last.any():
        final = build.limit("final_backlog", orders.frame.where(orders.is_last), Side.CEILING)

    orders.meet()
    limit_late_sales(orders, final)
    orders.charge_unmet("penalty")
    if share:
        _fill(orders, share)
    if final:
        build.program.keep_to(final, orders.unmet.at(final.frame), is_bound=True)
    orders.post(share, final)
    add_revenue(orders)
    _warn_of_idle_attributes(orders)


def _fill(orders: Orders, share: UncertainLimit) -> None:
    def add(program: Program) -> None:
        sold, least = orders.sold.at(orders.frame), orders.part_of_quantity(share, program)
        program.rules.append(orders.build.rule("min_fill", orders.frame, sold, ">=", least, is_bound=True))

    orders.build.program.derive([*orders.limits, share], add)


def _warn_of_idle_attributes(orders: Orders) -> None:
    build = orders.build
    idle = {
        "penalty": ("`lost` or `backorder`", orders.may_fall_short),
        "final_backlog": ("`backorder`", orders.waits),
    }
    for name, (needs, applies) in idle.items():
        if build.is_given(name) and len(applies) and not applies.any():
            message = f"`{build.path(name)}` has no effect unless `shortage` is {needs}"
            build.log.warn("no-effect", message, build.span_of(name))
            build.values(name, build.extent)
