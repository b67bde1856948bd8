"""`pdpdsl fmt`"""

import gc
from enum import StrEnum
from typing import Annotated

import typer

from pdpdsl.base.diagnostics import Log
from pdpdsl.base.diagnostics.wording import printable
from pdpdsl.cli import flags
from pdpdsl.cli.exits import Exit
from pdpdsl.cli.failures import show
from pdpdsl.cli.help import choices


class Spelling(StrEnum):
    PDP = "pdp"
    YAML = "yaml"


def fmt(
    paths: flags.SpecPaths,
    check: Annotated[
        bool, typer.Option("--check", help="Write nothing; fail if a file would change.")
    ] = False,
    to: Annotated[
        Spelling | None,
        typer.Option(metavar=choices(Spelling), help="Convert each spec, and write the new file beside it."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Let --to replace a file that differs.")] = False,
    stdout: Annotated[bool, typer.Option("--stdout", help="Print the text; write no file.")] = False,
) -> None:
    """Format specs in the standard layout, or convert them between .pdp and YAML."""
    gc.set_threshold(100_000)  # as in `check`: a syntax tree leaves little garbage
    from pdpdsl.frontend.syntax.discovery import spec_files
    from pdpdsl.frontend.syntax.printing.rewrite import plan_rewrite

    if check and stdout:
        raise typer.BadParameter("--check and --stdout cannot be used together")
    log = Log()
    is_stale = False
    for path in spec_files(paths, log):
        with log.attempt():
            rewrite = plan_rewrite(path, to)
            if stdout:
                print(rewrite.text, end="")
            elif rewrite.is_needed():
                if check:
                    is_stale = True
                else:
                    rewrite.apply(force)
                print(printable(f"{'would write' if check else 'wrote'} {rewrite.target}"))
    show(log.diagnostics)
    if log.failed or is_stale:
        raise typer.Exit(Exit.SPEC_ERRORS)
