"""Branch and bound over the integers that switch flows on, on one warm LP.

A tight formulation leaves few of them in doubt. Its proof takes some dozens of nodes, where HiGHS would
spend far longer on cuts and heuristics at the root.
"""

import heapq
import math
from dataclasses import dataclass, field, replace

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.solver.bounds.pseudocosts import DOWN, UP, Pseudocosts
from pdpdsl.solver.bounds.sifting import SiftedLp
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.core.mip import MipHooks, MipOptions, solve_mip
from pdpdsl.solver.core.reshape import free_part
from pdpdsl.solver.incumbent import Incumbent
from pdpdsl.solver.reformulation.gates import switching_integers

_WHOLE = 1e-6
_RATHER_UP = 0.3  # opening too much seldom leaves no plan
_NEAREST = 0.25  # the share of the other integers that may move in a first attempt at a plan
_NODES = 200
_FIRST_NODES = 20


@dataclass(frozen=True, order=True)
class _Node:
    bound: float
    # From the root down: the column, the direction and the value that it had.
    branches: tuple[tuple[int, int, float], ...] = field(compare=False)
    is_leaf: bool = field(default=False, compare=False)  # its switches were whole, and a plan was sought


class BranchAndBound:
    def __init__(self, incumbent: Incumbent, lp: SiftedLp, base: float = 0.0) -> None:
        """The LP is the relaxation of the incumbent's problem, and has been solved.

        `base` is the objective's constant, which does not widen the gap.
        """
        self._incumbent, self._lp, self._problem = incumbent, lp, incumbent.problem
        width = len(self._problem.cost)
        self._switches = switching_integers(self._problem)
        self._root = (lp.value, lp.point, lp.reduced)
        self._open: list[_Node] = []
        self._next: _Node | None = _Node(lp.value, ())
        self._closed = math.inf  # the least bound of what has been given up
        charges = np.abs(self._problem.cost[self._switches])
        self._pseudocosts = Pseudocosts(self._problem.cost, charges.mean() if len(charges) else 0.0)
        self.nodes = 0
        self._doubts = (0, width)  # the switches that are not whole: at the root, and the fewest since
        self._base = base

    @property
    def bound(self) -> float:
        waiting = [node.bound for node in (self._next, *self._open[:1]) if node is not None]
        return min([self._closed, *waiting])

    @property
    def is_done(self) -> bool:
        return self._next is None and not self._open

    @property
    def is_lost(self) -> bool:
        """Each branch of the first dive has put another switch in doubt, as in a knapsack."""
        first, latest = self._doubts
        return self.nodes >= _FIRST_NODES and latest > max(_FIRST_NODES, first / 2)

    def step(self, clock: Clock) -> None:
        node = self._next = self._next or heapq.heappop(self._open)
        if node.bound >= self._cutoff:
            self._close(node.bound)
        else:
            self._visit(node, clock)
        self._incumbent.prove(min(self.bound, self._incumbent.cost), "tree")

    @property
    def _cutoff(self) -> float:
        cost = self._incumbent.cost
        return (
            cost - (0.98 * self._incumbent.gap + 1e-10) * min(abs(cost), abs(cost - self._base))
            if cost < math.inf
            else cost
        )

    def _close(self, bound: float) -> None:
        self._closed, self._next = min(self._closed, bound), None

    def _visit(self, node: _Node, clock: Clock) -> None:
        lp = self._lp
        lower, upper = self._worth_trying(self._problem.lower, self._problem.upper, *self._root)
        for column, direction, value in node.branches:
            if direction == UP:
                lower[column] = max(lower[column], math.ceil(value))
            else:
                upper[column] = min(upper[column], math.floor(value))
        if (lower > upper).any():
            return self._close(math.inf)
        lp.set_bounds(lower, upper)
        termination = lp.solve(clock, self._cutoff)
        if termination is Termination.STOPPED:
            return None
        self.nodes += 1
        if termination is not Termination.SOLVED:
            return self._close(math.inf if termination is Termination.INFEASIBLE else node.bound)
        self._learn(node, lp.value)
        node = replace(node, bound=max(node.bound, lp.value))
        if node.bound >= self._cutoff:
            return self._close(node.bound)
        doubtful = np.flatnonzero(self._switches & (np.abs(lp.point - lp.point.round()) > _WHOLE))
        self._doubts = (self._doubts[0] or len(doubtful), min(self._doubts[1], len(doubtful)))
        if not len(doubtful):
            return self._finish(node, clock)
        column = int(doubtful[self._pseudocosts.scores(doubtful, lp.point).argmax()])
        value = float(lp.point[column])
        down, up = (_Node(node.bound, (*node.branches, (column, way, value))) for way in (DOWN, UP))
        self._next, other = (up, down) if value % 1 > _RATHER_UP else (down, up)
        heapq.heappush(self._open, other)
        if self._cutoff < math.inf and node.bound > self.bound + 0.5 * (self._cutoff - self.bound):
            heapq.heappush(self._open, self._next)
            self._next = None
        return None

    def _worth_trying(
        self, lower: Floats, upper: Floats, value: float, point: Floats, reduced: Floats
    ) -> tuple[Floats, Floats]:
        """Reduced cost fixing: the bounds within which the integers can still beat the best plan."""
        lower, upper = lower.copy(), upper.copy()
        if (cutoff := self._cutoff) < math.inf:
            self._closed = min(self._closed, cutoff)
            dear = np.flatnonzero(self._problem.integer & (np.abs(reduced) > 1e-6))
            steps = np.floor(max(0.0, cutoff - value) / np.abs(reduced[dear]) + 1e-6)
            at, rising = point[dear].round(), reduced[dear] > 0
            upper[dear] = np.minimum(upper[dear], np.where(rising, at + steps, np.inf))
            lower[dear] = np.maximum(lower[dear], np.where(rising, -np.inf, at - steps))
        return lower, upper

    def _learn(self, node: _Node, value: float) -> None:
        if node.branches and not node.is_leaf:
            column, direction, was = node.branches[-1]
            moved = 1 - was % 1 if direction == UP else was % 1
            gain = max(0.0, min(value, self._cutoff) - node.bound)
            self._pseudocosts.learn(direction, column, gain / moved)

    def _finish(self, node: _Node, clock: Clock) -> None:
        """The switches are whole. HiGHS settles the other integers, such as assignments."""
        lp, integer = self._lp, self._problem.integer
        if lp.is_true:
            self._incumbent.offer(
                lp.point, mend=(np.abs(lp.point - lp.point.round())[integer] <= _WHOLE).all()
            )
        if node.bound >= self._cutoff:
            return self._close(node.bound)
        lower, upper = self._worth_trying(lp.lower, lp.upper, lp.value, lp.point, lp.reduced)
        if node.is_leaf:
            bound = self._hand_over(lower, upper, clock, _NODES if clock.endless else None)
            return self._close(max(node.bound, bound))
        # First a quick plan with these switches. The proof can wait until no other node is as hopeful.
        held = self._switches.copy()
        if (others := integer & ~held).any():
            held |= others & (np.abs(lp.reduced) > np.quantile(np.abs(lp.reduced[others]), _NEAREST) + 1e-6)
        lower[held] = upper[held] = lp.point[held].round()
        self._hand_over(lower, upper, clock, _NODES)
        heapq.heappush(self._open, replace(node, is_leaf=True))
        self._next = None
        return None

    def _hand_over(self, lower: Floats, upper: Floats, clock: Clock, nodes: int | None) -> float:
        """Gives HiGHS's bound."""
        incumbent, clock = self._incumbent, clock.within()
        part = free_part(replace(self._problem, lower=lower, upper=upper))
        if not len(part.columns):
            return -math.inf if incumbent.offer(part.fixed_values) is None else part.problem.offset

        def stop_at_cutoff(bound: float) -> None:
            if bound >= self._cutoff:
                clock.stop()

        hooks = MipHooks(lambda plan: incumbent.offer(part.whole(plan)), stop_at_cutoff)
        outcome = solve_mip(
            part.problem, clock, MipOptions(incumbent.gap / 4, nodes=nodes, light=True), None, hooks
        )
        if outcome.plan is not None:
            incumbent.offer(part.whole(outcome.plan))
        return outcome.bound
