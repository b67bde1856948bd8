"""Worker threads. HiGHS and the compiled moves release the interpreter's lock, so they run side by side."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, wait

from pdpdsl.solver.core.clock import Clock

_PATIENCE = 0.25  # seconds


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_background(work: Callable[[], None]) -> Future[None]:
    future: Future[None] = Future()

    def run() -> None:
        try:
            work()
        except BaseException as error:
            future.set_exception(error)
        else:
            future.set_result(None)

    # Not a daemon: an interpreter that exits while a thread is inside HiGHS aborts.
    threading.Thread(target=run, daemon=False).start()
    return future


def side_by_side(works: Sequence[Callable[[], None]], clock: Clock) -> None:
    """Until all have ended. One that is stuck in HiGHS after the clock is over is left behind."""
    futures = [in_background(work) for work in works]
    while not clock.over and not all(future.done() for future in futures):
        if any(future.exception() for future in wait(futures, 0.02, FIRST_EXCEPTION).done):
            clock.stop()
    for future in wait(futures, _PATIENCE).done:
        future.result()
