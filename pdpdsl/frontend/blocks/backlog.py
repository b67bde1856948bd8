"""Late sales under `treat_as = ceiling`: the backlog that they count on must be there with probability beta.

A period's sales find buyers if they stay within its own ceiling, or if all sales so far stay within the
ceiling of all demand so far. Where the second is the stricter, a binary chooses between the two.
"""

from functools import partial

import numpy as np

from pdpdsl.base.arrays import Floats, run_starts, totals
from pdpdsl.base.settings import UncertaintySettings
from pdpdsl.frontend.blocks.orders import Orders
from pdpdsl.ir.program import Program, UncertainLimit
from pdpdsl.ir.uncertainty.running import overstated
from pdpdsl.ir.uncertainty.values import Values


def limit_late_sales(orders: Orders, final: UncertainLimit | None) -> None:
    """It must come before the rule of the `final` backlog, whose limit it may raise."""
    if (
        not orders.written.is_crisp
        and not orders.build.block.futures
        and (orders.waits & orders.as_ceiling).any()
    ):
        limits = [*orders.limits, *([final] if final else [])]
        orders.build.program.derive(limits, partial(_add_rules, orders, final))


def _doubtful(orders: Orders, quantity: Floats, settings: UncertaintySettings) -> Floats:
    """What late sales cannot count on, of the ceilings so far."""
    doubtful = np.zeros(orders.frame.size)
    if len(rows := np.flatnonzero(orders.waits & orders.as_ceiling & ~orders.endless)):
        # A period without limit takes the whole backlog, so a new one begins after it.
        starts = run_starts(orders.build.timeless(orders.frame)[1][rows]) | (np.diff(rows, prepend=-2) > 1)
        excess = overstated(orders.written.take(rows), quantity[rows], starts, settings)
        doubtful[rows] = np.where(starts, 0, excess)
    return doubtful


def _add_rules(orders: Orders, final: UncertainLimit | None, program: Program) -> None:
    """The backlog may shrink only in a period after which its doubtful part still waits."""
    if program.promise:  # all periods then reach their ceilings at once, so their totals do
        return
    build, frame, quantity = orders.build, orders.frame, orders.quantity(program)
    doubtful = _doubtful(orders, quantity, program.settings)
    if not len(rows := np.flatnonzero(doubtful)):
        return
    series, groups = build.timeless(frame)
    most = totals(groups, np.where(orders.endless, 0, quantity), series.size)[groups]
    late, unmet = build.variable("late", frame.take(rows), program), orders.unmet.at(frame)
    shrinks = (orders.backlog() - unmet).take(rows) - late.times(Values(most[rows]))
    for left in (shrinks, late.times(Values(doubtful[rows])) - unmet.take(rows)):
        program.rules.append(build.rule("shortage", late.frame, left, "<=", 0))
    if final:  # sales that may not come need not be made, so their doubtful part may stay on top
        program.crisp[final] = program.crisp[final].raised((doubtful * orders.price.nonzero)[orders.is_last])
