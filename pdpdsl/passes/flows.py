"""Upper bounds by flow decomposition: some best plan moves no more than is sold, or than a rule forces.

Take a best plan that moves as little as it can, and split each item's flow into paths and cycles. Each one
ends in a sale, feeds a batch, starts from initial stock, or passes a column that cannot be lowered: because
of its lower bound, a tight row, or an objective that gains from it. Any other could be removed. So those
amounts, carried through the recipes, bound every column of that plan at once.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints, marked, paired, totals
from pdpdsl.frontend.blocks.ledger import Ledger
from pdpdsl.frontend.blocks.roles import Role
from pdpdsl.passes.sparse import Inequalities, Sides


@dataclass(frozen=True, eq=False)
class Flows:
    """What each column moves. The items of all sets are numbered together."""

    items: Ints  # -1 for a column that moves nothing
    periods: Ints  # in which it ends
    is_sale: Bools
    is_source: Bools
    is_left_over: Bools  # stock at the end of the last period
    initial: Floats  # for each item
    # One entry for each input of each batch.
    products: Ints
    inputs: Ints
    amounts: Floats

    def widened(self, column_count: int) -> Flows:
        """With more columns, which move nothing."""
        more = (0, column_count - len(self.items))
        return replace(
            self,
            items=np.pad(self.items, more, constant_values=-1),
            periods=np.pad(self.periods, more),
            is_sale=np.pad(self.is_sale, more),
            is_source=np.pad(self.is_source, more),
            is_left_over=np.pad(self.is_left_over, more),
        )


def flows_of(ledger: Ledger, column_count: int) -> Flows:
    sets = list(dict.fromkeys(movement.items for movement in ledger.movements))
    starts = dict(zip(sets, np.cumsum([0, *map(len, sets)]).tolist(), strict=False))
    last_period = max(int(movement.periods.max(initial=0)) for movement in ledger.movements)
    items, periods = _filled(column_count, -1, sum(map(len, sets))), _filled(column_count, 0, last_period)
    has = {role: np.zeros(column_count, dtype=bool) for role in Role}
    initial = np.zeros(sum(map(len, sets)))
    batches, inputs, amounts = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)], [np.zeros(0)]
    for movement in ledger.movements:
        moved, columns = starts[movement.items] + movement.places.columns[0], movement.columns
        if movement.role == Role.INITIAL:
            initial += totals(moved, movement.amounts, len(initial))
            continue
        has[movement.role][columns] = True
        periods[columns] = np.maximum(periods[columns], movement.periods)
        if movement.role == Role.USED:
            batches.append(columns)
            inputs.append(moved)
            amounts.append(movement.amounts)
        else:
            items[columns] = moved
    return Flows(
        items,
        periods,
        has[Role.SOLD],
        has[Role.BOUGHT] | has[Role.MADE],
        has[Role.CARRIED_OUT] & ~has[Role.CARRIED_IN],
        initial,
        items[np.concatenate(batches)],
        np.concatenate(inputs),
        np.concatenate(amounts),
    )


def _filled(size: int, value: int, largest: int) -> Ints:
    """In the smallest type that holds `largest`: for items and periods, a byte or two."""
    return np.full(size, value, np.min_scalar_type(-1 - largest))


def leaning_bounds(
    flows: Flows, sides: Sides, is_balance: Bools, gains: Bools, lower: Floats, upper: Floats
) -> Floats:
    """An upper bound for each column. `gains` marks those whose increase improves an objective."""
    count = len(flows.initial)
    # An unlimited market that earns nothing only disposes of goods, as the last period's stock does.
    dumps = flows.is_sale & np.isinf(upper) & ~gains
    flows = replace(flows, is_sale=flows.is_sale & ~dumps, is_left_over=flows.is_left_over | dumps)
    moving = (flows.items >= 0) & ~flows.is_sale
    held = np.flatnonzero(moving & (gains | (lower > 0)))
    forced = flows.initial + totals(flows.items[held], np.where(gains[held], upper[held], lower[held]), count)
    forced += sum(_forced_by_rows(flows, side, is_balance, lower, upper) for side in sides)
    available = flows.initial + totals(flows.items[flows.is_source], upper[flows.is_source], count)

    pairs, groups = np.unique(paired(flows.products, flows.inputs, count), return_inverse=True)
    products, inputs = np.divmod(pairs, max(count, 1))
    least, most = np.full(len(pairs), np.inf), np.zeros(len(pairs))
    np.minimum.at(least, groups, flows.amounts)
    np.maximum.at(most, groups, flows.amounts)
    levels, circular = _levels(products, inputs, count)
    forced[circular] = np.inf
    for level in levels:  # an input that must go somewhere may be made into products
        pushed = np.minimum(forced, available)[inputs[level]] / least[level]
        forced += totals(products[level], pushed, count)

    sales = np.flatnonzero(flows.is_sale)
    horizon = 1 + int(flows.periods[flows.items >= 0].max(initial=0))
    sold = totals(paired(flows.items[sales], flows.periods[sales], horizon), upper[sales], count * horizon)
    needed = np.cumsum(sold.reshape(count, horizon)[:, ::-1], axis=1)[:, ::-1] + forced[:, None]
    for level in reversed(levels):
        made = np.minimum(needed[products[level]], available[products[level], None])
        np.add.at(needed, inputs[level], made * most[level, None])

    bounds = needed[flows.items, flows.periods]
    bounds[flows.is_left_over] = np.minimum(forced, available)[flows.items[flows.is_left_over]]
    bounds[~moving] = np.inf
    return np.minimum(np.maximum(bounds, lower, out=bounds), np.maximum(upper, lower), out=bounds)


def _forced_by_rows(
    flows: Flows, rows: Inequalities, is_balance: Bools, lower: Floats, upper: Floats
) -> Floats:
    """For each item, the most that can pass the columns which tight rows keep from falling."""
    count = len(flows.initial)
    is_moving, can_force = (flows.items >= 0) & ~flows.is_sale, ~is_balance & np.isfinite(rows.right)
    if not any(
        (is_moving[one.columns] & can_force[one.rows]).any() for one in rows.falling.chunks(can_force)
    ):
        return np.zeros(count)
    falling = rows.falling.joined()
    moves = is_moving[falling.columns] & can_force[falling.rows]
    others = totals(falling.rows[~moves], (falling.values * lower[falling.columns])[~moves], len(rows.right))
    with np.errstate(invalid="ignore"):  # inf - inf, in the sides that rows do not have
        asked = np.maximum(rows.rising.activity(upper, len(rows.right)) - others - rows.right, 0)
    columns, in_rows = falling.columns[moves], falling.rows[moves]
    pairs, groups = np.unique(paired(in_rows, flows.items[columns], count), return_inverse=True)
    enough = np.zeros(len(pairs))
    np.maximum.at(enough, groups, asked[in_rows] / falling.values[moves])
    return totals(pairs % count, np.minimum(enough, totals(groups, upper[columns], len(pairs))), count)


def _levels(products: Ints, inputs: Ints, count: int) -> tuple[list[Ints], Bools]:
    """The recipe lines from raw to finished, and the items that a cycle keeps out of that order."""
    levels, waiting = [], np.arange(len(products))
    while len(waiting):
        ready = ~marked(products[waiting], count)[inputs[waiting]]
        if not ready.any():
            break
        levels.append(waiting[ready])
        waiting = waiting[~ready]
    return levels, marked(np.append(products[waiting], inputs[waiting]), count)
