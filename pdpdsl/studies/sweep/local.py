"""Runs on this machine's cores."""

from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

from pdpdsl.compiler.source import SpecSource
from pdpdsl.studies.sweep.run_result import RunResult
from pdpdsl.studies.sweep.runs import SweepRun
from pdpdsl.studies.sweep.worker import Worker


def solve_locally(
    source: SpecSource, runs: Sequence[SweepRun], cores: int
) -> Generator[tuple[SweepRun, RunResult]]:
    """Yield each run's result as it finishes. A run gets one core, or more if some are spare."""
    at_once = 1 if runs[0].varies_workers else min(cores, len(runs))
    waiting = list(reversed(runs))
    workers: list[Worker] = []
    running: dict[Future[RunResult], tuple[SweepRun, Worker]] = {}
    threads = ThreadPoolExecutor(at_once)

    def start_next(worker: Worker | None = None) -> None:
        if worker is None or not worker.is_alive:
            workers.append(worker := Worker())
        run = waiting.pop()
        running[threads.submit(worker.solve, source, run, cores // at_once)] = run, worker

    try:
        for _ in range(at_once):
            start_next()
        while running:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                run, worker = running.pop(future)
                yield run, future.result()
                if not worker.is_alive:
                    worker.close()
                if waiting:
                    start_next(worker)
    finally:
        for worker in workers:
            worker.end()
        threads.shutdown()
        for worker in workers:
            worker.close()
