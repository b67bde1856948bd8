"""`check`: compile a spec and each of its scenarios, and collect the diagnostics."""

from dataclasses import replace
from pathlib import Path

from pdpdsl.base.diagnostics import Diagnostic, Log, SpecError
from pdpdsl.base.overlay import NO_OVERLAY, Overlay
from pdpdsl.compiler.pipeline import compile_source
from pdpdsl.compiler.source import Changes, SpecSource, read_source
from pdpdsl.frontend.syntax import tree


def check_spec(path: Path, overlay: Overlay = NO_OVERLAY) -> tuple[Diagnostic, ...]:
    """The diagnostics of the spec as it stands, and under each of its scenarios."""
    return check_source(read_source(path, overlay=overlay))


def check_source(source: SpecSource) -> tuple[Diagnostic, ...]:
    log = Log()
    log.extend(_found(source, Changes()))
    # Each is compiled without the others, or the time would grow with the square of their number.
    common = tuple(one for one in source.statements if not isinstance(one, tree.Scenario))
    for scenario in (one for one in source.statements if isinstance(one, tree.Scenario)):
        name, alone = scenario.name.text, replace(source, statements=(*common, scenario))
        log.extend(
            replace(found, message=f"in scenario `{name}`, {found.message}")
            for found in _found(alone, Changes(name))
            if found.severity == "error"
        )
    return log.diagnostics


def _found(source: SpecSource, changes: Changes) -> tuple[Diagnostic, ...]:
    try:
        return compile_source(source, changes).warnings
    except SpecError as error:
        return error.diagnostics
