"""The functions that a formula can call."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from pdpdsl.base.arrays import Floats, first_true, marked, paired
from pdpdsl.base.diagnostics import SpecError, fault, listed, suggestion
from pdpdsl.base.settings import Spreads
from pdpdsl.frontend.semantics.calendar import CALENDARS
from pdpdsl.frontend.semantics.literals import UNCERTAIN_VALUES, uncertain_value
from pdpdsl.frontend.semantics.members import members_of, set_named
from pdpdsl.frontend.semantics.places import distance
from pdpdsl.frontend.semantics.references import exists
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.semantics.sums import has_skipped, summed, terms_of
from pdpdsl.frontend.semantics.tables.by_future import table_data
from pdpdsl.frontend.semantics.varying import Operands, at_point, crossed
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.uncertainty.cases import at_means
from pdpdsl.ir.uncertainty.rounding import share_if_near, whole_if_near
from pdpdsl.ir.uncertainty.values import Values


def called(call: tree.Call, scope: Scope) -> Values | Linear:
    if call.function not in FUNCTIONS:
        hint = suggestion(call.function, FUNCTIONS, f"the functions are {listed(FUNCTIONS, most=30)}")
        if call.function in CALENDARS:
            hint = f"a calendar is a set: `periods = {call.function}(…)`"
        if call.function in scope.names.symbols.values:
            hint = f"indices stand in square brackets: `{call.function}[…]`"
        raise fault("unknown-name", f"there is no function `{call.function}`", call.span, hint)
    return FUNCTIONS[call.function](call, scope)


def _misused(call: tree.Call, inside: str) -> SpecError:
    return fault("wrong-arguments", f"write it as `{call.function}({inside})`", call.span)


def _only(call: tree.Call, inside: str = "x") -> tree.Node:
    if len(call.arguments) != 1 or call.keywords:
        raise _misused(call, inside)
    return call.arguments[0]


def _sum(call: tree.Call, scope: Scope) -> Values | Linear:
    usage = "x[i] for i in some_set"
    if not isinstance(generator := _only(call, usage), tree.Generator):
        raise _misused(call, usage)
    return summed(generator, scope)


def _extreme(choose: np.ufunc, start: float, call: tree.Call, scope: Scope) -> Values:
    role = f"a part of `{call.function}`"
    if len(call.arguments) > 1 and not call.keywords:
        parts = Operands.crisp(call.arguments, scope, role)
        return parts.result(Values(choose.reduce(parts.numbers)))
    if not isinstance(generator := _only(call, "a, b"), tree.Generator):
        raise _misused(call, "a, b")
    terms, rows = terms_of(generator, scope)
    if isinstance(terms, Linear):
        raise fault("not-linear", f"`{call.function}` of variables is not linear", call.span)
    skipped, futures, varies = has_skipped(generator, scope, rows), None, None
    if not terms.is_crisp and (futures := scope.names.futures):
        count, varies = len(futures), marked(rows[futures.varies(terms)], scope.size)
        terms, skipped, scope = futures.spread(terms), skipped.repeat(count), crossed(scope, futures)
        rows = paired(rows.repeat(count), np.tile(np.arange(count), len(rows)), count)
    if not terms.is_crisp:
        raise fault("no-crisp-form", f"{role} cannot be uncertain", generator.span)
    is_empty = ~marked(rows, scope.size) & ~skipped
    scope.refuse(is_empty, call.span, f"`{call.function}` has nothing to choose from")
    existing = np.full(scope.size, start)
    choose.at(existing, rows, terms.constant)
    found = np.where(skipped, choose(existing, 0.0), existing)
    if (row := first_true(found != existing)) is not None:
        message = (
            f"this `{call.function}` is 0{scope.frame.describe(row)}, "
            "since a `let` counts as 0 where it does not exist"
        )
        hint = "to leave those cases out, add `if exists(…)`"
        scope.names.log.warn("missing-entry", message, generator.body.span, hint)
    return futures.gathered(Values(found), varies) if futures else Values(found)


def _of_number(function: Callable[[Floats], Floats], call: tree.Call, scope: Scope) -> Values:
    argument = Operands.crisp([_only(call)], scope, f"the argument of `{call.function}`")
    (numbers,) = argument.numbers
    with np.errstate(invalid="ignore"):
        found = function(numbers)
    argument.scope.refuse(np.isnan(found), call.span, f"`{call.function}` of {{}} is no number", numbers)
    return argument.result(Values(found))


def _point(call: tree.Call, scope: Scope) -> Values | Linear:
    """`low`, `likely`, `high` or `expected` of any expression."""
    is_end, level = call.function in ("low", "high"), 0.0
    if is_end and len(call.arguments) == 2:
        level = _level(call.arguments[1], scope)
        call = replace(call, arguments=call.arguments[:1])
    value = scope.value(_only(call))
    together = scope.names.settings.spreads == Spreads.TOGETHER

    def reading(values: Values) -> Floats:
        if is_end:
            return at_means(values).ends(level, together)[call.function == "high"]
        return values.likely() if call.function == "likely" else values.expected()

    if isinstance(value, Values):
        return at_point(reading, value, scope, call)
    if is_end and not together and scope.names.decisions:
        scope.names.decisions.program.refuse_fuzzy_on_signed(value, call.span)
    constant, coefficients = (
        at_point(reading, one, scope, call) for one in (value.constant, value.coefficients)
    )
    return replace(value, constant=constant, coefficients=coefficients)


def _level(node: tree.Node, scope: Scope) -> float:
    """The cut that `low(e, level)` and `high(e, level)` take their ends from."""
    alone = Scope(scope.names, owner=scope.owner, attribute=scope.attribute)
    level = share_if_near(alone.crisp(node, "the level of a cut"))
    alone.refuse((level < 0) | (level > 1), node.span, "the level of a cut is from 0 to 1, not {}", level)
    return float(level[0])


def _size(call: tree.Call, scope: Scope) -> Values:
    return Values.repeated(len(set_named(_only(call, "some_set"), scope)), scope.size)


def _position(call: tree.Call, scope: Scope) -> Values:
    members = members_of(_only(call, "index"), scope)
    if members is None:
        raise _misused(call, "index")
    return Values((members.positions + 1).astype(float))


def _exists(call: tree.Call, scope: Scope) -> Values:
    return Values(exists(_only(call, "variable[i, j]"), scope).astype(float))


def _member(call: tree.Call, scope: Scope) -> Values:
    _only(call, "some_set")
    hint = "it can stand in brackets, or be compared with an index"
    raise fault("wrong-value", f"`{call.function}(…)` is a label, not a number", call.span, hint)


FUNCTIONS: dict[str, Callable[[tree.Call, Scope], Values | Linear]] = {
    "sum": _sum,
    "table": table_data,
    **dict.fromkeys(UNCERTAIN_VALUES, uncertain_value),
    "min": partial(_extreme, np.minimum, np.inf),
    "max": partial(_extreme, np.maximum, -np.inf),
    "abs": partial(_of_number, np.abs),
    "sqrt": partial(_of_number, np.sqrt),
    "floor": partial(_of_number, lambda numbers: np.floor(whole_if_near(numbers))),
    "ceil": partial(_of_number, lambda numbers: np.ceil(whole_if_near(numbers))),
    **dict.fromkeys(("low", "likely", "high", "expected"), _point),
    **dict.fromkeys(("first", "last"), _member),
    "distance": distance,
    "size": _size,
    "position": _position,
    "exists": _exists,
}
