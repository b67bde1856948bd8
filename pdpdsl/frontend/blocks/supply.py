"""`supply`: items bought at a site."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pdpdsl.frontend.blocks import batches
from pdpdsl.frontend.blocks.definition import (
    ITEMS_AT_SITES,
    BlockDefinition,
    RuleDefinition,
    VariableDefinition,
)
from pdpdsl.frontend.blocks.roles import Role

if TYPE_CHECKING:
    from pdpdsl.frontend.blocks.builder import Builder


def lower(build: Builder) -> None:
    frame = build.extent
    quantity, _ = batches.add_batches(build, frame)
    build.share_capacity(frame, quantity.at(frame))
    build.post(Role.BOUGHT, frame, quantity.columns)


SUPPLY = BlockDefinition(
    "supply",
    header=ITEMS_AT_SITES,
    attributes=batches.ATTRIBUTES,
    variables=(
        VariableDefinition("quantity", "units bought", chart=("Bought", "Nothing is bought.")),
        batches.SETUP,
    ),
    rules=(*batches.RULES, RuleDefinition("capacity", "shared by all items")),
    lower=lower,
    summary="{quantity} bought, at {sites}",
)
