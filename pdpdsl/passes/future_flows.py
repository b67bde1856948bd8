"""The argument of `flows` for a spec with futures, where a committed column cannot be lowered in one alone.

Such a column is held: all that it moves may be a surplus, which must be let through to wherever it can stay.
How much that is, its own bound says. Where no path has two committed columns, a column can be lowered as
soon as it could be in every future, so its bound is the most that any one future would need.
"""

from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Bools, Ints, marked, totals
from pdpdsl.frontend.blocks.ledger import Follower, Ledger, Movement
from pdpdsl.frontend.blocks.roles import Role
from pdpdsl.ir.indices import Frame, Index, Set
from pdpdsl.ir.program import Program
from pdpdsl.passes.flows import Flows, flows_of
from pdpdsl.passes.ripples import Ratios
from pdpdsl.passes.unfolding import Unfolding


def flows_side_by_side(ledger: Ledger, unfolding: Unfolding, program: Program) -> Flows:
    """For an unfolding that shares nothing. Item i in a slot is the item i * count + slot."""
    count = unfolding.count
    items = {one.items: Set("", "items", ("",) * (len(one.items) * count)) for one in ledger.movements}
    nodes: dict[Movement, Ints] = {}
    for one in ledger.movements:
        moved, *others = one.places.columns
        indices = (Index("", items[one.items]), *one.places.indices[1:])
        columns = (unfolding.each(moved), *(column.repeat(count) for column in others))
        if one.limit:
            amounts = program.crisp[unfolding.limit(one.limit)].numbers
        else:
            amounts = unfolding.values(one.rates).constant
        # A recipe's line may come to 0 in some futures, and is then no line.
        kept = (amounts > 0) | (one.role not in (Role.USED, Role.YIELDED))
        places, copies = Frame(indices, columns, len(kept)).where(kept), unfolding.copies(one.columns)[kept]
        copy = replace(one, places=places, columns=copies, amounts=amounts[kept], varying=None)
        nodes[copy] = unfolding.each(ledger.nodes[one])[kept]
    followers = [
        Follower(
            unfolding.copies(one.columns),
            None if one.quantities is None else unfolding.copies(one.quantities),
            None if one.multiples is None else one.multiples.repeat(count),
        )
        for one in ledger.followers
    ]
    unfolded = Ledger(list(nodes), followers=followers, nodes=nodes, node_count=ledger.node_count * count)
    return flows_of(unfolded, unfolding.template.column_count * count)


def shared_flows(flows: Flows, unfolding: Unfolding, column_count: int) -> Flows:
    """From those side by side to the extensive form. A shared column that moves goods joins their futures."""
    places, count = unfolding.columns.T.ravel(), unfolding.count
    held = unfolding.staging.committed.repeat(count)
    joined = count if (flows.items[unfolding.is_shared.repeat(count)] >= 0).any() else 1

    def placed(own: Ints, otherwise: int = 0) -> Ints:
        found = np.full(column_count, otherwise, own.dtype)
        found[places] = own
        return found

    def any_of(own: Bools) -> Bools:
        return marked(places[own], column_count)

    def ratios(own: Ratios) -> Ratios:
        products, items = (np.tile(one // joined, 2) for one in (own.products, own.items))
        return Ratios.of(products, items, np.append(own.least, own.most), len(flows.initial) // joined)

    markups = None
    if flows.markups is not None:
        markups = np.ones(column_count)
        np.maximum.at(markups, places, flows.markups)
    return Flows(
        placed(flows.items.astype(np.int64) // joined, -1),
        placed(flows.periods),
        any_of(flows.is_sale),
        any_of(flows.is_source),
        any_of(flows.is_batch),
        any_of(flows.is_left_over) & ~any_of(~flows.is_left_over),
        flows.initial.reshape(-1, joined).sum(axis=1),
        ratios(flows.uses),
        ratios(flows.yields),
        markups,
        flows.item_markups.reshape(-1, joined).max(axis=1),
        tuple(
            Follower(
                places[one.columns], None if one.quantities is None else places[one.quantities], one.multiples
            )
            for one in flows.followers
        ),
        any_of(held),
    )


def alone_on_their_paths(ledger: Ledger, committed: Bools) -> Bools:
    """The committed columns that no unit passes along with another, in any future."""
    flows = flows_of(ledger, len(committed))
    count = len(flows.initial)
    moving = committed & (flows.items >= 0) & ~flows.is_sale
    has_committed = marked(flows.items[moving], count)
    is_tangled = marked(flows.items[_behind_another(ledger, moving)], count) | _in_recipes(
        flows, has_committed
    )
    return np.asarray(moving & ~is_tangled[flows.items])


def _behind_another(ledger: Ledger, chosen: Bools) -> Ints:
    """The chosen columns that carry on what one of them has brought."""
    end = ledger.node_count  # a spare node, for what comes from nowhere or goes nowhere
    tails, heads = np.full((2, len(chosen)), end)
    for one in ledger.movements:
        if not one.limit and one.role not in (Role.USED, Role.YIELDED):
            (heads if one.role.is_inflow else tails)[one.columns] = ledger.nodes[one]
    reached = marked(heads[chosen], end + 1)
    while True:
        reached[end] = False
        if reached[further := heads[reached[tails] & (heads < end)]].all():
            return np.flatnonzero(chosen & reached[tails])
        reached[further] = True


def _in_recipes(flows: Flows, has_committed: Bools) -> Bools:
    """The items whose units may meet other committed ones in a batch, or have to do with by-products."""
    count, products, inputs = len(has_committed), flows.uses.products, flows.uses.items
    strands = has_committed.astype(float)  # committed columns in the making of one unit, up to two
    while not np.array_equal(
        strands, more := np.minimum(has_committed + totals(products, strands[inputs], count), 2)
    ):
        strands = more
    joint = _linked(
        marked(np.append(flows.yields.products, flows.yields.items), count), products, inputs, True
    )
    return _linked(strands > 1, products, inputs, False) | joint


def _linked(found: Bools, products: Ints, inputs: Ints, both_ways: bool) -> Bools:
    """With all that goes into them, and with `both_ways` all that they go into, and so on."""
    while True:
        more = found | marked(inputs[found[products]], len(found))
        more |= both_ways & marked(products[found[inputs]], len(found))
        if np.array_equal(more, found):
            return found
        found = more
