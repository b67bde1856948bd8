"""What the `uncertainty` and `solver` statements of a spec can set."""

import math
from dataclasses import dataclass
from enum import StrEnum

DEFAULT_SECONDS = 60.0


class Driver(StrEnum):
    """The algorithm that solves a model."""

    AUTO = "auto"
    EXACT = "exact"
    GA = "ga"
    ACO = "aco"
    SA = "sa"
    BENDERS = "benders"


class Preset(StrEnum):
    """Whether a search uses this project's method or the published one."""

    TUNED = "tuned"
    PAPER = "paper"


class Stance(StrEnum):
    CAUTIOUS = "cautious"
    OPTIMISTIC = "optimistic"


class Mixtures(StrEnum):
    EXACT = "exact"
    AVERAGED = "averaged"


class Holds(StrEnum):
    """Whether beta is the probability of each row, or of all rows at once."""

    EACH = "each"
    TOGETHER = "together"


class Spreads(StrEnum):
    INTERVAL = "interval"
    TOGETHER = "together"


class Method(StrEnum):
    """How an uncertain objective is made crisp."""

    EXPECTED = "expected"
    LIKELY = "likely"
    WORST = "worst"
    MAXMIN = "maxmin"


class Ideals(StrEnum):
    PAYOFF = "payoff"
    RANGE = "range"
    SPLIT = "split"


@dataclass(frozen=True)
class Setting:
    """One checked value for a setting, from a flag or a keyword argument."""

    group: str  # uncertainty or solver
    name: str
    value: float | StrEnum

    def __str__(self) -> str:
        """As `--set` would write it."""
        return f"{self.group}.{self.name}={self.value}"


@dataclass(frozen=True)
class UncertaintySettings:
    """How uncertain numbers are made crisp."""

    alpha: float | None = None
    beta: float | None = None
    stance: Stance = Stance.CAUTIOUS
    mixtures: Mixtures = Mixtures.EXACT
    spreads: Spreads = Spreads.INTERVAL
    objective: Method = Method.EXPECTED
    ideals: Ideals = Ideals.PAYOFF
    risk_weight: float = 0.0
    risk_level: float = 0.95
    holds: Holds = Holds.EACH


@dataclass(frozen=True)
class SolverSettings:
    """How to solve, and when to stop."""

    driver: Driver = Driver.AUTO
    preset: Preset = Preset.TUNED
    time_limit: float | None = None
    iterations: int | None = None
    gap: float = 1e-4
    seed: int = 0
    workers: int | None = None  # None: as many as there are cores

    @property
    def seconds(self) -> float:
        """The time limit in force. A search limited by iterations alone has none, so that it repeats."""
        if self.time_limit is not None:
            return self.time_limit
        counts_iterations = self.iterations is not None and self.driver != Driver.EXACT
        return math.inf if counts_iterations else DEFAULT_SECONDS
