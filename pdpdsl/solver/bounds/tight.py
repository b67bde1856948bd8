"""The tight formulation in a solve: built when it is first needed, relaxed, and branched on."""

from functools import cached_property

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.solver.bounds.first_order import FirstOrderLp
from pdpdsl.solver.bounds.lagrangian import bound_from_prices
from pdpdsl.solver.bounds.propagation import implied_upper
from pdpdsl.solver.bounds.sifting import SiftedLp
from pdpdsl.solver.bounds.tree import BranchAndBound
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.incumbent import Incumbent
from pdpdsl.solver.reformulation.formulations import Reformulator
from pdpdsl.solver.reformulation.incumbent import ReformulatedIncumbent
from pdpdsl.solver.reformulation.substitution import Reformulation

_TREE_SHARE = 0.4  # of the time that is left: the tree goes on while it keeps the pace for a proof in that
_TREE_TRIAL = 1.5  # seconds
_TREE_NODES = 60  # in a run that must repeat
_STEPS, _MOST_ROUNDS = 120, 25  # of the first-order method
_NEAR = 1e-4  # how near its cost must come to its bound


class Tight:
    def __init__(self, incumbent: Incumbent) -> None:
        self._original, self._reformulator = incumbent, Reformulator(incumbent.problem)
        self.is_whole = self._reformulator.is_whole
        # No larger than the problem itself, as with sites in one echelon, and so never the slower.
        self.is_slim = self.is_whole and self._reformulator.parts <= len(incumbent.problem.cost)
        self.is_stronger = self._reformulator.is_stronger
        self.is_tried = False  # its LP, to the end, whatever that was
        self.value = -np.inf
        self._opinion = (np.zeros(0), np.zeros(0))
        self._seconds = 0.0

    @cached_property
    def incumbent(self) -> Incumbent:
        return ReformulatedIncumbent(self._original, self._reformulation)

    def relax(self, clock: Clock) -> bool:
        """Whether this call has found the relaxation's optimum. A later one goes on where it stopped."""
        if self.is_tried or clock.over:
            return False
        if not len(self.incumbent.problem.cost):
            self.is_tried = True
            return False
        lp, stopwatch = self._lp, Clock()
        termination = lp.solve(clock)
        self._seconds += stopwatch.elapsed
        self.is_tried = termination is not Termination.STOPPED
        is_solved = termination is Termination.SOLVED and lp.is_true
        if is_solved:
            self._found(lp.value, lp.point, lp.reduced)
        return is_solved

    def estimate(self, clock: Clock) -> bool:
        """A bound and a rough point, for an LP that the simplex method is slow on. Whether it has them."""
        problem = self.incumbent.problem
        upper = implied_upper(problem)
        if self.is_tried or not (np.isfinite(upper).all() and np.isfinite(problem.lower).all()):
            return False
        lp, before = FirstOrderLp(problem, upper), self.value
        for _ in range(_MOST_ROUNDS):
            if clock.over:
                break
            lp.advance(_STEPS, 1)
            bound, reduced = bound_from_prices(problem, upper, lp.prices)
            if bound > self.value:
                self._found(bound, lp.point, reduced)
            cost = float(problem.cost @ lp.point)
            if abs(cost + problem.offset - bound) <= _NEAR * abs(cost):
                break
        return self.value > before

    def opinion(self) -> tuple[Floats, Floats]:
        """The point and its reduced costs, over the original's columns. Fixed ones cost infinity."""
        origins, point = self._reformulation.origins, self._reformulation.restored(self._opinion[0])
        reduced = np.full(len(point), np.inf)
        reduced[origins[origins >= 0]] = self._opinion[1][origins >= 0]
        return point, reduced

    def branch(self, clock: Clock) -> None:
        """Once `relax` has succeeded."""
        incumbent = self.incumbent
        tree = BranchAndBound(incumbent, self._lp, self._original.problem.offset)
        if clock.endless:
            while not (tree.is_done or clock.over) and tree.nodes < _TREE_NODES:
                tree.step(clock)
            return
        clock, trial = clock.share(_TREE_SHARE), max(_TREE_TRIAL, self._seconds)
        while not (tree.is_done or tree.is_lost or clock.over):
            tree.step(clock)
            gained = (tree.bound - self.value) / max(incumbent.cost - self.value, 1e-300)
            if clock.elapsed > trial + gained * (clock.elapsed + clock.left):
                return

    def _found(self, bound: float, point: Floats, reduced: Floats) -> None:
        self.value, self._opinion = max(bound, self.value), (point, reduced)
        self.incumbent.prove(bound, "relaxation")

    @cached_property
    def _reformulation(self) -> Reformulation:
        return self._reformulator.build()

    @cached_property
    def _lp(self) -> SiftedLp:
        return SiftedLp(self.incumbent.problem)
