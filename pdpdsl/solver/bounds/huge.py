"""The relaxation of a problem too large for the simplex method, with a limit on each flow of each route."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import Floats, marked
from pdpdsl.solver.bounds.cuts import Cuts, with_cuts
from pdpdsl.solver.bounds.first_order import FirstOrderLp
from pdpdsl.solver.bounds.lagrangian import Lagrangian
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.switches import Switches

_STEPS = 40


class HugeRelaxation:
    """Its point keeps the rows only roughly. Its bound is proved."""

    def __init__(self, problem: Problem, switches: Switches, upper: Floats, workers: int) -> None:
        """`upper` holds finite bounds that some best plan keeps."""
        self._switches, self._upper, self._workers = switches, upper, workers
        flows, routes = (columns[upper[switches.flows] > 0] for columns in (switches.flows, switches.routes))
        entries = np.column_stack([1 / upper[flows], -np.ones(len(flows))]).ravel()
        places = (np.column_stack([flows, routes]).ravel(), 2 * np.arange(len(flows) + 1))
        limits = Cuts(csr_array((entries, *places), shape=(len(flows), len(upper))), np.zeros(len(flows)))
        self._limited = with_cuts(problem, limits)
        self._lp = FirstOrderLp(self._limited, upper)
        # The Lagrangian keeps a flow's limit by itself only where the flow has one route, a binary.
        priced = np.flatnonzero((np.bincount(flows, minlength=len(upper))[flows] > 1) | (upper[routes] > 1))
        self._rows = np.append(np.arange(len(problem.row_lower)), len(problem.row_lower) + priced)
        self._priced = with_cuts(problem, limits[priced]) if len(priced) else problem
        self._lagrangian = self._new_lagrangian()

    @property
    def point(self) -> Floats:
        return self._lp.point.clip(self._priced.lower, self._upper)

    def advance(self) -> None:
        self._lp.advance(_STEPS, self._workers)

    def bound(self) -> tuple[float, Floats]:
        """And for each route, what opening it would cost."""
        return self._lagrangian.bound_at(self._lp.prices[self._rows])

    def add(self, cuts: Cuts) -> None:
        self._rows = np.append(self._rows, len(self._limited.row_lower) + np.arange(len(cuts)))
        self._priced, self._limited = with_cuts(self._priced, cuts), with_cuts(self._limited, cuts)
        self._lp, before = FirstOrderLp(self._limited, self._upper), self._lp
        self._lp.go_on_from(before)
        self._lagrangian = self._new_lagrangian()

    def _new_lagrangian(self) -> Lagrangian:
        rows = marked(np.flatnonzero(self._switches.rows), len(self._priced.row_lower))
        return Lagrangian(self._priced, replace(self._switches, rows=rows), self._upper)
