"""The random rows of all limits as one list of requirements, with the range that each one's number has."""

from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Floats, first_true
from pdpdsl.base.diagnostics import fault
from pdpdsl.base.settings import Mixtures, Stance, UncertaintySettings
from pdpdsl.frontend.blocks.catalog import effect_of
from pdpdsl.frontend.blocks.definition import Effect
from pdpdsl.ir.program import UncertainLimit
from pdpdsl.ir.promise import PROBABILITY, RandomRows
from pdpdsl.ir.uncertain_program import UncertainProgram, UncertainRule
from pdpdsl.ir.uncertainty.cases import cases_of
from pdpdsl.ir.uncertainty.limits import Side
from pdpdsl.ir.uncertainty.quantiles import quantiles
from pdpdsl.ir.uncertainty.values import Values


def as_drawn(settings: UncertaintySettings) -> UncertaintySettings:
    """The promise is about true mixtures, whatever `mixtures` says."""
    return replace(settings, mixtures=Mixtures.EXACT)


def random_rows(program: UncertainProgram, readings: dict[UncertainLimit, Floats], tail: float) -> RandomRows:
    """`readings` are the limits' numbers at beta. A row's `top` fails with the probability `tail` at most."""
    places, count = {}, 0
    parts: list[tuple[Values, Floats, Floats, Floats, Floats]] = []
    for limit, reading in readings.items():
        rows = np.flatnonzero(limit.written.random)
        _refuse_unfit(limit, reading)
        places[limit], count = (rows, np.arange(count, count + len(rows))), count + len(rows)
        sign = -1.0 if limit.side == Side.CEILING else 1.0
        numbers = sign * reading[rows], sign * limit.at(reading).numbers[rows]
        signs, caps = np.full(len(rows), sign), np.full(len(rows), _cap(limit))
        parts.append((limit.written.take(rows).scaled(sign), signs, *numbers, caps))
    values = Values.stacked([part[0] for part in parts])
    signs, quantile, start, cap = (np.concatenate([part[place] for part in parts]) for place in (1, 2, 3, 4))

    switches = np.full(count, -1)
    for rule in program.rules:
        if isinstance(rule, UncertainRule) and rule.switches is not None and rule.limit in places:
            rows, own = places[rule.limit]
            switches[own] = rule.switches[rows]

    settings = program.settings
    cases = cases_of(values, Mixtures.EXACT, settings.alpha or 0.0, settings.stance == Stance.CAUTIOUS)
    # No number is enough for an outcome of `inf`, so the top looks at the others.
    finite = replace(cases, centre=np.where(np.isfinite(cases.centre), cases.centre, -np.inf))
    top = np.minimum(np.maximum(quantiles(finite, count, 1 - tail), quantile), cap)
    return RandomRows(places, values, cases, signs, quantile, start, top, cap, switches)


def _cap(limit: UncertainLimit) -> float:
    if limit.side == Side.CEILING:
        return -limit.least + 0.0
    return 1.0 if effect_of(limit.origin) is Effect.SHARE else np.inf


def _refuse_unfit(limit: UncertainLimit, reading: Floats) -> None:
    if (row := first_true(limit.written.random & np.isinf(reading))) is not None:
        message = (
            f"`{limit.name}` is `inf` at this beta{limit.frame.describe(row)}, "
            "and `holds = together` needs a number to start from"
        )
        raise fault("no-crisp-form", message, limit.span, "write a large number in the place of `inf`")
    if PROBABILITY in limit.frame.names:
        message = f"under `holds = together`, no index of a random limit may be named `{PROBABILITY}`"
        raise fault("reserved-name", message, limit.span, "results use that word for each row's probability")
