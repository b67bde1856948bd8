"""Branch and cut over the committed integers, on one warm master."""

import heapq
import math
from dataclasses import dataclass, field

import numpy as np

from pdpdsl.base.arrays import Floats, Ints
from pdpdsl.solver.bounds.pseudocosts import DOWN, UP, Pseudocosts
from pdpdsl.solver.futures.benders import Benders, Choice
from pdpdsl.solver.futures.master import Relaxed

_WHOLE = 1e-6
_RATHER_UP = 0.3  # opening too much seldom leaves no plan
_MOST_TRIES = 4  # at a choice's whole later decisions
_PATIENCE = 60  # rounds of cuts, after which the most hopeful choice is planned out of turn
_PROBES = 6
_CANDIDATES, _RELIABLE = 6, 3  # columns that are tried both ways, and how often
_Path = tuple[tuple[int, int, float], ...]  # from the root down: column, direction, and the value it had


@dataclass(frozen=True, order=True)
class _Branch:
    bound: float
    path: _Path = field(compare=False)


class BranchAndCut:
    def __init__(self, benders: Benders, root: Relaxed, round_cost: float) -> None:
        """A round of cuts takes as long as `round_cost` solves of the master."""
        self._benders, self._record, self._first, self._root = benders, benders.record, benders.first, root
        self._open: list[_Branch] = []
        self._next: _Branch | None = _Branch(root.bound, ())
        self._excluded: list[Choice] = []  # from the master, with their whole later decisions still in doubt
        self._closed = math.inf  # the least bound of what has been given up
        charges = np.abs(self._first.cost)
        self._pseudocosts = Pseudocosts(charges, charges.mean() if len(charges) else 0.0)
        self._round_cost, self._settled_at = round_cost, 0
        self._seen: _Path = ()  # of the last node, which may be solved again after a cut

    @property
    def bound(self) -> float:
        return min([self._closed, self._least_open, *(choice.bound for choice in self._excluded)])

    @property
    def is_done(self) -> bool:
        return self._next is None and not self._open and not self._excluded

    def step(self) -> None:
        record = self._record
        hopeful = min(self._excluded, key=lambda choice: choice.bound, default=None)
        if hopeful and (hopeful.bound <= self._least_open or record.rounds > self._settled_at + _PATIENCE):
            self._settle(hopeful)
        else:
            self._next = self._next or heapq.heappop(self._open)
            self._visit(self._next)
        record.prove(min(self.bound, record.cost), "tree")

    @property
    def _least_open(self) -> float:
        return min((node.bound for node in (self._next, *self._open[:1]) if node), default=math.inf)

    def _settle(self, choice: Choice) -> None:
        if choice.bound < self._record.cutoff:
            self._benders.settle(choice)
            self._settled_at = self._record.rounds
        if choice.bound >= self._record.cutoff or choice.tries >= _MOST_TRIES:
            self._excluded.remove(choice)
            self._closed = min(self._closed, choice.bound)

    def _close(self, bound: float) -> None:
        self._closed, self._next = min(self._closed, bound), None

    def _visit(self, node: _Branch) -> None:
        """Leaves the node as the next one if it has got a cut."""
        benders, record = self._benders, self._record
        if node.bound >= record.cutoff:
            return self._close(node.bound)
        lower, upper = self._bounds(node)
        if (lower > upper).any():
            return self._close(math.inf)
        relaxed = benders.relax(lower, upper, record.cutoff)
        if record.clock.over:
            return None
        self._learn(node, relaxed.bound)
        node = self._next = _Branch(max(node.bound, relaxed.bound), node.path)
        if relaxed.point is None or node.bound >= record.cutoff:
            return self._close(node.bound)
        point, integer = relaxed.point, self._first.integer
        doubts = np.abs(point - point.round()) * integer
        if doubts.max(initial=0) <= _WHOLE:
            if self._cuts_off(np.where(integer, point.round(), point), node.bound) or record.clock.over:
                return None
            if not doubts.any():
                return self._close(node.bound)
            return self._branch(node, int(doubts.argmax()), point)  # it leaks through a big M
        if benders.master.solves > self._round_cost * record.rounds:
            if benders.second.is_wary:
                benders.fence(point, _PROBES)
            benders.cut_near(point)
            gain = benders.second.estimate(point) - node.bound
            if gain > 0.1 * min(record.cutoff - node.bound, abs(node.bound)):
                return None
        doubtful = np.flatnonzero(doubts > _WHOLE)
        return self._branch(node, self._best_column(doubtful, point, node.bound, lower, upper), point)

    def _best_column(self, columns: Ints, point: Floats, bound: float, lower: Floats, upper: Floats) -> int:
        """Reliability branching: a hopeful column is tried both ways until its pseudocosts can be trusted."""
        scores = self._pseudocosts.scores(columns, point)
        room = min(self._record.cutoff - bound, abs(bound) + 1)
        hopeful = np.argsort(-scores, kind="stable")[:_CANDIDATES]
        for place in hopeful[self._pseudocosts.trials[:, columns[hopeful]].min(axis=0) < _RELIABLE]:
            column, gains = columns[place], []
            for direction, side, end in ((DOWN, upper, math.floor), (UP, lower, math.ceil)):
                was, side[column] = side[column], end(point[column])
                gain = min(
                    max(self._benders.master.glance(lower, upper, self._record.clock) - bound, 0), room
                )
                self._pseudocosts.learn(
                    direction, column, gain / max(abs(side[column] - point[column]), 0.01)
                )
                side[column] = was
                gains.append(gain + 1e-9)
            scores[place] = math.prod(gains)
        return int(columns[hopeful[scores[hopeful].argmax()]])

    def _cuts_off(self, point: Floats, bound: float) -> bool:
        """Whether the master will now propose something else, or a higher cost."""
        benders = self._benders
        before = benders.second.estimate(point)
        choice = benders.ask(point)
        if benders.second.estimate(point) > before + 1e-9 * abs(before):
            return True
        if not benders.is_binary or bound >= self._record.cutoff or not benders.exclude(choice):
            return False
        self._excluded.append(choice)
        return True

    def _branch(self, node: _Branch, column: int, point: Floats) -> None:
        value, cutoff = float(point[column]), self._record.cutoff
        down, up = (_Branch(node.bound, (*node.path, (column, way, value))) for way in (DOWN, UP))
        self._next, other = (up, down) if value % 1 > _RATHER_UP else (down, up)
        heapq.heappush(self._open, other)
        least = self._least_open
        if cutoff < math.inf and node.bound > least + 0.5 * (cutoff - least):
            heapq.heappush(self._open, self._next)
            self._next = None

    def _bounds(self, node: _Branch) -> tuple[Floats, Floats]:
        """With reduced cost fixing: an integer may go only as far as can still beat the best plan."""
        first, root, cutoff = self._first, self._root, self._record.cutoff
        lower, upper = first.lower.copy(), first.upper.copy()
        if cutoff < math.inf and root.reduced is not None:
            self._closed = min(self._closed, cutoff)
            dear = np.flatnonzero(first.integer & (root.reduced != 0))
            rates = root.reduced[dear]
            steps = np.floor(max(0.0, cutoff - root.bound) / np.abs(rates) + 1e-6)
            upper[dear] = np.where(rates > 0, np.minimum(upper[dear], first.lower[dear] + steps), upper[dear])
            lower[dear] = np.where(rates < 0, np.maximum(lower[dear], first.upper[dear] - steps), lower[dear])
        for column, direction, value in node.path:
            if direction == UP:
                lower[column] = max(lower[column], math.ceil(value))
            else:
                upper[column] = min(upper[column], math.floor(value))
        return lower, upper

    def _learn(self, node: _Branch, value: float) -> None:
        reached = min(value, self._record.cutoff)
        if node.path and node.path is not self._seen and math.isfinite(reached - node.bound):
            column, direction, was = node.path[-1]
            moved = 1 - was % 1 if direction == UP else was % 1
            self._pseudocosts.learn(direction, column, max(0.0, reached - node.bound) / max(moved, 0.01))
        self._seen = node.path
