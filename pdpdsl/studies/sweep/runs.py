"""The runs that a command line asks for."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pdpdsl.api.options import OptionError
from pdpdsl.base.diagnostics import SpecError, listed, suggestion
from pdpdsl.compiler.source import Changes, SpecSource
from pdpdsl.frontend.syntax import tree
from pdpdsl.output.results.document import Document
from pdpdsl.studies.sweep.sampling import Sampling

SCENARIO, BASE = "scenario", "base"
MOST_RUNS = 10_000
EXAMPLE = "--vary 'uncertainty.beta=0.5,0.9'"
_QUOTED_OR_SIGN = re.compile(r'"(?:[^"\\]|\\.)*"|“[^”]*”|.', re.DOTALL)
_WHOLE = re.compile(r"[+-]?[0-9]{1,15}")
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


@dataclass(frozen=True)
class SweepRun:
    """One solve of a sweep, with its changes and its solver flags."""

    varied: tuple[tuple[str, str], ...]  # each name and its value, as typed
    changes: Changes
    flags: tuple[tuple[str, object], ...]  # for the solver
    sampling: Sampling | None = None  # if its plan is to be simulated
    solved: Document | None = field(default=None, compare=False)  # its result, if only the simulation is left

    @property
    def settings(self) -> dict[str, float | str]:
        return {name: text if name == SCENARIO else _number_or_text(text) for name, text in self.varied}

    @property
    def varies_workers(self) -> bool:
        return "solver.workers" in dict(self.varied)

    def __str__(self) -> str:
        return ", ".join(f"{name}={text}" for name, text in self.varied)


def runs_of(
    source: SpecSource,
    variations: Sequence[str] | Mapping[str, list[str]],
    changes: Changes,
    flags: Mapping[str, object],
    sampling: Sampling | None = None,
) -> list[SweepRun]:
    """Every combination, with the last name changing fastest. What is varied overrides a flag."""
    if any(found.severity == "error" for found in source.found):
        raise SpecError(source.found)
    scenarios: dict[str, str | None] = {f"({BASE})" if BASE in source.scenarios else BASE: None}
    scenarios |= {name: name for name in source.scenarios}
    axes = dict(variations) if isinstance(variations, Mapping) else _axes(variations)
    if not axes:
        axes[SCENARIO] = [next(iter(scenarios)), changes.scenario] if changes.scenario else [*scenarios]
    by_scenario = SCENARIO in axes and not (variations and _has_param(source, SCENARIO))
    for name in axes[SCENARIO] if by_scenario else ():
        if name not in scenarios:
            hint = suggestion(name, scenarios, f"choose from {listed(scenarios)}")
            raise OptionError(f"the spec has no scenario `{name}`; {hint}")
    if (count := math.prod(map(len, axes.values()))) > MOST_RUNS:
        raise OptionError(f"these values make {count:,} runs, and the limit is {MOST_RUNS:,}")

    kept = tuple((name, value) for name, value in flags.items() if f"solver.{name}" not in axes)
    runs = []
    for values in itertools.product(*axes.values()):
        chosen = dict(zip(axes, values, strict=True))
        varied = tuple(chosen.items())
        scenario = scenarios[chosen.pop(SCENARIO)] if by_scenario else changes.scenario
        lines = (f"{name}={text}" for name, text in chosen.items())
        runs.append(SweepRun(varied, Changes(scenario, (*changes.overrides, *lines)), kept, sampling))
    return runs


def _axes(variations: Sequence[str]) -> dict[str, list[str]]:
    axes: dict[str, list[str]] = {}
    for variation in variations:
        head, *rest = _split(variation, "=")
        name, values = head.strip(), [value.strip() for value in _split("=".join(rest), ",")]
        if not name or not rest:
            raise OptionError(f"`--vary {variation}` needs a name and its values, as in {EXAMPLE}")
        if not all(values):
            raise OptionError(f"`--vary {variation}` has an empty value")
        if name in axes:
            raise OptionError(f"`{name}` is varied twice: give all its values in one --vary")
        axes[name] = values
    return axes


def _split(text: str, sign: str) -> list[str]:
    """At each sign that stands outside brackets and quotation marks."""
    parts, depth = [""], 0
    for piece in _QUOTED_OR_SIGN.findall(text):
        depth += (piece in "([{") - (piece in ")]}")
        if piece == sign and not depth:
            parts.append("")
        else:
            parts[-1] += piece
    if depth:
        raise OptionError(f"the brackets in `--vary {text}` do not pair up")
    return parts


def _has_param(source: SpecSource, name: str) -> bool:
    formulas = (one for one in source.statements if isinstance(one, tree.Formula))
    return any(one.kind == "param" and one.head.name.text == name for one in formulas)


def _number_or_text(text: str) -> float | str:
    if _WHOLE.fullmatch(text):
        return int(text)
    return float(text) if _NUMBER.fullmatch(text) and math.isfinite(float(text)) else text
