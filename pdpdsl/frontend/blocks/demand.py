"""`demand`: items sold at a site, and what happens to those that are not."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pdpdsl.frontend.blocks.definition import (
    ITEMS_AT_SITES,
    AttributeDefinition,
    BlockDefinition,
    Effect,
    RuleDefinition,
    Unit,
    VariableDefinition,
    Varies,
)

if TYPE_CHECKING:
    from pdpdsl.frontend.blocks.builder import Builder
    from pdpdsl.frontend.blocks.orders import Orders
    from pdpdsl.ir.program import Program, UncertainLimit


def lower(build: Builder) -> None:
    from pdpdsl.frontend.blocks.backlog import limit_late_sales
    from pdpdsl.frontend.blocks.orders import Orders
    from pdpdsl.frontend.blocks.revenue import add_revenue

    orders = Orders(build)
    share = final = None
    if build.is_given("min_fill"):
        share = build.limit("min_fill", orders.frame, orders.own_values("min_fill"))
    if orders.is_last.any():
        final = build.limit("final_backlog", orders.frame.where(orders.is_last))

    orders.meet()
    limit_late_sales(orders, final)
    orders.charge(orders.sold)
    orders.charge(orders.unmet)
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
        shift = orders.shift_of_part(share, program)
        rule = orders.build.rule("min_fill", orders.frame, sold - shift, ">=", least, not len(shift.rows))
        program.rules.append(rule)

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


DEMAND = BlockDefinition(
    "demand",
    header={**ITEMS_AT_SITES, "by": "by CUSTOMERS"},
    attributes=(
        AttributeDefinition(
            "quantity",
            "the units asked for; it must be given. "
            "`inf` is a market without limit, where nothing counts as unmet",
            may_be_endless=True,
        ),
        AttributeDefinition("price", "what one unit sold earns", Unit.MONEY, rewards_sales=True),
        AttributeDefinition(
            "penalty",
            "paid for each unit lost, or for each unit that waits at a period's end",
            Unit.MONEY,
            charged_on="unmet",
            rewards_sales=True,
        ),
        AttributeDefinition(
            "min_fill",
            "the least share of a period's quantity to sell in that period, late deliveries included: "
            "0.9 of 200 asks for 180",
            Unit.SHARE,
            side="requirement",
            rewards_sales=True,
        ),
        AttributeDefinition(
            "shortage",
            "what becomes of unmet demand. Under `backorder` it waits, and `N.unmet` is the backlog",
            Unit.WORD,
            Varies.ONCE,
            choices=("forbidden", "lost", "backorder"),
        ),
        AttributeDefinition(
            "final_backlog",
            "the most units that may still wait after the last period; 0 by default",
            varies=Varies.ONCE,
            side="ceiling",
            may_be_endless=True,
        ),
        AttributeDefinition(
            "treat_as",
            "how to plan for [an uncertain quantity](uncertainty.md#demand)",
            Unit.WORD,
            Varies.ONCE,
            choices=("requirement", "ceiling"),
        ),
    ),
    variables=(
        VariableDefinition("sold", "units delivered", chart=("Sold", "Nothing is sold.")),
        VariableDefinition(
            "unmet",
            "units lost, or waiting at the period's end",
            chart=("Demand unmet or still waiting", "The plan leaves none."),
        ),
        VariableDefinition("late", "whether the backlog may shrink", "binary", in_algebra=False, hidden=True),
        VariableDefinition("paid", "units paid for", in_algebra=False),
        VariableDefinition("owed", "units expected and not delivered", in_algebra=False, hidden=True),
        VariableDefinition(
            "covered",
            "whether all that is expected has been delivered",
            "binary",
            in_algebra=False,
            hidden=True,
        ),
    ),
    rules=(
        RuleDefinition(
            "quantity",
            "what is asked for is delivered or unmet",
            Effect.DEMAND,
            "is {amount}",
            coefficients={"unmet": "waits"},
        ),
        RuleDefinition(
            "shortage",
            "late sales count only on a backlog that is there with probability beta",
            Effect.SAFEGUARD,
            "counts on late sales only where the backlog is there with probability beta",
            coefficients={"-late": "most_waiting", "late": "doubtful"},
        ),
        RuleDefinition(
            "min_fill",
            "the least share delivered",
            Effect.SHARE,
            "asks for sales of at least {amount}",
            right={">=": ("min_fill", "quantity")},
        ),
        RuleDefinition(
            "final_backlog", "the most that still waits at the end", further_terms={"late": "excused"}
        ),
        RuleDefinition(
            "treat_as",
            "only the expected quantity is paid for",
            Effect.ACCOUNTING,
            "counts revenue on no more than is sold and expected",
            defines="paid",
            coefficients={"owed": "waits", "-covered": "most_sold", "covered": "most_owed"},
            right={"==": ("payable",), "<=": ("most_owed",)},
        ),
        RuleDefinition(
            "revenue",
            "its revenue",
            coefficients={"sold": "price", "paid": "price"},
            further_factors={"paid": ("sold", "is_all_paid")},
        ),
    ),
    symbols={
        "waits": "1 where `shortage` is `backorder`, and 0 elsewhere",
        "most_waiting": "the crisp quantity of all periods",
        "doubtful": "the crisp quantities so far, less what their total reaches with probability beta",
        "excused": "`doubtful` in the last period where that has a price, and 0 elsewhere",
        "payable": "the expected quantity, but no more than the crisp one",
        "most_sold": "the crisp quantity, or for backorders that of all periods",
        "most_owed": "`payable`, or for backorders that of all periods",
        "is_all_paid": "1 where `paid` does not exist, and 0 elsewhere",
    },
    totals=("total", "revenue"),
    lower=lower,
    summary="{sold} sold, {unmet} unmet",
    remedy="a finite `quantity`",
)
