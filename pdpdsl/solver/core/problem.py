"""What a driver is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

from scipy.sparse import csr_array

from pdpdsl.base.arrays import Bools, Floats, Ints

DECIMALS = 9  # what lies beyond is the solver's rounding


@dataclass(frozen=True, eq=False)
class Problem:
    """Optimise `cost @ x + offset` with `row_lower <= matrix @ x <= row_upper` and `lower <= x <= upper`."""

    matrix: csr_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    routes: Ints  # the binary columns that a search chooses; all of them are marked in `integer`
    cost: Floats
    offset: float = 0.0
    maximize: bool = False

    @property
    def binary(self) -> Bools:
        return self.integer & (self.lower >= 0) & (self.upper <= 1)


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    NO_PLAN = "no_plan"


@dataclass(frozen=True)
class ScalingFault:
    """Numbers whose sizes are too far apart for a proof. Empty where none stands out."""

    rows: tuple[int, ...] = ()
    bounds: tuple[int, ...] = ()  # columns
    costs: tuple[int, ...] = ()  # columns


@dataclass(frozen=True, eq=False)
class Solution:
    """The value and the bound are in the problem's own sense, with its offset."""

    status: Status
    driver: str  # the one that ran, never `auto`
    seconds: float
    plan: Floats | None = None
    value: float | None = None
    bound: float | None = None  # proved
    gap: float | None = None  # |bound - value| / |value|; None where that is not a finite number
    iterations: int = 0
    interrupted: bool = False  # by Ctrl-C
    clashing: ScalingFault | None = None  # why there is no proof, where that is not only for lack of time


@dataclass(frozen=True)
class Progress:
    seconds: float
    iterations: int
    value: float | None
    bound: float | None
    gap: float | None
    stage: str = ""


Watcher = Callable[[Progress], None]
