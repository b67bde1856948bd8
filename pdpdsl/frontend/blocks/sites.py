"""`sites`: a closed site buys, makes, receives, sends and sells nothing."""

from collections.abc import Collection

import numpy as np

from pdpdsl.frontend.blocks.builder import Builder
from pdpdsl.frontend.blocks.ledger import Role
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.uncertainty.limits import Side
from pdpdsl.ir.uncertainty.values import Values


def lower_sites(build: Builder) -> None:
    sites, _ = build.timeless(build.extent)
    opened = build.variable("open", sites, "route")
    build.charge("open_cost", opened)
    for name, side in (("min_open", Side.REQUIREMENT), ("max_open", Side.CEILING)):
        if build.is_given(name):
            build.program.keep_to(build.limit(name, Frame(), side), opened.at(sites).total())

    frame, switches = sites, opened.columns
    if "period" in build.block.roles:
        frame, origins = sites.crossed(build.block.roles["period"], build.block.span)
        switches = switches[origins]
    leaving = _moved(build, frame, (Role.SENT, Role.SOLD))
    if build.is_given("capacity"):
        listed = frame.find(build.extent)
        unlisted = np.full(frame.size, np.inf)
        unlisted[listed] = 0
        written = build.values("capacity", build.extent).placed(listed, frame.size) + Values(unlisted)
        build.program.keep_to(
            build.limit("capacity", frame, Side.CEILING, written), leaving, switches=switches
        )
    else:
        build.only_if("leaving", frame, leaving, switches)
    build.only_if("arriving", frame, _moved(build, frame, (Role.BOUGHT, Role.MADE, Role.RECEIVED)), switches)


def _moved(build: Builder, frame: Frame, roles: Collection[Role]) -> Linear:
    """The units that move in these ways, for each site and period of the frame."""
    site = frame.indices[0].set
    parts = [Linear.zeros(frame.size)]
    for movement in build.ledger.by_sites.get(site.root, ()):
        if movement.role in roles:
            _, positions, *periods = movement.places.columns
            wanted = Frame(
                frame.indices, (site.root.convert(positions, site), *periods), movement.places.size
            )
            rows = frame.find(wanted)
            parts.append(Linear.of_columns(movement.columns[rows >= 0]).placed(rows[rows >= 0], frame.size))
    return Linear.added(parts)
