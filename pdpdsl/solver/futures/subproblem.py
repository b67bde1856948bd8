"""The LP of some futures side by side, which gives a Benders cut for each at any committed values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import block_diag

from pdpdsl.base.arrays import Floats, Ints, marked, totals
from pdpdsl.solver.bounds.propagation import implied_upper
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.core.lp import Basis, LiveLp
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.futures.duality import least_terms, usable, without_noise
from pdpdsl.solver.futures.gates import shut_by

_BRIEF = 20_000  # columns


@dataclass(frozen=True, eq=False)
class Planes:
    """`constants + slopes @ committed`, a row for each future."""

    constants: Floats
    slopes: Floats

    def at(self, point: Floats) -> Floats:
        values: Floats = self.constants + self.slopes @ point
        return values


@dataclass(frozen=True, eq=False)
class Answer:
    """With neither kind of cut, the LP gave no verdict."""

    optimality: Planes | None = None  # no future costs less
    feasibility: Planes | None = None  # where one is above 0, a future has no plan


def joined(planes: Sequence[Planes]) -> Planes:
    return Planes(
        np.concatenate([one.constants for one in planes]), np.vstack([one.slopes for one in planes])
    )


def stacked(problems: Sequence[Problem]) -> Problem:
    """Side by side, with no row in common."""
    starts = np.cumsum([0, *(len(one.cost) for one in problems)])
    names = "row_lower", "row_upper", "lower", "upper", "integer", "cost"
    vectors: dict[str, Any] = {
        name: np.concatenate([getattr(one, name) for one in problems]) for name in names
    }
    return Problem(
        matrix=block_diag([one.matrix for one in problems], format="csr"),
        routes=np.concatenate([one.routes + start for one, start in zip(problems, starts, strict=False)]),
        offset=sum(one.offset for one in problems),
        **vectors,
    )


class Subproblem:
    """Each future has its own copies of the committed columns, which are fixed by their bounds.

    A flow is at most what it can ever be, times each committed binary that it must pass. That is the tight
    formulation, and with the binary fixed it takes a bound and no row.
    """

    def __init__(self, futures: Sequence[Problem], committed: Ints, stays_loaded: bool) -> None:
        """The futures minimize. One that does not stay loaded in HiGHS keeps only its basis."""
        self._problem = problem = stacked(futures)
        self._offsets = np.array([one.offset for one in futures])
        self._heights, self._shape = [len(one.row_lower) for one in futures], (len(futures), len(committed))
        self._copies = (committed + len(futures[0].cost) * np.arange(len(futures))[:, None]).ravel()

        self._reach = implied_upper(problem)
        binary = np.flatnonzero(problem.binary[self._copies])
        flows, gates = shut_by(problem, self._copies[binary]).tocoo().coords
        free = (problem.lower == 0) & np.isfinite(self._reach) & ~marked(self._copies, len(problem.cost))
        self._flows, self._gates = flows[free[flows]], binary[gates[free[flows]]].astype(np.int32)
        self._stays_loaded = stays_loaded
        self._lp: LiveLp | None = None
        self._basis: Basis | None = None

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"_lp": None, "_basis": None}

    def floors(self, clock: Clock) -> Answer:
        """Cuts that have a least value within the bounds of the committed columns."""
        problem, anywhere = self._problem, np.ones(self._shape[1])
        reach = np.where(marked(self._copies, len(problem.cost)), problem.upper, self._reach)
        if np.isfinite(least_terms(problem.cost, problem.lower, reach)).all():
            return Answer(self._planes(np.zeros(len(problem.row_lower)), anywhere, reach, costs=True))
        lp = LiveLp(problem, presolve=False)
        return self._answer(lp, lp.solve(clock), anywhere)

    def cuts(self, point: Floats, clock: Clock) -> Answer:
        lp = self._fixed_at(point)
        return self._answer(lp, self._solved(lp, clock), point)

    def relaxed_plan(self, point: Floats, clock: Clock) -> Floats | None:
        lp = self._fixed_at(point)
        return lp.plan if self._solved(lp, clock) is Termination.SOLVED else None

    def _fixed_at(self, point: Floats) -> LiveLp:
        lp = self._lp or LiveLp(replace(self._problem, offset=0.0), plain=True)
        values, flows, gates = np.tile(point, self._shape[0]), *self._tightest(point)
        lp.set_bounds(self._copies, values, values)
        lp.set_bounds(flows, np.zeros(len(flows)), self._reach[flows] * values[gates])
        if self._basis is not None:
            lp.start_from(self._basis)
        return lp

    def _solved(self, lp: LiveLp, clock: Clock) -> Termination:
        termination = (lp.solve if len(self._problem.cost) > _BRIEF else lp.solve_briefly)(clock)
        if self._stays_loaded:
            self._lp = lp
        elif termination is Termination.SOLVED:
            self._basis = lp.basis
        return termination

    def _tightest(self, point: Floats) -> tuple[Ints, Ints]:
        """Each gated flow, and the one of its gates that is least open."""
        flows, gates = self._flows, self._gates
        is_first = np.diff(flows, prepend=-1) != 0
        if not is_first.all():
            gates = gates[np.lexsort((point[gates % len(point)], flows))]
        return flows[is_first], gates[is_first]

    def _answer(self, lp: LiveLp, termination: Termination, point: Floats) -> Answer:
        if termination is Termination.SOLVED:
            return Answer(self._planes(lp.prices, point, self._problem.upper, costs=True))
        if termination is Termination.INFEASIBLE and (ray := lp.ray) is not None and ray.any():
            return Answer(feasibility=self._planes(self._evened(ray), point, self._problem.upper, False))
        return Answer()

    def _evened(self, ray: Floats) -> Floats:
        """Each future's largest weight becomes 1, since tolerances would swamp a faint part of the ray."""
        owners, largest = np.arange(self._shape[0]).repeat(self._heights), np.zeros(self._shape[0])
        np.maximum.at(largest, owners, np.abs(ray))
        evened: Floats = ray / np.where(largest > 1e-7 * largest.max(), largest, np.inf)[owners]
        return evened

    def _planes(self, prices: Floats, point: Floats, upper: Floats, costs: bool) -> Planes | None:
        """The Lagrangian of each future, as a function of the committed columns."""
        problem, futures = self._problem, np.arange(self._shape[0])
        prices = usable(prices, problem.row_lower, problem.row_upper)
        cost = problem.cost * costs
        transposed = problem.matrix.T
        sizes = np.abs(cost) + abs(transposed) @ np.abs(prices)
        reduced = without_noise(cost - transposed @ prices, sizes, problem.lower, upper)
        terms = least_terms(reduced, problem.lower, upper)
        flows, gates = self._tightest(point)
        terms[flows] = terms[self._copies] = 0
        through = totals(gates, np.minimum(reduced[flows], 0) * self._reach[flows], len(self._copies))
        slopes = reduced[self._copies] + through
        sides = least_terms(prices, problem.row_lower, problem.row_upper)
        constants = self._offsets * costs + totals(futures.repeat(self._heights), sides, len(futures))
        constants += terms.reshape(len(futures), -1).sum(axis=1)
        return Planes(constants, slopes.reshape(self._shape)) if np.isfinite(constants).all() else None
