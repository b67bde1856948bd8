"""The pattern in a lowered rule's numbers: which variables it holds, and how their indices follow its own.

It is read from the rule itself, so what is printed cannot differ from what is solved.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Ints
from pdpdsl.ir.indices import Frame, Index
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Program, Variable


@dataclass(frozen=True, eq=False)
class Term:
    variable: Variable
    is_negative: bool
    follows: dict[str, Index]  # the rule's index for each of the variable's; the others are summed over
    delay: int | None  # how many periods before the rule's own it stands; None if that varies
    is_plain: bool  # every entry that fits the pattern is there, and counts once


def terms_of(linear: Linear, frame: Frame, program: Program, by_sign: bool = True) -> Iterator[Term]:
    coefficients, counts = linear.coefficients.expected(), linear.coefficients.nonzero
    is_negative = (coefficients < 0) & by_sign
    is_unit = (np.abs(coefficients) == 1) & ~linear.coefficients.uncertain
    for variable in program.variables.values():
        if variable.hidden and not variable.origin.block:  # the section on uncertainty speaks for these
            continue
        places = linear.columns - variable.first_column
        is_own = counts & (places >= 0) & (places < variable.frame.size)
        for sign in (False, True):
            if (own := is_own & (is_negative == sign)).any():
                follows, delay = _pattern(frame.take(linear.rows[own]), variable.frame.take(places[own]))
                is_whole = delay is None or _fitting(frame, variable.frame, follows, delay) == own.sum()
                yield Term(variable, sign, follows, delay, bool(is_whole and is_unit[own].all()))


def _pattern(rows: Frame, entries: Frame) -> tuple[dict[str, Index], int | None]:
    """The two frames hold, side by side, a row of the rule and a variable's entry in it."""
    follows: dict[str, Index] = {}
    delay: int | None = 0
    for index in rows.indices:
        alike = [one for one in entries.indices if one.set.root is index.set.root and one.name not in follows]
        for one in sorted(alike, key=lambda one: one.name != index.name):
            steps = rows[index.name] - one.set.convert(entries[one.name], index.set)
            if one.name == index.name == "period":
                delay = int(steps[0]) if (steps == steps[0]).all() else None
            elif steps.any():
                continue
            follows[one.name] = index
            break
    return follows, delay


def _fitting(rows: Frame, entries: Frame, follows: dict[str, Index], delay: int) -> int:
    """How many terms the rule would have if it took every entry that the pattern allows."""

    def positions(name: str, index: Index) -> Ints:
        found = entries.set_of(name).convert(entries[name], index.set) + (delay if name == "period" else 0)
        return np.where(found < len(index.set), found, -1)

    columns = tuple(positions(name, index) for name, index in follows.items())
    groups, owners = rows.only(index.name for index in follows.values()).distinct()
    fitted = groups.find(Frame(groups.indices, columns, entries.size))
    return int(np.bincount(owners)[fitted[fitted >= 0]].sum())
