"""A vector of linear expressions, whose coefficients and constants may be uncertain."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints, entries_of, marked, narrowed, paired, ranked
from pdpdsl.ir.uncertainty.values import Values


@dataclass(frozen=True, eq=False)
class Linear:
    """Each term adds `coefficient * x[column]` to the expression in its row."""

    constant: Values
    rows: Ints
    columns: Ints
    coefficients: Values

    def __post_init__(self) -> None:
        object.__setattr__(self, "rows", narrowed(self.rows))
        object.__setattr__(self, "columns", narrowed(self.columns))

    @staticmethod
    def of_values(values: Values) -> Linear:
        return Linear(values, np.zeros(0, np.int64), np.zeros(0, np.int64), Values(np.zeros(0)))

    @staticmethod
    def zeros(size: int) -> Linear:
        return Linear.of_values(Values.repeated(0, size))

    @staticmethod
    def of_columns(columns: Ints, coefficients: Values | None = None) -> Linear:
        """One variable in each row, or none where the column is -1."""
        rows = np.flatnonzero(columns >= 0)
        if coefficients is None:
            coefficients = Values.repeated(1, len(rows))
        elif len(rows) < len(columns):
            coefficients = coefficients.take(rows)
        return Linear(Values.repeated(0, len(columns)), rows, columns[rows], coefficients)

    @staticmethod
    def added(parts: Sequence[Linear]) -> Linear:
        if len(parts) == 1:
            return parts[0]
        return Linear(
            sum((part.constant for part in parts[1:]), parts[0].constant),
            np.concatenate([part.rows for part in parts]),
            np.concatenate([part.columns for part in parts]),
            Values.stacked([part.coefficients for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.constant)

    def __add__(self, other: Linear) -> Linear:
        return Linear.added([self, other])

    def __neg__(self) -> Linear:
        return Linear(-self.constant, self.rows, self.columns, -self.coefficients)

    def __sub__(self, other: Linear) -> Linear:
        return self + -other

    @property
    def nonzero(self) -> Bools:
        return marked(self.rows, len(self)) | self.constant.nonzero

    @property
    def is_crisp(self) -> bool:
        return self.constant.is_crisp and self.coefficients.is_crisp

    def take(self, rows: Ints) -> Linear:
        owners, terms = entries_of(rows, self.rows, len(self))
        return Linear(self.constant.take(rows), owners, self.columns[terms], self.coefficients.take(terms))

    def placed(self, rows: Ints, size: int) -> Linear:
        """Each expression moved to a row of a new vector. Those that meet there are added."""
        return Linear(self.constant.placed(rows, size), rows[self.rows], self.columns, self.coefficients)

    def merged(self) -> Linear:
        """Uncertain coefficients of one variable in a row as one, since they may share an atom."""
        coefficients, rows, columns = self.coefficients, self.rows, self.columns
        if not coefficients.is_crisp:
            firsts, groups = ranked(paired(rows, columns, int(columns.max()) + 1))
            if len(firsts) < len(groups):
                coefficients, rows, columns = (
                    coefficients.added_up(groups, len(firsts)),
                    rows[firsts],
                    columns[firsts],
                )
        return Linear(self.constant.merged(), rows, columns, coefficients)

    def total(self) -> Linear:
        constant = self.constant.placed(np.zeros(len(self), np.int64), 1)
        return Linear(
            constant,
            np.broadcast_to(narrowed(np.zeros(1, np.int64)), len(self.rows)),
            self.columns,
            self.coefficients,
        )

    def read(self, reading: Callable[[Values], Floats]) -> Linear:
        """With one crisp number in the place of each coefficient and constant."""
        return Linear(
            Values(reading(self.constant)), self.rows, self.columns, Values(reading(self.coefficients))
        )

    def at(self, plan: Floats) -> Values:
        return self.constant + self.coefficients.scaled(plan[self.columns]).placed(self.rows, len(self))
