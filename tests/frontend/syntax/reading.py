from pathlib import Path

from pdpdsl.base.diagnostics import Log
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.reader import read_leniently


def read_spec(path: Path) -> tuple[tree.Node, ...]:
    """A spec's statements, or a SpecError."""
    log = Log()
    statements = read_leniently(path, log)
    log.stop_if_failed()
    return statements
