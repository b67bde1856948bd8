"""`demand`: items sold at a site, and what happens to those that are not."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints, first_true, product, totals
from pdpdsl.base.diagnostics import Span, SpecError, fault
from pdpdsl.frontend.blocks.backlog import doubtful_backlog, limit_late_sales
from pdpdsl.frontend.blocks.builder import Builder
from pdpdsl.frontend.blocks.ledger import Need, Role
from pdpdsl.frontend.blocks.revenue import Sales, add_revenue
from pdpdsl.frontend.syntax.vocabulary import ATTRIBUTES, CHOICES, EXTENT_ATTRIBUTES
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Limit, Rule, Variable
from pdpdsl.ir.uncertainty.limits import Side
from pdpdsl.ir.uncertainty.rounding import snapped
from pdpdsl.ir.uncertainty.values import Values

FORBIDDEN, LOST, BACKORDER = map(CHOICES["shortage"].index, ("forbidden", "lost", "backorder"))
CEILING = CHOICES["treat_as"].index("ceiling")


@dataclass(frozen=True, eq=False)
class Orders:
    """The block's combinations, with the later periods in which a backorder may still be delivered."""

    build: Builder
    frame: Frame
    is_own: Bools  # False for those later periods
    latest_own: Ints  # each row's latest combination in the block's extent
    shortage: Floats

    def values(self, name: str) -> Values:
        if self.is_own.all():
            return self.build.values(name, self.frame)
        try:
            return self.build.read(name, self.frame)
        except SpecError:  # its table has no rows for the added periods
            return self.build.values(name, self.build.extent).take(self.latest_own)

    def own_values(self, name: str) -> Values:
        values = self.build.values(name, self.build.extent)
        return values if self.is_own.all() else values.placed(np.flatnonzero(self.is_own), self.frame.size)


def lower_demand(build: Builder) -> None:
    _require_quantity(build)
    orders = _orders(build)
    frame, written, price = orders.frame, orders.own_values("quantity"), orders.values("price")
    as_ceiling = _as_ceiling(build, frame, written, price)
    quantity, limits = _quantity(build, frame, written, as_ceiling)
    endless = np.isinf(quantity)
    firm = (orders.shortage == FORBIDDEN) & ~endless
    waits = orders.shortage == BACKORDER

    sold = build.variable("sold", frame)
    unmet = build.variable("unmet", frame.where(~firm & ~np.isinf(written.constant)))
    before = build.in_period(frame, np.where(waits, build.periods(frame) - 1, -1))
    backlog = unmet.at(before) if "period" in build.block.roles else Linear.zeros(frame.size)
    for limit, rows in limits:
        _meet(build, limit, sold.at(frame), unmet.at(frame), backlog, rows, firm[rows], endless[rows])
    doubtful = doubtful_backlog(build, frame, written, quantity, waits & as_ceiling)
    limit_late_sales(build, frame, unmet.at(frame), backlog, quantity, doubtful)
    if build.is_given("penalty"):
        charged = np.flatnonzero(unmet.columns_at(frame) >= 0)
        build.costs.append(unmet.times(orders.values("penalty").take(charged)).total())

    at_once = np.where(firm, quantity, _least_fill(build, orders, sold, quantity))
    in_the_end = _final_backlog(
        build, frame, unmet, waits, np.where(endless, 0, quantity), doubtful * price.nonzero
    )
    movement = build.post(Role.SOLD, frame, sold.columns)
    is_lost = bool(((orders.shortage == LOST) & ~endless & (quantity > 0)).any())
    span, locate = build.span_of("quantity"), partial(_asked_at, build, frame)
    build.ledger.needs.append(Need(movement, frame, span, quantity, at_once, in_the_end, is_lost, locate))
    cautious = written.uncertain & ~as_ceiling
    add_revenue(build, Sales(sold, unmet, price, quantity, written.expected(), cautious, firm, waits))
    _warn_of_idle_attributes(build, orders.shortage)


def _asked_at(build: Builder, frame: Frame, row: int, axis: int) -> Span:
    """The first cell of the block's data with one of the row's labels, or else the row's quantity."""
    data = build.block.data(build.block.span)
    if data and (column := data.find(frame.names[axis])) is not None:
        found = first_true(data.table.positions(column, [frame.labels(row)[axis]]) >= 0)
        if found is not None:
            return data.table.span(found, column)
    return build.origin("quantity", frame, row)


def _require_quantity(build: Builder) -> None:
    if build.is_given("quantity"):
        return
    known = ATTRIBUTES["demand"]
    if any(line.head.name.text not in (*known, *EXTENT_ATTRIBUTES) for line in build.block.node.attributes):
        raise SpecError()  # most likely it is the misspelt one, which has its own message
    if data := build.block.data(build.block.span):
        raise data.lacks("quantity", data.span)
    hint = "for a market without limit, say `quantity = inf`"
    raise fault("missing-attribute", f"`{build.block.name}` needs a `quantity`", build.block.span, hint)


def _orders(build: Builder) -> Orders:
    extent = frame = build.extent
    waiting = extent.where(build.values("shortage", extent).constant == BACKORDER)
    if waiting.size and "period" in build.block.roles:
        series, groups = build.timeless(waiting)
        starts = np.full(series.size, build.period_count)
        np.minimum.at(starts, groups, waiting["period"])
        whole, origins = series.crossed(build.block.roles["period"], build.block.span)
        frame, _ = Frame.stacked([extent, whole.where(whole["period"] >= starts[origins])]).distinct()
    own = np.arange(frame.size) if frame.size == extent.size else extent.find(frame)
    shortage = build.values("shortage", frame).constant
    return Orders(build, frame, own >= 0, np.maximum.accumulate(own), shortage)


def _as_ceiling(build: Builder, frame: Frame, quantity: Values, price: Values) -> Bools:
    if not build.is_given("treat_as") and (quantity.uncertain & price.nonzero).any():
        message = f"`{build.block.name}` has an uncertain quantity and a price, so it must choose `treat_as`"
        hint = (
            "`treat_as = requirement` covers what may come, so that beta is a service level; "
            "`treat_as = ceiling` counts only on sales that will come, "
            "so that beta is the confidence in the revenue"
        )
        build.log.error("missing-attribute", message, build.span_of("quantity"), hint)
    return np.equal(build.values("treat_as", frame).constant, CEILING)


def _quantity(
    build: Builder, frame: Frame, written: Values, as_ceiling: Bools
) -> tuple[Floats, list[tuple[Limit, Ints]]]:
    """The one crisp number for each row, and the limits that record it."""
    quantity, limits = np.empty(frame.size), []
    for side, chosen in ((Side.CEILING, as_ceiling), (Side.REQUIREMENT, ~as_ceiling)):
        if len(rows := np.flatnonzero(chosen)):
            limits.append((build.limit("quantity", frame.where(chosen), side, written.take(rows)), rows))
            quantity[rows] = limits[-1][0].numbers
    if (row := first_true(np.isinf(written.expected()) & written.uncertain)) is not None:
        message = f"`{build.path('quantity')}` cannot be both uncertain and `inf`{frame.describe(row)}"
        raise fault("wrong-value", message, build.span_of("quantity"))
    return quantity, limits


def _meet(
    build: Builder,
    limit: Limit,
    sold: Linear,
    unmet: Linear,
    backlog: Linear,
    rows: Ints,
    firm: Bools,
    endless: Bools,
) -> None:
    """What is sold or left unmet equals the quantity plus the backlog from before."""
    left = (sold + unmet - backlog).take(rows)
    for kept, is_bound in ((firm, True), (~firm & ~endless, False)):
        if len(places := np.flatnonzero(kept)):
            part = limit.take(places)
            rule = Rule(
                part.name, part.span, part.frame, left.take(places), "==", part.numbers, part, is_bound
            )
            build.program.rules.append(rule)
    # In a period without limit nothing counts as unmet, so the backlog must go out then.
    if len(places := np.flatnonzero(endless & backlog.nonzero[rows])):
        frame = limit.frame.take(places)
        build.program.rules.append(
            Rule(limit.name, limit.span, frame, left.take(places), ">=", np.zeros(len(places)))
        )


def _least_fill(build: Builder, orders: Orders, sold: Variable, quantity: Floats) -> Floats:
    frame = orders.frame
    if not build.is_given("min_fill"):
        return np.zeros(frame.size)
    share = build.limit("min_fill", frame, Side.REQUIREMENT, orders.own_values("min_fill"))
    least = product(np.minimum(share.numbers, 1), quantity)
    if (row := first_true(np.isinf(least))) is not None:
        message = f"no plan can fill a share of a quantity of `inf`{frame.describe(row)}"
        raise fault("wrong-value", message, share.span, "give that market a `min_fill` of 0")
    build.program.rules.append(
        Rule(share.name, share.span, frame, sold.at(frame), ">=", least, is_bound=True)
    )
    return least


def _final_backlog(
    build: Builder, frame: Frame, unmet: Variable, waits: Bools, quantity: Floats, doubtful: Floats
) -> Floats:
    """Bound the last backlog, and give for each last row what must have been delivered by then.

    Sales that may not come need not be made, so their `doubtful` part may stay on top.
    """
    due = np.zeros(frame.size)
    is_last = waits & (build.periods(frame) == build.period_count - 1)
    if is_last.any():
        last = frame.where(is_last)
        written = build.values("final_backlog", last) + Values(doubtful[is_last])
        limit = build.limit("final_backlog", last, Side.CEILING, written)
        build.program.keep_to(limit, unmet.at(last), is_bound=True)
        series, groups = build.timeless(frame)
        asked = totals(groups, quantity, series.size)[groups[is_last]]
        due[is_last] = np.maximum(snapped(asked, limit.numbers) - limit.numbers, 0)
    return due


def _warn_of_idle_attributes(build: Builder, shortage: Floats) -> None:
    idle = {
        "penalty": ("`lost` or `backorder`", shortage != FORBIDDEN),
        "final_backlog": ("`backorder`", shortage == BACKORDER),
    }
    for name, (needs, applies) in idle.items():
        if build.is_given(name) and len(shortage) and not applies.any():
            message = f"`{build.path(name)}` has no effect unless `shortage` is {needs}"
            build.log.warn("no-effect", message, build.span_of(name))
            build.values(name, build.extent)
