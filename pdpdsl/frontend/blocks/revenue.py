"""A demand's revenue. Where a plan covers more than is expected, only the expected part is paid for."""

from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, totals
from pdpdsl.frontend.blocks.builder import Builder
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Rule, Sense, Variable
from pdpdsl.ir.uncertainty.values import Values


@dataclass(frozen=True, eq=False)
class Sales:
    """Each array has a row for each row of `sold`."""

    sold: Variable
    unmet: Variable
    price: Values
    quantity: Floats
    expected: Floats
    cautious: Bools  # the quantity is an uncertain requirement
    firm: Bools  # all of the quantity is sold in its period
    waits: Bools  # what is unmet is a backorder


def add_revenue(build: Builder, sales: Sales) -> None:
    frame = sales.sold.frame
    # A late delivery is paid for when it goes out, so backorders are followed through all periods.
    cautious, priced = (
        _ever(build, frame, one, sales.waits) for one in (sales.cautious, sales.price.nonzero)
    )
    capped = cautious & priced & np.isfinite(sales.quantity)
    columns = sales.sold.columns
    if capped.any():
        columns[capped] = _paid(build, sales, capped).columns
    revenue = Linear.of_columns(np.where(sales.price.nonzero, columns, -1), sales.price)
    build.program.add_total(build.path("revenue"), build.block.span, revenue)


def _paid(build: Builder, sales: Sales, capped: Bools) -> Variable:
    frame = sales.sold.frame.where(capped)
    payable = np.clip(sales.expected, 0, sales.quantity)[capped]
    firm, waits = sales.firm[capped], sales.waits[capped]
    paid = build.variable("paid", frame)

    def add(kept: Bools, left: Linear, sense: Sense, right: Floats, is_bound: bool = False) -> None:
        if len(rows := np.flatnonzero(kept)):
            name, span = build.path("treat_as"), build.span_of("treat_as")
            build.program.rules.append(
                Rule(name, span, frame.take(rows), left.take(rows), sense, right[rows], None, is_bound)
            )

    add(firm, paid.at(frame), "==", payable, is_bound=True)
    owed = build.variable("owed", frame.where(~firm), hidden=True)  # expected, and not delivered
    carried = Linear.zeros(frame.size)
    if "period" in build.block.roles:
        carried = owed.at(build.in_period(frame, np.where(waits, frame["period"] - 1, -1)))
    unpaid, zero = sales.sold.at(frame) - paid.at(frame), np.zeros(frame.size)
    add(~firm, paid.at(frame) + owed.at(frame) - carried, "==", payable)
    add(~firm, unpaid, ">=", zero)
    add(waits, sales.unmet.at(frame) - owed.at(frame), ">=", zero)

    # The expected part is delivered first. Where seeking profit does not see to that, a binary must.
    loose = ~firm
    if build.seeks_profit:
        loose &= _pays_to_wait(build, frame, sales.price.take(np.flatnonzero(capped)), waits)
    if loose.any():
        is_covered = build.variable("covered", frame.where(loose), "binary", hidden=True).columns_at(frame)
        most_owed = _so_far(build, frame, payable, waits)
        most_sold = _so_far(build, frame, sales.quantity[capped], waits)
        add(loose, unpaid - Linear.of_columns(is_covered, Values(most_sold)), "<=", zero)
        add(loose, owed.at(frame) + Linear.of_columns(is_covered, Values(most_owed)), "<=", most_owed)
    return paid


def _pays_to_wait(build: Builder, frame: Frame, price: Values, waits: Bools) -> Bools:
    """Where a delivery is worth no less if it goes unpaid, or is paid for in a later period."""
    _, groups = build.timeless(frame)
    readings = [price.expected(), price.likely(), price.ends(build.program.settings.alpha or 0.0)[0]]
    rises = (np.diff(readings) > 0).any(axis=0) & (np.diff(groups) == 0) & waits[1:]
    return _ever(build, frame, np.append(rises, False) | (price.ends(0.0)[0] <= 0), waits)


def _ever(build: Builder, frame: Frame, holds: Bools, waits: Bools) -> Bools:
    """Whether it holds in a row's own period or, for backorders, in any."""
    return _so_far(build, frame, holds.astype(np.float64), waits) > 0


def _so_far(build: Builder, frame: Frame, numbers: Floats, waits: Bools) -> Floats:
    """No less than what can have built up: a row's own number, or for backorders that of all periods."""
    series, groups = build.timeless(frame)
    return np.where(waits, totals(groups, numbers, series.size)[groups], numbers)
