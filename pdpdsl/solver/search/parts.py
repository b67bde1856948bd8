"""What a solve is made of. The benchmarks leave parts out, to measure what each earns."""

from collections.abc import Callable
from dataclasses import dataclass

from pdpdsl.solver.incumbent import Plan
from pdpdsl.solver.search.proposal import Algorithm


@dataclass(frozen=True)
class Parts:
    reformulation: bool = True
    tree: bool = True
    cuts: bool = True
    pivots: bool = True
    sub_mips: bool = True
    algorithm: Callable[[Plan], Algorithm] | None = None  # in place of the driver's own


ALL_PARTS = Parts()
