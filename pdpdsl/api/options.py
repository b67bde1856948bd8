"""Checking keyword arguments and flags, by the same rules as the settings in a spec."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from pdpdsl.base.diagnostics import Span, SpecError
from pdpdsl.base.settings import Setting, SolverSettings
from pdpdsl.compiler.source import Changes
from pdpdsl.frontend.semantics.settings import setting_value

Overrides = Mapping[str, object] | Iterable[str]


class OptionError(ValueError):
    """A flag or a keyword argument has a value that it cannot take."""


def checked(group: str, options: Mapping[str, object]) -> dict[str, Any]:
    """The options that were given, each in its setting's own type."""
    try:
        return {
            name: setting_value(group, name, value, Span(name))
            for name, value in options.items()
            if value is not None
        }
    except SpecError as error:
        raise OptionError(error.diagnostics[0].message) from None


def changed(changes: Changes, scenario: str | None, overrides: Overrides, **uncertainty: object) -> Changes:
    if isinstance(overrides, Mapping):
        lines = [f"{name}={as_in_a_spec(value)}" for name, value in overrides.items()]
    else:
        lines = [overrides] if isinstance(overrides, str) else list(overrides)
    settings = (Setting("uncertainty", *pair) for pair in checked("uncertainty", uncertainty).items())
    return changes.then(*lines, *settings, scenario=scenario)


def as_in_a_spec(value: object) -> str:
    """A string is a formula already, but a dict's keys are labels."""
    if isinstance(value, Mapping):
        from pdpdsl.frontend.syntax.printing.formulas import quoted

        keys = (key if key == "else" else quoted(str(key)) for key in value)
        entries = zip(keys, map(as_in_a_spec, value.values()), strict=True)
        return "{" + ", ".join(f"{key}: {entry}" for key, entry in entries) + "}"
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
        return f"[{', '.join(map(as_in_a_spec, value))}]"
    return str(value).lower() if isinstance(value, bool | np.bool_) else str(value)


def solver_settings(defaults: SolverSettings, **options: object) -> SolverSettings:
    return replace(defaults, **checked("solver", options))
