"""A warning about rows whose coefficients are so far apart that a solver will struggle."""

import numpy as np

from pdpdsl.base.diagnostics import Log, number_text
from pdpdsl.passes.assembly import Assembly
from pdpdsl.passes.big_m import BigMs

WIDEST_RATIO = 1e9


def warn_of_far_apart_numbers(assembly: Assembly, switches: BigMs, log: Log) -> None:
    sparse = assembly.sparse
    if not sparse.row_count:
        return
    sizes = np.abs(sparse.values)
    if max(sizes.max(), switches.sizes.max(initial=0)) <= WIDEST_RATIO * sizes.min():
        return
    starts = sparse.row_starts[:-1]
    smallest, largest = np.minimum.reduceat(sizes, starts), np.maximum.reduceat(sizes, starts)
    largest[switches.rows] = np.maximum(largest[switches.rows], switches.sizes)
    wide = largest > WIDEST_RATIO * smallest
    for placed in assembly.placed:
        if len(rows := placed.rows[wide[placed.rows]]):
            rule, row = assembly.rule_of(int(rows[0]))
            message = (
                f"`{rule.name}`{rule.frame.describe(row)} has numbers from {number_text(smallest[rows[0]])} "
                f"to {number_text(largest[rows[0]])}, so far apart that a solver will struggle"
            )
            log.warn("number-range", message, rule.span, "change the units, or give a tighter limit")
