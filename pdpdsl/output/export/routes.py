"""Which variables of a linopy model are routes: those named, or marked, or that switch others off."""

from collections.abc import Iterable
from dataclasses import replace

import linopy
import numpy as np

from pdpdsl.base.arrays import marked
from pdpdsl.base.diagnostics import listed, suggestion
from pdpdsl.compiler.edits import Edits, problem_of
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.output.export.marks import marks_of
from pdpdsl.solver.switches import find_switches


def with_routes(compiled: Compiled, model: linopy.Model, named: Iterable[str] | None) -> Compiled:
    if named is not None:
        names = [_checked(name, compiled) for name in named]
    elif marks := marks_of(model):  # a mark stays on a variable that has been relaxed
        names = [name for name in _binaries(compiled) if marks.get(name)]
    else:
        names = _switching(compiled)
    return _as_routes(compiled, names)


def _binaries(compiled: Compiled) -> list[str]:
    return [name for name, variable in compiled.program.variables.items() if variable.is_binary]


def _checked(name: str, compiled: Compiled) -> str:
    if not isinstance(name, str):
        raise TypeError(f"`routes` takes the names of variables, and has a `{type(name).__name__}`")
    binaries = _binaries(compiled)
    choice = f"the binaries are {listed(binaries)}" if binaries else "the model has no binaries"
    if name not in compiled.program.variables:
        hint = suggestion(name, binaries, choice)
        raise ValueError(f"`routes` names `{name}`, which is no variable of the linopy model; {hint}")
    if name not in binaries:
        raise ValueError(f"`routes` names `{name}`, which is not binary; {choice}")
    return name


def _switching(compiled: Compiled) -> list[str]:
    """The binaries of which some entry, at 0, holds other variables at 0."""
    binaries, program = _binaries(compiled), compiled.program
    problem = problem_of(_as_routes(compiled, binaries), Edits.none(compiled))
    switches = marked(find_switches(problem).routes, program.column_count)
    return [name for name in binaries if switches[program.variables[name].column_slice].any()]


def _as_routes(compiled: Compiled, names: Iterable[str]) -> Compiled:
    variables, is_route = dict(compiled.program.variables), np.zeros(compiled.program.column_count, bool)
    for name in names:
        variables[name] = replace(variables[name], type="route")
        is_route[variables[name].column_slice] = True
    return replace(
        compiled,
        program=replace(compiled.program, variables=variables),
        assembly=replace(compiled.assembly, routes=np.flatnonzero(is_route)),
    )
