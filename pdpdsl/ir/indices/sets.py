"""An ordered set of labels. Everything after the checker knows a member by its position alone."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pdpdsl.base.arrays import Ints
from pdpdsl.base.diagnostics import Span, SpecError, fault, listed, suggestion


@dataclass(frozen=True, eq=False)
class Set:
    name: str
    kind: str  # periods, futures, items, echelon or set
    labels: tuple[str, ...]
    parent: Set | None = None
    days: tuple[tuple[int, int], ...] = ()  # of a calendar: each member's first and last, as ordinals

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def positions(self) -> dict[str, int]:
        return {label: position for position, label in enumerate(self.labels)}

    @property
    def root(self) -> Set:
        """The largest set that this one is part of. Sets with one root share their members."""
        return self if self.parent is None else self.parent.root

    @property
    def is_future(self) -> bool:
        return self.root.kind == "futures"

    def is_within(self, other: Set) -> bool:
        return self is other or (self.parent is not None and self.parent.is_within(other))

    def is_nested_with(self, other: Set) -> bool:
        return self.is_within(other) or other.is_within(self)

    def position(self, label: str, span: Span) -> int:
        if label not in self.positions:
            raise self.lacks(label, span)
        return self.positions[label]

    def lacks(self, label: str, span: Span, otherwise: str | None = None) -> SpecError:
        hint = suggestion(label, self.labels, otherwise or f"its members are {listed(self.labels)}")
        return fault("unknown-label", f"`{label}` is not in `{self.name}`", span, hint)

    def convert(self, positions: Ints, to: Set) -> Ints:
        """The same members' positions in another set, or -1 where it lacks them."""
        if to is self:
            return positions
        if to.root is not self.root:
            return np.array([*(to.positions.get(label, -1) for label in self.labels), -1])[positions]
        in_root = self._in_root[positions]
        if to.parent is None:
            return in_root
        translation = np.full(len(to.root) + 1, -1)
        translation[to._in_root[:-1]] = np.arange(len(to))
        return translation[in_root]

    @cached_property
    def _in_root(self) -> Ints:
        """Each member's position in the root, and then -1, which no member has."""
        return np.array([*map(self.root.positions.__getitem__, self.labels), -1])
