"""The flags that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from pdpdsl.base.settings import Driver, Method, Preset

_MODEL, _SOLVER = "The model", "The solver"

SpecPath = Annotated[Path, typer.Argument(metavar="SPEC", help="A .pdp or YAML spec.", show_default=False)]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else, on standard output.")]

Scenario = Annotated[
    str | None,
    typer.Option(
        "--scenario", metavar="NAME", help="Apply one of the spec's scenarios.", rich_help_panel=_MODEL
    ),
]
SetLines = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=value",
        help="Change one value, as a scenario would. Repeatable.",
        rich_help_panel=_MODEL,
    ),
]
Alpha = Annotated[
    float | None,
    typer.Option("--alpha", help="Where fuzzy limits are cut, from 0 to 1.", rich_help_panel=_MODEL),
]
Beta = Annotated[
    float | None,
    typer.Option("--beta", help="The probability with which random limits hold.", rich_help_panel=_MODEL),
]
Objective = Annotated[
    Method | None,
    typer.Option("--objective", help="How an uncertain objective is read.", rich_help_panel=_MODEL),
]

DriverName = Annotated[
    Driver | None,
    typer.Option("--driver", help="What chooses the routes.", show_default="auto", rich_help_panel=_SOLVER),
]
PresetName = Annotated[
    Preset | None,
    typer.Option(
        "--preset", help="Our search, or the published one.", show_default="tuned", rich_help_panel=_SOLVER
    ),
]
TimeLimit = Annotated[
    float | None,
    typer.Option(
        "--time-limit",
        metavar="SECONDS",
        help="For all of the solving.",
        show_default="60",
        rich_help_panel=_SOLVER,
    ),
]
Iterations = Annotated[
    int | None,
    typer.Option("--iterations", help="Stop a search after this many rounds.", rich_help_panel=_SOLVER),
]
Gap = Annotated[
    float | None,
    typer.Option(
        "--gap",
        metavar="FRACTION",
        help="Stop this close to the proved bound.",
        show_default="0.0001",
        rich_help_panel=_SOLVER,
    ),
]
Seed = Annotated[
    int | None,
    typer.Option("--seed", help="For the random choices.", show_default="0", rich_help_panel=_SOLVER),
]
Workers = Annotated[
    int | None,
    typer.Option("--workers", help="How many cores to use.", show_default="all", rich_help_panel=_SOLVER),
]
