"""Where a frame's rows lie in an xarray: a dimension for each set, or one for the combinations that exist."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pdpdsl.base.arrays import Floats, Ints
from pdpdsl.ir.indices import Frame, Index

# Up to this many cells, or three for each that exists, a name gets one dimension for each of its sets.
ALWAYS_DENSE = 100_000
VARIABLE_FIELDS = ("labels", "lower", "upper", "scaling", "solution")
CONSTRAINT_FIELDS = ("coeffs", "vars", "const", "sign", "rhs", "dual")


@dataclass(frozen=True, eq=False)
class DimensionLayout:
    """The dimensions of one variable or constraint, and the cell that each row of its frame takes."""

    dimensions: dict[str, pd.Index]
    labels: dict[str, tuple[str, NDArray[np.object_]]]  # along a flat dimension
    cells: Ints | None  # None if the rows fill all cells, in order

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.dimensions.values()))

    def spread(self, numbers: Floats) -> Floats:
        """One number for each row, as an array of this shape. The other cells are 0."""
        if self.cells is None:
            return numbers.reshape(self.shape)
        cells = np.zeros(math.prod(self.shape))
        if numbers.any():  # zeros that are never written take no memory
            cells[self.cells] = numbers
        return cells.reshape(self.shape)


@dataclass
class Layouts:
    """Names that have the same combinations share a flat dimension, so that linopy aligns them."""

    _flat: dict[str, Frame] = field(default_factory=dict)

    def of(self, frame: Frame) -> DimensionLayout:
        shape = [len(index.set) for index in frame.indices]
        if math.prod(shape) <= max(ALWAYS_DENSE, 3 * frame.size):
            cells = np.ravel_multi_index(frame.columns, shape) if shape else np.zeros(1, np.int64)
            is_full = frame.size == math.prod(shape) and bool((cells[1:] > cells[:-1]).all())
            return DimensionLayout(_dimensions(frame.indices), {}, None if is_full else np.asarray(cells))
        core = _sparse_core(frame)
        start = frame.names.index(core.names[0])
        flat = self._flat_name(core)
        dimensions = {
            **_dimensions(frame.indices[:start]),
            flat: pd.RangeIndex(core.size, name=flat),
            **_dimensions(frame.indices[start + len(core.indices) :]),
        }
        labels = {
            _dimension(index): (flat, np.array(index.set.labels, dtype=object)[column])
            for index, column in zip(core.indices, core.columns, strict=True)
        }
        return DimensionLayout(dimensions, labels, None)

    def _flat_name(self, core: Frame) -> str:
        stem = "_".join([*map(_dimension, core.indices), "entry"])
        names = itertools.chain([stem], (f"{stem}_{number}" for number in itertools.count(2)))
        return next(name for name in names if _is_same(self._flat.setdefault(name, core), core))


def _dimension(index: Index) -> str:
    is_taken = index.name in (*VARIABLE_FIELDS, *CONSTRAINT_FIELDS) or index.name.startswith("_")
    return index.name + "_" if is_taken else index.name


def _dimensions(indices: tuple[Index, ...]) -> dict[str, pd.Index]:
    return {_dimension(i): pd.Index(i.set.labels, name=_dimension(i), dtype=object) for i in indices}


def _is_same(one: Frame, other: Frame) -> bool:
    return one.indices == other.indices and all(map(np.array_equal, one.columns, other.columns))


def _sparse_core(frame: Frame) -> Frame:
    """Without the first and last indices along which the rest is only repeated: lanes, not their periods."""
    for end in (0, -1):
        while (rest := _repeated_along(frame, end)) is not None:
            frame = rest
    return frame


def _repeated_along(frame: Frame, end: int) -> Frame | None:
    """The rows are distinct and in order, so each member of that index must have an equal slice of them."""
    index, count = frame.indices[end], len(frame.indices[end].set)
    if frame.size % count:
        return None
    rest = frame.without(index.name)
    slices = [
        column.reshape(count, -1) if end == 0 else column.reshape(-1, count).T for column in frame.columns
    ]
    members = slices.pop(end)
    if (members == np.arange(count)[:, None]).all() and all((own == own[0]).all() for own in slices):
        return Frame(rest.indices, tuple(own[0].copy() for own in slices), frame.size // count)
    return None
