"""Runs on the workers of a Dask scheduler. The spec and its tables travel with the tasks."""

import pickle
import warnings
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextlib import closing
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pdpdsl.api.options import OptionError
from pdpdsl.api.scheduler import connect
from pdpdsl.compiler.source import SpecSource
from pdpdsl.studies.sweep.run_result import RunResult, broke_down
from pdpdsl.studies.sweep.runs import SweepRun
from pdpdsl.studies.sweep.worker import Worker

POLL_SECONDS = 0.2


def solve_on_cluster(
    source: SpecSource, runs: Sequence[SweepRun], cores: int, address: str, tell: Callable[[str], None]
) -> Generator[tuple[SweepRun, RunResult]]:
    """Yield each run's result as it finishes. If a worker dies, Dask gives its runs to another."""
    with connect(address) as client:
        from distributed import as_completed
        from distributed.client import ClosedClientError

        try:
            if not client.nthreads():
                tell(f"the scheduler has no workers yet; waiting for `dask worker {address}`")
            futures = _submitted(client, source, runs, cores)
            for future in as_completed(futures):  # type: ignore[no-untyped-call]
                ended = _ended(future, source.path)
                future.release()  # or Dask would solve it again when its worker dies
                yield futures.pop(future), ended
        except (CancelledError, ClosedClientError, OSError):
            raise OptionError(f"the scheduler at `{address}` was lost, or cancelled the runs") from None


def _submitted(client: Any, source: SpecSource, runs: Sequence[SweepRun], cores: int) -> dict[Any, SweepRun]:
    # A task, and not scattered data, which would be lost with the worker that holds it.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        inputs = client.submit(bytes, pickle.dumps(source), pure=False)
    wanted = version("pdpdsl")
    return {client.submit(_solve, inputs, pickle.dumps(run), cores, wanted, pure=False): run for run in runs}


def _ended(future: Any, spec: Path) -> RunResult:
    from distributed import KilledWorker

    if future.status != "error":
        ended: RunResult = pickle.loads(future.result())
        return ended
    error = future.exception()
    if isinstance(error, KilledWorker):
        return broke_down(spec, "each worker that took it died")
    return broke_down(spec, str(error.__cause__ or error))


def _solve(source: bytes, run: bytes, cores: int, wanted: str) -> bytes:
    """On a Dask worker. All is pickled, since Dask would search through every row of a result."""
    if (installed := version("pdpdsl")) != wanted:
        raise RuntimeError(f"its worker has pdpdsl {installed}, and the sweep has {wanted}")
    from distributed import Reschedule, get_worker

    host = get_worker()
    task = host.state.tasks[host.get_current_task()]
    with ThreadPoolExecutor(1) as thread, closing(Worker()) as worker:
        solving = thread.submit(worker.solve, pickle.loads(source), pickle.loads(run), cores)
        # Dask cannot stop a running task. It only marks one that nobody waits for any more.
        while not wait([solving], POLL_SECONDS).done:
            if task.state == "cancelled":
                worker.end()
                wait([solving])
                raise Reschedule  # which Dask drops, unless the task is wanted again by now
        return pickle.dumps(solving.result())
