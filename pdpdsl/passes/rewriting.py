"""What a pass gives: a new program, and the way from a plan for it back to a plan for the old one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from pdpdsl.base.arrays import Floats

Output = TypeVar("Output")
Restore = Callable[[Floats], Floats]


def same_plan(plan: Floats) -> Floats:
    """For a pass that changes no column."""
    return plan


@dataclass(frozen=True, eq=False)
class Rewritten(Generic[Output]):
    program: Output
    restore: Restore = same_plan
