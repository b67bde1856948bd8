"""The two stages of a spec with futures: what is decided now, and what may come."""

from collections.abc import Mapping
from dataclasses import dataclass

from pdpdsl.base.arrays import Bools, Floats
from pdpdsl.base.diagnostics import Span
from pdpdsl.ir.uncertainty.futures import Futures


@dataclass(frozen=True, eq=False)
class Staging:
    futures: Futures
    probabilities: Floats
    committed: Bools  # for each column of one future
    commits: Mapping[str, Span]  # each variable with a committed column, and the line that commits it
