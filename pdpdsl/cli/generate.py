"""`pdpdsl generate`"""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from pdpdsl.base.diagnostics.wording import printable
from pdpdsl.cli.failures import writing
from pdpdsl.studies.generate.sizes import PROBLEMS, Sizes

Size = Annotated[
    int | None, typer.Option(min=1, metavar="N", rich_help_panel="Sizes, in place of the problem's own")
]


def generate(
    folder: Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="The folder to fill.")],
    problem: Annotated[
        int,
        typer.Option(min=1, max=len(PROBLEMS), metavar="N", help="Whose sizes to take, of the paper's six."),
    ] = 1,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="The same seed draws the same numbers.")] = 0,
    force: Annotated[bool, typer.Option("--force", help="Replace files of the same names.")] = False,
    materials: Size = None,
    products: Size = None,
    suppliers: Size = None,
    plants: Size = None,
    warehouses: Size = None,
    retailers: Size = None,
    paths: Size = None,
    periods: Size = None,
) -> None:
    """Draw a four-echelon chain from the ranges of Sakalli and Atabas (2018), as a spec with tables."""
    from pdpdsl.studies.generate.instance import draw_instance

    chosen = (materials, products, suppliers, plants, warehouses, retailers, paths, periods)
    sizes = Sizes(*(size or usual for size, usual in zip(chosen, PROBLEMS[problem], strict=True)))
    with writing(folder):
        instance = draw_instance(sizes, seed)
        spec = instance.save(folder, overwrite=force)
    if instance.demand_scale < 1:
        print(f"Demand is scaled by {instance.demand_scale:.3g}, so that this chain can surely serve it.")
    print(
        printable(f"Drew a chain with {sizes.routes:,} routes. Next: pdpdsl solve {shlex.quote(str(spec))}")
    )
