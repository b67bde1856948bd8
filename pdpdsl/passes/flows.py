"""Upper bounds by flow decomposition: some best plan moves no more than is sold, or than a rule forces.

Take a best plan that moves as little as it can, and split each item's flow into paths and cycles. Each one
ends in a sale, feeds a batch, starts from initial stock, or passes a column that cannot be lowered: because
of its lower bound, a tight row, or an objective that gains from it. Any other could be removed. So those
amounts, carried through the recipes, bound every column of that plan at once.

Where goods are lost, a path starts with more than it ends with: see `losses`. A batch with by-products counts
as a column that cannot be lowered, once `ripples` has bounded it. An order in multiples forces up to one
multiple more. What none of this covers gets no bound here.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints, marked, paired, product, totals
from pdpdsl.frontend.blocks.ledger import Follower, Ledger
from pdpdsl.frontend.blocks.roles import Role
from pdpdsl.passes.losses import markups
from pdpdsl.passes.ripples import Ratios, ripple
from pdpdsl.passes.sparse import Inequalities, Sides


@dataclass(frozen=True, eq=False)
class Flows:
    """What each column moves. The items of all sets are numbered together."""

    items: Ints  # -1 for a column that moves nothing
    periods: Ints  # in which it ends
    is_sale: Bools
    is_source: Bools
    is_batch: Bools  # a source that uses or yields other items
    is_left_over: Bools  # stock at the end of the last period, waste, and what is all lost
    initial: Floats  # for each item, with its receipts
    uses: Ratios
    yields: Ratios
    markups: Floats | None  # for each column, if anything is lost
    item_markups: Floats  # the largest of each item
    followers: tuple[Follower, ...]
    held: Bools | None = None  # columns that cannot be lowered for the sake of one future: they are committed

    def widened(self, column_count: int) -> Flows:
        """With more columns, which move nothing."""
        more = (0, column_count - len(self.items))
        return replace(
            self,
            items=np.pad(self.items, more, constant_values=-1),
            periods=np.pad(self.periods, more),
            is_sale=np.pad(self.is_sale, more),
            is_source=np.pad(self.is_source, more),
            is_batch=np.pad(self.is_batch, more),
            is_left_over=np.pad(self.is_left_over, more),
            markups=None if self.markups is None else np.pad(self.markups, more, constant_values=np.inf),
            held=None if self.held is None else np.pad(self.held, more),
        )


def flows_of(ledger: Ledger, column_count: int) -> Flows:
    sets = list(dict.fromkeys(movement.items for movement in ledger.movements))
    starts = dict(zip(sets, np.cumsum([0, *map(len, sets)]).tolist(), strict=False))
    count = sum(map(len, sets))
    last_period = max(int(movement.periods.max(initial=0)) for movement in ledger.movements)
    items, periods = _filled(column_count, -1, count), _filled(column_count, 0, last_period)
    has = {role: np.zeros(column_count, dtype=bool) for role in Role}
    arrives, initial, item_markups = np.zeros(column_count, dtype=bool), np.zeros(count), np.ones(count)
    lines: dict[Role, list[tuple[Ints, Ints, Floats]]] = {Role.USED: [], Role.YIELDED: []}
    by_column, by_node = markups(ledger, column_count) or (None, None)
    for movement in ledger.movements:
        moved, columns = starts[movement.items] + movement.places.columns[0], movement.columns
        if by_node is not None:
            np.maximum.at(item_markups, moved, by_node[ledger.nodes[movement]])
        if movement.limit:
            initial += totals(moved, movement.amounts, count)
            continue
        has[movement.role][columns] = True
        periods[columns] = np.maximum(periods[columns], movement.periods)
        if movement.role in lines:
            lines[movement.role].append((columns, moved, movement.amounts))
        else:
            items[columns] = moved
            if movement.role.is_inflow:
                arrives[columns] = movement.amounts > 0
    return Flows(
        items,
        periods,
        has[Role.SOLD],
        has[Role.BOUGHT] | has[Role.MADE],
        has[Role.USED] | has[Role.YIELDED],
        (items >= 0) & ~arrives & ~has[Role.SOLD],
        initial,
        _lines(lines[Role.USED], items, count),
        _lines(lines[Role.YIELDED], items, count),
        by_column,
        item_markups,
        tuple(ledger.followers),
    )


def _lines(parts: list[tuple[Ints, Ints, Floats]], items: Ints, count: int) -> Ratios:
    nothing = (np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))
    batches, others, amounts = map(np.concatenate, zip(nothing, *parts, strict=True))
    if len(parts) > 1:  # two sets may both hold an item, and then its amounts add up
        pairs, groups = np.unique(paired(batches, others, count), return_inverse=True)
        (batches, others), amounts = np.divmod(pairs, max(count, 1)), totals(groups, amounts, len(pairs))
    return Ratios.of(items[batches], others, amounts, count)


def _filled(size: int, value: int, largest: int) -> Ints:
    """In the smallest type that holds `largest`: for items and periods, a byte or two."""
    return np.full(size, value, np.min_scalar_type(-1 - largest))


def flow_bounds(
    flows: Flows, sides: Sides, is_balance: Bools, gains: Bools, lower: Floats, upper: Floats
) -> Floats:
    """An upper bound for each column. `gains` marks those whose increase improves an objective."""
    count, gains = len(flows.initial), gains if flows.held is None else gains | flows.held
    # An unlimited market that earns nothing only disposes of goods, as the last period's stock does.
    dumps = flows.is_sale & np.isinf(upper) & ~gains
    flows = replace(flows, is_sale=flows.is_sale & ~dumps, is_left_over=flows.is_left_over | dumps)
    moving = (flows.items >= 0) & ~flows.is_sale
    held = np.flatnonzero(moving & (gains | (lower > 0)))
    forced = flows.initial + totals(flows.items[held], np.where(gains[held], upper[held], lower[held]), count)
    asking, rounded = _without_followers(flows, sides, gains | (lower != 0), upper)
    forced += rounded + sum(_forced_by_rows(flows, side, is_balance, lower, asking) for side in sides)
    available = flows.initial + totals(flows.items[flows.is_source], upper[flows.is_source], count)

    sales = np.flatnonzero(flows.is_sale)
    horizon = 1 + int(flows.periods[flows.items >= 0].max(initial=0))
    sold = totals(paired(flows.items[sales], flows.periods[sales], horizon), upper[sales], count * horizon)
    sold_later = np.cumsum(sold.reshape(count, horizon)[:, ::-1], axis=1)[:, ::-1]
    if len(flows.yields.items):
        joint, yielded = _joint_batches(flows, forced, sold_later[:, 0], upper)
        forced, available = forced + joint + yielded, available + yielded

    products, inputs = flows.uses.products, flows.uses.items
    levels, circular = _levels(products, inputs, count)
    forced[circular] = np.inf
    for level in levels:  # an input that must go somewhere may be made into products
        pushed = np.minimum(forced, available)[inputs[level]] / flows.uses.least[level]
        forced += totals(products[level], pushed, count)

    needed = sold_later + forced[:, None]
    for level in reversed(levels):
        made = product(needed[products[level]], flows.item_markups[products[level], None])
        made = np.minimum(made, available[products[level], None])
        np.add.at(needed, inputs[level], made * flows.uses.most[level, None])

    bounds = needed[flows.items, flows.periods]
    if flows.markups is not None:
        bounds = product(bounds, flows.markups)
    bounds[flows.is_left_over] = np.minimum(forced, available)[flows.items[flows.is_left_over]]
    bounds[~moving] = np.inf
    return np.minimum(np.maximum(bounds, lower, out=bounds), np.maximum(upper, lower), out=bounds)


def _joint_batches(flows: Flows, forced: Floats, sold: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """For each item: the most that is made of it with by-products, and the most that is yielded."""
    count, yields = len(forced), flows.yields
    batches, _ = ripple(flows.uses, yields, flows.item_markups, forced + sold, forced, np.zeros(count))
    batches = np.minimum(batches, totals(flows.items[flows.is_batch], upper[flows.is_batch], count))
    joint = np.where(marked(yields.products, count), batches, 0)
    return joint, totals(yields.items, joint[yields.products] * yields.most, count)


def _without_followers(flows: Flows, sides: Sides, is_held: Bools, upper: Floats) -> tuple[Floats, Floats]:
    """Upper bounds with 0 for the followers that force nothing, and for each item what rounding up adds.

    Two multiples in one chain must come out even: 7 bought and 5 made at a time may take 35. So they stay.
    """
    count = len(flows.initial)
    rounded = np.zeros(count)
    if not flows.followers:
        return upper, rounded
    entries = np.zeros(len(upper), np.int64)
    for chunk in (*sides[0].rising.chunks(), *sides[0].falling.chunks()):
        np.add.at(entries, chunk.columns, 1)
    is_free, asking, is_chained = (entries == 1) & ~is_held, upper.copy(), _chained(flows)
    for one in flows.followers:
        free = is_free[one.columns]
        if one.quantities is not None and one.multiples is not None:
            free &= ~is_chained[one.quantities]
            rounded += totals(flows.items[one.quantities[free]], one.multiples[free], count)
        asking[one.columns[free]] = 0
    return asking, rounded


def _chained(flows: Flows) -> Bools:
    """The sources whose goods may meet those of another source in multiples, in some recipe."""
    count = len(flows.initial)
    is_rounded = np.zeros(len(flows.items), dtype=bool)
    for one in flows.followers:
        if one.quantities is not None:
            is_rounded[one.quantities] = True
    spare, started = (
        np.where(marked(flows.items[is_rounded & kind], count), np.inf, 0)
        for kind in (~flows.is_batch, flows.is_batch)
    )
    batches, wanted = ripple(flows.uses, flows.yields, np.ones(count), np.zeros(count), spare, started)
    return np.isinf(np.where(flows.is_batch, batches[flows.items], wanted[flows.items]))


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
