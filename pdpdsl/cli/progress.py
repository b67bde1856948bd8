"""A solve's progress, on standard error."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console

from pdpdsl.base.diagnostics.wording import printable
from pdpdsl.output.results.text import amount
from pdpdsl.solver.core.problem import Progress, Watcher

SECONDS_BETWEEN_LINES = 2.0  # in a log, where a line cannot be drawn over


@contextmanager
def shown_progress() -> Iterator[Watcher]:
    console = Console(stderr=True)
    if console.is_terminal:
        from rich.text import Text

        with console.status("solving") as status:
            yield lambda progress: status.update(Text(_line(progress) + "   (Ctrl-C keeps the best plan)"))
        return
    last = 0.0

    def log(progress: Progress) -> None:
        nonlocal last
        if progress.seconds >= last + max(SECONDS_BETWEEN_LINES, last / 5):
            last = progress.seconds
            print(_line(progress), file=sys.stderr, flush=True)

    yield log


def _line(progress: Progress) -> str:
    best = "searching" if progress.value is None else f"best {amount(progress.value)}"
    bound = "" if progress.bound is None else f"  bound {amount(progress.bound)}"
    gap = "" if progress.gap is None else f"  gap {progress.gap:.3%}"
    return printable(f"{progress.seconds:6.1f} s  {best}{bound}{gap}  {progress.stage}".rstrip())
