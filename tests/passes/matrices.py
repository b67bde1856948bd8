"""The inputs of the passes, from small lists."""

import numpy as np

from pdpdsl.passes.flows import Flows
from pdpdsl.passes.ripples import Ratios
from pdpdsl.passes.sparse import Sparse


def sparse_of(matrix, least, most, lower, upper):
    matrix = np.array(matrix, float)
    sides_and_bounds = (np.array(part, float) for part in (least, most, lower, upper))
    return Sparse(*matrix.nonzero(), matrix[matrix != 0], *sides_and_bounds)


def lines_of(recipes, count):
    """A line is a product, an item, and the amount of it in one batch."""
    products, items, amounts = np.array(recipes, int).reshape(-1, 3).T
    return Ratios.of(products, items, amounts * 1.0, count)


def flows_from(items, periods, roles, initial, recipes=(), yields=()):
    """Without losses. A role is `sale`, `source` or `stock`, which is the last period's."""
    items, roles, count = np.array(items), np.array(roles), len(initial)
    return Flows(
        items=items,
        periods=np.array(periods),
        is_sale=roles == "sale",
        is_source=roles == "source",
        is_batch=(roles == "source") & np.isin(items, [line[0] for line in (*recipes, *yields)]),
        is_left_over=roles == "stock",
        initial=np.array(initial, float),
        uses=lines_of(recipes, count),
        yields=lines_of(yields, count),
        markups=None,
        item_markups=np.ones(count),
        followers=(),
    )
