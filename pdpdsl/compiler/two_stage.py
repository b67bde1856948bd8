"""A spec with futures as the solver takes it: one problem for each future."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import overload

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import Floats, Ints
from pdpdsl.base.diagnostics import Log
from pdpdsl.compiler.futures import FutureModel, Unfolded
from pdpdsl.compiler.pipeline import Compiled, compile_source
from pdpdsl.passes import big_m
from pdpdsl.passes.assembly import LARGEST_NUMBER
from pdpdsl.passes.bounds import cleaned_bounds
from pdpdsl.passes.objectives import point_objective, point_reading
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.futures.problem import TwoStage


def two_stage(compiled: Compiled) -> TwoStage:
    """Its big Ms keep a best plan, but may be too small for other committed values."""
    model = _model_of(compiled)
    return _staged(model, None, lambda chosen: model.with_big_ms(model.side_by_side(chosen, False)))


def two_stage_given(compiled: Compiled, committed: Floats, chosen: Ints | None = None) -> TwoStage:
    """To plan the later decisions for these values of the committed columns, in all futures or the chosen.

    Only the big Ms take account of the values. Each future keeps its own bounds, which the values may break.
    """
    model = _model_of(compiled)
    return _staged(model, chosen, partial(_each_on_its_own, model, committed))


def with_foresight(compiled: Compiled) -> TwoStage:
    """Nothing is committed, so each future is planned as if it were known."""
    model = _model_of(compiled)
    return replace(
        _staged(model, None, partial(_each_on_its_own, model, None)), committed=np.zeros(0, np.int64)
    )


def mean_problem(compiled: Compiled) -> Problem:
    """One future that has the mean data. Its columns are those of any other."""
    return _problems(_model_of(compiled).mean().sized(Log()))[0]


def resampled(compiled: Compiled, count: int, seed: int) -> Compiled:
    """A sampled spec with another sample. It has the same columns. No future is assembled until asked for."""
    changes = compiled.changes.then(f"futures = sample({count}, seed = {seed})")
    return compile_source(compiled.source, changes, checks_futures=False)


class FutureProblems(Sequence[Problem]):
    """Made a batch at a time. Only the latest batch is kept."""

    def __init__(self, batches: list[Ints], unfold: Callable[[Ints], Unfolded]) -> None:
        self._batches, self._unfold = batches, unfold
        self._latest: tuple[int, list[Problem]] = (-1, [])

    def __len__(self) -> int:
        return sum(map(len, self._batches))

    def __iter__(self) -> Iterator[Problem]:
        for number in range(len(self._batches)):
            yield from self._batch(number)

    @overload
    def __getitem__(self, place: int) -> Problem: ...

    @overload
    def __getitem__(self, place: slice) -> Sequence[Problem]: ...

    def __getitem__(self, place: int | slice) -> Problem | Sequence[Problem]:
        if isinstance(place, slice):
            return [self[one] for one in range(len(self))[place]]
        number, slot = divmod(range(len(self))[place], len(self._batches[0]))
        return self._batch(number)[slot]

    def _batch(self, number: int) -> list[Problem]:
        if self._latest[0] != number:
            self._latest = number, _problems(self._unfold(self._batches[number]))
        return self._latest[1]


def _model_of(compiled: Compiled) -> FutureModel:
    assert compiled.futures is not None
    return compiled.futures


def _staged(model: FutureModel, chosen: Ints | None, unfold: Callable[[Ints], Unfolded]) -> TwoStage:
    staging, settings = model.staging, model.template.settings
    return TwoStage(
        FutureProblems(model.batches(chosen), unfold),
        staging.probabilities if chosen is None else staging.probabilities[chosen],
        np.flatnonzero(staging.committed),
        settings.risk_weight,
        settings.risk_level,
    )


def _each_on_its_own(model: FutureModel, committed: Floats | None, chosen: Ints) -> Unfolded:
    """With big Ms for each future's own best plan, under these committed values if there are any."""

    def fixed(unfolded: Unfolded) -> Unfolded:
        if committed is None:
            return unfolded
        own, count = unfolded.assembly.sparse, unfolded.unfolding.count
        lower, upper, is_fixed = own.lower.copy(), own.upper.copy(), model.staging.committed.repeat(count)
        lower[is_fixed] = upper[is_fixed] = committed.repeat(count)
        return model.held(unfolded).within(lower, upper)

    unfolded = model.side_by_side(chosen)
    if unfolded.flows is None:
        return unfolded
    sizes, futures = fixed(unfolded).sizes_by_flows(), unfolded.cells[1]
    # One by one, since a future without a plan would spoil the argument from costs for the others.
    for future in np.unique(futures[sizes >= LARGEST_NUMBER]):
        sizes[futures == future] = fixed(model.side_by_side(np.array([future]))).sized(Log()).switches.sizes
    return unfolded.with_sizes(sizes)


def _problems(unfolded: Unfolded) -> list[Problem]:
    """Futures that stand side by side, taken apart."""
    program, assembly, count = unfolded.program, unfolded.assembly, unfolded.unfolding.count
    sparse, width = big_m.switched(assembly.sparse, unfolded.switches), program.column_count // count
    starts = sparse.row_starts
    slots = sparse.columns[starts[:-1]] % count  # no row is empty
    order = np.argsort(slots, kind="stable")
    whole = csr_array((sparse.values, sparse.columns // count, starts), (sparse.row_count, width))[order]
    ends = np.searchsorted(slots[order], np.arange(count + 1))
    row_lower, row_upper = sparse.row_lower[order], sparse.row_upper[order]
    goal, objective = point_objective(program.objectives[0], program), program.objectives[0]
    offsets = point_reading(objective, program)(objective.linear.constant)
    bounds = cleaned_bounds(sparse.lower, sparse.upper, assembly.integer)
    lower, upper, cost = (one.reshape(width, count).T.copy() for one in (*bounds, goal.cost))
    integer, routes = assembly.integer[::count].copy(), assembly.routes[::count] // count

    def problem(slot: int) -> Problem:
        first, last = ends[slot], ends[slot + 1]
        own, rows = slice(whole.indptr[first], whole.indptr[last]), slice(first, last)
        parts = whole.data[own], whole.indices[own], whole.indptr[first : last + 1] - own.start
        matrix = csr_array(parts, (last - first, width))
        limits = row_lower[rows], row_upper[rows], lower[slot], upper[slot]
        return Problem(matrix, *limits, integer, routes, cost[slot], float(offsets[slot]), goal.maximize)

    return list(map(problem, range(count)))
