"""Turning what went wrong into a message and an exit code."""

import errno
import json
import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import typer

from pdpdsl.base.diagnostics import Diagnostic, SpecError
from pdpdsl.base.diagnostics.wording import printable
from pdpdsl.cli.exits import Exit

STATUS_EXITS = {
    "infeasible": Exit.INFEASIBLE_OR_UNBOUNDED,
    "unbounded": Exit.INFEASIBLE_OR_UNBOUNDED,
    "no_plan": Exit.NO_PLAN,
}


def show(diagnostics: Iterable[Diagnostic]) -> None:
    for found in diagnostics:
        print(found, file=sys.stderr)


def usage_error(message: str) -> typer.Exit:
    print(f"error: {printable(message)}", file=sys.stderr)
    return typer.Exit(Exit.USAGE)


@contextmanager
def reporting(as_json: bool = False) -> Iterator[None]:
    """Print any error in the spec or the flags, and exit with its code."""
    from pdpdsl.api.options import OptionError
    from pdpdsl.base.diagnostics import formats
    from pdpdsl.compiler.source import is_usage_error

    try:
        yield
    except OptionError as error:
        raise usage_error(str(error)) from None
    except SpecError as error:
        show(error.diagnostics)
        if as_json:
            print(json.dumps({"diagnostics": [formats.as_json(found) for found in error.diagnostics]}))
        raise typer.Exit(Exit.USAGE if is_usage_error(error) else Exit.SPEC_ERRORS) from None


def spare_inputs(outputs: Iterable[Path], inputs: Collection[Path]) -> None:
    from pdpdsl.base.files import check_not_among

    for path in outputs:
        with writing(path):
            check_not_among(path, inputs)


def save_each(outputs: Iterable[Path], save: Callable[[Path], None]) -> None:
    """Try to save to every path, even if one fails. Exit with an error afterwards if any did."""
    failure = None
    for path in outputs:
        try:
            with writing(path):
                save(path)
        except typer.Exit as error:
            failure = error
    if failure:
        raise failure


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = error.strerror or str(error)
        is_one_of_several = error.filename and Path(error.filename).name != path.name
        if is_one_of_several and error.errno != errno.ELOOP:
            cause += f", at `{error.filename}`"
        raise usage_error(f"cannot write `{path}`: {cause}") from None
    except MemoryError:
        raise usage_error(f"cannot write `{path}`: there is not enough memory") from None
    except ValueError as error:
        raise usage_error(str(error)) from None
