"""A demand's revenue. Where a plan covers more than is expected, only the expected part is paid for."""

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, totals
from pdpdsl.frontend.blocks.builder import Builder
from pdpdsl.frontend.blocks.orders import Orders
from pdpdsl.ir.auxiliary import Auxiliary, weighted
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Program, Sense, Variable
from pdpdsl.ir.uncertainty.values import Values


def add_revenue(orders: Orders) -> None:
    build, price = orders.build, orders.price
    # A late delivery is paid for when it goes out, so backorders are followed through all periods.
    cautious, priced = (
        _ever(build, orders.frame, one, orders.waits)
        for one in (orders.uncertain & ~orders.as_ceiling, price.nonzero)
    )
    capped = cautious & priced & ~orders.endless
    columns = orders.sold.columns
    if capped.any():
        columns[capped] = _paid(orders, capped).columns
    revenue = Linear.of_columns(np.where(price.nonzero, columns, -1), price)
    build.program.add_total(build.origin("revenue"), build.block.span, revenue)


def _paid(orders: Orders, capped: Bools) -> Variable:
    build, frame = orders.build, orders.frame.where(capped)
    firm, waits = orders.firm[capped], orders.waits[capped]
    paid = build.variable("paid", frame)
    owed = build.variable("owed", frame.where(~firm))  # expected, and not delivered
    # The expected part is delivered first. Where seeking profit does not see to that, a binary must.
    loose = ~firm
    if build.seeks_profit:
        loose &= _pays_to_wait(build, frame, orders.price.take(np.flatnonzero(capped)), waits)
    covered = build.variable("covered", frame.where(loose)) if loose.any() else None

    def add_rules(program: Program) -> None:
        def add(kept: Bools, left: Linear, sense: Sense, right: Floats, is_bound: bool = False) -> None:
            if len(rows := np.flatnonzero(kept)):
                rule = build.rule("treat_as", frame.take(rows), left.take(rows), sense, right[rows], is_bound)
                program.rules.append(rule)

        quantity = orders.quantity(program)[capped]
        payable = np.clip(orders.expected(program)[capped], 0, quantity)
        shift = orders.shift(program).take(np.flatnonzero(capped))
        quantity = quantity + program.utmost(shift)
        most_payable = np.clip(orders.expected(program)[capped], 0, quantity)
        more = _capped(Auxiliary(program, paid.name, paid.span), shift, most_payable - payable)
        add(firm, paid.at(frame) - more, "==", payable, is_bound=not len(more.rows))
        carried = Linear.zeros(frame.size)
        if "period" in build.block.roles:
            carried = owed.at(build.in_period(frame, np.where(waits, frame["period"] - 1, -1)))
        unpaid, zero = orders.sold.at(frame) - paid.at(frame), np.zeros(frame.size)
        add(~firm, paid.at(frame) + owed.at(frame) - carried - more, "==", payable)
        add(~firm, unpaid, ">=", zero)
        add(waits, orders.unmet.at(frame) - owed.at(frame), ">=", zero)
        if covered:
            is_covered = covered.columns_at(frame)
            most_owed, most_sold = (_so_far(build, frame, one, waits) for one in (most_payable, quantity))
            add(loose, unpaid - Linear.of_columns(is_covered, Values(most_sold)), "<=", zero)
            add(loose, owed.at(frame) + Linear.of_columns(is_covered, Values(most_owed)), "<=", most_owed)

    build.program.derive(orders.limits, add_rules)
    return paid


def _capped(add: Auxiliary, shift: Linear, caps: Floats) -> Linear:
    """The lesser of each shift and its cap. A quantity that the plan raises is paid for up to its mean."""
    rows = np.flatnonzero(shift.nonzero & (caps > 0))
    size, shift, caps = len(shift), shift.take(rows), caps[rows]
    least, is_capped = (
        weighted(add.variable("more", len(rows), most=caps)),
        add.variable("full", len(rows), "binary"),
    )
    add.rule("within", least - shift, "<=")
    add.rule("at_cap", least - weighted(is_capped, caps), ">=")
    add.rule("below_cap", least - shift + weighted(is_capped, add.program.utmost(shift)), ">=")
    return least.placed(rows, size)


def _pays_to_wait(build: Builder, frame: Frame, price: Values, waits: Bools) -> Bools:
    """Where a delivery is worth no less if it goes unpaid, or is paid for in a later period."""
    _, groups = build.timeless(frame)
    readings = [price.expected(), price.likely(), price.ends(build.program.settings.alpha or 0.0)[0]]
    rises = (np.diff(readings) > 0).any(axis=0) & (np.diff(groups) == 0) & waits[1:]
    may_rise = build.block.futures.varies(price) & waits if build.block.futures else False
    return _ever(build, frame, np.append(rises, False) | may_rise | (price.ends(0.0)[0] <= 0), waits)


def _ever(build: Builder, frame: Frame, holds: Bools, waits: Bools) -> Bools:
    """Whether it holds in a row's own period or, for backorders, in any."""
    return _so_far(build, frame, holds.astype(np.float64), waits) > 0


def _so_far(build: Builder, frame: Frame, numbers: Floats, waits: Bools) -> Floats:
    """No less than what can have built up: a row's own number, or for backorders that of all periods."""
    series, groups = build.timeless(frame)
    return np.where(waits, totals(groups, numbers, series.size)[groups], numbers)
