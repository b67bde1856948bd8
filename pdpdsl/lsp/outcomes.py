"""What a spec compiles to, without its names, so that two spellings of it can be compared."""

import hashlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pdpdsl.base.diagnostics import Diagnostic, SpecError
from pdpdsl.compiler.pipeline import Compiled, compile_source
from pdpdsl.compiler.source import Changes, SpecSource


class CompileOutcome(NamedTuple):
    model: bytes | None  # a digest of its numbers
    errors: dict[tuple[str, str, int], Diagnostic]  # by code, file and line


def outcomes(source: SpecSource) -> Iterator[CompileOutcome]:
    """Of the spec as it stands, and under each scenario."""
    for scenario in (None, *source.scenarios):
        try:
            yield CompileOutcome(_digest(compile_source(source, Changes(scenario))), {})
        except SpecError as error:
            errors = (found for found in error.diagnostics if found.severity == "error")
            yield CompileOutcome(None, {(found.code, found.file, found.line): found for found in errors})


def _digest(compiled: Compiled) -> bytes:
    arrays = [*vars(compiled.sparse).values(), compiled.assembly.integer, *compiled.geography.places.values()]
    for objective in compiled.objectives:
        arrays += [objective.cost, objective.offset]
    for expression in compiled.program.expressions.values():  # a `let` is reported, even if no rule reads it
        for part in (*expression.added, *expression.subtracted):
            arrays += [part.columns, part.constant.expected(), part.coefficients.expected()]
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(np.asarray(array).tobytes())
    return digest.digest()
