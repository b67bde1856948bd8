"""Measures other than money, such as CO2: each is an attribute and a total of the blocks that move goods."""

from __future__ import annotations

from collections.abc import Collection
from copy import copy
from typing import TYPE_CHECKING

from pdpdsl.frontend.blocks.catalog import BLOCKS
from pdpdsl.frontend.blocks.definition import AttributeDefinition, BlockDefinition, Unit

if TYPE_CHECKING:
    from pdpdsl.frontend.blocks.builder import Builder

MEASURED = ("supply", "make", "stock", "lanes")
SUFFIX = "_total"


def total_of(measure: str) -> str:
    """The name of a block's total: `co2_total`."""
    return measure + SUFFIX


def with_measures(kind: str, measures: Collection[str]) -> BlockDefinition:
    """The definition of a kind of block in a spec with these measures."""
    if not measures or kind not in MEASURED:
        return BLOCKS[kind]
    block = copy(BLOCKS[kind])
    added = {
        name: AttributeDefinition(name, "counted for each unit", Unit.MONEY, since=2) for name in measures
    }
    block.attributes = block.attributes | added
    block.totals = (*block.totals, *map(total_of, measures))
    return block


def is_taken(name: str) -> bool:
    """Whether a measure of this name could be mistaken for another part of a block, or of `total`."""
    blocks = [BLOCKS[kind] for kind in MEASURED]
    parts = {part for one in blocks for part in (*one.header, *one.attributes, *one.variables, *one.totals)}
    return name in parts | {"data", "where", "revenue", "profit"} or name.endswith(SUFFIX)


def add_measures(build: Builder, measures: Collection[str]) -> None:
    """Each is counted on the block's main variable, as `cost` is."""
    if build.block.kind not in MEASURED:
        return
    units = build.program.variable(build.origin(build.definition.main_variable.name))
    for name in measures:
        parts = [units.times(build.values(name, units.frame))] if build.is_given(name) else []
        build.program.add_total(
            build.origin(total_of(name)), build.block.span, *parts, rates={units.name: name}
        )
