"""Goals, their memberships, and the problems that a compromise between them needs solved."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import Floats
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.reshape import with_rows
from pdpdsl.solver.core.verify import ROUNDING, TOLERANCE

# The shares of a goal's size by which a row that holds it gives way to rounding, in the order of trial.
# A solver spends what it is given, and more than the last digits would show as tiny shipments.
GIVES = (1e-15, 1e-11)


@dataclass(frozen=True, eq=False)
class Goal:
    name: str
    cost: Floats
    offset: float
    maximize: bool

    def value(self, plan: Floats) -> float:
        return float(np.sum(self.cost * plan) + self.offset)

    def optimised(self, problem: Problem, maximize: bool) -> Problem:
        return replace(problem, cost=self.cost, offset=self.offset, maximize=maximize)

    def noise(self, plans: Sequence[Floats]) -> float:
        """How far apart a solver's tolerances alone could put the values of these plans."""
        least, most = np.min(plans, axis=0), np.max(plans, axis=0)
        sizes = np.maximum(-least, most)
        errors = np.where(least < most, 1e-7 * np.minimum(sizes, 1) + 1e-11 * sizes, 1e-15 * sizes)
        return float(np.abs(self.cost) @ errors)

    def held(self, problem: Problem, value: float, give: float) -> Problem:
        """The problem in which this goal may be no worse than the value."""
        sign = -1.0 if self.maximize else 1.0
        row = csr_array(np.pad(sign * self.cost, (0, len(problem.cost) - len(self.cost)))[None, :])
        limit = sign * (value - self.offset) + give * abs(value - self.offset)
        return with_rows(problem, row, np.array([-np.inf]), np.array([limit]))


@dataclass(frozen=True, eq=False)
class Scale:
    """A goal with the two values between which its membership rises from 0 to 1."""

    goal: Goal
    best: float
    worst: float
    noise: float

    @property
    def span(self) -> float:
        span = self.best - self.worst if self.goal.maximize else self.worst - self.best
        return span if span > self.noise else 0.0

    @property
    def flat(self) -> bool:
        return not self.span

    def membership(self, plan: Floats) -> float:
        """Not cut off at 0 and 1, so that it still ranks the plans beyond them."""
        value = self.goal.value(plan)
        if not self.flat:
            return (value - self.worst) / (self.best - self.worst)
        shortfall = self.worst - value if self.goal.maximize else value - self.worst
        size = float(np.abs(self.goal.cost) @ np.abs(plan))
        return 1.0 if shortfall <= self.noise + 2 * (TOLERANCE * min(size, 1) + ROUNDING * size) else -np.inf


class MaxMin:
    """The problem with one more column: the smallest membership, in units as large as the goals' own.

    A column between 0 and 1 beside goals in the millions would drown in the solver's tolerances.
    """

    def __init__(self, problem: Problem, scales: Sequence[Scale], give: float) -> None:
        self.scales, self._give = scales, give
        sloping = [scale for scale in scales if not scale.flat]
        self.unit = max([1e3, *(abs(scale.best - scale.worst) for scale in sloping)])
        height, width = problem.matrix.shape
        slopes, limits = np.zeros((len(sloping), width + 1)), np.zeros(len(sloping))
        for row, scale in enumerate(sloping):
            factor = self.unit / (scale.best - scale.worst)
            slopes[row, :width], limits[row] = (
                factor * scale.goal.cost,
                factor * (scale.worst - scale.goal.offset),
            )
        self._sum, self._sum_offset = slopes.sum(axis=0), -float(limits.sum())
        slopes[:, width] = -1

        matrix = problem.matrix
        wider = replace(
            problem,
            matrix=csr_array((matrix.data, matrix.indices, matrix.indptr), shape=(height, width + 1)),
            lower=np.append(problem.lower, -np.inf),
            upper=np.append(problem.upper, self.unit),
            integer=np.append(problem.integer, False),
            cost=np.append(np.zeros(width), 1.0),
            offset=0.0,
            maximize=True,
        )
        for scale in scales:
            wider = scale.goal.held(wider, scale.worst, give) if scale.flat else wider
        self.first_phase = with_rows(wider, csr_array(slopes), limits, np.full(len(sloping), np.inf))

    def satisfaction(self, plan: Floats) -> float:
        return min(1.0, *(scale.membership(plan) for scale in self.scales))

    def extended(self, plan: Floats) -> Floats:
        return np.append(plan, self.unit * self.satisfaction(plan))

    def second_phase(self, plan: Floats) -> Problem:
        """Keep this plan's satisfaction, and raise the sum of the memberships."""
        lower = self.first_phase.lower.copy()
        satisfaction = self.satisfaction(plan)
        lower[-1] = self.unit * (satisfaction - self._give) if abs(satisfaction) > GIVES[-1] else 0
        return replace(self.first_phase, lower=lower, cost=self._sum, offset=self._sum_offset)
