"""`pdpdsl check`"""

import gc
from typing import Annotated

import typer

import pdpdsl
from pdpdsl.base.diagnostics import Log
from pdpdsl.base.diagnostics.formats import DiagnosticFormat, report
from pdpdsl.cli import flags
from pdpdsl.cli.exits import Exit
from pdpdsl.cli.help import choices


def check(
    paths: flags.SpecPaths,
    strict: Annotated[bool, typer.Option("--strict", help="Fail on warnings too.")] = False,
    output_format: Annotated[
        DiagnosticFormat,
        typer.Option(
            "--format",
            metavar=choices(DiagnosticFormat),
            help="Print for a person, a script, GitHub Actions or a code scanner.",
        ),
    ] = DiagnosticFormat.TEXT,
) -> None:
    """Find the errors in specs and their tables, without solving."""
    # Imports and syntax trees leave little garbage, and searching for it would take a fifth of a short run.
    gc.set_threshold(100_000)
    from pdpdsl.frontend.syntax.discovery import whole_specs

    log = Log()
    specs = whole_specs(paths, log)
    # Several specs may read one faulty file, whose faults are still reported once.
    found = list(dict.fromkeys([*log.diagnostics, *(each for spec in specs for each in pdpdsl.check(spec))]))
    print(report(found, output_format, len(specs)))
    if any(each.severity == "error" or (strict and each.severity == "warning") for each in found):
        raise typer.Exit(Exit.SPEC_ERRORS)
