"""Filters such as `region_of[s] == r`, which pair rows up by a label instead of trying every pair."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Ints
from pdpdsl.base.diagnostics import Span, SpecError
from pdpdsl.frontend.semantics.members import is_label_param, members_of
from pdpdsl.frontend.semantics.scope import LacksIndex, Scope
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Frame, Index

LABEL = " label"  # no index can have this name


def equated(condition: tree.Node, scope: Scope) -> list[tuple[tree.Node, tree.Node]]:
    """The two sides in either order, if the condition says that a param of labels equals something."""
    if not (isinstance(condition, tree.Comparison) and condition.operators == ("==",)):
        return []
    left, right = condition.operands
    return (
        [(left, right), (right, left)] if is_label_param(left, scope) or is_label_param(right, scope) else []
    )


def joined_by_label(
    scope: Scope, other: Frame, sides: tuple[tree.Node, tree.Node], span: Span
) -> tuple[Frame, Ints] | None:
    """The scope's rows paired with the other frame's where the sides agree, and the row that each came from.

    None unless each side can be read on its own frame. The caller still applies the filter, which then
    reports any fault that is not guarded against.
    """
    indices = dict.fromkeys((*scope.indices, *other.indices))
    frames = []
    for frame, side in zip((scope.frame, other), sides, strict=True):
        lacking = tuple(index for index in indices if index not in frame.indices)
        try:
            found = members_of(side, replace(scope, frame=frame, lacking=lacking))
        except (LacksIndex, SpecError):
            return None
        if found is None or ((found.positions < 0) | (found.positions >= len(found.set))).any():
            return None
        frames.append(frame.with_column(Index(LABEL, found.set.root), found.within(found.set.root)))
    if frames[0].set_of(LABEL) is not frames[1].set_of(LABEL):
        return None
    pairs, origins, _ = frames[0].joined(frames[1], span)
    return pairs.without(LABEL), origins


def extended_by_label(
    scope: Scope, waiting: Sequence[Index], condition: tree.Node, span: Span
) -> tuple[Frame, Ints] | None:
    """The scope's rows with one more index, at only those of its members that can pass the condition."""
    whole = replace(scope, lacking=(*scope.lacking, *waiting))
    for sides in equated(condition, whole):
        for index in waiting:
            members = Frame((index,), (np.arange(len(index.set)),), len(index.set))
            if found := joined_by_label(whole, members, sides, span):
                return found
    return None
