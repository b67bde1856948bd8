"""A parsed spec, and the changes that a scenario or the command line applies to it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pdpdsl.base.diagnostics import Diagnostic, Log, Span, SpecError, fault, listed, suggestion
from pdpdsl.base.files import identity_of
from pdpdsl.base.overlay import NO_OVERLAY, Overlay
from pdpdsl.base.settings import Setting, SolverSettings, UncertaintySettings
from pdpdsl.frontend.semantics.changes import Layer, check_change
from pdpdsl.frontend.semantics.settings import read_settings
from pdpdsl.frontend.semantics.symbol_table import SymbolTable
from pdpdsl.frontend.semantics.tables.calls import path_of
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.reader import read_assignment, read_leniently

# What stands for the file in a diagnostic about something that is in none.
SET_FLAG, SCENARIO_FLAG, BASELINE_FLAG = "--set", "--scenario", "--baseline"


@dataclass(frozen=True, eq=False)
class SpecSource:
    """The statements of a spec and of the files that it includes."""

    path: Path
    statements: tuple[tree.Node, ...]
    found: tuple[Diagnostic, ...]  # while reading
    frames: Mapping[Path, Any] = field(default_factory=dict)  # DataFrames or bytes in the place of files

    @property
    def scenarios(self) -> tuple[str, ...]:
        return tuple(one.name.text for one in self.statements if isinstance(one, tree.Scenario))


@dataclass(frozen=True)
class Changes:
    """A scenario, and then overrides, of which a later one wins."""

    scenario: str | None = None
    overrides: tuple[str | Setting, ...] = ()  # text is a `NAME=value` that the user wrote

    @property
    def lines(self) -> tuple[str, ...]:
        """The overrides as `--set` would write them, which is how a result records them."""
        return tuple(map(str, self.overrides))

    def then(self, *overrides: str | Setting, scenario: str | None = None) -> Changes:
        return Changes(scenario or self.scenario, (*self.overrides, *overrides))


def read_source(
    path: Path, tables: Mapping[str, Any] | None = None, overlay: Overlay = NO_OVERLAY
) -> SpecSource:
    """Faults are not raised but kept in `found`, so that compiling can go on and report its own too."""
    log = Log()
    statements = read_leniently(path, log, overlay)
    frames: dict[Path, Any] = {}
    calls = tree.table_calls(*statements) if tables or overlay else []
    for call in calls if overlay else ():
        with suppress(SpecError):  # compiling will say what is wrong with the call
            if (unsaved := overlay.bytes_of(path_of(call))) is not None:
                frames[path_of(call)] = unsaved
    for name, frame in (tables or {}).items():
        with log.attempt():
            frames.update(dict.fromkeys(_files_named(str(name), path, calls), frame))
    return SpecSource(path, statements, log.diagnostics, frames)


def _files_named(name: str, spec: Path, calls: Sequence[tree.Call]) -> list[Path]:
    """A table is named as the spec writes it, or by its path from the spec's folder."""
    written = {identity_of(path_of(call)): tree.label_text(call.arguments[0]) or "" for call in calls}
    if files := [
        file for file, text in written.items() if name == text or identity_of(spec.parent / name) == file
    ]:
        return [Path(file) for file in files]
    hint = suggestion(name, written.values(), f"it reads {listed(dict.fromkeys(written.values()))}")
    raise fault(
        "missing-file", f"`tables` names `{name}`, which this spec does not read", Span(str(spec)), hint
    )


def read_changes(
    changes: Changes, source: SpecSource, declared: SymbolTable, log: Log
) -> tuple[list[Layer], UncertaintySettings, SolverSettings]:
    """The changes as checked layers of assignments, and the settings that hold after them."""
    layers: list[Layer] = []
    with log.attempt():
        if changes.scenario is not None:
            layers.append(_scenario(changes.scenario, declared))
    in_order: list[tree.Assignment | Setting] = [line for layer in layers for line in layer]
    for override in changes.overrides:
        if isinstance(override, Setting):
            in_order.append(override)
            continue
        with log.attempt():
            layers.append([read_assignment(override, SET_FLAG, source.path.parent)])
            in_order += layers[-1]
    for line in (line for layer in layers for line in layer):
        with log.attempt():
            check_change(line.head, declared)
    return layers, *read_settings(declared, in_order, log)


def _scenario(name: str, declared: SymbolTable) -> Layer:
    if name not in declared.scenarios:
        span = Span(SCENARIO_FLAG, 1, 1, len(name), name)
        others = f"the spec has {listed(declared.scenarios)}"
        raise declared.unknown("scenario", name, span, declared.scenarios, others)
    return declared.scenarios[name].assignments


def is_usage_error(error: SpecError) -> bool:
    """Whether the command line is at fault, and not the spec."""
    errors = [found for found in error.diagnostics if found.severity == "error"]
    return all(found.file in (SET_FLAG, SCENARIO_FLAG, BASELINE_FLAG) for found in errors)
