"""`pdpdsl lsp`"""

from typing import Annotated

import typer


def lsp(
    stdio: Annotated[bool, typer.Option("--stdio", help="Changes nothing; some editors pass it.")] = True,
) -> None:
    """Run the language server, which an editor starts and talks to on standard input and output."""
    from pdpdsl.lsp.server import serve

    if not serve():
        raise typer.Exit(1)  # the protocol's code for an editor that left without asking to shut down
