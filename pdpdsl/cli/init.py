"""`pdpdsl init`"""

import os
import shlex
import sys
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from pdpdsl.base.diagnostics import listed, suggestion
from pdpdsl.base.diagnostics.wording import printable
from pdpdsl.base.files import write_together
from pdpdsl.base.shipped import shipped_folder
from pdpdsl.cli.exits import Exit

DEFAULT_TEMPLATE = "bikes"
SPEC = "model.pdp"


def init(
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[TEMPLATE] DIR",
            help=f"The model to copy (`{DEFAULT_TEMPLATE}` if you name none), and the folder to copy it to.",
        ),
    ] = None,
    show: Annotated[bool, typer.Option("--list", help="List the templates.")] = False,
) -> None:
    """Start a new spec by copying an example model."""
    templates = {spec.parent.name: spec.parent for spec in sorted(shipped_folder("models").glob(f"*/{SPEC}"))}
    if show:
        print(_catalogue(templates))
        return
    if not words or len(words) > 2:
        _refuse("say which folder to fill: pdpdsl init [TEMPLATE] DIR", _catalogue(templates))
    # Whoever types `init workshop` wants that model, in a folder of that name.
    name = words[0] if len(words) == 2 or words[0] in templates else DEFAULT_TEMPLATE
    if name not in templates:
        _refuse(f"there is no template `{name}`", suggestion(name, templates) or _catalogue(templates))
    folder = Path(words[-1])
    try:
        _copy(templates[name], folder)
    except OSError as error:
        _refuse(f"cannot write to `{folder}`: {error.strerror}", "choose another folder; nothing was written")
    print(printable(f"Copied `{name}` to {folder}. Next: pdpdsl solve {shlex.quote(str(folder / SPEC))}"))


def _copy(template: Path, folder: Path) -> None:
    names = sorted(path.relative_to(template) for path in template.rglob("*") if path.is_file())
    if taken := [str(folder / name) for name in names if os.path.lexists(folder / name)]:
        _refuse(f"this would replace {listed(taken)}", "choose another folder; nothing was written")
    write_together((folder / name, (template / name).read_bytes()) for name in names)


def _catalogue(templates: dict[str, Path]) -> str:
    width = max(map(len, templates), default=0)
    lines = [f"  {name:{width}}  {_description(folder)}" for name, folder in templates.items()]
    return "\n".join(["The templates are:", *lines])


def _description(template: Path) -> str:
    lines = (template / SPEC).read_text(encoding="utf-8").splitlines()
    return next((line.lstrip("# ") for line in lines if line.startswith("#")), "")


def _refuse(message: str, advice: str) -> NoReturn:
    print(f"error: {printable(message)}\n{advice}", file=sys.stderr)
    raise typer.Exit(Exit.USAGE)
