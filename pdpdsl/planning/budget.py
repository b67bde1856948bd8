"""One time limit, shared by all the steps of a solve."""

from dataclasses import replace

from pdpdsl.base.settings import SolverSettings
from pdpdsl.solver.core.clock import Clock

SHORTEST = 0.01
GRACE_SHARE, GRACE_SECONDS = 0.04, 1.0  # within the overrun that a solve is allowed


class Budget:
    """Shares out what is left of the time limit."""

    def __init__(self, settings: SolverSettings, cluster: object = None) -> None:
        """`cluster` is a Dask client, whose workers then solve the futures."""
        self._settings, self.cluster = settings, cluster
        self._clock = Clock(settings.seconds)

    @property
    def spent(self) -> float:
        return self._clock.elapsed

    def settings(self, share: float = 1.0) -> SolverSettings:
        """For a step that may take this share of the time that is left."""
        if self._clock.endless:
            return self._settings
        return replace(self._settings, time_limit=share * max(self._clock.left, SHORTEST))

    def afterwards(self, most: float) -> float:
        """The seconds for explaining an answer, which may come at the very end of the limit."""
        end = (1 + GRACE_SHARE) * self._settings.seconds + GRACE_SECONDS
        return min(most, max(end - self.spent, SHORTEST))
