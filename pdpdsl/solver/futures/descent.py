"""Moves on the committed routes, judged by the pool of cuts. Only a hopeful end point costs any LPs."""

import math

import numpy as np

from pdpdsl.base.arrays import Bools, Floats
from pdpdsl.solver.futures.benders import Benders

_TRIES = 40  # moves that are judged in full, from one choice
_STEPS = 30
_ASKS = 4


class CutDescent:
    """A choice is a mask over `routes`, the committed binaries that are free."""

    def __init__(self, benders: Benders) -> None:
        self._benders, self._random = benders, benders.random
        self._first = first = benders.first
        self.routes = np.flatnonzero(first.integer & (first.lower == 0) & (first.upper == 1))
        self._is_all = len(self.routes) == (first.lower < first.upper).sum()

    def improved(self, opened: Bools) -> tuple[float, Bools]:
        """A local optimum and its cost, which is true if it beats the best plan, or else a bound."""
        benders, record = self._benders, self._benders.record
        for _ in range(_ASKS):
            opened = self._descended(self._mended(opened))
            value, point = self.judge(opened)
            if value >= record.cutoff or record.clock.over:
                break
            choice = benders.ask(point)
            if choice.bound <= value + 1e-9 * abs(value):
                if not choice.tries and choice.bound < record.cutoff:
                    benders.settle(choice)
                return choice.bound, opened
        return self.judge(opened)[0], opened

    def judge(self, opened: Bools) -> tuple[float, Floats]:
        """The least that the choice can cost, and the values of all that is committed."""
        benders, first = self._benders, self._first
        point, upper = first.lower.copy(), first.upper.copy()
        point[self.routes] = upper[self.routes] = opened
        if not self._is_all:
            relaxed = benders.relax(point, upper)
            if relaxed.point is None:
                return math.inf, point
            point = np.where(first.integer, relaxed.point.round(), relaxed.point)
        if (choice := benders.known(point)) is not None:
            return choice.bound, point
        sums = first.matrix @ point
        fits = (sums >= first.row_lower - 1e-6).all() and (sums <= first.row_upper + 1e-6).all()
        return benders.second.estimate(point) if fits else math.inf, point

    def _mended(self, opened: Bools) -> Bools:
        """The master opens what is lacking, or else closes what is too much."""
        if self.judge(opened)[0] < math.inf:
            return opened
        first, routes = self._first, self.routes
        for opens in (True, False):
            lower, upper = first.lower.copy(), first.upper.copy()
            (lower if opens else upper)[routes] = opened
            while (point := self._benders.relax(lower, upper).point) is not None:
                shares = np.where(point[routes] < 1 - 1e-6, point[routes], 0.0)
                if shares.max() < 1e-6:
                    return point[routes] > 0.5
                lower[routes[shares >= min(0.7, shares.max())]] = 1
        return opened

    def _descended(self, opened: Bools) -> Bools:
        value, point = self.judge(opened)
        for _ in range(_STEPS if value < math.inf else 0):
            for moved in self._moves(opened, point):
                if (found := self.judge(moved))[0] < value - 1e-9 * abs(value):
                    opened, (value, point) = moved, found
                    break
            else:
                break
        return opened

    def _moves(self, opened: Bools, point: Floats) -> list[Bools]:
        """Flips and swaps. The cuts are convex, so only those that their slope favours can gain."""
        slopes = self._benders.second.slopes(point)[self.routes]
        changes = np.append(np.where(opened, -slopes, slopes), 0.0)  # the last is no route at all
        leaving, entering = (np.append(np.flatnonzero(side), len(opened)) for side in (opened, ~opened))
        outs, ins = (self._random.choice(side, 10 * _TRIES) for side in (leaving, entering))
        outs = np.concatenate([leaving, np.full(len(entering), len(opened)), outs])
        ins = np.concatenate([np.full(len(leaving), len(opened)), entering, ins])
        hopeful = np.flatnonzero(changes[outs] + changes[ins] < 0)
        pairs = list(dict.fromkeys(zip(outs[hopeful].tolist(), ins[hopeful].tolist(), strict=True)))
        chosen = np.sort(self._random.permutation(len(pairs))[: _TRIES if self._is_all else _TRIES // 4])
        return [opened ^ np.isin(np.arange(len(opened)), pairs[number]) for number in chosen]
