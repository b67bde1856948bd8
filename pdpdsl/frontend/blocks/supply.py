"""`supply`: items bought at a site."""

from pdpdsl.frontend.blocks.batches import add_batches
from pdpdsl.frontend.blocks.builder import Builder
from pdpdsl.frontend.blocks.ledger import Role


def lower_supply(build: Builder) -> None:
    frame = build.extent
    quantity, _ = add_batches(build, frame)
    build.share_capacity(frame, quantity.at(frame))
    build.post(Role.BOUGHT, frame, quantity.columns)
