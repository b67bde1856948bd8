"""One run of HiGHS's branch and bound. What it returns is a claim: `verify` has the last word on plans."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import highspy
import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import (
    SMALLEST_COEFFICIENT,
    Termination,
    configure,
    cost_scale,
    load,
    run,
    skipped_rules,
)
from pdpdsl.solver.core.magnitudes import bits, extremes, ranges
from pdpdsl.solver.core.problem import Problem

_Event = highspy.highs.HighsCallbackEvent
_REFUSED = 1e15
_PROBING = 1 << 15  # its bit among the rules of presolve


@dataclass(frozen=True)
class MipOptions:
    gap: float = 0.0
    seed: int = 0
    threads: int = 1
    nodes: int | None = None
    plans: int | None = None  # stop after finding so many
    presolve: bool = True
    strict: bool = False  # the tightest integrality tolerance, for when flows leak through a big M
    light: bool = False  # for the many small sub-MIPs: no restarts, and none of HiGHS's own sub-MIPs


@dataclass(frozen=True)
class MipHooks:
    """How a run talks to the rest of the search while it lasts."""

    on_plan: Callable[[Floats], object] = lambda plan: None
    on_bound: Callable[[float], object] = lambda bound: None
    news: Callable[[], Floats | None] = lambda: None  # a better plan found elsewhere


@dataclass(frozen=True, eq=False)
class MipOutcome:
    termination: Termination
    plan: Floats | None
    bound: float


def solve_mip(
    problem: Problem,
    clock: Clock,
    options: MipOptions,
    start: Floats | None = None,
    hooks: MipHooks | None = None,
) -> MipOutcome:
    """Minimize a problem that has at least one column."""
    if overwhelms(problem):
        return MipOutcome(Termination.FAILED, None, -math.inf)
    scale = cost_scale(problem.cost)
    highs = load(problem, integers=True, scale=scale)
    _apply(highs, options)
    if _has_counts(problem):
        configure(highs, presolve_rule_off=_PROBING | skipped_rules(problem))
    branches = bool(problem.integer.any())
    if start is not None and branches:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    _listen(highs, clock, hooks, scale, branches)
    termination = run(highs, clock, options.threads)

    info = highs.getInfo()
    has_plan = info.valid and info.primal_solution_status == int(highspy.kSolutionStatusFeasible)
    plan = np.array(highs.getSolution().col_value) if has_plan else None
    bound = -math.inf
    if termination is Termination.INFEASIBLE:
        bound = math.inf
    elif termination is Termination.SOLVED and not branches:
        bound = info.objective_function_value / scale
    elif termination in (Termination.SOLVED, Termination.STOPPED) and branches and info.valid:
        bound = info.mip_dual_bound / scale if math.isfinite(info.mip_dual_bound) else -math.inf
    return MipOutcome(termination, plan, bound)


def overwhelms(problem: Problem) -> bool:
    """Whether HiGHS 1.16's branch and bound may meet a coefficient of 1e15.

    Its LP then stays empty, whatever the options say, and the run ends in a false verdict or a segmentation
    fault. Presolve can make such a coefficient, since it brings a row's largest real one near 1.
    """
    matrix = problem.matrix
    smallest, largest = extremes(matrix.data)
    if not problem.integer.any() or largest < _REFUSED * min(1, smallest / 2):
        return False
    rows, sizes, is_real = matrix.tocoo().row, bits(matrix.data), ~problem.integer[matrix.indices]
    is_real &= np.abs(matrix.data) > SMALLEST_COEFFICIENT
    most, most_real = (ranges(rows[kept], sizes[kept], matrix.shape[0])[1] for kept in (..., is_real))
    return largest >= _REFUSED or bool((most - most_real + 1 >= math.log2(_REFUSED)).any())


def _has_counts(problem: Problem) -> bool:
    """Whole numbers above 1, or real columns that an equation may tie to whole ones.

    With these, the probing in HiGHS 1.16 can cut off the optimum, as in lot sizing in whole pallets.
    """
    if (problem.upper - problem.lower > 1)[problem.integer].any():
        return True
    equations = abs(problem.matrix[np.flatnonzero(problem.row_lower == problem.row_upper)])
    whole, real = (equations @ kind.astype(float) > 0 for kind in (problem.integer, ~problem.integer))
    return bool((whole & real).any())


def _apply(highs: highspy.Highs, options: MipOptions) -> None:
    configure(highs, mip_rel_gap=float(options.gap), mip_abs_gap=1e-7, random_seed=options.seed % 2**31)
    if options.nodes is not None:
        configure(highs, mip_max_nodes=options.nodes)
    if options.plans is not None:
        configure(highs, mip_max_improving_sols=options.plans)
    if not options.presolve:
        configure(highs, presolve="off")
    if options.strict:
        configure(highs, mip_feasibility_tolerance=1e-9)
    if options.light:
        configure(
            highs,
            mip_allow_restart=False,
            mip_detect_symmetry=False,
            mip_find_analytic_centre=False,
            mip_heuristic_run_feasibility_jump=False,
            mip_heuristic_run_rens=False,
            mip_heuristic_run_rins=False,
            mip_heuristic_run_root_reduced_cost=False,
            mip_pscost_minreliable=0,
        )


def _listen(highs: highspy.Highs, clock: Clock, hooks: MipHooks | None, scale: float, branches: bool) -> None:
    def interrupt(event: _Event) -> None:
        if hooks and branches and math.isfinite(event.data_out.mip_dual_bound):
            hooks.on_bound(event.data_out.mip_dual_bound / scale)
        event.interrupt(clock.over)

    (highs.cbMipInterrupt if branches else highs.cbSimplexInterrupt).subscribe(interrupt)
    if hooks is None or not branches:
        return

    def pass_news(event: _Event) -> None:
        if event.data_in is not None and (plan := hooks.news()) is not None:
            event.data_in.setSolution(plan)

    def pass_plan(event: _Event) -> None:
        hooks.on_plan(np.array(event.data_out.mip_solution))

    highs.cbMipImprovingSolution.subscribe(pass_plan)
    highs.cbMipUserSolution.subscribe(pass_news)
