"""Hands a problem to HiGHS, and runs it against a clock."""

import math
from enum import Enum, auto

import highspy
import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.magnitudes import extremes
from pdpdsl.solver.core.problem import Problem

_Status = highspy.HighsModelStatus
SMALLEST_COEFFICIENT = 1e-12  # HiGHS drops any that is no larger
_NO_LIMIT = 1e20  # to HiGHS. That suits a ceiling, since plans are checked, but it refuses such a floor.
_AGGREGATOR, _PARALLEL_COLUMNS = 1 << 12, 1 << 13  # their bits among the rules of presolve
_MANY_STEPS = 1000


class Termination(Enum):
    SOLVED = auto()
    INFEASIBLE = auto()
    NO_OPTIMUM = auto()  # unbounded or infeasible: HiGHS need not know which
    STOPPED = auto()  # by a limit
    FAILED = auto()


_ENDINGS = {
    _Status.kOptimal: Termination.SOLVED,
    _Status.kInfeasible: Termination.INFEASIBLE,
    _Status.kUnbounded: Termination.NO_OPTIMUM,
    _Status.kUnboundedOrInfeasible: Termination.NO_OPTIMUM,
    _Status.kTimeLimit: Termination.STOPPED,
    _Status.kIterationLimit: Termination.STOPPED,
    _Status.kSolutionLimit: Termination.STOPPED,
    _Status.kInterrupt: Termination.STOPPED,
}


def cost_scale(cost: Floats) -> float:
    """A power of two that brings the costs to where HiGHS's absolute tolerances mean something."""
    smallest, largest = extremes(cost)
    if largest == 0:
        return 1.0
    top = math.ceil(math.log2(largest))
    wanted = 10 - top if largest < 1 else 0
    for_the_smallest = min(-4 - math.floor(math.log2(smallest)), 24 - top)
    return 2.0 ** min(max(wanted, for_the_smallest), 30 - top)


def load(problem: Problem, *, integers: bool, scale: float) -> highspy.Highs:
    """HiGHS holding the problem, with its objective multiplied by `scale`."""
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    configure(highs, output_flag=False, large_matrix_value=math.inf, small_matrix_value=SMALLEST_COEFFICIENT)
    floors = problem.lower, problem.row_lower
    if any(side.max(initial=0) >= _NO_LIMIT for side in floors):
        configure(highs, infinite_bound=math.inf)
    matrix = problem.matrix
    sense = highspy.ObjSense.kMaximize if problem.maximize else highspy.ObjSense.kMinimize
    status = highs.passModel(
        matrix.shape[1],
        matrix.shape[0],
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(sense),
        problem.offset * scale,
        problem.cost * scale,
        problem.lower,
        problem.upper,
        problem.row_lower,
        problem.row_upper,
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        (problem.integer & integers).astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise ValueError("HiGHS refuses the model: it holds a number that is too large, or not a number")
    configure(highs, presolve_rule_off=skipped_rules(problem))
    return highs


def skipped_rules(problem: Problem) -> int:
    """The rules of presolve to turn off. On many like steps of curves, these take quadratic time."""
    matrix, lengths = problem.matrix, np.diff(problem.matrix.indptr)
    if lengths.max(initial=0) < _MANY_STEPS:
        return 0
    longest = int(lengths.argmax())
    own = matrix.indices[matrix.indptr[longest] : matrix.indptr[longest + 1]]
    own = own[(problem.cost[own] == 0) & ~problem.integer[own] & (problem.upper[own] < np.inf)]
    is_many = len(own) >= _MANY_STEPS and (np.bincount(matrix.indices)[own] <= 2).sum() >= _MANY_STEPS
    return _AGGREGATOR | _PARALLEL_COLUMNS if is_many else 0


def configure(highs: highspy.Highs, **options: bool | float | str) -> None:
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses the option {name} = {value!r}")


def run(highs: highspy.Highs, clock: Clock, threads: int | None = None) -> Termination:
    """An LP names no `threads`: it may be run from a MIP's callback, whose pool must then stay as it is."""
    if clock.over:
        return Termination.STOPPED
    # Each calling thread has one pool of HiGHS threads, and HiGHS refuses to run with another size.
    pool = highspy.Highs.getThreadSchedulerNumThreads()
    if threads is not None and threads != pool:
        highspy.Highs.resetThreadScheduler(True)
    configure(highs, threads=threads or pool or 1, time_limit=highs.getRunTime() + clock.left)
    highs.run()
    return _ENDINGS.get(highs.getModelStatus(), Termination.FAILED)
