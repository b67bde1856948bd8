"""`pdpdsl simulate`"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from pdpdsl.cli import flags
from pdpdsl.cli.failures import reporting, show

MOST_SAMPLES = 10_000_000


def simulate(
    spec: flags.SpecPath,
    plan: Annotated[
        Path,
        typer.Option(
            "--plan",
            metavar="RESULT.json",
            help="The plan to test, as `solve -o` saved it.",
            show_default=False,
        ),
    ],
    samples: Annotated[
        int,
        typer.Option(
            "--samples",
            min=1,
            max=MOST_SAMPLES,
            metavar="N",
            help="How many outcomes to draw, up to ten million.",
        ),
    ] = 10_000,
    seed: Annotated[
        int, typer.Option("--seed", min=0, metavar="N", help="The same seed draws the same outcomes.")
    ] = 0,
    draw_fuzzy: Annotated[
        bool, typer.Option("--draw-fuzzy", help="Draw fuzzy values too, and not only random ones.")
    ] = False,
    as_json: flags.AsJson = False,
) -> None:
    """Test a saved plan on random outcomes: how often it holds, and how its profit varies."""
    from rich.console import Console
    from rich.progress import Progress

    from pdpdsl.output.results.document import to_json
    from pdpdsl.studies.simulate.plan import load_plan
    from pdpdsl.studies.simulate.simulation import simulate_plan
    from pdpdsl.studies.simulate.summary import summary_of

    with reporting(as_json):
        loaded = load_plan(spec, plan)
    show(loaded.warnings)
    bar = Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty())
    with reporting(as_json), bar:
        task = bar.add_task("sampling", total=samples)
        found = simulate_plan(
            loaded, samples, seed, draw_fuzzy, lambda done: bar.update(task, completed=done)
        )
    print(to_json(found) if as_json else summary_of(found) + "\n", end="")
