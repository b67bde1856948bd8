"""Every future's cuts, kept as arrays. They judge a choice without an LP, and feed the master on demand."""

import math

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints
from pdpdsl.solver.futures.barriers import Barriers
from pdpdsl.solver.futures.subproblem import Planes

_MOST_NUMBERS = 20_000_000
_MOST_CUTS, _FEWEST_CUTS = 400, 8  # for each future


class CutPool:
    def __init__(self, floors: Planes, binary: Bools) -> None:
        """`floors` are never dropped. `binary` is over the committed columns."""
        futures, width = floors.slopes.shape
        self._room = int(np.clip(_MOST_NUMBERS // (futures * max(width, 1)), _FEWEST_CUTS, _MOST_CUTS))
        # A layer holds one cut of each future. Memory is taken only as the layers fill.
        self._constants = np.full((self._room, futures), -math.inf)
        self._slopes = np.zeros((self._room, futures, width))
        self._used = np.zeros((self._room, futures), np.int64)  # when each was last the highest
        self._constants[0], self._slopes[0] = floors.constants, floors.slopes
        self._layers, self._turn, self._all = 1, 0, np.arange(futures)
        self.barriers = Barriers(binary)

    def highest(self, point: Floats) -> tuple[Floats, Ints]:
        """The least that each future can cost there, and the layer that says so."""
        slopes = self._slopes[: self._layers]
        flat = slopes.reshape(slopes.shape[0] * slopes.shape[1], -1)
        values = self._constants[: self._layers] + (flat @ point).reshape(slopes.shape[:2])
        layers = values.argmax(axis=0)
        self._turn += 1
        self._used[layers, self._all] = self._turn
        return values[layers, self._all], layers

    def planes(self, layers: Ints) -> Planes:
        return Planes(self._constants[layers, self._all], self._slopes[layers, self._all])

    def add(self, futures: Ints, cuts: Planes, point: Floats) -> None:
        """Keeps the cuts that raise their future at the point, each in the place of its stalest."""
        known = self.highest(point)[0][futures]
        raises = cuts.at(point) > known + 1e-10 * np.abs(known) + 1e-9
        futures = futures[raises]
        layers = 1 + self._used[1:, futures].argmin(axis=0)
        self._constants[layers, futures] = cuts.constants[raises]
        self._slopes[layers, futures] = cuts.slopes[raises]
        self._used[layers, futures] = self._turn
        self._layers = max(self._layers, 1 + int(layers.max(initial=0)))
