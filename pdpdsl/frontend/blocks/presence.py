"""What else needs a site to be open: its receipts, and by period its stock and its batches under way."""

from functools import partial

import numpy as np

from pdpdsl.base.arrays import Ints, marked, totals
from pdpdsl.frontend.blocks.builder import Builder
from pdpdsl.frontend.blocks.ledger import Movement
from pdpdsl.frontend.blocks.roles import Role
from pdpdsl.ir.auxiliary import weighted
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Program, Rule


def open_for_receipts(build: Builder, frame: Frame, switches: Ints) -> None:
    def add(movement: Movement, program: Program) -> None:
        assert movement.limit
        rows = build.ledger.rows_in(frame, movement.places)
        amounts, shift = program.crisp[movement.limit].numbers, program.shift(movement.limit)
        own = np.flatnonzero((rows >= 0) & (amounts > 0))
        due, places = np.unique(rows[own], return_inverse=True)
        # Receipts whose number is a decision may be set to 0, and a site with no others may then close.
        shift, is_sure = shift.take(own), marked(places[~shift.nonzero[own]], len(due))
        shares = (~is_sure / totals(places, amounts[own], len(due)))[places[shift.rows]]
        waived = weighted(shift.columns, shares).placed(places[shift.rows], len(due))
        left, origin = Linear.of_columns(switches[due]) + waived, build.origin("receiving")
        program.rules.append(
            Rule(origin.name, build.block.span, frame.take(due), left, ">=", np.ones(len(due)), origin=origin)
        )

    for movement in build.ledger.by_sites.get(frame.indices[0].set.root, ()):
        if movement.role is Role.DUE and movement.limit:
            build.program.derive([movement.limit], partial(add, movement))


def under_way(build: Builder, frame: Frame) -> Linear:
    """The units that have been started by each period, and are ready in a later one."""
    parts, seen = [Linear.zeros(frame.size)], set()
    for movement in build.ledger.by_sites.get(frame.indices[0].set.root, ()):
        if movement.role is not Role.MADE or movement.block in seen:  # a block's first is its own item
            continue
        seen.add(movement.block)
        quantity = build.program.variables[f"{movement.block}.quantity"]
        starts = quantity.frame["period"][movement.columns - quantity.first_column]
        for step in range(int((movement.periods - starts).max(initial=0))):
            busy = np.flatnonzero(starts + step < movement.periods)
            places = movement.places.take(busy).with_column(movement.places.indices[2], starts[busy] + step)
            rows = build.ledger.rows_in(frame, places)
            columns = movement.columns[busy][rows >= 0]
            parts.append(Linear.of_columns(columns).placed(rows[rows >= 0], frame.size))
    return Linear.added(parts)
