"""A problem whose cones are relaxed to the tangent cuts found so far.

`length >= norm(parts)` is split into `length >= sum(shares)` and `share * length >= part ** 2` for each
part. Tangents to those need far fewer rounds than tangents to the whole (Vielma and others, 2017).
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, hstack, vstack

from pdpdsl.base.arrays import Bools, Floats, Ints, totals
from pdpdsl.solver.core.magnitudes import is_ordinary
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.reshape import with_columns, with_rows
from pdpdsl.solver.core.verify import is_plan

FIRST_SLOPES = (0.5, 1.0, 2.0)  # times the slope at which all parts are equal
LEAST_SLOPE = 2.0**-9
NOISE = 1e-9

Rows = tuple[csr_array, Floats]  # and their lower limits


@dataclass(frozen=True, eq=False)
class Cones:
    """For each cone, `room @ x + room_constants` is at least the norm of its `parts @ x + constants`."""

    parts: csr_array
    constants: Floats
    owners: Ints  # the cone of each part
    room: csr_array
    room_constants: Floats
    slack: Ints  # for each cone, a column that counts once in its `room`, and costs nothing

    def within(self, columns: Ints) -> "Cones":
        """Over these columns only, which hold all that it reads."""
        slack = np.searchsorted(columns, self.slack)
        return replace(self, parts=self.parts[:, columns], room=self.room[:, columns], slack=slack)

    def measured(self, plan: Floats) -> tuple[Floats, Floats]:
        """The parts, and each cone's norm."""
        parts = self.parts @ plan + self.constants
        return parts, np.sqrt(totals(self.owners, parts**2, len(self.slack)))


class Tangents:
    """The columns are the problem's, then the lengths, the shares, and one that is always 1."""

    def __init__(self, problem: Problem, cones: Cones) -> None:
        self._problem, self._cones = problem, cones
        self._width, count, size = len(problem.cost), len(cones.slack), len(cones.owners)
        self._of_cone = csr_array((np.ones(size), (np.arange(size), cones.owners)), (size, count))
        # A plan may miss a row only by a share of its terms. With a term of 1, a cut near 0 forgives noise.
        self._unit = float(is_ordinary(problem))
        more = count + size + 1
        wide = with_columns(
            problem, csr_array((len(problem.row_lower), more)), np.full(more, np.inf), np.zeros(more)
        )
        wide.lower[-1] = wide.upper[-1] = 1
        sums = self._rows(
            csr_array((count, self._width)), eye_array(count), -self._of_cone.T, np.zeros(count)
        )
        even, each = 1 / np.sqrt(np.bincount(cones.owners))[cones.owners], np.arange(size)
        first = [
            self._cuts(each, sign * np.clip(slope * even, LEAST_SLOPE, 1))
            for slope in FIRST_SLOPES
            for sign in (1, -1)
        ]
        self._base = _with(wide, [sums, *first])
        self.found: list[Rows] = []

    def relaxed(self, caution: float = 0.0) -> Problem:
        return _with(self._base, [self.links(caution), *self.found])

    def links(self, caution: float) -> Rows:
        """Each cone's room is at least its length, and that share more."""
        cones, count = self._cones, len(self._cones.slack)
        return self._rows(
            cones.room, -(1 + caution) * eye_array(count), 0 * self._of_cone.T, -cones.room_constants
        )

    def separate(self, point: Floats) -> tuple[Rows, float]:
        """New cuts at the point, and the largest share of a norm that its length lacks."""
        cones, count = self._cones, len(self._cones.slack)
        plan, lengths, shares = np.split(point[:-1], [self._width, self._width + count])
        parts, norms = cones.measured(plan)
        lacking = np.where(
            norms > lengths + NOISE * np.minimum(norms, 1), 1 - lengths / np.maximum(norms, NOISE**2), 0
        )
        is_short: Bools = lacking > NOISE
        slopes = np.where(is_short[cones.owners], parts / np.maximum(norms, NOISE**2)[cones.owners], 0)
        missed = slopes * (2 * parts - slopes * lengths[cones.owners]) - shares
        own = np.flatnonzero((np.abs(slopes) >= LEAST_SLOPE) & (missed > NOISE * norms[cones.owners]))
        short = np.flatnonzero(is_short)
        weights = csr_array(self._of_cone.T @ diags_array(np.where(np.abs(slopes) > 1e-6, slopes, 0)))[short]
        whole = self._rows(
            -weights @ cones.parts,
            eye_array(count, format="csr")[short],
            0 * weights,
            weights @ cones.constants,
        )
        self.found.append(_stacked([whole, self._cuts(own, slopes[own])]))
        return self.found[-1], float(lacking.max(initial=0))

    def forget_slack_cuts(self, point: Floats, since: int) -> None:
        """Of those found since then, only the cuts that are tight at the point stay."""
        if self.found[since:]:
            rows, lower = _stacked(self.found[since:])
            tight = np.flatnonzero(rows @ point - lower <= 1e-6 * (abs(rows) @ np.abs(point)))
            self.found[since:] = [(rows[tight], lower[tight])]

    def plan_in(self, point: Floats) -> Floats | None:
        """The problem's own columns, if they keep its rows and the true cones."""
        cones, plan = self._cones, np.clip(point[: self._width], self._problem.lower, self._problem.upper)
        plan[cones.slack] += np.maximum(cones.measured(plan)[1] - cones.room @ plan - cones.room_constants, 0)
        tidy = np.where(np.abs(plan) < NOISE, 0, plan)
        return next((one for one in (tidy, plan) if is_plan(self._problem, one)), None)

    def lifted(self, plan: Floats) -> Floats:
        parts, norms = self._cones.measured(plan)
        return np.concatenate([plan, norms, parts**2 / np.maximum(norms, NOISE**2)[self._cones.owners], [1]])

    def _cuts(self, parts: Ints, slopes: Floats) -> Rows:
        """`share >= 2 * slope * part - slope ** 2 * length`, divided by the slope."""
        cones, signs, sizes = self._cones, 2 * np.sign(slopes), np.abs(slopes)
        shares = csr_array((1 / sizes, (np.arange(len(parts)), parts)), (len(parts), len(cones.owners)))
        own, lengths = cones.parts[parts] * -signs[:, None], self._of_cone[parts] * sizes[:, None]
        return self._rows(own, lengths, shares, signs * cones.constants[parts])

    def _rows(self, own: csr_array, lengths: csr_array, shares: csr_array, lower: Floats) -> Rows:
        rows = hstack([own, lengths, shares, csr_array(np.full((len(lower), 1), self._unit))], format="csr")
        rows.eliminate_zeros()
        return rows, lower + self._unit


def _stacked(found: list[Rows]) -> Rows:
    return vstack([rows for rows, _ in found], format="csr"), np.concatenate([lower for _, lower in found])


def _with(problem: Problem, found: list[Rows]) -> Problem:
    rows, lower = _stacked(found)
    return with_rows(problem, rows, lower, np.full(len(lower), np.inf))
