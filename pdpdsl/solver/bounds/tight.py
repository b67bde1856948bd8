"""The tight formulation in a solve: built when it is first needed, relaxed, and branched on."""

from functools import cached_property

import numpy as np

from pdpdsl.base.arrays import Floats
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


class Tight:
    def __init__(self, incumbent: Incumbent) -> None:
        self._original, self._reformulator = incumbent, Reformulator(incumbent.problem)
        self.is_whole = self._reformulator.is_whole
        # No larger than the problem itself, as with sites in one echelon, and so never the slower.
        self.is_slim = self.is_whole and self._reformulator.parts <= len(incumbent.problem.cost)
        self.is_stronger = self._reformulator.is_stronger
        self.is_tried = False  # to the end, whatever that was
        self.value = -np.inf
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
        if termination is Termination.SOLVED and lp.is_true:
            self.value = lp.value
            self.incumbent.prove(lp.value, "relaxation")
        return self.value > -np.inf

    def opinion(self) -> tuple[Floats, Floats]:
        """The LP's point and its reduced costs, over the original's columns. Fixed ones cost infinity."""
        origins, point = self._reformulation.origins, self._reformulation.restored(self._lp.point)
        reduced = np.full(len(point), np.inf)
        reduced[origins[origins >= 0]] = self._lp.reduced[origins >= 0]
        return point, reduced

    def branch(self, clock: Clock) -> None:
        incumbent, tree = (
            self.incumbent,
            BranchAndBound(self.incumbent, self._lp, self._original.problem.offset),
        )
        if clock.endless:
            while not (tree.is_done or clock.over) and tree.nodes < _TREE_NODES:
                tree.step(clock)
            return
        clock, trial = clock.share(_TREE_SHARE), max(_TREE_TRIAL, self._seconds)
        while not (tree.is_done or clock.over):
            tree.step(clock)
            if tree.is_lost:
                return
            gained = (tree.bound - self.value) / max(incumbent.cost - self.value, 1e-300)
            if clock.elapsed > trial + gained * (clock.elapsed + clock.left):
                return

    @cached_property
    def _reformulation(self) -> Reformulation:
        return self._reformulator.build()

    @cached_property
    def _lp(self) -> SiftedLp:
        return SiftedLp(self.incumbent.problem)
