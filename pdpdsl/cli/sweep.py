"""`pdpdsl sweep`"""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from pdpdsl.base.diagnostics import Diagnostic, SpecError
from pdpdsl.base.diagnostics.wording import printable
from pdpdsl.cli import flags
from pdpdsl.cli.exits import Exit
from pdpdsl.cli.failures import STATUS_EXITS, reporting, save_each, show, spare_inputs, writing
from pdpdsl.cli.streams import output_failure


def sweep(
    spec: flags.SpecPath,
    variations: Annotated[
        list[str] | None,
        typer.Option(
            "--vary",
            metavar="NAME=a,b,c",
            help="Solve once for each value. NAME is any name that --set takes. "
            "If this is repeated, every combination is solved.",
            show_default="solve each scenario",
        ),
    ] = None,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "-o",
            "--output",
            metavar="PATH",
            help="Save the comparison as .json, .csv or .html. Can be repeated.",
        ),
    ] = None,
    as_json: flags.AsJson = False,
    samples: Annotated[
        int | None,
        typer.Option(
            "--simulate",
            metavar="N",
            help="Try each plan on N random samples, and add its service and its mean profit or cost.",
        ),
    ] = None,
    service: Annotated[
        float | None,
        typer.Option(
            "--service",
            metavar="SHARE",
            help="With --simulate, name the best plan that holds in this share of the samples, such as 0.95.",
        ),
    ] = None,
    draw_fuzzy: Annotated[
        bool, typer.Option("--draw-fuzzy", help="With --simulate, draw fuzzy values too, which tests alpha.")
    ] = False,
    scheduler: flags.Scheduler = None,
    scenario: flags.Scenario = None,
    set_lines: flags.SetLines = None,
    alpha: flags.Alpha = None,
    beta: flags.Beta = None,
    objective: flags.Objective = None,
    driver: flags.DriverName = None,
    preset: flags.PresetName = None,
    time_limit: flags.TimeLimit = None,
    iterations: flags.Iterations = None,
    gap: flags.Gap = None,
    seed: flags.Seed = None,
    workers: flags.Workers = None,
) -> None:
    """Solve a spec under several values or scenarios, and compare the plans.

    If a sweep is stopped, the same command goes on from the runs that are done.
    """
    from pdpdsl.api.options import changed, checked
    from pdpdsl.compiler.source import Changes, read_source
    from pdpdsl.studies.sweep.runs import runs_of
    from pdpdsl.studies.sweep.sampling import sampling_of
    from pdpdsl.studies.sweep.sweeping import SweepJob
    from pdpdsl.studies.sweep.table import summary_of
    from pdpdsl.studies.sweep.writing import check_target, to_json, write_sweep

    for path in outputs or ():
        with writing(path):
            check_target(path)
    solver = {
        "driver": driver,
        "preset": preset,
        "time_limit": time_limit,
        "iterations": iterations,
        "gap": gap,
        "seed": seed,
    }
    with reporting(as_json):
        changes = changed(Changes(), scenario, set_lines or (), alpha=alpha, beta=beta, objective=objective)
        checked("solver", {"workers": workers})
        solver = checked("solver", solver)
        sampling = sampling_of(samples, service, seed, draw_fuzzy)
        source = read_source(spec)
        study = SweepJob(source, runs_of(source, variations or (), changes, solver, sampling), _tell)
        spare_inputs(outputs or (), study.tables)
        try:
            document = study.solve(workers, scheduler, service)
        except KeyboardInterrupt:
            _tell("stopped; the same command goes on from the runs that are done")
            raise
    try:
        print(to_json(document) if as_json else summary_of(document) + "\n", end="", flush=True)
        show(study.diagnostics)
    finally:  # a reader that has gone, as `head` does, must not cost the files
        save_each(outputs or (), lambda path: write_sweep(document, path))
    if not output_failure():
        study.finish()
    raise typer.Exit(_exit_code(document["runs"], study.diagnostics))


def _tell(line: str) -> None:
    print(printable(line), file=sys.stderr, flush=True)


def _exit_code(runs: list[dict[str, Any]], diagnostics: list[Diagnostic]) -> Exit:
    """One plan is enough. Without any, it is the code of the run that came closest."""
    from pdpdsl.compiler.source import is_usage_error

    if any(run["objective"]["value"] is not None for run in runs):
        return Exit.DONE
    failure = Exit.USAGE if is_usage_error(SpecError(diagnostics)) else Exit.SPEC_ERRORS
    return max(STATUS_EXITS.get(run["status"], failure) for run in runs)
