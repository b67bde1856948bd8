"""Variables and rules of the compiler's own, which belong to no block. Their entries are only numbered."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pdpdsl.base.arrays import Floats, Ints
from pdpdsl.base.diagnostics import Span
from pdpdsl.ir.indices import Frame, Index, Set, check_size
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Program, Rule, Sense
from pdpdsl.ir.uncertainty.values import Values

if TYPE_CHECKING:
    from pdpdsl.ir.uncertain_program import UncertainProgram


def weighted(columns: Ints, weights: Floats | float = 1.0) -> Linear:
    """One weighted variable in each row, or none where the column is -1 or the weight 0."""
    numbers = np.broadcast_to(np.asarray(weights, dtype=np.float64), len(columns))
    return Linear.of_columns(np.where(numbers != 0, columns, -1), Values(numbers))


@dataclass(frozen=True, eq=False)
class Auxiliary:
    """Adds to a program, under names that begin with `owner` and a dot."""

    program: Program | UncertainProgram
    owner: str
    span: Span

    def variable(
        self,
        name: str,
        size: int,
        type: str = "real",
        least: Floats | float = 0.0,
        most: Floats | float = np.inf,
    ) -> Ints:
        """Its columns."""
        if not size:
            return np.zeros(0, np.int64)
        path, frame, signed = f"{self.owner}.{name}", self._frame(name, size), bool(np.any(least < 0))
        columns = self.program.add_variable(path, self.span, frame, type, signed, hidden=True).columns
        if np.any(least != 0):
            self._add(path, frame, weighted(columns), ">=", least, is_bound=True)
        if np.any(most < np.inf):
            self._add(path, frame, weighted(columns), "<=", most, is_bound=True)
        return columns.astype(np.int64)

    def rule(self, name: str, left: Linear, sense: Sense, right: Floats | float = 0.0) -> None:
        if len(left):
            self._add(f"{self.owner}.{name}", self._frame(name, len(left)), left, sense, right)

    def _add(
        self,
        name: str,
        frame: Frame,
        left: Linear,
        sense: Sense,
        right: Floats | float,
        is_bound: bool = False,
    ) -> None:
        bare = Linear(Values.repeated(0, len(left)), left.rows, left.columns, left.coefficients)
        numbers = right - left.constant.constant
        self.program.rules.append(
            Rule(name, self.span, frame, bare, sense, numbers, is_bound=is_bound, is_auxiliary=True)
        )

    def _frame(self, name: str, size: int) -> Frame:
        check_size(size, self.span)
        numbers = Set(f"{self.owner}.{name}.entry", "set", tuple(map(str, range(1, size + 1))))
        return Frame((Index(numbers.name, numbers),), (np.arange(size),), size)
