"""`pdpdsl solve`"""

from pathlib import Path
from typing import Annotated

import typer

from pdpdsl.cli import flags
from pdpdsl.cli.compile import ENDINGS as MODEL_ENDINGS
from pdpdsl.cli.exits import Exit
from pdpdsl.cli.failures import STATUS_EXITS, reporting, save_each, show, spare_inputs, usage_error, writing


def solve(
    spec: flags.SpecPath,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "-o",
            "--output",
            metavar="PATH",
            help="Save the plan as .json, .xlsx, .html, or a folder of CSV files. Can be repeated.",
        ),
    ] = None,
    as_json: flags.AsJson = False,
    scenario: flags.Scenario = None,
    set_lines: flags.SetLines = None,
    alpha: flags.Alpha = None,
    beta: flags.Beta = None,
    objective: flags.Objective = None,
    baseline: Annotated[
        list[str] | None,
        typer.Option(
            "--baseline",
            metavar="NAME=TABLE",
            help="Also cost what really ran, as in --baseline ship.flow=actuals.csv, and report the saving. "
            "Can be repeated.",
        ),
    ] = None,
    fix: Annotated[
        Path | None,
        typer.Option("--fix", metavar="RESULT", help="Keep a saved plan's routes, and plan the rest."),
    ] = None,
    start: Annotated[
        Path | None,
        typer.Option("--start", metavar="RESULT", help="Begin from a saved plan, repaired if need be."),
    ] = None,
    worth: Annotated[
        bool,
        typer.Option(
            "--worth",
            help="Also find what planning for futures gains (VSS), and what foresight would (EVPI).",
        ),
    ] = False,
    driver: flags.DriverName = None,
    preset: flags.PresetName = None,
    time_limit: flags.TimeLimit = None,
    iterations: flags.Iterations = None,
    gap: flags.Gap = None,
    seed: flags.Seed = None,
    workers: flags.Workers = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Find the best plan for a spec, and print a summary of it."""
    from pdpdsl.api.inputs import baseline_of, earlier_plan
    from pdpdsl.api.options import changed, solver_settings
    from pdpdsl.api.scheduler import cluster_for
    from pdpdsl.cli.progress import shown_progress
    from pdpdsl.compiler.pipeline import compile_source
    from pdpdsl.compiler.source import Changes, read_source
    from pdpdsl.output.results.document import to_json
    from pdpdsl.output.results.summary import summary_of
    from pdpdsl.output.results.writing import check_target, write_result
    from pdpdsl.planning.planner import plan

    for path in outputs or ():
        if path.suffix.lower() in MODEL_ENDINGS and not path.is_dir():
            raise usage_error(f"`{path}` would hold the model, and not a plan: `pdpdsl compile` writes it")
        with writing(path):
            check_target(path)
    with reporting(as_json):
        changes = changed(Changes(), scenario, set_lines or (), alpha=alpha, beta=beta, objective=objective)
        compiled = compile_source(read_source(spec), changes)
        spare_inputs(outputs or (), compiled.tables)
        settings = solver_settings(
            compiled.solver,
            driver=driver,
            preset=preset,
            time_limit=time_limit,
            iterations=iterations,
            gap=gap,
            seed=seed,
            workers=workers,
        )
        show(compiled.warnings)
        earlier, actuals = earlier_plan(compiled, fix, start), baseline_of(compiled, baseline)
        spare_inputs(outputs or (), [table.path for table in actuals.tables] if actuals else ())
        with cluster_for(compiled, scheduler) as cluster, shown_progress() as watcher:
            result = plan(compiled, settings, None, watcher, earlier, actuals, cluster, worth)
    document = result.to_dict()
    try:
        print(to_json(document) if as_json else summary_of(document) + "\n", end="", flush=True)
        show(found for found in result.diagnostics if found not in compiled.warnings)
    finally:  # a reader that has gone, as `head` does, must not cost the plan
        save_each(outputs or (), lambda path: write_result(document, path))
    raise typer.Exit(STATUS_EXITS.get(result.status, Exit.DONE))
