"""The original coordinates of an imported linopy model, kept so that results can be labelled with them."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pdpdsl.base.arrays import Floats, Ints
from pdpdsl.ir.indices.frame import Frame

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


@dataclass(frozen=True, eq=False)
class Coordinates:
    frame: Frame  # the entries that exist
    cells: Ints  # where each lies in the flattened array
    members: Mapping[str, pd.Index]  # for each index, what its set's labels stand for
    sizes: Mapping[Hashable, int]
    coords: xr.Coordinates

    def array(self, name: str, entries: Frame, values: Floats) -> xr.DataArray:
        import xarray as xr

        shape = tuple(self.sizes.values())
        cells = np.zeros(math.prod(shape))
        cells[self.cells[self.frame.find(entries)]] = values
        return xr.DataArray(cells.reshape(shape), self.coords, tuple(self.sizes), name)

    def columns(self, entries: Frame) -> dict[str, pd.Index]:
        return {name: self.members[name].take(entries[name]) for name in entries.names}
