"""An LP too large for the simplex method, solved roughly by the primal-dual hybrid gradient method.

Steps are reflected, anchored and restarted, and sized for each row and column by the sum of its entries.
Nothing here is exact: a bound comes from putting the prices into the Lagrangian.
"""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import Floats, narrowed
from pdpdsl.solver.core.problem import Problem

_REAL = 0.25  # the size of a typical flow, beside a route's 1
_CHUNK = 65_536  # entries that are worked through at once, while they are in the processor's cache


class FirstOrderLp:
    def __init__(self, problem: Problem, upper: Floats) -> None:
        """`upper` holds finite bounds. Single precision is enough, and twice as quick."""
        unit = np.maximum(np.maximum(np.abs(problem.lower), np.abs(upper)), 1e-9)
        real = ~problem.integer & (problem.lower < upper)
        unit[real] = _REAL * np.sqrt(unit[real] * np.median(np.append(unit[real], 1)))  # bounds can be loose
        unit[problem.lower == upper] *= 1e-6  # a fixed column takes no share of the step
        matrix = problem.matrix
        sizes, lengths = abs(matrix), np.diff(matrix.indptr)
        entries = np.append(sizes.data * unit[matrix.indices], 0.0)
        row_unit = 1 / np.where(lengths > 0, np.maximum.reduceat(entries, matrix.indptr[:-1]), 1).clip(1e-30)
        across, down = (sizes @ unit) * row_unit, (row_unit @ sizes) * unit
        self._unit = unit / np.sqrt(np.where(down > 0, down, 1))
        self._row_unit = row_unit / np.sqrt(np.where(across > 0, across, 1))
        entries = _single(matrix.data * np.repeat(self._row_unit, lengths) * self._unit[matrix.indices])
        scaled = csr_array((entries, narrowed(matrix.indices), narrowed(matrix.indptr)), matrix.shape)
        self._rows, self._columns = _chunks(scaled), _chunks(scaled.T.tocsr())
        self._cost = _single(problem.cost * self._unit)
        self._bounds = _single(problem.lower / self._unit), _single(upper / self._unit)
        self._sides = _single(problem.row_lower * self._row_unit), _single(problem.row_upper * self._row_unit)
        self._x, self._y = np.zeros_like(self._cost).clip(*self._bounds), np.zeros_like(self._sides[0])
        activity = scaled @ self._x
        demand = np.linalg.norm(activity.clip(*self._sides) - activity)
        cost = np.linalg.norm(self._cost)
        self._weight = float(cost / demand) if demand > 0 and cost > 0 else 1.0  # of dual steps to primal

    @property
    def point(self) -> Floats:
        point: Floats = self._x * self._unit
        return point

    @property
    def prices(self) -> Floats:
        prices: Floats = self._y * self._row_unit
        return prices

    def go_on_from(self, other: FirstOrderLp) -> None:
        """`other` had the same columns, and the first of these rows."""
        prices = np.pad(other.prices, (0, len(self._y) - len(other.prices)))
        self._x, self._y = _single(other.point / self._unit), _single(prices / self._row_unit)
        self._weight = other._weight

    def advance(self, steps: int, workers: int) -> None:
        """So many steps, from one restart to the next."""
        x, y, mirrored, new_x, new_y = (one.copy() for one in (self._x, self._y, self._x, self._x, self._y))
        primal, dual = 0.99 / self._weight, 0.99 * self._weight

        def primal_step(share: float, chunks: list[tuple[slice, csr_array]]) -> None:
            for part, columns in chunks:
                moved = x[part] + primal * (columns @ y - self._cost[part])
                new_x[part] = np.minimum(np.maximum(moved, self._bounds[0][part]), self._bounds[1][part])
                mirrored[part] = 2 * new_x[part] - x[part]
                x[part] = self._x[part] + share * (mirrored[part] - self._x[part])

        def dual_step(share: float, chunks: list[tuple[slice, csr_array]]) -> None:
            for part, rows in chunks:
                activity = rows @ mirrored - y[part] * (1 / dual)
                kept = np.minimum(np.maximum(activity, self._sides[0][part]), self._sides[1][part])
                new_y[part] = dual * (kept - activity)
                y[part] = self._y[part] + share * (2 * new_y[part] - y[part] - self._y[part])

        with ThreadPoolExecutor(workers) as pool:
            for step in range(steps):
                for work, chunks in ((primal_step, self._columns), (dual_step, self._rows)):
                    shares = [chunks[first::workers] for first in range(workers)]
                    list(pool.map(partial(work, (step + 1) / (step + 2)), shares))
        moved = float(np.linalg.norm(new_x - self._x)), float(np.linalg.norm(new_y - self._y))
        if min(moved) > 0:
            self._weight = (self._weight * moved[1] / moved[0]) ** 0.5
        self._x, self._y = new_x, new_y


def _chunks(matrix: csr_array) -> list[tuple[slice, csr_array]]:
    parts = [slice(first, first + _CHUNK) for first in range(0, matrix.shape[0], _CHUNK)]
    return [(part, matrix[part]) for part in parts]


def _single(values: Floats) -> Floats:
    return values.astype(np.float32)
