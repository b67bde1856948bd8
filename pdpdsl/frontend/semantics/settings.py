"""The `uncertainty` and `solver` statements, and the flags and arguments that stand for their lines."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from pdpdsl.base.diagnostics import Log, Span, fault, listed, suggestion
from pdpdsl.base.settings import (
    Driver,
    Holds,
    Ideals,
    Method,
    Mixtures,
    Preset,
    Setting,
    SolverSettings,
    Spreads,
    Stance,
    UncertaintySettings,
)
from pdpdsl.frontend.semantics.symbol_table import SymbolTable, repeated
from pdpdsl.frontend.syntax import tree


@dataclass(frozen=True)
class Numeric:
    """What a numeric setting accepts. `wanted` says so in words."""

    wanted: str
    allows: Callable[[float], bool]
    is_whole: bool = False


SETTINGS: dict[str, dict[str, Numeric | type[StrEnum]]] = {
    "uncertainty": {
        "alpha": Numeric("a number from 0 to 1", lambda number: 0 <= number <= 1),
        "beta": Numeric("a number above 0 and below 1", lambda number: 0 < number < 1),
        "stance": Stance,
        "mixtures": Mixtures,
        "spreads": Spreads,
        "objective": Method,
        "ideals": Ideals,
        "risk_weight": Numeric("a number from 0 to 1", lambda number: 0 <= number <= 1),
        "risk_level": Numeric("a number from 0 to below 1", lambda number: 0 <= number < 1),
        "holds": Holds,
    },
    "solver": {
        "driver": Driver,
        "preset": Preset,
        "time_limit": Numeric("a number of seconds above 0", lambda number: number > 0),
        "iterations": Numeric("a whole number from 1 up", lambda number: 1 <= number < 2**63, True),
        "gap": Numeric("a fraction from 0 up", lambda number: 0 <= number < math.inf),
        "seed": Numeric("a whole number from 0 to 2147483647", lambda number: 0 <= number < 2**31, True),
        "workers": Numeric("a whole number from 1 to 256", lambda number: 1 <= number <= 256, True),
    },
}


def setting_value(group: str, name: str, given: object, span: Span) -> Any:
    """The value in the setting's own type. `given` is a spec's text, or a flag's or an argument's value."""
    kind, text = SETTINGS[group][name], str(given)
    if not isinstance(kind, Numeric):
        if text not in list(kind):
            message = f"`{name}` is {listed(kind, 'or')}" + (f", not `{text}`" if text else "")
            raise fault("wrong-setting", message, span, suggestion(text, kind))
        return kind(text)
    number = _number(given)
    if not kind.allows(number) or (kind.is_whole and number != int(number)):
        message = f"`{name}` is {kind.wanted}" + (f", not {text}" if text else "")
        is_percentage = group == "uncertainty" and 5 <= number < 100
        hint = f"for {number:g}%, write {number / 100:g}" if is_percentage else None
        raise fault("wrong-setting", message, span, hint)
    return int(number) if kind.is_whole else number


def _number(given: object) -> float:
    """Any other type is read as it prints, so that a 32-bit 0.1 is 0.1 and `True` is no number."""
    if isinstance(given, float) or (type(given) is int and abs(given) < 2**63):
        return float(given)
    try:
        return float(str(given))
    except ValueError:
        return math.nan


def read_settings(
    declared: SymbolTable, changes: Sequence[tree.Assignment | Setting], log: Log
) -> tuple[UncertaintySettings, SolverSettings]:
    """The spec's settings, with the changes applied in order."""
    chosen: dict[str, dict[str, Any]] = {group: {} for group in SETTINGS}
    seen: dict[tuple[str, str], Span] = {}
    faults_before = len(log.diagnostics)
    for statement in declared.settings:
        for line in statement.assignments:
            with log.attempt():
                key = statement.kind, line.head.name.text
                if seen.setdefault(key, line.span) is not line.span:
                    raise repeated(f"`{key[1]}`", line.span, seen[key])
                if line.head.member:
                    raise fault("wrong-setting", "a setting's name has no dot here", line.head.span)
                chosen[statement.kind][key[1]] = _value(statement.kind, line.head.name, line)
    for change in changes:
        if isinstance(change, Setting):
            chosen[change.group][change.name] = change.value
        elif (group := change.head.name.text) in SETTINGS and (member := change.head.member):
            with log.attempt():
                chosen[group][member.text] = _value(group, member, change)
    if None in declared.unreadable or len(log.diagnostics) > faults_before:
        # The faulty line may be the one that gives a level, whose lack would merely follow from it.
        chosen["uncertainty"] = {"alpha": 0.5, "beta": 0.5, **chosen["uncertainty"]}
    return UncertaintySettings(**chosen["uncertainty"]), SolverSettings(**chosen["solver"])


def _value(group: str, name: tree.Word, line: tree.Assignment) -> Any:
    if name.text not in SETTINGS[group]:
        other = next((other for other, names in SETTINGS.items() if name.text in names), None)
        hint = suggestion(name.text, SETTINGS[group], f"it has {listed(SETTINGS[group])}")
        hint = f"it belongs in `{other} {{ }}`" if other else hint
        raise fault("unknown-attribute", f"`{group}` has no setting `{name.text}`", name.span, hint)
    if line.head.binders:
        raise fault("wrong-indices", f"`{name.text}` is one value for the whole spec", line.head.span)
    value, sign = line.value, ""
    if isinstance(value, tree.Sum) and value.signs == (-1,):
        value, sign = value.terms[0], "-"
    text = tree.label_text(value)
    return setting_value(group, name.text, sign + text if text else "", line.value.span)
