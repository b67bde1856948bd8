"""The master LP: the committed columns, and for each group of futures a column that its cuts hold up."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import Bools, Floats, Ints
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.core.lp import LiveLp
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.reshape import with_columns
from pdpdsl.solver.futures.barriers import VIOLATED
from pdpdsl.solver.futures.duality import least_terms, usable, without_noise
from pdpdsl.solver.futures.pool import CutPool
from pdpdsl.solver.futures.problem import TwoStage

_GROUPS, _ENTRIES = 20, 1_000  # at most; the second in the rows of one pass, which are dense
_STALE = 30  # solves in which a row has had no price
_BARRIERS = 10  # added at a time
_MOST_PASSES = 200


@dataclass(frozen=True, eq=False)
class Relaxed:
    """Without a point, the bound is inf if there is none, or else -inf: the LP gave no verdict."""

    bound: float
    point: Floats | None = None
    reduced: Floats | None = None  # what a step from its bound adds to `bound`, for each committed column


class Master:
    """Its rows are sums of the pool's cuts, made when they are broken and dropped when they are stale.

    CVaR is Rockafellar and Uryasev's: a threshold, plus each group's excess over it.
    """

    def __init__(self, first: Problem, problem: TwoStage, pool: CutPool, size: float) -> None:
        """`size` is about what a plan costs."""
        self._pool, self._first, self._width = pool, first, len(first.cost)
        self._unit = 2.0 ** round(math.log2(max(size, 1e-6) / 1e3))  # of money
        likely = np.flatnonzero(problem.probabilities > 0)
        self._groups = groups = min(_GROUPS, max(2, _ENTRIES // (1 + self._width)), len(likely))
        group = np.arange(len(likely)) * groups // len(likely)
        chances = np.bincount(group, problem.probabilities[likely])
        shares = problem.probabilities[likely] / chances[group]
        self._shares = csr_array((shares, (group, likely)), shape=(groups, len(problem.probabilities)))

        weight = problem.risk_weight
        self._has_risk = weight > 0
        tails = [[weight], weight * chances / (1 - problem.risk_level)] if self._has_risk else []
        cost = np.concatenate([(1 - weight) * chances, *tails])
        wider = with_columns(
            replace(first, cost=first.cost / self._unit),
            csr_array((len(first.row_lower), len(cost))),
            np.full(len(cost), math.inf),
            cost,
        )
        wider.lower[self._width : self._width + groups + 1] = -math.inf
        self._base, self._lp = wider, LiveLp(wider, presolve=False, scale=1.0)
        self._sizes = abs(wider.matrix)
        self._rows, self._limits = np.zeros((0, len(wider.cost))), np.zeros(0)
        self._idle = np.zeros(0)  # for each row; -inf keeps it for good
        self.solves = 0
        floors = np.zeros(len(problem.probabilities), np.int64)
        self._add(*self._sums(floors, np.ones(len(floors), bool)), lasting=True)

    def solve(self, lower: Floats, upper: Floats, cutoff: float, clock: Clock, slack: float = 0.0) -> Relaxed:
        """The best point by all the cuts in the pool, or one that they put at most `slack` higher."""
        lp, width = self._lp, self._width
        self._drop_stale()
        lp.set_bounds(np.arange(width), lower, upper)
        box = np.append(lower, self._base.lower[width:]), np.append(upper, self._base.upper[width:])
        for turn in range(_MOST_PASSES):
            termination = lp.solve_briefly(clock)
            self.solves += 1
            if termination is Termination.INFEASIBLE and (ray := lp.ray) is not None and ray.any():
                proved = self._lagrangian(ray / np.abs(ray).max(), *box, costs=False)[0] > 1e-9
                return Relaxed(math.inf if proved else -math.inf)
            if termination is not Termination.SOLVED:
                return Relaxed(-math.inf)
            values, prices = lp.plan, lp.prices
            self._idle = np.where(
                prices[len(self._base.row_lower) :] != 0, self._idle.clip(max=0), self._idle + 1
            )
            if (
                lp.value * self._unit >= cutoff
                or turn == _MOST_PASSES - 1
                or not self._separate(values, slack)
            ):
                break
        bound, reduced = self._lagrangian(prices, *box, costs=True)
        return Relaxed(bound * self._unit, values[:width].clip(lower, upper), reduced[:width] * self._unit)

    def glance(self, lower: Floats, upper: Floats, clock: Clock) -> float:
        """The value by the rows at hand, to choose a branch by. It proves nothing."""
        self._lp.set_bounds(np.arange(self._width), lower, upper)
        self.solves += 1
        is_solved = self._lp.solve_briefly(clock) is Termination.SOLVED
        return self._lp.value * self._unit if is_solved else math.inf

    def _separate(self, values: Floats, slack: float) -> bool:
        point, barriers = values[: self._width], self._pool.barriers
        breaches = barriers.at(point)
        broken = np.flatnonzero(breaches > 2 * VIOLATED)
        if len(broken):
            deepest = np.argsort(-breaches[broken] / barriers.norms[broken], kind="stable")[:_BARRIERS]
            cuts = barriers.rows(broken[deepest])
            self._add(np.pad(cuts.slopes, ((0, 0), (0, len(values) - self._width))), -cuts.constants)
            return True
        costs, layers = self._pool.highest(point)
        threshold = values[self._width + self._groups] * self._unit if self._has_risk else 0.0
        rows, limits = self._sums(layers, costs - self._first.cost @ point > threshold)
        breaches = (rows @ values - limits).clip(min=0)
        weights = self._base.cost[self._width :]
        weights = np.delete(weights, self._groups) if self._has_risk else weights
        broken = np.flatnonzero((breaches > 2e-7) & (weights > 0))
        if not len(broken) or breaches @ weights * self._unit <= slack:
            return False
        self._add(rows[broken], limits[broken])
        return True

    def _sums(self, layers: Ints, in_tail: Bools) -> tuple[Floats, Floats]:
        """A row for each group's mean, and with risk one for its excess. The mean committed cost is apart."""
        cuts, groups = self._pool.planes(layers), self._groups
        terms = np.column_stack([cuts.slopes - self._first.cost, cuts.constants]) / self._unit
        sums, own = self._shares @ terms, -np.eye(groups)
        if self._has_risk:
            sums = np.vstack([sums, self._shares @ (terms * in_tail[:, None])])
            own = np.insert(
                -np.eye(2 * groups), groups, -np.append(np.zeros(groups), self._shares @ in_tail), 1
            )
        slopes = np.where(np.abs(sums[:, :-1]) < 1e-11, 0.0, sums[:, :-1])
        return np.hstack([slopes, own]), -sums[:, -1]

    def _add(self, rows: Floats, limits: Floats, lasting: bool = False) -> None:
        self._lp.add_rows(csr_array(rows), limits)
        self._rows, self._limits = np.vstack([self._rows, rows]), np.append(self._limits, limits)
        self._idle = np.append(self._idle, np.full(len(limits), -math.inf if lasting else 0.0))

    def _drop_stale(self) -> None:
        stale = self._idle > _STALE
        if stale.sum() > 10 + len(stale) // 5:
            self._lp.remove_rows(len(self._base.row_lower) + np.flatnonzero(stale))
            self._rows, self._limits, self._idle = (
                self._rows[~stale],
                self._limits[~stale],
                self._idle[~stale],
            )

    def _lagrangian(self, prices: Floats, lower: Floats, upper: Floats, costs: bool) -> tuple[float, Floats]:
        """A bound that rests on the rows themselves, and not on the accuracy of the LP."""
        base = self._base
        own, cuts = np.split(prices, [len(base.row_lower)])
        own, binding = usable(own, base.row_lower, base.row_upper), np.flatnonzero(cuts < 0)
        cuts, rows, cost = cuts[binding], self._rows[binding], base.cost * costs
        reduced, sizes = cost - cuts @ rows, np.abs(cost) - cuts @ np.abs(rows)
        if len(own):
            reduced, sizes = reduced - own @ base.matrix, sizes + np.abs(own) @ self._sizes
        reduced = without_noise(reduced, sizes, lower, upper)
        sides = least_terms(own, base.row_lower, base.row_upper).sum() + cuts @ self._limits[binding]
        return float(sides + least_terms(reduced, lower, upper).sum()), reduced
