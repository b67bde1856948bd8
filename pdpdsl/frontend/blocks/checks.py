"""An attribute's values, checked against its definition."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Bools, first_true
from pdpdsl.base.diagnostics import Span, fault, number_text
from pdpdsl.frontend.blocks.definition import ENDLESS, AttributeDefinition, Unit
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.uncertainty.rounding import share_if_near, snapped, whole_if_near
from pdpdsl.ir.uncertainty.values import Values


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
        hint = "a random coefficient has no linear form: use `fuzzy`, or make the capacity random"
        refuse(values.random, "no-crisp-form", "cannot be random", hint)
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
