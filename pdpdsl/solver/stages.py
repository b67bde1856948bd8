"""Solves a problem whose numbers do not suit a solver, in stages whose numbers do.

A driver sees one stage at a time. Its plans are checked, and its bounds judged, in the problem's own numbers.
"""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.base.settings import Driver, Preset, SolverSettings
from pdpdsl.solver.conflict.rays import endless_direction
from pdpdsl.solver.core import costs
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.magnitudes import extremes
from pdpdsl.solver.core.mip import overwhelms
from pdpdsl.solver.core.problem import Problem, ScalingFault, Solution, Status
from pdpdsl.solver.core.scaling import Scaled, Units, safe_part, scaled
from pdpdsl.solver.core.verify import RESIDUE, TOLERANCE, is_plan
from pdpdsl.solver.dispatch import run_driver
from pdpdsl.solver.exact import second_opinion
from pdpdsl.solver.incumbent import Incumbent, Plan
from pdpdsl.solver.search.parts import Parts

_MOST_STAGES = 8  # in one choice of units
_PRECISION = 1e-7  # of a cost: what is left of a proof where the numbers are far apart
_COARSE = 2.0**21  # beside such a cost, rounding takes more than its usual share of a bound
_TIE_BREAK_SECONDS = 3.0
_LAST_MOMENT = 0.05  # seconds: a driver that ends so near its limit has not given up


def start_driver(
    incumbent: Incumbent, settings: SolverSettings, parts: Parts, starts: Sequence[Floats]
) -> None:
    problem = incumbent.problem
    if _contradicts_itself(problem):
        incumbent.declare(Status.INFEASIBLE)
        return
    if not len(problem.cost):
        incumbent.offer(np.zeros(0))
    # Weak, but there before any LP is solved.
    incumbent.prove(
        float(np.sum(problem.cost * costs.cheapest_ends(problem))) + problem.offset, "column bounds"
    )
    for start in starts:
        incumbent.offer(start)
    if not incumbent.settled:
        run_driver(incumbent, settings, parts)


def ran_out(incumbent: Incumbent, settings: SolverSettings, clock: Clock) -> bool:
    """Whether time or iterations ended the run, or leave nothing for another."""
    searches = settings.driver is not Driver.EXACT and len(incumbent.problem.routes) > 0
    counts = settings.iterations is not None or settings.preset is Preset.PAPER
    return clock.left < _LAST_MOMENT or (searches and counts and not incumbent.settled)


@dataclass(eq=False)
class _Stage:
    incumbent: Incumbent
    view: Scaled
    money: float  # what one unit of the stage's objective is worth
    constant: float | None  # added to its bound, gives one for the whole; None if it proves nothing
    blur: float  # by how much its bound may be too high
    seen: Plan | None = None


class Stages:
    def __init__(self, problem: Problem, settings: SolverSettings, clock: Clock, parts: Parts) -> None:
        self._whole = Incumbent(problem, settings.gap, clock)
        self._whole.driver, self._whole.precision = driver_name(settings), _PRECISION
        self._settings, self._clock, self._parts = settings, clock, parts
        self._stages: list[_Stage] = []
        self._clashing: ScalingFault | None = None
        self._residue = RESIDUE  # in the smallest unit so far, lest a coarser view overlook a tiny amount
        self._lock = threading.Lock()

    def follow(self, incumbent: Incumbent) -> None:
        """Go on from a run on the problem as it stands."""
        ones = np.ones(len(incumbent.problem.cost))
        self._stages.append(_Stage(incumbent, Scaled(incumbent.problem, ones, ones), 1.0, 0.0, 0.0))
        self._collect()

    def run(self, starts: Sequence[Floats]) -> None:
        whole, choices, suspect = self._whole, [Units.OF_REQUIREMENTS], None
        without_plan: list[Scaled] = []  # the views that are said to be infeasible
        for choice in choices:
            view = scaled(whole.problem, choice=choice)
            self._residue = min(self._residue, RESIDUE * view.units.min(initial=1))
            suspect = suspect or view.clashing
            if view.is_wild:  # to blame even if the time runs out
                self._clashing = self._clashing or suspect
            if len(choices) == 1 and overwhelms(view.problem):  # the last resort, since it proves nothing
                choices += [Units.OF_LIMITS, Units.AS_GIVEN, choice]
                continue
            last = self._solve_in(view, starts, with_bounds=choice is not Units.AS_GIVEN)
            if last.verdict is Status.INFEASIBLE and view.proves and not whole.settled:
                without_plan.append(view)
                agrees = choice is Units.AS_GIVEN and len(without_plan) > 1
                if (agrees and not all(one.is_wild for one in without_plan)) or self._surely_has_no_plan(
                    view
                ):
                    whole.declare(Status.INFEASIBLE)
            if whole.settled or self._ran_out(last):
                return
            if len(choices) == 1:
                fits = last.best is not None and not last.verdict and self._fits(view, last.best)
                choices += [Units.OF_LIMITS] * (view.lost_limits and not fits)
                choices += [Units.NO_LARGER] * bool((view.units > 1).any())
                choices += [Units.AS_GIVEN] * (view.clashing is not None)
        self._clashing = self._clashing or suspect or ScalingFault()

    def solution(self) -> Solution:
        self._collect()
        solution = self._whole.solution()
        is_open = solution.status in (Status.FEASIBLE, Status.NO_PLAN)
        return replace(solution, clashing=self._clashing if is_open else None)

    @property
    def stage(self) -> str:
        return self._whole.stage

    def _solve_in(self, view: Scaled, starts: Sequence[Floats], with_bounds: bool) -> Incumbent:
        """Gives the last stage that was to prove something."""
        whole, gap = self._whole, self._settings.gap
        cap, tried = costs.first_cap(view.problem, self._clock.share(0.5)), set[tuple[float, float]]()
        while (cap, gap) not in tried and len(tried) < _MOST_STAGES:
            tried.add((cap, gap))
            problem = costs.capped(view.problem, cap)
            constant = problem.offset if with_bounds else None
            stage = self._stage(view, replace(problem, offset=0.0), gap, self._clock, constant)
            incumbent = self._run(stage, starts)
            if incumbent.verdict is Status.INFEASIBLE:  # no cost changes that
                return incumbent
            if incumbent.verdict is Status.UNBOUNDED and self._is_endless(view):
                whole.declare(Status.UNBOUNDED)
            if whole.settled or self._ran_out(incumbent):
                break
            if incumbent.best is None or incumbent.verdict:
                cap = math.inf
            elif (paid := costs.dearest_paid(view.problem, incumbent.best.values)) > cap:  # too low to deter
                cap = min(cap * costs.DETERRENT, 4 * paid)
            elif (
                gap > 0
                and incumbent.settled
                and abs(whole.cost) < (size := abs(incumbent.cost) * stage.money)
            ):
                # The constant cancels a part of the cost, so the gap is relative to less.
                gap = 0.9 * gap * abs(whole.cost) / size if gap == whole.gap else 0
            elif paid and extremes(problem.cost)[1] > 4 * paid:  # the solver may need those digits
                cap = 4 * paid
        if costs.is_wide(problem.cost) and not (whole.settled or self._ran_out(incumbent)):
            sizes = np.abs(problem.cost)
            self._clashing = ScalingFault(
                costs=tuple(int(np.argmax(sizes == end)) for end in extremes(sizes))
            )
        if whole.best is not None and not whole.verdict and incumbent.settled and not self._clock.over:
            self._optimise_the_rest(view, problem, whole.best.values)
        return incumbent

    def _ran_out(self, incumbent: Incumbent) -> bool:
        return ran_out(incumbent, self._settings, self._clock)

    def _surely_has_no_plan(self, view: Scaled) -> bool:
        """A badly scaled view that is said to have none is believed only if its safe part has none."""
        if view.clashing is None:
            return True
        part = replace(safe_part(view.problem), cost=np.zeros(len(view.units)), offset=0.0)
        trial = Incumbent(part, 0.0, self._clock.share(0.5))
        start_driver(trial, replace(self._settings, driver=Driver.EXACT), self._parts, ())
        return trial.verdict is Status.INFEASIBLE

    def _is_endless(self, view: Scaled) -> bool:
        """A stage may lack a limit, or a cost, that would stop it."""
        problem = self._whole.problem
        direction = endless_direction(view.problem, self._clock)
        if direction is None:
            return False
        limits = problem.lower, problem.upper, problem.row_lower, problem.row_upper
        lower, upper, row_lower, row_upper = (np.where(np.isfinite(side), 0, side) for side in limits)
        steps = replace(problem, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)
        return is_plan(
            replace(steps, integer=np.zeros_like(problem.integer)), direction * view.units, residue=0
        )

    def _optimise_the_rest(self, view: Scaled, problem: Problem, plan: Floats) -> None:
        """A huge penalty that must be paid puts any freight within the gap, but freight is still money."""
        rest, clock = costs.narrowed_gulf(problem, plan / view.units), self._clock
        if rest is None:
            return
        if problem.integer[rest.cost != problem.cost].any() and not clock.endless:
            clock = clock.within(max(_TIE_BREAK_SECONDS, clock.elapsed))  # the rest only breaks ties
        stage = self._stage(view, rest, self._settings.gap, clock, None)
        stage.incumbent.least_difference += 1e-9 * abs(stage.incumbent.problem.offset)
        best = self._run(stage, ()).best
        if best is not None and self._fits(view, best):
            cost, values = self._whole.problem.cost, best.values * view.units
            # The sum of all costs has too few digits to show the gain.
            if cost @ (values - plan) <= 1e-13 * np.abs(cost * values).sum():
                self._whole.keep(values, is_better=True)

    def _stage(
        self, view: Scaled, problem: Problem, gap: float, clock: Clock, constant: float | None
    ) -> _Stage:
        money = costs.money_unit(problem.cost)
        incumbent = Incumbent(
            replace(problem, cost=problem.cost / money, offset=problem.offset / money), gap, clock
        )
        incumbent.driver = driver_name(self._settings)
        if extremes(incumbent.problem.cost)[1] > _COARSE:
            incumbent.precision = _PRECISION / 2
        if constant is not None:  # where costs are faint, what is nothing to the stage may be much
            resolution = min(money, 16 * extremes(problem.cost)[0])
            self._whole.least_difference = incumbent.least_difference * resolution
        blur = costs.blur(incumbent.problem, view.amounts, None)
        return _Stage(incumbent, view, money, constant if view.proves else None, blur)

    def _run(self, stage: _Stage, starts: Sequence[Floats]) -> Incumbent:
        incumbent, view = stage.incumbent, stage.view
        with self._lock:
            self._stages.append(stage)
        known = [] if self._whole.best is None else [self._whole.best.values]
        start_driver(
            incumbent, self._settings, self._parts, [plan / view.units for plan in (*known, *starts)]
        )
        if incumbent.settled and stage.constant is not None:
            second_opinion(incumbent, self._clock, in_full=view.clashing is not None)
        incumbent.clock.stop()
        self._collect()
        return incumbent

    def _collect(self) -> None:
        """Take over what the latest stage has found."""
        with self._lock:
            if not self._stages:
                return
            whole, stage = self._whole, self._stages[-1]
            incumbent, best = stage.incumbent, stage.incumbent.best
            if best is not None and best is not stage.seen:
                stage.seen, stage.blur = best, costs.blur(incumbent.problem, stage.view.amounts, best.values)
                if self._fits(stage.view, best):
                    whole.keep(best.values * stage.view.units)
            if stage.constant is not None:
                bound = incumbent.bound  # its last digits matter where the constant cancels the rest
                bound -= stage.blur + 1e-15 * abs(bound)
                whole.revise(bound * stage.money + stage.constant, f"stage {len(self._stages)}")
                whole.driver = incumbent.driver
            whole.stage = incumbent.stage
            whole.iterations = sum(one.incumbent.iterations for one in self._stages)

    def _fits(self, view: Scaled, plan: Plan) -> bool:
        return is_plan(self._whole.problem, plan.values * view.units, TOLERANCE, self._residue)


def driver_name(settings: SolverSettings) -> str:
    """`auto` starts as `exact`, and says so itself if the search takes over."""
    return (Driver.EXACT if settings.driver is Driver.AUTO else settings.driver).value


def _contradicts_itself(problem: Problem) -> bool:
    """Limits that cross or that no number meets, and rows without columns that are false."""
    lower = np.concatenate([problem.lower, problem.row_lower])
    upper = np.concatenate([problem.upper, problem.row_upper])
    empty = np.diff(problem.matrix.indptr) == 0
    false = empty & ((problem.row_lower > 1e-6) | (problem.row_upper < -1e-6))
    return bool(false.any() or ((lower > upper + 1e-6) | (lower == np.inf) | (upper == -np.inf)).any())
