"""`stock`: items carried from the end of one period into the next."""

import numpy as np

from pdpdsl.frontend.blocks.builder import Builder
from pdpdsl.frontend.blocks.ledger import Role
from pdpdsl.ir.uncertainty.limits import Side


def lower_stock(build: Builder) -> None:
    frame = build.extent
    level = build.variable("level", frame)
    build.charge("cost", level)
    build.bound("limit", Side.CEILING, level, frame)
    build.bound("minimum", Side.REQUIREMENT, level, frame)
    build.share_capacity(frame, level.times(build.values("space", frame)))

    build.post(Role.CARRIED_OUT, frame, level.columns)
    following = build.periods(frame) + 1
    goes_on = following < build.period_count
    build.post(Role.CARRIED_IN, build.in_period(frame, following).where(goes_on), level.columns[goes_on])

    stores, _ = build.timeless(frame)
    last = build.in_period(stores, np.full(stores.size, build.period_count - 1))
    build.bound("final", Side.REQUIREMENT, level, last)
    if build.is_given("initial"):
        initial = build.limit("initial", stores, Side.CEILING)
        first = build.in_period(stores, np.zeros(stores.size, np.int64))
        build.post(Role.INITIAL, first, np.full(stores.size, -1), limit=initial)
