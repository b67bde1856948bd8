"""Solves two-stage problems as specs, and with `--highs` their extensive forms too, in equal time."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.futures.outages import Outages
from benchmarks.futures.published import Published, published
from benchmarks.futures.runs import Run, measured, solve_extensive_form, solve_spec

HEADER = ["Problem", "Driver", "Published", "Found", "Gap", "Seconds", "Rounds", "Seconds a round", "MB"]
BESIDE = ["HiGHS found", "Its gap", "Its seconds", "Its MB", "Ratio"]


def main(
    names: Annotated[list[str] | None, typer.Argument(help="Families or instances. By default all.")] = None,
    seconds: float = 60,
    seeds: Annotated[str, typer.Option(help="Of the generator of `outages`.")] = "0,1,2",
    scale: Annotated[float, typer.Option(help="Multiplies the 200 futures of `outages`.")] = 1,
    driver: str = "auto",
    gap: float = 1e-4,
    workers: int = 2,
    highs: Annotated[bool, typer.Option(help="Run HiGHS on the extensive form too.")] = False,
    log: Annotated[Path | None, typer.Option(help="A file to which each run is added, as JSON.")] = None,
    write: Annotated[Path | None, typer.Option(help="Only write the specs, into this folder.")] = None,
    root: Annotated[Path | None, typer.Option(envvar="PDPDSL_BENCHMARKS", help="The folder of data.")] = None,
) -> None:
    cases = dict(_cases(names or [], root, seeds, scale))
    if write:
        print(*(case.write(write / name) for name, case in cases.items()), sep="\n")
        return
    header = HEADER + BESIDE * highs
    print(f"| {' | '.join(header)} |\n|---|---|{'--:|' * (len(header) - 2)}")
    for name, case in cases.items():
        with tempfile.TemporaryDirectory() as folder:
            run = {"name": name} | measured(
                solve_spec, case.write(Path(folder)), driver, seconds, gap, workers
            )
            if highs:
                run["highs"] = measured(solve_extensive_form, case, Path(folder), seconds, gap, workers)
        print(f"| {' | '.join(_cells(case, run))} |", flush=True)
        if log:
            with log.open("a", encoding="utf-8") as file:
                print(json.dumps(run), file=file)


def _cases(
    names: list[str], root: Path | None, seeds: str, scale: float
) -> Iterator[tuple[str, Published | Outages]]:
    if names != ["outages"]:
        if root is None:
            raise typer.BadParameter("the published problems need PDPDSL_BENCHMARKS or --root")
        known = list(published(root))
        if unknown := set(names).difference(["outages"], *((each.family, each.name) for each in known)):
            raise typer.BadParameter(f"there is no family or instance {', '.join(sorted(unknown))}")
        yield from ((each.name, each) for each in known if not names or {each.family, each.name} & set(names))
    if not names or "outages" in names:
        for seed in map(int, seeds.split(",")):
            drawn = Outages(seed, scale)
            yield f"outages-{drawn.need.shape[1]}-{seed}", drawn


def _cells(case: Published | Outages, run: Run) -> list[str]:
    known = f"{case.value:,.2f}" if isinstance(case, Published) else ""
    rounds = [f"{run['rounds']:,}", f"{run['a_round']:.3f}"] if run["rounds"] else ["", ""]
    cells = [
        f"`{run['name']}`",
        run["driver"],
        known,
        *_found(case, run),
        *rounds,
        f"{run['megabytes']:,.0f}",
    ]
    if other := run.get("highs"):
        measure = "seconds" if other["status"] == "optimal" else "gap"
        ratio = f"{run[measure] / other[measure]:.2f}" if run[measure] is not None and other[measure] else ""
        cells += [*_found(case, other), f"{other['megabytes']:,.0f}", ratio]
    return cells


def _found(case: Published | Outages, run: Run) -> list[str]:
    if run["value"] is None:
        return [run["status"], "", f"{run['seconds']:.1f}"]
    reached = isinstance(case, Published) and case.is_reached_by(run["value"])
    gap = "proved" if run["status"] == "optimal" else "" if run["gap"] is None else f"{run['gap']:.3%}"
    return ["reached" if reached else f"{run['value']:,.2f}", gap, f"{run['seconds']:.1f}"]


if __name__ == "__main__":
    typer.run(main)
