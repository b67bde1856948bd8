"""How much must set out for one unit to arrive, where stocks and lanes lose goods."""

from itertools import count

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.frontend.blocks.ledger import Ledger
from pdpdsl.frontend.blocks.roles import Role

MOST_MARKUP = 1e3  # a big M from a larger one is true, but costs give a far better one
LANES_IN_A_ROW = 20  # a longer chain of losses is taken for a circle


def markups(ledger: Ledger, column_count: int) -> tuple[Floats, Floats] | None:
    """For each column and each node: the units there for one at the end of its most wasteful path.

    It is `inf` before a circle that loses goods, since they can go round it until they are gone.
    None if nothing is lost.
    """
    moves = [one for one in ledger.movements if not one.limit and one.role not in (Role.USED, Role.YIELDED)]
    if all((one.amounts == 1).all() for one in moves):
        return None
    end = ledger.node_count  # a spare node, for what comes from nowhere or goes nowhere
    tails, heads, kept = np.full(column_count, end), np.full(column_count, end), np.ones(column_count)
    for one in moves:
        is_moved = one.amounts > 0
        columns = one.columns[is_moved]
        (heads if one.role.is_inflow else tails)[columns] = ledger.nodes[one][is_moved]
        if one.role.is_inflow:
            kept[columns] = one.amounts[is_moved]
    arcs = np.flatnonzero((tails < end) & (heads < end))
    starts, ends, shares = tails[arcs], heads[arcs], kept[arcs]
    longest = LANES_IN_A_ROW + 2 * max(int(one.periods.max(initial=0)) for one in moves)
    worst = np.ones(end + 1)
    for step in count():
        further = worst.copy()
        np.maximum.at(further, starts, worst[ends] / shares)
        if not (has_grown := further > worst).any():
            break
        worst = np.where(has_grown & ((further > MOST_MARKUP) | (step > longest)), np.inf, further)
    return worst[heads] / kept, worst[:end]
