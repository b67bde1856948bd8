"""Runs a search that yields ever better answers, and returns its last one at the time limit."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Generic, TypeVar

from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.problem import Problem, Progress
from pdpdsl.solver.runtime.supervisor import supervise

Answer = TypeVar("Answer")


def last_answer(steps: Callable[[Clock], Iterator[Answer]], problem: Problem, clock: Clock) -> Answer | None:
    """`steps` must be fit for pickling. Ctrl-C stops the clock."""
    if clock.over:
        return None
    try:
        answer, interrupted = supervise(partial(_Steps, steps), problem, clock.left, None)
    except RuntimeError:  # its process died. That must not cost the user the result that it was to explain.
        return None
    if interrupted:
        clock.stop()
    return answer


class _Steps(Generic[Answer]):
    def __init__(self, steps: Callable[[Clock], Iterator[Answer]], clock: Clock) -> None:
        self._steps, self._clock = steps, clock
        self._answer: Answer | None = None
        self._count = 0

    def run(self) -> None:
        for answer in self._steps(self._clock):
            self._answer = answer
            self._count += 1

    def progress(self) -> Progress:
        return Progress(self._clock.elapsed, self._count, None, None, None)

    def result(self) -> Answer | None:
        return self._answer
