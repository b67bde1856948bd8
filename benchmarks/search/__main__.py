"""Runs the drivers and HiGHS alone on the same compiled specs, with equal time and cores."""

import itertools
import json
import tempfile
from pathlib import Path
from typing import Annotated

import typer

import pdpdsl
from benchmarks.search.cases import cases
from benchmarks.search.compromise import compromise_table
from benchmarks.search.entrants import ENTRANTS
from benchmarks.search.tables import draw_curves, read_runs, table
from pdpdsl.base.settings import SolverSettings
from pdpdsl.solver.core.problem import Problem, Progress
from pdpdsl.solver.drivers import solve_problem
from pdpdsl.solver.search.moves.kernels import compile_kernels

Log = Annotated[Path, typer.Option(help="A file of runs, one a line. New runs are added to it.")]
Benchmarks = Annotated[Path | None, typer.Option(envvar="PDPDSL_BENCHMARKS", help="The public instances.")]
_CHAINS = typer.Option(envvar="PDPDSL_CHAINS", help="The folder of problem1 to problem6 and values.csv.")

app = typer.Typer(help=__doc__, add_completion=False, no_args_is_help=True)


@app.command()
def run(
    names: Annotated[list[str], typer.Argument(help="Families, instances, problemN or problemN:SEED.")],
    entrants: Annotated[str, typer.Option(help=", ".join(ENTRANTS))] = "highs,exact,auto,ga,aco,sa",
    seeds: str = "1,2,3",
    seconds: float = 60,
    iterations: int | None = None,
    workers: int = 2,
    best_seed: Annotated[bool, typer.Option(help="Show the best of the seeds, not the median.")] = False,
    log: Log = Path("runs.jsonl"),
    benchmarks: Benchmarks = None,
    chains: Annotated[Path | None, _CHAINS] = None,
) -> None:
    """Solve, one run after another, and print the table of all that the log holds."""
    compile_kernels()
    with tempfile.TemporaryDirectory() as folder:
        for case in cases(names, Path(folder), benchmarks, chains):
            problem = pdpdsl.load(case.spec).compile()._problem()
            for seed, entrant in itertools.product(map(int, seeds.split(",")), entrants.split(",")):
                limits = {"time_limit": seconds, "iterations": iterations, "seed": seed, "workers": workers}
                line = {"case": case.name, "known": case.known} | _measure(problem, entrant, limits)
                with log.open("a", encoding="utf-8") as file:
                    print(json.dumps(line), file=file)
    show(log, best_seed)


@app.command()
def maxmin(
    problems: list[int], chains: Annotated[Path, _CHAINS], seeds: str = "1,2,3", seconds: float = 60
) -> None:
    """Run the whole compromise on some of the four-echelon problems."""
    compile_kernels()
    for line in compromise_table(chains, problems, [*map(int, seeds.split(","))], seconds):
        print(line, flush=True)


@app.command()
def show(log: Log = Path("runs.jsonl"), best_seed: bool = False) -> None:
    """Print the table of a log."""
    print(table(read_runs(log), best_seed))


@app.command()
def curves(picture: Path, names: list[str], log: Log = Path("runs.jsonl")) -> None:
    """Draw gap against time for some instances of a log."""
    runs = read_runs(log)
    draw_curves(runs[runs.case.isin(names)], picture)


def _measure(problem: Problem, entrant: str, limits: dict) -> dict:
    driver, preset, parts = ENTRANTS[entrant]
    course: list[tuple] = []

    def watch(now: Progress) -> None:
        if not course or course[-1][1:] != (now.value, now.gap):
            course.append((round(now.seconds, 2), now.value, now.gap))

    solution = solve_problem(problem, SolverSettings(driver, preset, **limits), watch, parts=parts)
    outcome = {name: value for name, value in vars(solution).items() if name != "plan"}
    return {"entrant": entrant, "maximize": problem.maximize, **limits, **outcome, "course": course}


if __name__ == "__main__":
    app()
