"""What a `make` block's batches use, yield and take: the attributes with an index of their own."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from pdpdsl.base.arrays import Bools, Ints, first_true, marked
from pdpdsl.base.diagnostics import Span
from pdpdsl.frontend.blocks.builder import Builder
from pdpdsl.frontend.blocks.roles import Role
from pdpdsl.frontend.semantics.origins import origin
from pdpdsl.frontend.semantics.params import Param
from pdpdsl.frontend.semantics.scope import LacksIndex
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.program import Variable
from pdpdsl.ir.uncertainty.values import Values


@dataclass(frozen=True, eq=False)
class RecipeLines:
    """One for each batch and each input, output or resource that it has some of."""

    span: Span
    frame: Frame
    index: str  # the name of the input, output or resource
    batches: Ints  # rows of the batches' frame
    amounts: Values

    def places(self, build: Builder) -> Frame:
        own = (index.name for role, index in build.block.roles.items() if role in ("at", "period"))
        return self.frame.only([self.index, *own])


def lines_of(build: Builder, name: str, batches: Frame) -> list[RecipeLines]:
    found = []
    for recipe in build.block.recipes(build.block.span, name):
        with build.log.attempt():
            # Where the block is by its inputs or resources, each batch takes its own.
            has_index = len(recipe.indices) > len(batches.indices)
            index = recipe.indices[1] if has_index else build.block.roles["by"]
            entries, amounts = _entries(recipe, index.name, batches)
            amounts = build.checked(name, amounts, entries, partial(_origin, recipe, entries))
            some = np.flatnonzero(amounts.nonzero)
            frame, rows, lines = batches.joined(entries.take(some), recipe.span)
            found.append(RecipeLines(recipe.span, frame, index.name, rows, amounts.take(some[lines])))
    return found


def have_lines(lines: list[RecipeLines], batches: Frame) -> Bools:
    return marked(np.concatenate([np.zeros(0, np.int64), *(one.batches for one in lines)]), batches.size)


def use_and_yield(build: Builder, quantity: Variable, ends: Ints) -> None:
    """Inputs leave when a batch starts, and by-products arrive when it is ready."""
    inputs = lines_of(build, "uses", quantity.frame)
    for role, lines in ((Role.USED, inputs), (Role.YIELDED, lines_of(build, "yields", quantity.frame))):
        for one in lines:
            places, columns = one.places(build), quantity.columns[one.batches]
            if role is Role.YIELDED:
                places = build.in_period(places, ends[one.batches])
            build.ledger.post(role, build.block.name, one.span, places, columns, one.amounts)
    if inputs and "by" in build.block.roles and not build.log.failed:
        _warn_of_empty_recipes(build, quantity.frame, inputs)


def _warn_of_empty_recipes(build: Builder, batches: Frame, inputs: list[RecipeLines]) -> None:
    by, uses_some = build.block.roles["by"].name, have_lines(inputs, batches)
    items = batches[build.item]
    others_do = marked(items[uses_some], len(batches.set_of(build.item)))[items]
    recipes, groups = batches.only([build.item, by]).distinct()
    is_empty = ~marked(groups[uses_some], recipes.size)[groups]
    if (row := first_true(is_empty & others_do)) is not None:
        item, recipe = recipes.labels(int(groups[row]))
        message = f"`{build.block.name}` makes `{item}` from nothing by `{recipe}`, unlike its other recipes"
        hint = "give that recipe its `uses`, or rule it out with `where`"
        build.log.warn("empty-recipe", message, inputs[0].span, hint)


def _entries(recipe: Param, own_index: str, batches: Frame) -> tuple[Frame, Values]:
    """Most recipes are the same at every site and time, so an index is added only when one needs it."""
    needed = {recipe.indices[0].name, own_index}
    while True:
        entries, _ = batches.only(name for name in batches.names if name in needed).distinct()
        if own_index not in batches.names:
            entries, _ = entries.crossed(recipe.indices[1], recipe.span)
        entries = entries.only(index.name for index in recipe.indices if index in entries.indices)
        try:
            return entries, recipe.values(entries)
        except LacksIndex as lack:
            needed.add(lack.name)


def _origin(recipe: Param, entries: Frame, row: int, future: int = 0) -> Span:
    return origin(recipe, entries.take(np.array([row])), future)
