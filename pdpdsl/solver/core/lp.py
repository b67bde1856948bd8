"""A linear programme kept alive in HiGHS, so that each solve starts from the last basis."""

import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array

from pdpdsl.base.arrays import Floats, Ints
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination, configure, cost_scale, load, run
from pdpdsl.solver.core.problem import Problem

Basis = highspy.HighsBasis
_DEVEX = 1


class LiveLp:
    """The problem with its integers relaxed. It needs at least one column."""

    def __init__(
        self, problem: Problem, plain: bool = False, presolve: bool = True, scale: float | None = None
    ) -> None:
        """`plain` is the simplex method without presolve or costly pricing, which suits a huge network."""
        self._scale = scale or cost_scale(problem.cost)
        self._highs = load(problem, integers=False, scale=self._scale)
        if plain or not presolve:
            configure(self._highs, presolve="off")
        if plain:
            configure(self._highs, simplex_dual_edge_weight_strategy=_DEVEX)

    def solve(self, clock: Clock) -> Termination:
        def interrupt(event: highspy.highs.HighsCallbackEvent) -> None:
            event.interrupt(clock.over)

        self._highs.cbSimplexInterrupt.subscribe(interrupt)
        termination = self.solve_briefly(clock)
        self._highs.cbSimplexInterrupt.unsubscribe(interrupt)
        return termination

    def solve_briefly(self, clock: Clock) -> Termination:
        """For a small LP. It keeps the deadline, but does not ask at each step whether it is called off."""
        termination = run(self._highs, clock)
        if termination is Termination.FAILED:  # an old basis can be too ill-conditioned to go on from
            self._highs.clearSolver()
            termination = run(self._highs, clock)
        return termination

    @property
    def plan(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)

    @property
    def value(self) -> float:
        return self._highs.getObjectiveValue() / self._scale

    @property
    def prices(self) -> Floats:
        """The duals of the rows."""
        return np.divide(self._highs.getSolution().row_dual, self._scale)

    @property
    def duals(self) -> tuple[Floats, Floats]:
        """Of the rows, and of the columns."""
        solution = self._highs.getSolution()
        return np.array(solution.row_dual) / self._scale, np.array(solution.col_dual) / self._scale

    @property
    def conflicting_rows(self) -> Ints | None:
        """After an infeasible solve: rows that cannot all hold, if HiGHS knows which."""
        return None if (ray := self.ray) is None else np.flatnonzero(ray)

    @property
    def ray(self) -> Floats | None:
        """After an infeasible solve: the weights with which the rows add up to a contradiction."""
        _, has_ray, ray = self._highs.getDualRay()  # type: ignore[attr-defined]
        return np.asarray(ray) if has_ray else None

    @property
    def basis(self) -> Basis:
        return self._highs.getBasis()

    def start_from(self, basis: Basis) -> None:
        self._highs.setBasis(basis)

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def set_costs(self, columns: Ints, costs: Floats) -> None:
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), costs * self._scale)

    def add_columns(self, columns: csc_array, cost: Floats, lower: Floats, upper: Floats) -> None:
        starts, rows = columns.indptr[:-1].astype(np.int32), columns.indices.astype(np.int32)
        self._highs.addCols(
            len(cost), cost * self._scale, lower, upper, columns.nnz, starts, rows, columns.data
        )

    def add_rows(self, rows: csr_array, upper: Floats, lower: Floats | None = None) -> None:
        starts, columns = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32)
        lower = np.full(len(upper), -np.inf) if lower is None else lower
        self._highs.addRows(len(upper), lower, upper, rows.nnz, starts, columns, rows.data)

    def remove_rows(self, rows: Ints) -> None:
        self._highs.deleteRows(len(rows), rows.astype(np.int32))
