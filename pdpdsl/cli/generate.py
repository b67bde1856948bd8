"""`pdpdsl generate`"""

import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

from pdpdsl.base.diagnostics.wording import printable
from pdpdsl.cli.failures import writing
from pdpdsl.studies.generate.sizes import PROBLEMS, Sizes


def _size_option(what: str) -> Any:
    return typer.Option(
        min=1, metavar="N", help=f"How many {what}.", rich_help_panel="Sizes (these override --problem)"
    )


def generate(
    folder: Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="The folder to write to.")],
    problem: Annotated[
        int,
        typer.Option(
            min=1, max=len(PROBLEMS), metavar="N", help="Take the sizes of this test problem, from 1 to 6."
        ),
    ] = 1,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="The same seed draws the same numbers.")] = 0,
    force: Annotated[bool, typer.Option("--force", help="Replace files of the same names.")] = False,
    materials: Annotated[int | None, _size_option("raw materials")] = None,
    products: Annotated[int | None, _size_option("products")] = None,
    suppliers: Annotated[int | None, _size_option("suppliers")] = None,
    plants: Annotated[int | None, _size_option("plants")] = None,
    warehouses: Annotated[int | None, _size_option("warehouses")] = None,
    retailers: Annotated[int | None, _size_option("retailers")] = None,
    paths: Annotated[int | None, _size_option("transport paths join each pair of sites")] = None,
    periods: Annotated[int | None, _size_option("periods")] = None,
) -> None:
    """Write a random supply chain, as a spec with tables.

    It has four echelons, and its numbers are drawn from the ranges of Sakalli and Atabas (2018).
    """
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
