"""A few futures that one worker solves in one go, so that small ones are worth a call."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Floats, Ints
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.mip import MipOptions
from pdpdsl.solver.core.problem import Problem, Status
from pdpdsl.solver.core.reshape import with_fixed
from pdpdsl.solver.core.verify import checked_plan, value_of
from pdpdsl.solver.exact import run_exact
from pdpdsl.solver.futures.subproblem import Answer, Subproblem
from pdpdsl.solver.incumbent import Incumbent


@dataclass(frozen=True, eq=False)
class Recourse:
    """The later decisions of one future."""

    plan: Floats | None  # checked
    cost: float
    bound: float  # proved; inf if the future has no plan

    @property
    def is_infeasible(self) -> bool:
        return self.bound == math.inf


@dataclass(frozen=True)
class Effort:
    """What one future's whole later decisions may take."""

    gap: float
    nodes: int | None
    seconds: float


class Bundle:
    """Its LP is made where it is first needed, and stays warm there."""

    def __init__(self, futures: Sequence[Problem], committed: Ints, stays_loaded: bool) -> None:
        self._futures, self._committed, self._stays_loaded = futures, committed, stays_loaded
        self._subproblem: Subproblem | None = None

    def __len__(self) -> int:
        return len(self._futures)

    def floors(self, clock: Clock) -> Answer:
        return self._relaxation.floors(clock)

    def cuts(self, point: Floats, clock: Clock) -> Answer:
        return self._relaxation.cuts(point, clock)

    def recourse(self, point: Floats, effort: Effort, clock: Clock) -> list[Recourse]:
        relaxed = self._relaxation.relaxed_plan(point, clock)
        plans = [None] * len(self) if relaxed is None else np.split(relaxed, len(self))
        return [
            _best(with_fixed(future, self._committed, point), plan, effort, clock)
            for future, plan in zip(self._futures, plans, strict=True)
        ]

    @property
    def _relaxation(self) -> Subproblem:
        self._subproblem = self._subproblem or Subproblem(self._futures, self._committed, self._stays_loaded)
        return self._subproblem


def _best(fixed: Problem, relaxed: Floats | None, effort: Effort, clock: Clock) -> Recourse:
    """`relaxed` is the optimum without the integers, which often is whole as it stands."""
    bound = -math.inf
    if relaxed is not None:
        bound, plan = value_of(fixed, relaxed), checked_plan(fixed, relaxed, None)
        if plan is not None and (cost := value_of(fixed, plan)) <= bound + 1e-9 * max(1.0, abs(bound)):
            return Recourse(plan, cost, min(cost, bound))
    incumbent = Incumbent(fixed, effort.gap, clock.within(effort.seconds))
    incumbent.prove(bound, "relaxation")
    run_exact(incumbent, fixed, incumbent.clock, MipOptions(nodes=effort.nodes, light=True))
    if incumbent.best is not None and incumbent.verdict is not Status.UNBOUNDED:
        return Recourse(incumbent.best.values, incumbent.cost, incumbent.bound)
    return Recourse(None, math.inf, math.inf if incumbent.verdict is Status.INFEASIBLE else incumbent.bound)
