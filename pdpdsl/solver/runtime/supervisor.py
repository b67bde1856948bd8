"""Runs a solve so that the time limit and Ctrl-C hold, whatever HiGHS is doing.

The caller's thread only watches. A small job runs on another thread. A large one, on which HiGHS may not look
at its clock for minutes, runs in a child process that reports as it goes and can be ended.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import replace
from typing import Generic, Protocol, TypeVar

from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.problem import Problem, Progress, Watcher
from pdpdsl.solver.runtime.processes import private_output, send, start_python
from pdpdsl.solver.runtime.threads import in_background

Result = TypeVar("Result", covariant=True)

_LARGE = 10_000  # entries in the matrix
_GRACE = 0.7  # seconds after the limit in which a job may still hand in what it has
_TICK = 0.1


class Job(Protocol[Result]):
    def run(self) -> None: ...

    def progress(self) -> Progress: ...

    def result(self) -> Result:
        """What to report if the job went no further. Called from another thread while it runs."""
        ...


def supervise(
    make_job: Callable[[Clock], Job[Result]], problem: Problem | None, seconds: float, watcher: Watcher | None
) -> tuple[Result, bool]:
    """The job's result, and whether Ctrl-C cut it short. `make_job` must be quick, and fit for pickling.

    A job without a `problem` is made of many small ones, and stays in this process.
    """
    clock, overtime = Clock(seconds), Clock(seconds + _GRACE)
    remote = problem is not None and problem.matrix.nnz > _LARGE and bool(sys.executable)
    job = _ChildJob(make_job, clock) if remote else make_job(clock)
    running = in_background(job.run)
    interrupted = False
    try:
        while not wait([running], _TICK).done and not overtime.over:
            if watcher is not None:
                watcher(job.progress())
    except KeyboardInterrupt:
        interrupted = True
    finally:
        clock.stop()
        if isinstance(job, _ChildJob):
            job.end(running)
    if running.done():
        running.result()  # raises what the job raised
    if watcher is not None:
        watcher(job.progress())
    return job.result(), interrupted


class _ChildJob(Generic[Result]):
    """Stands in for a job that runs in a child process."""

    def __init__(self, make_job: Callable[[Clock], Job[Result]], clock: Clock) -> None:
        self._make_job, self._clock = make_job, clock
        unstarted = make_job(clock)
        self._progress, self._result = unstarted.progress(), unstarted.result()
        self._child = start_python(serve, subprocess.PIPE)
        self._ended = False

    def run(self) -> None:
        assert self._child.stdin is not None and self._child.stdout is not None
        try:
            send(self._child.stdin, (self._make_job, time.time() - self._clock.elapsed, self._limit()))
            finished = False
            while not finished:
                message = pickle.load(self._child.stdout)
                if isinstance(message, Exception):
                    raise RuntimeError("the solver failed") from message
                self._progress, result, finished = message
                if result is not None:
                    self._result = result
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            if not self._ended:
                raise RuntimeError("the solver's process died, perhaps for lack of memory") from None

    def progress(self) -> Progress:
        return self._progress

    def result(self) -> Result:
        return self._result

    def end(self, running: Future[None]) -> None:
        self._ended = True
        wait([running], 2 * _TICK)  # time for one more report
        self._child.kill()
        wait([running])
        with contextlib.suppress(OSError), self._child:
            pass  # leaving the block closes the pipes and collects the process

    def _limit(self) -> float:
        return self._clock.elapsed + self._clock.left


def serve() -> None:
    """The child's side: read a job from standard input, and report on it to standard output."""
    reports = private_output()
    try:
        make_job, started, limit = pickle.load(sys.stdin.buffer)
        threading.Thread(target=_exit_with_parent, daemon=True).start()
        job = make_job(Clock(limit, already=time.time() - started))
        running = in_background(job.run)
        reported, finished = None, False
        while not finished:
            finished = bool(wait([running], _TICK).done)
            if finished:
                running.result()
            progress = job.progress()
            state = (replace(progress, seconds=0), finished)
            send(reports, (progress, job.result() if state != reported else None, finished))
            reported = state
    except Exception as error:
        send(reports, error)
    finally:
        os._exit(0)  # without waiting for HiGHS


def _exit_with_parent() -> None:
    sys.stdin.buffer.read()
    os._exit(0)
