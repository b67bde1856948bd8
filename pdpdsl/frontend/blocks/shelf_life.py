"""Shelf life, where the oldest units leave first: what is held now must leave within so many periods.

That needs no variable for each age. What arrives in the meantime is newer, so it does not count.
"""

import numpy as np

from pdpdsl.base.arrays import Floats, Ints, first_true
from pdpdsl.base.diagnostics import fault
from pdpdsl.frontend.blocks.builder import Builder
from pdpdsl.frontend.blocks.roles import Role
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.uncertainty.futures import Futures

NEGLIGIBLE = 1e-12  # a share that losses leave, below which the goods are gone in any case


def limit_age(build: Builder) -> None:
    """It reads what the other blocks take from the site, so they must be lowered first."""
    level = build.program.variable(build.origin("level"))
    frame = level.frame
    life, periods = build.values("shelf_life", frame).constant, build.periods(frame)
    _refuse_second_store(build, frame.where(np.isfinite(life)))
    rows = np.flatnonzero(periods + life < build.period_count)
    held, life, periods = frame.take(rows), life[rows], periods[rows]
    shares, futures = build.share_kept(frame), build.block.futures
    # A column for each future, if the losses vary.
    kept = shares.constant[:, None]
    if futures and not shares.is_crisp:
        kept = futures.spread(shares).constant.reshape(frame.size, len(futures))

    steps, left = [], np.ones((held.size, kept.shape[1]))
    places, leaving = _leaving(build, frame)
    for age in range(1, int(life.max(initial=0)) + 1):
        young = np.flatnonzero(life >= age)
        before = frame.find(build.in_period(held.take(young), periods[young] + age - 1))
        left[young] *= np.where(before[:, None] >= 0, kept[before], 1)
        young = young[(left[young] > NEGLIGIBLE).any(axis=1)]
        later = places.find(build.in_period(held.take(young), periods[young] + age).over_roots())
        young, gone = young[later >= 0], leaving.take(later[later >= 0])
        steps.append((young, gone, -1 / np.maximum(left[young], NEGLIGIBLE)))
    is_left = left > NEGLIGIBLE
    parts = [_scaled(level.at(held), is_left.astype(np.float64), futures)]
    for young, gone, factors in steps:
        parts.append(_scaled(gone, factors * is_left[young], futures).placed(young, held.size))
    lasts = np.flatnonzero(is_left.any(axis=1))
    build.program.rules.append(
        build.rule("shelf_life", held.take(lasts), Linear.added(parts).take(lasts), "<=", 0)
    )


def _leaving(build: Builder, frame: Frame) -> tuple[Frame, Linear]:
    """All that is sent, sold, used or thrown away, for each of the block's items and sites in each period."""
    places, _ = build.timeless(frame)
    if "period" in build.block.roles:
        places, _ = places.crossed(build.block.roles["period"], build.block.span)
    places = places.over_roots()
    parts = [Linear.zeros(places.size)]
    for movement in build.ledger.movements:
        leaves = not movement.role.is_inflow and movement.role is not Role.CARRIED_OUT
        if leaves and movement.places.indices == places.indices:
            rows: Ints = places.find(movement.places)
            moved = Linear.of_columns(
                movement.columns[rows >= 0], movement.rates.take(np.flatnonzero(rows >= 0))
            )
            parts.append(moved.placed(rows[rows >= 0], places.size))
    return places, Linear.added(parts)


def _scaled(linear: Linear, factors: Floats, futures: Futures | None) -> Linear:
    if futures is None or factors.shape[1] == 1:
        coefficients = linear.coefficients.scaled(factors[linear.rows, 0])
    else:
        coefficients = futures.gathered(
            futures.spread(linear.coefficients).scaled(factors[linear.rows].ravel())
        )
    return Linear(linear.constant, linear.rows, linear.columns, coefficients)


def _refuse_second_store(build: Builder, perishable: Frame) -> None:
    stores, _ = build.timeless(perishable)
    own = stores.over_roots()
    for movement in build.ledger.movements:
        is_other = movement.role is Role.CARRIED_OUT and movement.block != build.block.name
        if is_other and movement.places.indices[:2] == own.indices:
            row = first_true(movement.places.only(own.names).find(own) >= 0)
            if row is not None:
                item, site = stores.labels(row)
                message = (
                    f"`{build.path('shelf_life')}` cannot tell the age of `{item}` at `{site}`, "
                    f"since `{movement.block}` holds it there too"
                )
                hint = "hold it in one `stock` block: leave it out of the other with `where`"
                raise fault("wrong-value", message, build.span_of("shelf_life"), hint)
