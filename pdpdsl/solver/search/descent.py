"""A run of moves from one plan until they fail, and whether there is time for many such runs."""

from collections.abc import Callable
from dataclasses import dataclass

from pdpdsl.solver.incumbent import Plan
from pdpdsl.solver.search.proposal import Proposal

PATIENCE = 12  # the moves that may fail in a row
_QUICK = 0.12  # of the solve


class Descent:
    def __init__(self, plan: Plan) -> None:
        self.plan, self._failures, self._path = plan, 0, {plan}

    @property
    def is_over(self) -> bool:
        return self._failures >= PATIENCE

    def learn(self, proposal: Proposal, result: Plan) -> None:
        if proposal.start not in self._path:  # another worker's, from an earlier descent
            return
        if result.cost < self.plan.cost - 1e-9 * abs(result.cost):
            self.plan, self._failures, self._path = result, 0, {proposal.start, result}
        else:
            self._failures += 1


@dataclass(frozen=True)
class Course:
    """What an algorithm knows of the solve that it is part of."""

    progress: Callable[[], float]  # from 0 to 1
    origin: Callable[[], Plan]  # the best plan that owes nothing to the moves

    @property
    def is_early(self) -> bool:
        """If a first descent is over by now, there is time for many."""
        return self.progress() < _QUICK
