"""The `pdpdsl` command. Each subcommand imports what it needs when it runs, so that all start quickly."""

import gc
from typing import Annotated

import typer

from pdpdsl.cli.check import check
from pdpdsl.cli.compare import compare
from pdpdsl.cli.compile import compile_spec
from pdpdsl.cli.fmt import fmt
from pdpdsl.cli.generate import generate
from pdpdsl.cli.help import PlainCommand, PlainGroup
from pdpdsl.cli.init import init
from pdpdsl.cli.lsp import lsp
from pdpdsl.cli.math import math
from pdpdsl.cli.report import report
from pdpdsl.cli.schema import schema
from pdpdsl.cli.simulate import simulate
from pdpdsl.cli.solve import solve
from pdpdsl.cli.streams import guarded_streams
from pdpdsl.cli.sweep import sweep

app = typer.Typer(
    help="Write a supply chain as text, with fuzzy and random numbers, and get a checked plan.",
    epilog="To begin, run `pdpdsl init my-chain`. `pdpdsl COMMAND --help` describes a command.",
    cls=PlainGroup,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for _command in (
    solve,
    check,
    compile_spec,
    generate,
    sweep,
    simulate,
    compare,
    report,
    math,
    fmt,
    init,
    schema,
    lsp,
):
    app.command(_command.__name__.removesuffix("_spec"), cls=PlainCommand)(_command)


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
