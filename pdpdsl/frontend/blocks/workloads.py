"""What `make` blocks take of shared resources, and how that reaches the `resource` blocks."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from pdpdsl.base.arrays import Ints, first_true
from pdpdsl.base.diagnostics import fault
from pdpdsl.frontend.blocks.builder import Builder
from pdpdsl.frontend.blocks.ledger import Follower, Workload
from pdpdsl.frontend.blocks.recipes import RecipeLines
from pdpdsl.frontend.semantics.blocks import NetworkBlock
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Rule, Variable
from pdpdsl.ir.uncertainty.limits import Side, crisp_coefficients, required_alpha
from pdpdsl.ir.uncertainty.values import Values


def post_workloads(build: Builder, name: str, lines: list[RecipeLines], columns: Ints) -> None:
    """`columns` has one for each batch. A batch cannot start where a resource that it takes is missing."""
    for one in lines:
        required_alpha(one.amounts, build.program.settings, build.path(name), one.span)
        places = one.places(build).over_roots()
        amounts = Linear.of_columns(columns[one.batches], one.amounts)
        build.ledger.workloads.append(Workload(places, amounts))
        is_missing = np.ones(places.size, dtype=bool)
        for _, rows in _providers(build, places):
            is_missing &= rows < 0
        if not is_missing.any():
            continue
        if is_missing.all():
            message = f"`{build.path(name)}` asks for `{places.labels(0)[0]}`, which none of its sites has"
            hint = f"add `resource NAME: {places.names[0]} at {places.names[1]} {{ capacity = … }}`"
            build.log.warn("unsupplied-input", message, one.span, hint)
        missing, groups = places.where(is_missing).distinct()
        left = _as_planned(build, amounts.take(np.flatnonzero(is_missing)).placed(groups, missing.size), name)
        origin = build.origin(name)
        build.program.rules.append(
            Rule(origin.name, one.span, missing, left, "==", np.zeros(missing.size), origin=origin)
        )


def refuse_overlap(build: Builder) -> None:
    for other, rows in _providers(build, build.extent.over_roots()):
        if other is build.block:
            return
        if (row := first_true(rows >= 0)) is not None:
            message = f"`{other.name}` already gives the capacity{build.extent.describe(row)}"
            hint = "give each resource at a site in one block; `extra_cost` buys more of it"
            raise fault("repeated-resource", message, build.block.span, hint)


def taken_from(build: Builder) -> Linear:
    """For each combination of a `resource` block."""
    parts = [Linear.zeros(build.extent.size)]
    for workload in build.ledger.workloads:
        rows = _rows_in(build.block, workload.places)
        own = np.flatnonzero(rows >= 0)
        parts.append(workload.amounts.take(own).placed(rows[own], build.extent.size))
    return Linear.added(parts).merged()


def count_use(build: Builder, used: Variable, taken: Linear) -> None:
    frame, origin = used.frame, build.origin("usage")
    left = used.at(frame) - _as_planned(build, taken, "capacity")
    build.program.rules.append(
        Rule(origin.name, build.block.span, frame, left, "==", np.zeros(frame.size), origin=origin)
    )
    build.ledger.followers.append(Follower(used.columns))


def _as_planned(build: Builder, taken: Linear, name: str) -> Linear:
    """With each fuzzy amount as the capacity counts it."""
    if taken.is_crisp:
        return taken
    settings, span = build.program.settings, build.block.span
    cut = partial(crisp_coefficients, side=Side.CEILING, settings=settings, name=build.path(name), span=span)
    futures = build.block.futures
    numbers = futures.mapped(cut, taken.coefficients) if futures else Values(cut(taken.coefficients))
    return Linear(taken.constant, taken.rows, taken.columns, numbers)


def _providers(build: Builder, places: Frame) -> Iterator[tuple[NetworkBlock, Ints]]:
    return ((block, _rows_in(block, places)) for block in build.block.all_of_kind("resource"))


def _rows_in(block: NetworkBlock, places: Frame) -> Ints:
    """-1 where the block does not give the resource."""
    given = block.extent(block.span).over_roots()
    return given.find(places) if given.indices == places.indices else np.full(places.size, -1)
