"""How an amount spreads through the recipes, where a batch has several outputs or comes in multiples.

A batch that is made for one of its outputs needs all its inputs, and leaves its other outputs to be placed.
A batch that is made to use up an input needs the other inputs, and leaves all its outputs. Followed to its
ends, this is a tree of batches and paths that balances on its own. If it never ends, amounts are `inf`.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints, paired, totals

ROUNDING = 1e-14  # of a sum from which one term is taken out again


@dataclass(frozen=True, eq=False)
class Ratios:
    """Each pair of a product and an item that its batches use, or yield, with the amounts for one unit."""

    products: Ints
    items: Ints
    least: Floats
    most: Floats

    @staticmethod
    def of(products: Ints, items: Ints, amounts: Floats, count: int) -> Ratios:
        pairs, groups = np.unique(paired(products, items, count), return_inverse=True)
        least, most = np.full(len(pairs), np.inf), np.zeros(len(pairs))
        np.minimum.at(least, groups, amounts)
        np.maximum.at(most, groups, amounts)
        return Ratios(*np.divmod(pairs, max(count, 1)), least, most)


def ripple(
    uses: Ratios, yields: Ratios, markups: Floats, wanted: Floats, spare: Floats, started: Floats
) -> tuple[Floats, Floats]:
    """For each item: the units of its batches that follow from these amounts, and all that is then wanted.

    `wanted` must come from somewhere, `spare` must go somewhere, and `started` are batches to begin with.
    """
    count, made = len(wanted), np.union1d(uses.products, yields.products)
    ones = np.ones(len(made))
    parts = (uses, yields, Ratios(made, made, ones, ones))
    products, items, least, most = (
        np.concatenate([getattr(part, name) for part in parts])
        for name in ("products", "items", "least", "most")
    )
    is_input = np.arange(len(items)) < len(uses.items)
    caused = np.full(len(items), np.inf)  # the batches that are made because of each line
    while True:
        endless = np.isinf(caused)
        moved = (_of_other_lines(caused, endless, products, count) + started[products]) * most
        needed = wanted + totals(items[is_input], moved[is_input], count)
        left = spare + totals(items[~is_input], moved[~is_input], count)
        bought = needed * np.where(needed > 0, markups, 1)
        caused = np.where(is_input, left[items], bought[items]) / least
        if (np.isinf(caused) == endless).all():  # a finite amount rests on finite ones only, and is final
            return totals(products, caused, count), needed


def _of_other_lines(caused: Floats, endless: Bools, products: Ints, count: int) -> Floats:
    finite = np.where(endless, 0, caused)
    others = totals(products, finite, count)[products] * (1 + ROUNDING) - finite
    return np.where(np.bincount(products[endless], minlength=count)[products] > endless, np.inf, others)
