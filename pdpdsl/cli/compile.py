"""`pdpdsl compile`"""

import json
from pathlib import Path
from typing import Annotated

import typer

from pdpdsl.cli import flags
from pdpdsl.cli.failures import reporting, save_each, show, usage_error
from pdpdsl.compiler.memory import release_scratch, uncollected

ENDINGS = (".lp", ".mps", ".nc")


@uncollected()
def compile_spec(
    spec: flags.SpecPath,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "-o", "--output", metavar="PATH", help="Save the model as .lp, .mps or .nc. Can be repeated."
        ),
    ] = None,
    as_json: flags.AsJson = False,
    scenario: flags.Scenario = None,
    set_lines: flags.SetLines = None,
    alpha: flags.Alpha = None,
    beta: flags.Beta = None,
    objective: flags.Objective = None,
) -> None:
    """Build the model and print its size. With -o, save it for another solver."""
    from pdpdsl.api.options import changed
    from pdpdsl.compiler.pipeline import compile_source, with_matrix
    from pdpdsl.compiler.source import Changes, read_source

    for path in outputs or ():
        if path.suffix.lower() not in ENDINGS:
            raise usage_error(f"cannot tell what to write to `{path}`: end it in .lp, .mps or .nc")
    with reporting(as_json):
        changes = changed(Changes(), scenario, set_lines or (), alpha=alpha, beta=beta, objective=objective)
        compiled = compile_source(read_source(spec), changes)
        if compiled.futures:  # the extensive form may be too large
            compiled = with_matrix(compiled, compiled.futures.extensive)
    show(compiled.warnings)
    from pdpdsl.output.export.model_arrays import model_arrays
    from pdpdsl.output.export.size import describe_size, size_of

    size, arrays = size_of(compiled), model_arrays(compiled)
    if not outputs:  # only the files' names and headings need more than the arrays
        del compiled
        release_scratch(size["variables"], collect=False)
    # Only now, so that linopy can have the memory that the compiler has freed.
    from pdpdsl.output.export.building import build_on

    built = build_on(arrays)
    if outputs:
        from pdpdsl.output.export.exporting import write_model

        save_each(outputs, lambda path: write_model(built, compiled, path))
    print(json.dumps(size) if as_json else describe_size(size))
