"""An attribute's values, checked against its definition."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Bools, Ints, first_true
from pdpdsl.base.diagnostics import Span, fault, number_text
from pdpdsl.frontend.blocks.definition import ENDLESS, AttributeDefinition, Unit
from pdpdsl.frontend.semantics.futures import random_among_listed
from pdpdsl.frontend.semantics.scope import cannot_vary
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.uncertainty.atoms import other_than_normal
from pdpdsl.ir.uncertainty.futures import Futures, has_random
from pdpdsl.ir.uncertainty.rounding import share_if_near, snapped, whole_if_near
from pdpdsl.ir.uncertainty.values import Values

CHECKED_AT_ONCE = 1_000_000


def checked(
    attribute: AttributeDefinition, path: str, values: Values, frame: Frame, locate: Callable[[int], Span]
) -> Values:
    """`locate` gives the place that a row's value comes from."""
    hint: str | None
    unit = attribute.unit
    values = _without_residue(unit, values)
    numbers = values.ends(0.0)[0] if unit is Unit.RATE else values.constant
    plain = True if unit is Unit.RATE else ~values.uncertain

    def refuse(wrong: Bools, code: str, cause: str, hint: str | None = None) -> None:
        if (row := first_true(wrong)) is not None:
            place = "" if wrong.all() and frame.size > 1 else frame.describe(row)
            shown = number_text(numbers[row])
            # All the digits, lest "is 3" be the reason that it is not whole.
            if float(shown).is_integer() and not numbers[row].is_integer():
                shown = repr(float(numbers[row]))
            raise fault(code, f"`{path}`{place} {cause.format(shown)}", locate(row), hint)

    if attribute.must_be_crisp:
        refuse(values.uncertain, "no-crisp-form", "cannot be uncertain", "take one number with `expected(…)`")
    if unit is Unit.RATE:
        hint = "no other random coefficient has a linear form: use `normal` or `fuzzy`"
        refuse(other_than_normal(values), "no-crisp-form", "can be random only as `normal`", hint)
    if unit is not Unit.MONEY:
        refuse((numbers < 0) & plain, "wrong-value", "cannot be negative, but is {}")
    if not (attribute.may_be_endless or attribute.default == ENDLESS):
        hint = "to rule a combination out, use `where` or a `limit` of 0" if unit is Unit.MONEY else None
        refuse(~np.isfinite(values.expected()), "wrong-value", "cannot be `inf`", hint)
    if unit is Unit.PERIODS:
        refuse(numbers != np.round(numbers), "wrong-value", "is in whole periods, but is {}")
    if unit is Unit.SHARE:
        refuse((numbers > 1) & plain, "wrong-value", "is a share from 0 to 1, but is {}")
    if unit is Unit.TRUTH:
        refuse((numbers != 0) & (numbers != 1), "wrong-value", "is `true` or `false`, not {}")
    return values


def checked_in_futures(
    attribute: AttributeDefinition,
    path: str,
    values: Values,
    frame: Frame,
    locate: Callable[[int, int], Span],
    futures: Futures,
) -> Values:
    """`checked`, for a spec with futures. `locate` takes a row and a future."""
    if not futures.is_sampled and has_random(values):
        row = first_true(values.random)
        raise random_among_listed(path, locate(row or 0, 0))
    varies = futures.varies(values)
    rows, others = np.flatnonzero(varies), np.flatnonzero(~varies)
    plain = checked(
        attribute, path, values.take(others), frame.take(others), lambda row: locate(others[row], 0)
    )
    if not len(rows):
        return plain
    if attribute.unit in (Unit.PERIODS, Unit.TRUTH, Unit.WORD):
        raise cannot_vary(f"`{path}`", locate(rows[0], 0))
    own = as_drawn(attribute, values.take(rows), futures)
    # A sample is kept in range, so one draw shows what else is wrong.
    count, step = 1 if futures.is_sampled else len(futures), max(1, CHECKED_AT_ONCE // len(rows))
    for start in range(0, count, step):
        chosen = np.arange(start, min(start + step, count))

        def place(row: int, chosen: Ints = chosen) -> Span:
            return locate(rows[row // len(chosen)], chosen[row % len(chosen)])

        checked(
            attribute, path, futures.spread(own, chosen), futures.crossed(frame.take(rows), chosen), place
        )
    low, high = own.ends(0.0)
    if attribute.side is None and (row := first_true(np.isinf(high))) is not None:
        raise cannot_vary(f"whether `{path}` is `inf`", locate(rows[row], 0))
    if attribute.name == "multiple" and (row := first_true(low <= 0)) is not None:
        raise cannot_vary(f"whether `{path}` is 0", locate(rows[row], 0))
    return Values.assembled([(others, plain), (rows, own)], len(values))


def as_drawn(attribute: AttributeDefinition, values: Values, futures: Futures | None) -> Values:
    """In a sample, a draw below 0 counts as 0, and a share above 1 as 1. Only money may be negative."""
    if futures is None or not futures.is_sampled or attribute.unit is Unit.MONEY:
        return values
    varies = futures.varies(values)
    rows, others = np.flatnonzero(varies), np.flatnonzero(~varies)
    draws = futures.spread(values.take(rows))
    kept = draws.constant.clip(0, 1 if attribute.unit is Unit.SHARE else np.inf)
    draws = replace(draws, constant=np.where(draws.uncertain, draws.constant, kept))
    own = futures.gathered(draws, varies[rows], values.take(rows))
    return Values.assembled([(others, values.take(others)), (rows, own)], len(values))


def _without_residue(unit: Unit, values: Values) -> Values:
    """A table's cell may bring a residue along from the spreadsheet that worked it out."""
    numbers = values.constant
    if unit in (Unit.COUNT, Unit.PERIODS, Unit.TRUTH):
        numbers = whole_if_near(numbers, scale=1)
    elif unit is Unit.SHARE:
        numbers = share_if_near(numbers)
    elif unit is not Unit.MONEY and (numbers < 0).any():
        # What it was left of is not known, so the attribute's other entries give the scale.
        scale = float(np.clip(numbers.max(where=np.isfinite(numbers), initial=0), 1, 1e6))
        numbers = snapped(numbers, np.maximum(numbers, 0), scale)
    else:
        return values
    return replace(values, constant=np.where(values.uncertain, values.constant, numbers))
