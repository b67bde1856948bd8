"""HiGHS in the background, started anew when a stronger formulation turns up."""

import math
from concurrent.futures import Future, wait

from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.mip import MipOptions
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.exact import run_exact
from pdpdsl.solver.incumbent import Incumbent
from pdpdsl.solver.runtime.threads import in_background

_CLEAR_LEAD = 0.25  # of the gap that HiGHS has left


class Prover:
    def __init__(self, incumbent: Incumbent, options: MipOptions) -> None:
        self._incumbent, self._options = incumbent, options
        self._clock = incumbent.clock.within()
        self._run: tuple[Future[None], Clock, Incumbent] | None = None
        self.first_bound, self.since = -math.inf, 0.0  # of the formulation that it is on

    @property
    def is_started(self) -> bool:
        return self._run is not None

    @property
    def is_done(self) -> bool:
        return self._run is not None and self._run[0].done()

    def start(self, incumbent: Incumbent, problem: Problem) -> None:
        """`problem` has the columns and the plans of the incumbent's."""
        clock = self._clock.within()

        def prove() -> None:
            run_exact(incumbent, problem, clock, self._options)
            if incumbent is not self._incumbent and not clock.over:  # only the original's verdict counts
                run_exact(self._incumbent, self._incumbent.problem, clock, self._options)

        if self._run is not None:
            self._run[1].stop()
        self._run, self.since = (in_background(prove), clock, incumbent), self._incumbent.clock.elapsed

    def consider(self, incumbent: Incumbent, problem: Problem, bound: float, before: float) -> None:
        """A formulation whose relaxation has raised the incumbent's bound from `before` to `bound`."""
        if self._run is not None and self._run[2] is incumbent is not self._incumbent:
            self.first_bound = bound
        elif self._run is None or bound - before > _CLEAR_LEAD * (self._incumbent.cost - before):
            self.first_bound = bound
            self.start(incumbent, problem)

    def stop(self) -> None:
        self._clock.stop()

    def wait(self, seconds: float) -> None:
        """Raises what HiGHS's thread has raised."""
        if self._run is not None and wait([self._run[0]], seconds).done:
            self._run[0].result()
