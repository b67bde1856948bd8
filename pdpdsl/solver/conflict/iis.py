"""A few rows that cannot hold together.

A set of rows is only ever replaced by a smaller one that is proved to clash, so the answer is true whenever
the time runs out.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import Bools, Floats, Ints, grouped, marked
from pdpdsl.solver.conflict.elastic import elastic
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.core.lp import LiveLp
from pdpdsl.solver.core.mip import MipOptions, solve_mip
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.reshape import with_rows, without_rows

MOST_TRIALS = 100  # at leaving rows out
MANY_ROWS = 100  # where the duals mark more, a few idle ones among them do not matter


@dataclass(frozen=True, eq=False)
class Rules:
    """A problem without costs and big Ms. Its bounds and the rows of no rule have a plan by themselves."""

    problem: Problem
    owners: Ints  # for each row, its rule or -1
    most_lowered: Floats  # for each row, how far its limit can fall and still make sense
    followers: csr_array  # column r: how far other rows' limits rise when that of row r rises by a unit
    switches: Ints  # for each row, the binary without which its left side is 0, or -1
    # For the switched rows of the problem under other limits: big Ms that leave a plan if there is one.
    big_ms: Callable[[Problem], Floats]

    def linked(self, problem: Problem, sizes: Floats) -> Problem:
        """With `left <= M * binary` for each switched row whose M is finite."""
        rows, sizes = np.flatnonzero(self.switches >= 0)[np.isfinite(sizes)], sizes[np.isfinite(sizes)]
        left = self.problem.matrix[rows]
        left.resize((len(rows), len(problem.cost)))
        links = left - csr_array((sizes, (np.arange(len(rows)), self.switches[rows])), left.shape)
        return with_rows(problem, links, np.full(len(rows), -np.inf), np.zeros(len(rows)))


@dataclass(frozen=True, eq=False)
class Conflict:
    rows: Ints
    needs_integers: bool


class Narrowing:
    """Each method gives the clash anew whenever it has become smaller."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._loose = elastic(rules.problem, (rules.owners >= 0).astype(float))
        self._lp = LiveLp(self._loose.problem)
        self._found = np.zeros(len(rules.owners), dtype=bool)
        self._needs_integers = False
        self._shortage = 0.0  # by how much the rows found must give, with fractions allowed

    def by_rules(self, kept: Bools, clock: Clock, is_known: bool) -> Iterator[Conflict]:
        """Start from the kept rows, and leave whole rules out. `is_known` says that they have no plan."""
        self._needs_integers = False
        if not self._shrinks_to(kept, clock):
            if clock.over or not self._rules.problem.integer.any():
                return
            self._needs_integers, self._found = True, kept
            if not (is_known or self._shrinks_to(kept, clock.share(0.5))):
                return
        yield self._clash
        owners, sizes = np.unique(self._rules.owners[self._found], return_counts=True)
        for owner in owners[np.argsort(-sizes, kind="stable")]:
            own = self._found & (self._rules.owners == owner)
            if own.any() and self._shrinks_to(self._found & ~own, clock.share(0.3)):
                yield self._clash

    def by_rows(self, clock: Clock) -> Iterator[Conflict]:
        """Go on by leaving out each rule's halves, quarters and so on, the later rows first.

        Where fractions clash too, a row stays if it adds to the shortage. Two of three shops may be enough
        to exhaust a supply, but a planner wants to hear of all three.
        """
        rows, shortage = np.flatnonzero(self._found), self._shortage
        if not self._needs_integers and len(rows) > MANY_ROWS:
            return
        parts = [half for _, own in grouped(self._rules.owners[rows]) for half in _halves(rows[own])]
        for _ in range(MOST_TRIALS):
            parts = [rest for part in parts if len(rest := part[self._found[part]])]
            if not parts or clock.over:
                return
            part = parts.pop(0)
            if self._shrinks_to(self._found & ~marked(part, len(self._found)), clock.share(0.3), shortage):
                yield self._clash
            else:
                parts += _halves(part)

    @property
    def _clash(self) -> Conflict:
        return Conflict(np.flatnonzero(self._found), self._needs_integers)

    def _shrinks_to(self, kept: Bools, clock: Clock, shortage: float = 0.0) -> bool:
        if clock.over:
            return False
        if self._needs_integers:
            has_clash = self._has_no_plan(kept, clock)
            self._found = kept if has_clash else self._found
            return has_clash
        # Every row may give, and those left out for free. The duals mark the rows that force it.
        lp, loose = self._lp, self._loose
        lp.set_costs(loose.columns, kept[loose.rows].astype(float))
        if lp.solve(clock) is not Termination.SOLVED or not loose.changes(lp.plan)[kept].any():
            return False
        if lp.value < shortage * (1 - 1e-7):
            return False
        self._found, self._shortage = kept & (np.abs(lp.duals[0]) > 1e-12), lp.value
        return True

    def _has_no_plan(self, kept: Bools, clock: Clock) -> bool:
        rules = self._rules
        problem = without_rows(rules.problem, (rules.owners >= 0) & ~kept)
        outcome = solve_mip(rules.linked(problem, rules.big_ms(problem)), clock, MipOptions())
        return outcome.termination is Termination.INFEASIBLE


def _halves(rows: Ints) -> list[Ints]:
    return np.array_split(rows, 2)[::-1] if len(rows) > 1 else []
