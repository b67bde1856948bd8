"""Turns an xarray's dimensions into indices over sets of labels. It is the inverse of `layout`."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import xarray as xr

from pdpdsl.base.arrays import Ints
from pdpdsl.ir.indices import Frame, Index, Set
from pdpdsl.ir.indices.coordinates import Coordinates

# A name, its members, and the member at each position along the dimension.
Axis = tuple[str, pd.Index, Ints]


@dataclass
class Axes:
    """Dimensions of one name share a set if they have the same labels. In linopy they need not."""

    _sets: dict[tuple[str, tuple[str, ...]], Set] = field(default_factory=dict)

    def of(self, sizes: Mapping[Hashable, int], coords: xr.Coordinates, cells: Ints) -> Coordinates:
        places = np.unravel_index(cells, tuple(sizes.values())) if sizes else ()
        axes = [
            (name, members, codes[place])
            for (dimension, size), place in zip(sizes.items(), places, strict=True)
            for name, members, codes in _along(dimension, size, coords)
        ]
        names = _distinct([name for name, _, _ in axes], taken=["value"])  # the key of a row's number
        members = {name: own for name, (_, own, _) in zip(names, axes, strict=True)}
        indices = tuple(Index(name, self._set(name, own)) for name, own in members.items())
        frame = Frame(indices, tuple(column for _, _, column in axes), len(cells))
        return Coordinates(frame, cells, members, dict(sizes), coords.to_dataset().coords)

    def _set(self, name: str, members: pd.Index) -> Set:
        is_time = members.dtype.kind in "mM"  # pandas leaves out the hours if all are midnight
        labels = tuple(_distinct(list(map(str, members.astype(str) if is_time else members))))
        if (name, labels) not in self._sets:
            (own_name,) = _distinct([name], taken=(one.name for one in self._sets.values()))
            self._sets[name, labels] = Set(own_name, "set", labels)
        return self._sets[name, labels]


def _along(dimension: Hashable, size: int, coords: xr.Coordinates) -> Iterator[Axis]:
    """A MultiIndex gives its levels. A dimension that only counts also gives the coordinates along it."""
    members = coords.indexes.get(dimension, pd.RangeIndex(size))
    if isinstance(members, pd.MultiIndex) and members.is_unique:
        yield from (_factored(name, members.get_level_values(name)) for name in members.names)
        return
    yield str(dimension), members.to_flat_index(), np.arange(size)
    if members.equals(pd.RangeIndex(size)):
        for name, along in coords.items():
            if name != dimension and along.dims == (dimension,):
                yield _factored(name, pd.Index(along.values))


def _factored(name: Hashable, values: pd.Index) -> Axis:
    codes, members = values.factorize(use_na_sentinel=False)
    return str(name), members, codes


def _distinct(texts: list[str], taken: Iterable[str] = ()) -> list[str]:
    """A text that has been seen before gets a number: `a`, `a#2`."""
    seen, distinct = dict.fromkeys(taken, 1), []
    for text in texts:
        own = text
        while own in seen:
            seen[text] += 1
            own = f"{text}#{seen[text]}"
        seen[own] = 1
        distinct.append(own)
    return distinct
