"""Takes the algorithm's choice of routes as it stands, and mends it where it allows no plan."""

import numpy as np

from pdpdsl.base.arrays import Floats, totals
from pdpdsl.solver.bounds.relaxation import HUGE
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.incumbent import Plan
from pdpdsl.solver.search.context import SearchContext
from pdpdsl.solver.search.proposal import Proposal


class FixAndRepair:
    promise, usual_seconds = 0.3, 0.02

    def __init__(self, context: SearchContext) -> None:
        self._context = context

    def available(self, clock: Clock) -> bool:
        return len(self._context.problem.cost) <= HUGE  # each try is an LP over the whole problem

    def improve(self, proposal: Proposal, clock: Clock, random: np.random.Generator) -> Plan | None:
        evaluator, spare = self._context.evaluator, proposal.shortlist(1.5, random, least=5)
        plan = evaluator.repaired(self._counts(proposal), spare, clock)
        if plan is None or not (plan.opened & ~proposal.start.opened).any():
            return plan
        # A new route seldom pays until the one that it has taken the most from is closed.
        before, after = self._loads(proposal.start), self._loads(plan)
        kept = np.where(plan.opened & (before > 0), after / np.maximum(before, 1e-9), np.inf)
        if kept.min() > 0.99:
            return plan
        fewer = plan.values[self._context.problem.routes] - (np.arange(len(kept)) == kept.argmin())
        swapped = evaluator.evaluate(fewer, clock)
        return swapped if swapped is not None and swapped.cost < plan.cost else plan

    def _counts(self, proposal: Proposal) -> Floats:
        """A route that the choice opens gets a vehicle, and one that it closes loses one."""
        counts: Floats = (
            proposal.start.values[self._context.problem.routes] + proposal.choice - proposal.start.opened
        )
        return counts

    def _loads(self, plan: Plan) -> Floats:
        switches = self._context.switches
        carried = totals(switches.routes, plan.values[switches.flows], len(plan.values))
        return carried[self._context.problem.routes]
