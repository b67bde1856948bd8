"""All that comes before the search: the relaxations, a first plan, and the cuts."""

import math
from collections.abc import Callable

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.solver.bounds.relaxation import HUGE
from pdpdsl.solver.bounds.tight import Tight
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.core.mip import MipOptions
from pdpdsl.solver.exact import run_exact
from pdpdsl.solver.incumbent import Plan
from pdpdsl.solver.prover import Prover
from pdpdsl.solver.search.construction import constructed
from pdpdsl.solver.search.context import SearchContext
from pdpdsl.solver.search.first_plan import consolidate, find_first_plan, rounded_plan
from pdpdsl.solver.search.huge_root import HugeRoot, finite_upper
from pdpdsl.solver.search.parts import Parts
from pdpdsl.solver.search.restricted import round_by_sub_mip

_ROUNDING_SHARE, _CUTTING_SHARE, _DIVE_SHARE = 0.8, 0.25, 0.1  # of the time that is left
_FIRST_TRY = 2.0  # seconds for the simplex method on the tight formulation, before other ways are tried
_ROUGH = 0.02  # in a rough point, an integer this near to whole is whole
_MANY_IN_DOUBT = 300  # routes: with more, no tree would finish
_LOOSE = 0.02  # a relaxation with a wider gap needs the tight formulation more than it needs cuts
_TIGHT_SHARES = (0.03, 0.35)
_ENOUGH = 0.7  # of the gap: once the tight formulation has closed this, cuts on the plain one add nothing


class Root:
    def __init__(
        self, context: SearchContext, parts: Parts, prover: Prover | None, note: Callable[[Plan | None], None]
    ) -> None:
        """`note` is told of the plans that are found."""
        self._context, self._incumbent, self._parts = context, context.incumbent, parts
        self._prover, self._note = prover, note
        self._tight: Tight | None = None
        self._huge: HugeRoot | None = None
        self.first_bound = -math.inf

    def find_plan(self, clock: Clock, seed: int, workers: int = 1) -> None:
        incumbent, relaxation, prover = self._incumbent, self._context.relaxation, self._prover
        incumbent.stage, stopwatch = "reformulation", Clock()
        if self._parts.reformulation and len(incumbent.problem.cost) <= 2 * HUGE:
            found = Tight(incumbent)
            self._tight = found if found.is_stronger else None
        tight = self._tight
        if prover is not None and not prover.is_started:
            chosen = tight.incumbent if tight is not None and tight.is_slim else incumbent
            prover.start(chosen, chosen.problem)
        if tight is not None and tight.is_slim:
            self._solve_tight(tight, _briefly(clock, _FIRST_TRY + stopwatch.elapsed), clock)
        if clock.over:
            return
        incumbent.stage = "relaxation"
        is_huge = len(incumbent.problem.cost) > HUGE and (tight is None or tight.value == -math.inf)
        if is_huge and (upper := finite_upper(self._context)) is not None:
            self._huge = HugeRoot(self._context, upper, workers)
            self._note(self._huge.find_plan(clock))
            self.first_bound = self._huge.bound
            if incumbent.best is not None:
                return
        if relaxation.solve(clock) is Termination.SOLVED:
            self.first_bound = relaxation.value
            self._note(find_first_plan(self._context, clock, seed))
        elif prover is None:  # HiGHS tells infeasible from unbounded
            run_exact(incumbent, incumbent.problem, clock, MipOptions())

    def improve(self, clock: Clock, seed: int) -> None:
        incumbent, context = self._incumbent, self._context
        if incumbent.best is None or self.first_bound == -math.inf:
            return
        if self._huge is not None:
            self._note(self._huge.improve(clock, self._parts.cuts))
            self._huge = None
            if self._gap >= _LOOSE:
                self._try_tight(clock)
            return
        incumbent.stage = "rounding"
        if not self._is_closed:
            for plan in consolidate(context, clock.share(_ROUNDING_SHARE)):
                self._note(plan)
        if not self._is_closed and self._parts.cuts:
            opening = context.relaxation.price_rows(clock.share(_CUTTING_SHARE))
            if opening is not None:
                self._note(context.evaluator.repaired(opening > 0.5, opening > 0.01, clock))
        if self._gap >= _LOOSE:
            self._try_tight(clock)
        if not self._is_closed and self._parts.cuts:
            self._cut(clock)
        if self._gap < _LOOSE and not clock.endless and self._tight is not None and self._tight.is_whole:
            self._try_tight(clock)
        incumbent.stage = "rounding"
        if self._parts.sub_mips and not clock.over and len(incumbent.problem.cost) <= HUGE:
            if context.reformulates:
                self._note(round_by_sub_mip(context, clock.share(_DIVE_SHARE), seed))
            elif not context.switches.plain[incumbent.problem.routes].all():  # or else the pivots do better
                self._note(context.relaxation.dive(clock.share(_DIVE_SHARE)))

    @property
    def _gap(self) -> float:
        return (self._incumbent.cost - self._incumbent.bound) / max(abs(self._incumbent.cost), 1e-300)

    @property
    def _is_closed(self) -> bool:
        value = -math.inf if self._tight is None else self._tight.value
        return value - self.first_bound > _ENOUGH * (self._incumbent.cost - self.first_bound)

    def _try_tight(self, clock: Clock) -> None:
        """By the simplex method if that is quick, else roughly, and then by the simplex method again."""
        tight, incumbent, context = self._tight, self._incumbent, self._context
        if tight is None or tight.is_tried or clock.over:
            return
        share, before = float(np.clip(5 * self._gap, *_TIGHT_SHARES)), incumbent.bound
        incumbent.stage = "tight relaxation"
        if not tight.is_slim and len(tight.incumbent.problem.cost):  # this builds it, before the trial starts
            self._solve_tight(tight, _briefly(clock.share(share), _FIRST_TRY), clock)
        if not tight.is_tried and tight.estimate(clock.share(share)):
            if (point := self._follow(tight, before, is_rough=True)) is not None:
                self._note(constructed(context, point, clock))
            if point is None or np.count_nonzero(point[context.problem.routes] % 1) > _MANY_IN_DOUBT:
                return
        self._solve_tight(tight, clock.share(float(np.clip(5 * self._gap, *_TIGHT_SHARES))), clock)

    def _solve_tight(self, tight: Tight, patience: Clock, clock: Clock) -> None:
        incumbent = self._incumbent
        incumbent.stage, before, known = "tight relaxation", incumbent.bound, incumbent.best
        if not tight.relax(patience):
            return
        is_followed = self._follow(tight, before) is not None
        if self._parts.tree:
            incumbent.stage = "branching"
            tight.branch(clock)
        if is_followed and not clock.over:
            rounded_plan(self._context, clock)
        if incumbent.best is not known:
            self._note(incumbent.best)

    def _follow(self, tight: Tight, before: float, is_rough: bool = False) -> Floats | None:
        """Has the search and HiGHS take up the tight formulation, if it is the strongest. Gives its point."""
        context, incumbent = self._context, self._incumbent
        if self._prover is not None and not incumbent.clock.over:
            self._prover.consider(tight.incumbent, tight.incumbent.problem, tight.value, before)
        if tight.value < context.relaxation.best_value:
            return None
        point, reduced = tight.opinion()
        if is_rough:
            whole = context.problem.integer & (np.abs(point - point.round()) < _ROUGH)
            point = np.where(whole, point.round(), point)
            point[context.switches.cut_off(whole & (point == 0))] = 0
        context.relaxation.follow(tight.value, point, reduced)
        plain = max(self.first_bound, context.relaxation.value)
        context.reformulates |= plain == -math.inf or tight.value - plain > 0.1 * (
            incumbent.cost - tight.value
        )
        return point

    def _cut(self, clock: Clock) -> None:
        incumbent, relaxation = self._incumbent, self._context.relaxation
        incumbent.stage, before = "cuts", incumbent.bound
        relaxation.tighten(clock.share(_CUTTING_SHARE))
        if self._prover is not None and len(relaxation.cuts) and not clock.over:
            self._prover.consider(incumbent, relaxation.problem_with_cuts(), relaxation.value, before)


def _briefly(clock: Clock, seconds: float) -> Clock:
    """A run that must repeat cannot go by seconds."""
    return clock if clock.endless else clock.within(seconds)
