"""The combinations of some running indices that pass their filters."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Ints
from pdpdsl.base.diagnostics import Span
from pdpdsl.frontend.semantics.conditions import holds
from pdpdsl.frontend.semantics.joins import extended_by_label
from pdpdsl.frontend.semantics.scope import LacksIndex, Scope
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Frame, Index, check_size

ROWS_AT_ONCE = 2_000_000
MOST_EXAMINED = 200_000_000


def combinations(
    scope: Scope, indices: Sequence[Index], filters: Sequence[tree.Node], span: Span
) -> tuple[Frame, Ints]:
    """The scope's rows, extended by the indices, and the row that each came from.

    A filter runs as soon as the indices that it reads are there, so the full product is never formed.
    """
    names = [*scope.frame.names, *(index.name for index in indices)]
    frame, origins = _extended(scope, tuple(indices), [*conjuncts(filters)], span)
    return frame.only(names), origins


def conjuncts(filters: Sequence[tree.Node]) -> Iterator[tree.Node]:
    for node in filters:
        if isinstance(node, tree.Logic) and node.operator == "and":
            yield from conjuncts(node.operands)
        else:
            yield node


def _extended(
    scope: Scope, waiting: tuple[Index, ...], filters: Sequence[tree.Node], span: Span
) -> tuple[Frame, Ints]:
    frame, origins = scope.frame, np.arange(scope.size)
    for place, condition in enumerate(filters):
        try:
            kept = holds(condition, replace(scope, frame=frame, lacking=scope.lacking + waiting))
        except LacksIndex as lack:
            if lack.name not in [index.name for index in waiting]:
                raise
            if joined := extended_by_label(scope.over(frame), waiting, condition, span):
                rest = tuple(index for index in waiting if index not in joined[0].indices)
                frame, inner = _extended(scope.over(joined[0]), rest, filters[place:], span)
                return frame, origins[joined[1][inner]]
            frame, inner = _in_pieces(scope.over(frame), lack.name, waiting, filters[place:], span)
            return frame, origins[inner]
        frame, origins = frame.where(kept), origins[kept]
    check_size(frame.size * int(np.prod([len(index.set) for index in waiting], dtype=object)), span)
    for index in waiting:
        frame, inner = frame.crossed(index, span)
        origins = origins[inner]
    return frame, origins


def _in_pieces(
    scope: Scope, name: str, waiting: tuple[Index, ...], filters: Sequence[tree.Node], span: Span
) -> tuple[Frame, Ints]:
    """Add one index that a filter needs, to a few rows at a time."""
    needed = next(index for index in waiting if index.name == name)
    rest = tuple(index for index in waiting if index is not needed)
    names = [*scope.frame.names, *(index.name for index in waiting)]
    check_size(scope.size * len(needed.set), span, MOST_EXAMINED)
    step = max(1, ROWS_AT_ONCE // max(1, len(needed.set)))
    frames, origins = [], []
    for start in range(0, max(1, scope.size), step):
        crossed, outer = scope.frame.take(np.arange(start, min(start + step, scope.size))).crossed(
            needed, span
        )
        frame, inner = _extended(scope.over(crossed), rest, filters, span)
        frames.append(frame.only(names))
        origins.append(start + outer[inner])
        check_size(sum(piece.size for piece in frames), span)
    return Frame.stacked(frames), np.concatenate(origins)
