"""Write a supply chain as text, with fuzzy and random numbers, and get a checked plan.

The names in `__all__` are the whole public API. Every module below this one may change.
"""

from __future__ import annotations

from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pdpdsl.base.diagnostics import Diagnostic, SpecError

if TYPE_CHECKING:
    from pdpdsl.api.linopy_model import from_linopy
    from pdpdsl.api.model import Model
    from pdpdsl.api.spec import Spec, load
    from pdpdsl.output.results.restoring import load_result
    from pdpdsl.output.results.result import Result
    from pdpdsl.studies.calls import compare, simulate, sweep
    from pdpdsl.studies.study import Study, Sweep

__all__ = [
    "Diagnostic",
    "Model",
    "Result",
    "Spec",
    "SpecError",
    "Study",
    "Sweep",
    "check",
    "compare",
    "from_linopy",
    "load",
    "load_result",
    "simulate",
    "sweep",
]

# Imported on first use, so that `pdpdsl --help` and `pdpdsl fmt` start quickly.
_HOMES = {
    "Model": "api.model",
    "Result": "output.results.result",
    "Spec": "api.spec",
    "Study": "studies.study",
    "Sweep": "studies.study",
    "compare": "studies.calls",
    "from_linopy": "api.linopy_model",
    "load": "api.spec",
    "load_result": "output.results.restoring",
    "simulate": "studies.calls",
    "sweep": "studies.calls",
}


def check(path: str | PathLike[str]) -> tuple[Diagnostic, ...]:
    """The errors and warnings of a spec and of each of its scenarios. Nothing is solved or raised."""
    from pdpdsl.compiler.checking import check_spec

    return check_spec(Path(path))


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pdpdsl' has no attribute '{name}'")
    return getattr(import_module(f"pdpdsl.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
