"""Late sales under `treat_as = ceiling`: the backlog that they count on must be there with probability beta.

A period's sales find buyers if they stay within its own ceiling, or if all sales so far stay within the
ceiling of all demand so far. Where the second is the stricter, a binary chooses between the two.
"""

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, run_starts, totals
from pdpdsl.frontend.blocks.builder import Builder
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Rule
from pdpdsl.ir.uncertainty.running import overstated
from pdpdsl.ir.uncertainty.values import Values


def doubtful_backlog(build: Builder, frame: Frame, written: Values, quantity: Floats, waits: Bools) -> Floats:
    """What late sales cannot count on, of the ceilings so far. `waits` marks ceilings with backorders."""
    doubtful = np.zeros(frame.size)
    rows = np.flatnonzero(waits & np.isfinite(quantity))
    if len(rows) and not written.is_crisp:
        # A period without limit takes the whole backlog, so a new one begins after it.
        starts = run_starts(build.timeless(frame)[1][rows]) | (np.diff(rows, prepend=-2) > 1)
        excess = overstated(written.take(rows), quantity[rows], starts, build.program.settings)
        doubtful[rows] = np.where(starts, 0, excess)
    return doubtful


def limit_late_sales(
    build: Builder, frame: Frame, unmet: Linear, backlog: Linear, quantity: Floats, doubtful: Floats
) -> None:
    """The backlog may shrink only in a period after which its doubtful part still waits."""
    if not len(rows := np.flatnonzero(doubtful)):
        return
    series, groups = build.timeless(frame)
    most = totals(groups, np.where(np.isfinite(quantity), quantity, 0), series.size)[groups]
    late = build.variable("late", frame.take(rows), "binary", hidden=True)
    shrinks = (backlog - unmet).take(rows) - late.times(Values(most[rows]))
    for left in (shrinks, late.times(Values(doubtful[rows])) - unmet.take(rows)):
        name, span = build.path("shortage"), build.span_of("shortage")
        build.program.rules.append(Rule(name, span, late.frame, left, "<=", np.zeros(len(rows))))
