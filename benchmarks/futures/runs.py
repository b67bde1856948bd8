"""One run of either entrant, in a process of its own, so that its peak memory can be told."""

import statistics
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, wait
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import psutil

from benchmarks.futures.outages import Outages
from benchmarks.futures.published import Published

Run = dict[str, Any]


def measured(entrant: Callable[..., Run], *arguments: object) -> Run:
    """Adds `megabytes`: the most that the run and its workers held at once, looked at ten times a second."""
    peak = 0
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        running = pool.submit(entrant, *arguments)
        while not wait([running], 0.1).done:
            with suppress(psutil.Error):  # a worker has just ended
                peak = max(peak, sum(p.memory_info().rss for p in psutil.Process().children(recursive=True)))
    return running.result() | {"megabytes": peak / 1e6}


def solve_spec(spec: Path, driver: str, seconds: float, gap: float, workers: int) -> Run:
    import pdpdsl
    from pdpdsl.solver.futures.second_stage import SecondStage

    cut, rounds = SecondStage.cut, []

    def timed(*arguments: Any) -> object:
        began, outcome = time.monotonic(), cut(*arguments)
        rounds.append(time.monotonic() - began)
        return outcome

    SecondStage.cut = timed  # this process makes one run
    started = time.monotonic()
    model = pdpdsl.load(spec).compile()
    compiling = time.monotonic() - started
    result = model.solve(driver=driver, time_limit=seconds, gap=gap, workers=workers)
    return {
        "driver": result.solver.driver,
        "status": result.status,
        "value": result.objective.value,
        "bound": result.objective.bound,
        "gap": result.objective.gap,
        "seconds": result.solver.seconds,
        "rounds": len(rounds),
        "a_round": statistics.median(rounds or [0]),
        "compiling": compiling,
        "in_all": time.monotonic() - started,
    }


def solve_extensive_form(
    case: Published | Outages, folder: Path, seconds: float, gap: float, workers: int
) -> Run:
    import highspy

    case.extensive_form().write(folder / "extensive.mps")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(folder / "extensive.mps"))
    highspy.Highs.resetThreadScheduler(True)
    for option, value in {
        "threads": workers,
        "time_limit": float(seconds),
        "mip_rel_gap": float(gap),
    }.items():
        highs.setOptionValue(option, value)
    started = time.monotonic()
    highs.run()
    info, proved = highs.getInfo(), highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    sign = -1 if isinstance(case, Published) and case.family == "farmer" else 1
    return {
        "status": "optimal" if proved else "feasible" if found else "no_plan",
        "value": sign * info.objective_function_value if found else None,
        "gap": info.mip_gap if info.mip_gap < highspy.kHighsInf else None,
        "seconds": time.monotonic() - started,
    }
