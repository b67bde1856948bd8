"""Benders decomposition: a master proposes the committed values, and the futures answer with cuts."""

import math
from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.futures.bundle import Effort
from pdpdsl.solver.futures.master import Master, Relaxed
from pdpdsl.solver.futures.problem import TwoStage
from pdpdsl.solver.futures.record import Record
from pdpdsl.solver.futures.second_stage import SecondStage
from pdpdsl.solver.futures.subproblem import Planes

_STEP = 0.4  # from the inner point towards the master's
_ROOT_GAP = 1e-3
_ROUNDING = 6  # rounds from one plan to the next
_STALL = 10  # rounds
_NUDGE = 1e-3
_PROBES = 30
_FIRST_NODES = 50


@dataclass(eq=False)
class Choice:
    """Values for the committed columns, which the futures have been asked about."""

    point: Floats
    bound: float
    tries: int = 0  # at its whole later decisions


class Benders:
    def __init__(
        self,
        problem: TwoStage,
        first: Problem,
        second: SecondStage,
        record: Record,
        random: np.random.Generator,
    ) -> None:
        """Makes the first round of cuts, with every route open."""
        self.first, self.second, self.record, self.random = first, second, record, random
        self.is_binary = bool(first.binary.all())
        self._has_whole_recourse = record.problem.integer.sum() > first.integer.sum()
        self.inner = np.where(first.integer & (first.upper == 1), 1.0, np.clip(0, first.lower, first.upper))
        self.choices: dict[bytes, Choice] = {}  # where all that is committed is binary
        self._has_rounded = False  # whole later decisions are dear to plan, so that is done once
        second.cut(self.inner)
        size = np.abs(np.append(second.pool.highest(self.inner)[0], record.problem.cost)).max()
        self.master = Master(first, problem, second.pool, size)

    def relax(self, lower: Floats, upper: Floats, cutoff: float = math.inf) -> Relaxed:
        record = self.record
        slack = 0.01 * record.gap * abs(record.cost) if record.best else 0.0
        return self.master.solve(lower, upper, cutoff, record.clock, slack)

    def solve_root(self) -> Relaxed:
        first, record = self.first, self.record
        if (bound := self.relax(first.lower, first.upper).bound) < math.inf:
            record.prove(bound, "root")
        if record.best is None and self.second.estimate(self.inner) < math.inf:
            self.settle(Choice(self.inner, -math.inf), roughly=True)  # dear, but there at once
        return self._fenced(self._converge())

    def _fenced(self, root: Relaxed) -> Relaxed:
        first, bounds = self.first, [root.bound]
        while root.point is not None and self.second.is_wary and first.integer.any():
            self.fence(root.point, _PROBES)
            self.cut_near(root.point)
            root = self.relax(first.lower, first.upper)
            bounds.append(root.bound)
            if self.record.is_over or _has_stalled(bounds, _ROOT_GAP * abs(root.bound)):
                break
        return root

    def _converge(self) -> Relaxed:
        """Cuts are made between the master's point and the best one so far, which steadies them.

        This is the in-out method of Ben-Ameur and Neto (2007).
        """
        first, record = self.first, self.record
        least, bounds = math.inf, list[float]()
        while True:
            outer = self.relax(first.lower, first.upper)
            if outer.point is None:
                return outer
            record.prove(min(outer.bound, record.cost), "root")
            if record.is_over:
                return outer
            bounds.append(outer.bound)
            near = (_ROOT_GAP if first.integer.any() else record.gap / 2) * abs(outer.bound)
            may_stall = least < math.inf or len(bounds) > 20 * _STALL  # feasibility cuts need not raise it
            if least - outer.bound <= near or (may_stall and _has_stalled(bounds, near / 2)):
                return outer
            between = self.inner + _STEP * (outer.point - self.inner)
            before = self.second.estimate(outer.point)
            if not self.second.cut(between):
                return outer
            value = self.second.estimate(between)
            if value < least or self.second.estimate(outer.point) <= before:
                self.inner, least = between, min(least, value)
            if len(bounds) % _ROUNDING == 0 or (len(bounds) == 1 and record.best is None):
                self._round_off(self.inner)

    def cut_near(self, point: Floats) -> None:
        """Where a route is closed, many cuts are tight. A nudge inwards picks one that reaches far."""
        self.second.cut(point + _NUDGE * (self.inner - point))

    def start_from(self, point: Floats) -> None:
        choice = self.ask(point)
        if not choice.tries and choice.bound < self.record.cost:
            self.settle(choice)

    def fence(self, point: Floats, probes: int) -> None:
        """Looks for rounded feasibility cuts that bar a fractional point.

        Such cuts are seldom broken before they are rounded, so they are sought at weaker points nearby.
        """
        first, random = self.first, self.random
        for turn in range(probes):
            draws = random.random(len(point))
            if turn % 2:
                weaker = point * (0.3 + 0.7 * draws)
            else:  # rounded at random, with a lean upwards
                weaker = np.floor(point + np.minimum(draws + point % 1 / 2, 0.999))
            self.second.probe(np.where(first.integer, weaker, point).clip(first.lower, first.upper), random)
        self.second.pool.barriers.round_at(point)

    def ask(self, point: Floats) -> Choice:
        """Cuts at a point whose integers are whole, and its plan if that is the best yet and quick to get."""
        second, record = self.second, self.record
        if (choice := self.known(point)) is not None:
            return choice
        if self.first.integer.any():
            self.cut_near(point)
        if second.estimate(point) < record.cutoff:
            second.cut(point)
        choice = Choice(point, second.estimate(point))
        if choice.bound < record.cost and (not self._has_whole_recourse or record.best is None):
            self.settle(choice, roughly=self._has_whole_recourse)
        if self.is_binary and not record.clock.over:
            self.choices[point.astype(bool).tobytes()] = choice
        return choice

    def known(self, point: Floats) -> Choice | None:
        return self.choices.get(point.astype(bool).tobytes())

    def settle(self, choice: Choice, roughly: bool = False) -> None:
        """Plans every future for the choice. Each try may take longer than the one before."""
        record, tries = self.record, choice.tries
        seconds = max(1.0, record.clock.left * self.second.share_of_one) * 2**tries
        effort = Effort(record.gap / 4 if not tries else 0.0, _FIRST_NODES * 20**tries, seconds)
        if roughly:
            effort = Effort(0.05, 1, seconds)
        choice.tries += not roughly
        choice.bound = max(choice.bound, self.second.plan(choice.point, effort, self._has_whole_recourse))

    def exclude(self, choice: Choice) -> bool:
        """The integer cut: the master must change some binary, and the choice keeps a bound of its own."""
        point = choice.point
        return self.second.pool.barriers.add(
            Planes(np.array([1 - point.sum()]), 2 * point[None, :] - 1), point, True
        )

    def _round_off(self, point: Floats) -> None:
        """A plan early on. Opening too much seldom leaves none."""
        first = self.first
        for lean in (0.5, 0.8, 0.999):
            rounded = np.where(first.integer, np.floor(point + lean), point).clip(first.lower, first.upper)
            estimate = self.second.estimate(rounded)
            if self.record.cutoff <= estimate < math.inf:
                return
            if estimate < math.inf and (choice := self.ask(rounded)).bound < math.inf:
                if not choice.tries and choice.bound < self.record.cutoff and not self._has_rounded:
                    self.settle(choice, roughly=True)
                self._has_rounded = True
                return


def _has_stalled(bounds: list[float], least_gain: float) -> bool:
    return len(bounds) > _STALL and bounds[-1] - bounds[-1 - _STALL] <= least_gain
