"""Lets HiGHS choose among the routes of one region, with the rest of the plan held."""

from dataclasses import dataclass

import numpy as np

from pdpdsl.arrays import Bools, marked
from pdpdsl.search.exact import run_exact
from pdpdsl.search.ground import Ground
from pdpdsl.search.record import Plan
from pdpdsl.search.restricted import solve_restricted
from pdpdsl.search.trial import Trial
from pdpdsl.solve.clock import Clock
from pdpdsl.solve.highs import Ending
from pdpdsl.solve.mip import MipOptions

_NODES = 1000  # for the whole problem


@dataclass(frozen=True)
class Shape:
    """Of a region."""

    reluctance: float  # to pass through a row that many columns share
    flows: int  # that may move, for each integer that may
    breadth: tuple[float, float]  # the closed routes that may open, for each open one


SHAPES = (Shape(0.5, 150, (1.5, 5.0)), Shape(0.1, 30, (0.3, 2.0)), Shape(2.5, 12, (1.5, 5.0)))


class SubMip:
    """The region grows while HiGHS finishes it. Once it is the whole problem, finishing it is a proof."""

    usual_seconds = 0.25

    def __init__(self, ground: Ground, shape: Shape) -> None:
        self._ground, self._shape = ground, shape
        self._size = 40.0  # integer columns

    def available(self, clock: Clock) -> bool:
        return True

    def improve(self, trial: Trial, clock: Clock, random: np.random.Generator) -> Plan | None:
        ground, problem, record = self._ground, self._ground.problem, self._ground.record
        clock = clock.within(max(1.0, clock.left / 20))
        seed = int(random.integers(2**31))
        if self._size >= problem.integer.sum():
            whole = ground.relaxation.problem_with_cuts()
            run_exact(record, whole, clock, MipOptions(seed=seed, nodes=_NODES))
            self._size = 0.5 * problem.integer.sum()
            return record.best

        free, values = self._region(trial, random), trial.start.values
        lower, upper = np.where(free, problem.lower, values), np.where(free, problem.upper, values)
        plan, ending = solve_restricted(ground, lower, upper, trial.start, clock, seed)
        if ending is not Ending.SOLVED or (clock.elapsed > 4 * self.usual_seconds and not clock.endless):
            self._size = max(8.0, 0.8 * self._size)
        elif plan is None or plan.cost >= trial.start.cost - 1e-9 * abs(plan.cost):
            self._size *= 1.15
        return plan

    def _region(self, trial: Trial, random: np.random.Generator) -> Bools:
        ground, shape, values, size = self._ground, self._shape, trial.start.values, int(self._size)
        allowed = trial.shortlist(random.uniform(*shape.breadth), random, least=2 * size)
        near = ground.region(trial, allowed, float(random.uniform(1, 3)), random, shape.reluctance).columns
        whole, flows = near[ground.problem.integer[near]], near[~ground.problem.integer[near]]
        free = marked(whole[:size], len(values))
        flows = flows[~ground.switches.cut_off(~free & (values == 0))[flows]]
        free[flows[: size * shape.flows]] = True
        return free & (ground.problem.lower < ground.problem.upper)
