"""Sums, products, quotients and powers, as far as they stay linear and keep a crisp form."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pdpdsl.base.diagnostics import Span, fault
from pdpdsl.frontend.semantics.memo import each
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.semantics.varying import Operands
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.uncertainty.futures import ByFuture
from pdpdsl.ir.uncertainty.rounding import cancelled, whole_if_near
from pdpdsl.ir.uncertainty.values import Values


def as_linear(value: Values | Linear) -> Linear:
    return value if isinstance(value, Linear) else Linear.of_values(value)


def added(
    signs: Sequence[int], terms: Sequence[Values | Linear], scope: Scope, span: Span
) -> Values | Linear:
    total = Linear.added(
        [as_linear(term if sign > 0 else -term) for sign, term in zip(signs, terms, strict=True)]
    )
    scope.refuse(np.isnan(total.constant.constant), span, "`inf - inf` is no number")
    if any(isinstance(one, ByFuture) and not one.is_finite for one, _, _ in total.constant.batches()):
        each_future = Operands.of([total.constant], scope)
        each_future.scope.refuse(np.isnan(each_future.numbers[0]), span, "`inf - inf` is no number")
    if len(terms) > 1 and total.constant.constant.any():
        gross = sum(np.abs(as_linear(term).constant.constant) for term in terms)
        constant = cancelled(total.constant.constant, np.asarray(gross))
        total = replace(total, constant=replace(total.constant, constant=constant))
    total = total.merged()
    for values in (total.constant, total.coefficients):
        scope.names.identities.refuse_unclear(values, span)
    return total if any(isinstance(term, Linear) for term in terms) else total.constant


def binary(node: tree.Binary, scope: Scope) -> Values | Linear:
    left, right = node.left, node.right
    variable_left, variable_right = (scope.names.has_variables(side, scope) for side in (left, right))
    if variable_right and (variable_left or node.operator != "*"):
        what = {"*": "a product of two variables", "/": "dividing by a variable", "^": "a variable power"}
        each(scope.value, (left, right))
        raise fault("not-linear", f"{what[node.operator]} is not linear", node.span)
    if node.operator == "^":
        parts = Operands.crisp((left, right), scope, "a part of a power")
        base, exponent = parts.numbers
        with np.errstate(all="ignore"):
            power = base ** np.where(base < 0, whole_if_near(exponent), exponent)
        is_wrong = np.isnan(power) | ((base == 0) & (exponent < 0))
        parts.scope.refuse(is_wrong, node.span, "this power is no number")
        return parts.result(Values(power))
    if variable_right:
        left, right = right, left
    if not (variable_left or variable_right):
        first, second = each(
            lambda side: scope.data(side) if side is left else _factor(node, side, scope), (left, right)
        )
        if node.operator == "*":
            return _product(first, second, scope, node.span)
        return _quotient(first, second, scope, node.span)
    # The data are read only where the variable exists, so a table may list just those combinations.
    linear = as_linear(scope.value(left))
    rows = np.flatnonzero(linear.nonzero)
    factor = _factor(node, right, scope.take(rows))
    if node.operator == "/":
        factor = _quotient(Values.repeated(1, len(rows)), factor, scope.take(rows), node.span)
    factor = factor.placed(rows, scope.size)
    coefficients = _product(linear.coefficients, factor.take(linear.rows), scope, node.span)
    constant = _product(linear.constant, factor, scope, node.span)
    return Linear(constant, linear.rows, linear.columns, coefficients)


def _factor(node: tree.Binary, side: tree.Node, scope: Scope) -> Values:
    if node.operator == "*":
        return scope.data(side)
    divisor = scope.data(side)
    each_future = Operands.of([divisor], scope)
    numbers = scope.as_crisp(each_future.values[0], side, "a divisor")
    each_future.scope.refuse(np.abs(numbers) < np.finfo(float).tiny, node.span, "this divides by zero")
    return divisor


def _quotient(dividend: Values, divisor: Values, scope: Scope, span: Span) -> Values:
    parts = (
        Operands(scope, [dividend, divisor]) if divisor.is_crisp else Operands.of([dividend, divisor], scope)
    )
    first, second = parts.values
    parts.scope.refuse(np.isinf(first.constant) & np.isinf(second.constant), span, "`inf / inf` is no number")
    return parts.result(replace(first.scaled(1 / second.constant), constant=first.constant / second.constant))


def _product(one: Values, other: Values, scope: Scope, span: Span) -> Values:
    meet = not one.is_crisp and not other.is_crisp and (one.uncertain & other.uncertain).any()
    futures = None if one.is_crisp and other.is_crisp else scope.names.futures
    if futures and (meet or np.isinf(one.constant).any() or np.isinf(other.constant).any()):
        varies = futures.varies(one) | futures.varies(other)
        if varies.any():
            return futures.gathered(_product(futures.spread(one), futures.spread(other), scope, span), varies)
    if meet:
        hint = "give the product as one uncertain value, or make one side crisp with `expected(…)`"
        raise fault("no-crisp-form", "two uncertain values cannot be multiplied", span, hint)
    product = one.scaled(other.constant)
    if not other.is_crisp:
        product += replace(other, constant=np.zeros(len(other))).scaled(one.constant)
    if np.isinf(product.weights).any():
        raise fault("wrong-value", "an uncertain value cannot be multiplied by `inf`", span)
    return product
