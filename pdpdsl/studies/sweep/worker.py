"""A child process that solves runs in turn. If it crashes, only its current run is lost."""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
from dataclasses import replace

from pdpdsl.api.options import solver_settings
from pdpdsl.base.diagnostics import SpecError
from pdpdsl.compiler.source import SpecSource
from pdpdsl.solver.runtime.processes import private_output, send, start_python
from pdpdsl.solver.runtime.threads import in_background
from pdpdsl.studies.sweep.run_result import RunResult, broke_down, refused
from pdpdsl.studies.sweep.runs import SweepRun

Task = tuple[SpecSource, SweepRun, int]  # with the most cores that it may use


class Worker:
    def __init__(self) -> None:
        self._child = start_python(serve, subprocess.PIPE)

    @property
    def is_alive(self) -> bool:
        return self._child.poll() is None

    def solve(self, source: SpecSource, run: SweepRun, cores: int) -> RunResult:
        assert self._child.stdin is not None and self._child.stdout is not None
        try:
            send(self._child.stdin, (source, run, cores))
            ended: RunResult = pickle.load(self._child.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            self.end()
            return broke_down(source.path, "its process died, perhaps for lack of memory")
        return ended

    def end(self) -> None:
        """Kill the process. A `solve` that waits for it on another thread then returns."""
        self._child.kill()
        self._child.wait()

    def close(self) -> None:
        self.end()
        with contextlib.suppress(OSError), self._child:
            pass  # leaving the block closes the pipes


def serve() -> None:
    """The child's side: tasks come from standard input, and results go to standard output."""
    results = private_output()
    tasks: queue.SimpleQueue[Task] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                tasks.put(pickle.load(sys.stdin.buffer))
        finally:  # the parent has gone, perhaps in the middle of a run
            os._exit(0)

    in_background(listen)
    try:
        while True:
            send(results, _ended(*tasks.get()))
    finally:
        os._exit(1)


def _ended(source: SpecSource, run: SweepRun, cores: int) -> RunResult:
    ended = _solved(source, run, cores) if run.solved is None else RunResult(run.solved, ())
    if run.sampling is None:
        return ended
    document = ended.document | {"simulation": None}
    if document["outcome"] is None:
        return replace(ended, document=document)
    try:
        document["simulation"] = run.sampling.of(source, ended.document, cores)
    except SpecError as error:
        return ended.failing(error.diagnostics, document)
    except Exception as error:  # the plan is still good
        cause = f"its simulation failed: {str(error) or type(error).__name__}"
        return ended.failing(broke_down(source.path, cause).diagnostics, document)
    return replace(ended, document=document)


def _solved(source: SpecSource, run: SweepRun, cores: int) -> RunResult:
    from pdpdsl.compiler.pipeline import compile_source
    from pdpdsl.planning.planner import plan

    try:
        compiled = compile_source(source, run.changes)
        settings = solver_settings(compiled.solver, **dict(run.flags))
        if not run.varies_workers:
            settings = replace(settings, workers=min(settings.workers or cores, cores))
        result = plan(compiled, settings)
        return RunResult(result.to_dict(), result.diagnostics)
    except SpecError as error:
        return refused(error.diagnostics)
    except Exception as error:
        return broke_down(source.path, str(error) or type(error).__name__)
