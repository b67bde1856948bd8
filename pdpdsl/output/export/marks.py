"""The mark by which a linopy model, and its netCDF file, say which variables are routes."""

from collections.abc import Collection

import linopy

MARK = "pdpdsl_route"  # in a variable's `attrs`; 1 or 0, since netCDF has no booleans


def mark_routes(model: linopy.Model, names: Collection[str]) -> None:
    """The other whole numbers get a 0, so that a model can also say that it has no routes."""
    for name, variable in model.variables.items():
        if name in names or any(variable.attrs.get(key) for key in ("binary", "integer", MARK)):
            variable.attrs[MARK] = int(name in names)


def marks_of(model: linopy.Model) -> dict[str, bool]:
    return {str(name): bool(one.attrs[MARK]) for name, one in model.variables.items() if MARK in one.attrs}
