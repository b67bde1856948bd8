"""The inputs that a `make` block's batches use."""

from functools import partial

import numpy as np

from pdpdsl.base.diagnostics import Span
from pdpdsl.frontend.blocks.builder import Builder
from pdpdsl.frontend.blocks.roles import Role
from pdpdsl.frontend.semantics.origins import origin
from pdpdsl.frontend.semantics.params import Param
from pdpdsl.frontend.semantics.scope import LacksIndex
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.program import Variable
from pdpdsl.ir.uncertainty.values import Values


def use_inputs(build: Builder, quantity: Variable) -> None:
    for recipe in build.block.recipes(build.block.span):
        with build.log.attempt():
            _use(build, recipe, quantity)


def _use(build: Builder, recipe: Param, quantity: Variable) -> None:
    entries, amounts = _recipe(recipe, quantity.frame)
    amounts = build.checked("uses", amounts, entries, partial(_origin, recipe, entries))
    used = np.flatnonzero(amounts.constant)
    frame, batches, lines = quantity.frame.joined(entries.take(used), recipe.span)
    places = frame.only(index.name for index in recipe.indices[1:])
    columns = quantity.columns[batches]
    build.ledger.post(
        Role.USED, build.block.name, recipe.span, places, columns, amounts.constant[used][lines]
    )


def _recipe(recipe: Param, batches: Frame) -> tuple[Frame, Values]:
    """Most recipes are the same at every site and time, so an index is added only when one needs it."""
    item, ingredient, *_ = recipe.indices
    needed = {item.name}
    while True:
        entries, _ = batches.only(name for name in batches.names if name in needed).distinct()
        entries, _ = entries.crossed(ingredient, recipe.span)
        entries = entries.only(index.name for index in recipe.indices if index in entries.indices)
        try:
            return entries, recipe.values(entries)
        except LacksIndex as lack:
            needed.add(lack.name)


def _origin(recipe: Param, entries: Frame, row: int) -> Span:
    return origin(recipe, entries.take(np.array([row])))
