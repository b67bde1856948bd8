"""A deadline that can also be called off early."""

import math
import time


class Clock:
    """Shared between threads. A clock made by `within` is over as soon as its parent is."""

    def __init__(
        self, seconds: float = math.inf, parent: "Clock | None" = None, already: float = 0.0
    ) -> None:
        self._started = time.monotonic() - already
        self._deadline = self._started + seconds
        self._parent = parent

    def __reduce__(self) -> tuple[type["Clock"], tuple[float]]:
        """Another machine has another monotonic time, so it gets the seconds that are left."""
        return Clock, (self.left,)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def left(self) -> float:
        own = max(0.0, self._deadline - time.monotonic())
        return own if self._parent is None else min(own, self._parent.left)

    @property
    def over(self) -> bool:
        return self.left <= 0

    @property
    def endless(self) -> bool:
        """With no deadline, nothing may depend on how long anything takes: the run must repeat."""
        return self.left == math.inf

    def stop(self) -> None:
        self._deadline = -math.inf

    def within(self, seconds: float = math.inf) -> "Clock":
        return Clock(seconds, self)

    def share(self, fraction: float) -> "Clock":
        """A clock for this fraction of the time that is left."""
        return self.within(self.left * fraction)
