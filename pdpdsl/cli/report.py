"""`pdpdsl report`"""

from pathlib import Path
from typing import Annotated

import typer

from pdpdsl.base.diagnostics.wording import printable
from pdpdsl.cli.failures import reporting, save_each, usage_error, writing


def report(
    result: Annotated[
        Path, typer.Argument(metavar="RESULT", help="A result or a sweep, saved as JSON.", show_default=False)
    ],
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "-o",
            "--output",
            metavar="PATH",
            help="Write an .html page, an .xlsx workbook, or a folder of CSV files. Can be repeated.",
            show_default="a page named like RESULT",
        ),
    ] = None,
) -> None:
    """Draw a saved result or sweep as a web page, or turn a result into a workbook or CSV files."""
    from pdpdsl.base.files import write_text
    from pdpdsl.output.results.loading import is_sweep, read_saved
    from pdpdsl.output.results.report.sweep import sweep_page
    from pdpdsl.output.results.writing import PAGE_ENDINGS, check_target, write_result

    with reporting():
        saved = read_saved(result)
    targets = outputs or [result.with_suffix(".html")]
    for path in targets:
        with writing(path):
            check_target(path)
        if path.exists() and path.samefile(result):
            raise usage_error(f"`{path}` is the file being read: name another with -o")
        if is_sweep(saved) and path.suffix.lower() not in PAGE_ENDINGS:
            raise usage_error(f"a sweep is drawn as a web page, so `{path}` must end in .html")

    def save(path: Path) -> None:
        if is_sweep(saved):
            write_text(path, sweep_page(saved))
        else:
            write_result(saved, path)
        print(printable(f"wrote {path}"))

    save_each(targets, save)
