"""`pdpdsl compare`"""

from pathlib import Path
from typing import Annotated

import typer

from pdpdsl.cli import flags
from pdpdsl.cli.failures import reporting, save_each, usage_error, writing


def compare(
    before: Annotated[
        Path,
        typer.Argument(metavar="BEFORE", help="The result to start from, saved as JSON.", show_default=False),
    ],
    after: Annotated[
        Path, typer.Argument(metavar="AFTER", help="The result to compare with it.", show_default=False)
    ],
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "-o",
            "--output",
            metavar="PATH",
            help="Save the comparison as .json, .xlsx, .html, or a folder of CSV files. Can be repeated.",
        ),
    ] = None,
    as_json: flags.AsJson = False,
) -> None:
    """Show what changes from one saved plan to another: costs, sites, lanes and customers."""
    from pdpdsl.output.results.document import to_json
    from pdpdsl.output.results.loading import read_result
    from pdpdsl.output.results.writing import check_target
    from pdpdsl.studies.compare.comparison import comparison_of, labels_of
    from pdpdsl.studies.compare.summary import summary_of
    from pdpdsl.studies.compare.writing import write_comparison

    with reporting(as_json):
        old, new = read_result(before), read_result(after)
    for path in outputs or ():
        with writing(path):
            check_target(path)
        if path.exists() and (path.samefile(before) or path.samefile(after)):
            raise usage_error(f"`{path}` is a file being compared: name another with -o")
    comparison = comparison_of(old, new, labels_of(before, after))
    try:
        print(to_json(comparison) if as_json else summary_of(comparison) + "\n", end="", flush=True)
    finally:  # a reader that has gone, as `head` does, must not cost the files
        save_each(outputs or (), lambda path: write_comparison(comparison, path, old, new))
