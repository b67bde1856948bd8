"""The `pdpdsl` command. Each subcommand imports what it needs when it runs, so that all start quickly."""

import gc
from typing import Annotated

import typer

from pdpdsl.cli.check import check
from pdpdsl.cli.compile import compile_spec
from pdpdsl.cli.fmt import fmt
from pdpdsl.cli.generate import generate
from pdpdsl.cli.init import init
from pdpdsl.cli.math import math
from pdpdsl.cli.report import report
from pdpdsl.cli.schema import schema
from pdpdsl.cli.simulate import simulate
from pdpdsl.cli.solve import solve
from pdpdsl.cli.streams import guarded_streams
from pdpdsl.cli.sweep import sweep

app = typer.Typer(
    help="Write a supply chain as text, with fuzzy and random numbers, and get a checked plan.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(solve)
app.command()(check)
app.command("compile")(compile_spec)
app.command()(generate)
app.command()(sweep)
app.command()(simulate)
app.command()(report)
app.command()(math)
app.command()(fmt)
app.command()(init)
app.command()(schema)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"pdpdsl {version('pdpdsl')}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    try:
        with guarded_streams():
            app()
    finally:
        gc.freeze()  # spares the exit a search for garbage among all that was imported
