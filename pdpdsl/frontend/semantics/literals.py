"""The five uncertain values, as a spec writes them."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Floats, first_true
from pdpdsl.base.diagnostics import SpecError, fault, number_text
from pdpdsl.frontend.semantics.memo import each
from pdpdsl.frontend.semantics.scope import Scope, cannot_vary
from pdpdsl.frontend.semantics.varying import Operands
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.uncertainty.atoms import Normals, Possibles, Situations, Trapezoids, Uniforms
from pdpdsl.ir.uncertainty.rounding import rising_if_near, share_if_near
from pdpdsl.ir.uncertainty.values import Values

PROBABILITY_ROUNDING = 1e-6
USAGE = {
    "fuzzy": "`fuzzy(low, likely, high)` or `fuzzy(a, b, c, d)`",
    "normal": "`normal(mean, sd)`",
    "uniform": "`uniform(low, high)`",
    "random": "`random(100 with 0.8, 60 with 0.2)`",
    "possible": "`possible(100 with 1, 60 with 0.5)`",
}


def uncertain_value(call: tree.Call, scope: Scope) -> Values:
    if call.keywords:
        raise _misused(call)
    make = UNCERTAIN_VALUES[call.function]
    scope = replace(scope, words=(), absent_is_zero=False)
    open_ended = tree.Reference | tree.Mapping | tree.Sequence | tree.Text
    if not scope.size and not any(isinstance(node, open_ended) for node in tree.walk(call)):
        make(call, replace(scope, frame=Frame(), owner=""))  # a wrong number is wrong even if it is unused
    return scope.names.identities.of_literal(call, scope, make(call, scope))


def _misused(call: tree.Call) -> SpecError:
    return fault("wrong-arguments", f"write it as {USAGE[call.function]}", call.span)


def _parts(call: tree.Call, nodes: Sequence[tree.Node], scope: Scope) -> Operands:
    """Finite numbers, which may vary by future."""
    parts = Operands.crisp(nodes, scope, f"this part of `{call.function}`")
    cause = f"a part of `{call.function}` cannot be `inf`"
    each(
        lambda pair: parts.scope.refuse(np.isinf(pair[0]), pair[1].span, cause),
        zip(parts.numbers, nodes, strict=True),
    )
    return parts


def _rising(call: tree.Call, scope: Scope, counts: tuple[int, ...]) -> tuple[list[Floats], Operands]:
    if len(call.arguments) not in counts:
        raise _misused(call)
    parts = _parts(call, call.arguments, scope)
    points, scope = rising_if_near(parts.numbers), parts.scope
    falling = np.any(np.diff(points, axis=0) < 0, axis=0)
    if (row := first_true(falling)) is not None:
        shown = ", ".join(number_text(point[row]) for point in points)
        place = "" if falling.all() else scope.frame.describe(row)
        message = f"the numbers of `{call.function}` must be in rising order, but are {shown}{place}"
        raise fault("fuzzy-order", message, call.span, f"write it as {USAGE[call.function]}")
    return points, parts


def _fuzzy(call: tree.Call, scope: Scope) -> Values:
    points, parts = _rising(call, scope, (3, 4))
    shapes = Trapezoids((points[0], points[1], points[-2], points[-1]))
    return parts.result(scope.names.atoms.add(shapes, parts.scope.size))


def _uniform(call: tree.Call, scope: Scope) -> Values:
    (low, high), parts = _rising(call, scope, (2,))
    return parts.result(Values((low + high) / 2) + _noise(Uniforms(), scope, parts).scaled((high - low) / 2))


def _noise(batch: Normals | Uniforms, scope: Scope, parts: Operands) -> Values:
    """One random variable for each row of the scope, in the rows of the operands."""
    noise, futures = scope.names.atoms.add_random(batch, scope.size, scope.owner), scope.names.futures
    return noise if futures is None or parts.varies is None else futures.spread(noise)


def _normal(call: tree.Call, scope: Scope) -> Values:
    if len(call.arguments) != 2:
        raise _misused(call)
    mean, parts = scope.data(call.arguments[0]), _parts(call, call.arguments[1:], scope)
    (sd,) = parts.numbers
    scope.refuse(np.isinf(mean.constant), call.arguments[0].span, "a mean cannot be `inf`")
    parts.scope.refuse(
        sd < 0, call.arguments[1].span, "a standard deviation cannot be negative, but is {}", sd
    )
    return mean + parts.result(_noise(Normals(), scope, parts).scaled(sd))


def _weighted(call: tree.Call) -> list[tree.Weighted]:
    pairs = [node for node in call.arguments if isinstance(node, tree.Weighted)]
    if not pairs or len(pairs) < len(call.arguments):
        raise _misused(call)
    return pairs


def _possible(call: tree.Call, scope: Scope) -> Values:
    pairs = _weighted(call)
    parts = _parts(call, [*(pair.value for pair in pairs), *(pair.weight for pair in pairs)], scope)
    scope, values = parts.scope, np.array(parts.numbers[: len(pairs)])
    levels = np.array([share_if_near(level) for level in parts.numbers[len(pairs) :]])
    for pair, level in zip(pairs, levels, strict=True):
        scope.refuse(
            (level < 0) | (level > 1), pair.weight.span, "a possibility is from 0 to 1, not {}", level
        )
    largest = levels.max(axis=0)
    scope.refuse(largest != 1, call.span, "the largest possibility must be 1, but is {}", largest)
    return parts.result(scope.names.atoms.add(Possibles(values, levels), scope.size))


def _random(call: tree.Call, scope: Scope) -> Values:
    pairs = _weighted(call)
    outcomes = each(lambda pair: scope.data(pair.value), pairs)
    chances = each(lambda pair: _probability(pair.weight, scope), pairs)
    means = [share_if_near(chance.expected()) for chance in chances]
    total = np.sum(means, axis=0)
    is_fuzzy = np.any([chance.uncertain for chance in chances], axis=0)
    wrong = np.where(is_fuzzy, total <= 0, np.abs(total - 1) > PROBABILITY_ROUNDING)
    scope.refuse(wrong, call.span, "the probabilities must add up to 1, but add up to {}", total)
    situations = Situations(tuple(outcomes), tuple(mean / total for mean in means))
    return scope.names.atoms.add_random(situations, scope.size, scope.owner)


def _probability(node: tree.Node, scope: Scope) -> Values:
    chance = scope.data(node)
    if not chance.is_crisp and (futures := scope.names.futures) and futures.varies(chance).any():
        raise cannot_vary("a probability inside `random`", node.span)
    scope.refuse(chance.random, node.span, "a probability may be fuzzy, but not random")
    low, high = map(share_if_near, chance.ends(0.0))
    worst = np.where(low < 0, low, high)
    scope.refuse((low < 0) | (high > 1), node.span, "a probability is from 0 to 1, not {}", worst)
    return chance


UNCERTAIN_VALUES: dict[str, Callable[[tree.Call, Scope], Values]] = {
    "fuzzy": _fuzzy,
    "normal": _normal,
    "uniform": _uniform,
    "random": _random,
    "possible": _possible,
}
