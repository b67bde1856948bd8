"""The flags that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from pdpdsl.base.settings import Driver, Method, Preset
from pdpdsl.cli.help import choices

_MODEL, _SOLVER = "Model options", "Solver options (these override the spec's `solver` statement)"
_FROM_SPEC = "as in the spec"

SpecPath = Annotated[
    Path, typer.Argument(metavar="SPEC", help="The spec: a .pdp or YAML file.", show_default=False)
]
SpecPaths = Annotated[
    list[Path], typer.Argument(metavar="PATH...", help="Specs, or folders to search for specs.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of a summary.")]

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
        help="Change one value, as in --set 'ship.cost=3'. Can be repeated.",
        rich_help_panel=_MODEL,
    ),
]
Alpha = Annotated[
    float | None,
    typer.Option(
        "--alpha",
        metavar="LEVEL",
        help="The level at which fuzzy limits are cut: 0 takes their whole range, 1 only the likely value.",
        show_default=_FROM_SPEC,
        rich_help_panel=_MODEL,
    ),
]
Beta = Annotated[
    float | None,
    typer.Option(
        "--beta",
        metavar="PROBABILITY",
        help="How likely each random limit must be to hold, such as 0.95.",
        show_default=_FROM_SPEC,
        rich_help_panel=_MODEL,
    ),
]
Objective = Annotated[
    Method | None,
    typer.Option(
        "--objective",
        metavar=choices(Method),
        help="With uncertain costs or prices, optimise the expected, the likely or the worst value, "
        "or (maxmin) balance the likely value, the risk and the upside.",
        show_default=f"{_FROM_SPEC}, or expected",
        rich_help_panel=_MODEL,
    ),
]

DriverName = Annotated[
    Driver | None,
    typer.Option(
        "--driver",
        metavar=choices(Driver),
        help="How to solve: exactly with HiGHS, or by a genetic algorithm (ga), an ant colony (aco) "
        "or simulated annealing (sa). benders solves future by future. auto chooses.",
        show_default="auto",
        rich_help_panel=_SOLVER,
    ),
]
PresetName = Annotated[
    Preset | None,
    typer.Option(
        "--preset",
        metavar=choices(Preset),
        help="Search with pdpdsl's own method (tuned), or as Sakalli and Atabas (2018) did (paper).",
        show_default="tuned",
        rich_help_panel=_SOLVER,
    ),
]
TimeLimit = Annotated[
    float | None,
    typer.Option(
        "--time-limit",
        metavar="SECONDS",
        help="Stop after this long, with the best plan so far.",
        show_default="60",
        rich_help_panel=_SOLVER,
    ),
]
Iterations = Annotated[
    int | None,
    typer.Option(
        "--iterations", metavar="N", help="Stop a search after this many rounds.", rich_help_panel=_SOLVER
    ),
]
Gap = Annotated[
    float | None,
    typer.Option(
        "--gap",
        metavar="FRACTION",
        help="Stop once the plan is proved this close to the best possible: 0.01 is 1%.",
        show_default="0.0001",
        rich_help_panel=_SOLVER,
    ),
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Solve on the workers of this Dask scheduler."),
]
Seed = Annotated[
    int | None,
    typer.Option(
        "--seed",
        metavar="N",
        help="The seed for the solver's random choices.",
        show_default="0",
        rich_help_panel=_SOLVER,
    ),
]
Workers = Annotated[
    int | None,
    typer.Option(
        "--workers", metavar="N", help="How many cores to use.", show_default="all", rich_help_panel=_SOLVER
    ),
]
