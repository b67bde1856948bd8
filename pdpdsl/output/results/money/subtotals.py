"""Amounts by labels, which can be added up: over variables, and over batches of futures."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from pdpdsl.base.arrays import Floats, totals
from pdpdsl.ir.indices import Frame
from pdpdsl.output.results.result import Column
from pdpdsl.solver.core.rounding import rounded

Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True, eq=False)
class Subtotals:
    frame: Frame
    figures: Mapping[str, Floats] = field(default_factory=dict)  # such as the quantity
    parts: Mapping[str, Floats] = field(default_factory=dict)  # of the cost

    @staticmethod
    def added(addends: Sequence[Subtotals]) -> Subtotals:
        """Rows with the same labels become one, and come in the sets' order."""
        frame, groups = Frame.stacked([one.frame for one in addends]).distinct()
        rows = np.split(groups, np.cumsum([one.frame.size for one in addends])[:-1])

        def summed(named: list[Mapping[str, Floats]]) -> dict[str, Floats]:
            sums: dict[str, Floats] = {}
            for own, columns in zip(rows, named, strict=True):
                for name, amounts in columns.items():
                    sums[name] = sums.get(name, 0) + totals(own, amounts, frame.size)
            return sums

        return Subtotals(
            frame, summed([one.figures for one in addends]), summed([one.parts for one in addends])
        )

    def labels(self) -> Mapping[str, Iterable[str]]:
        return Column(self.frame, np.zeros(0), False).labels()

    def figure(self, name: str) -> list[float]:
        return listed_amounts(self.figures.get(name, np.zeros(self.frame.size)))

    def costs(self) -> list[float]:
        return listed_amounts(sum(self.parts.values(), np.zeros(self.frame.size)))

    def parts_by_row(self) -> list[dict[str, float]]:
        """Without those that are zero."""
        rows: list[dict[str, float]] = [{} for _ in range(self.frame.size)]
        for name, amounts in self.parts.items():
            some = np.flatnonzero(amounts)
            for row, amount in zip(some.tolist(), listed_amounts(amounts[some]), strict=True):
                rows[row][name] = amount
        return rows

    def at(self, wanted: Frame, name: str) -> Floats:
        """A figure for each of these rows, or 0."""
        return np.append(self.figures[name], 0)[self.frame.find(wanted)]


def added_by_key(keyed: Iterable[tuple[Key, Subtotals]]) -> dict[Key, Subtotals]:
    found: dict[Key, list[Subtotals]] = {}
    for key, subtotals in keyed:
        found.setdefault(key, []).append(subtotals)
    return {key: Subtotals.added(own) for key, own in found.items()}


def listed_amounts(amounts: Floats) -> list[float]:
    return list((rounded(amounts) + 0.0).tolist())


def one_amount(amount: float) -> float:
    return listed_amounts(np.array([amount], dtype=float))[0]
