"""A formula without indices, term by term, so that a result can say what each term comes to."""

from collections.abc import Iterator
from dataclasses import replace

from pdpdsl.frontend.semantics.arithmetic import added, as_linear
from pdpdsl.frontend.semantics.memo import each
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Expression
from pdpdsl.ir.uncertainty.values import Values


def summands(node: tree.Node, sign: int = 1) -> Iterator[tuple[int, tree.Node]]:
    """`a - (b - c)` gives a, b and c, with the signs 1, -1 and 1."""
    if isinstance(node, tree.Sum):
        for inner, term in zip(node.signs, node.terms, strict=True):
            yield from summands(term, sign * inner)
    else:
        yield sign, node


def expression_by_terms(head: tree.Head, node: tree.Node, scope: Scope) -> Expression:
    terms: list[Linear] = []

    def value_of(part: tree.Node) -> Values | Linear:
        if isinstance(part, tree.Sum):
            return added(part.signs, each(value_of, part.terms), scope, part.span)
        value = scope.value(part)
        terms.append(as_linear(value))
        return value

    value = value_of(node)
    total, is_data = as_linear(value), isinstance(value, Values)
    whole = Expression(head.name.text, head.span, scope.frame, (total,), is_data=is_data, terms=tuple(terms))
    is_merged = len(total.columns) < sum(len(term.columns) for term in terms)
    if is_merged or any(term.constant.nonzero.any() for term in terms):
        return whole
    # Nothing has cancelled, so the terms can stand for their sum, which would be a copy of them.
    signed = list(zip((sign for sign, _ in summands(node)), terms, strict=True))
    return replace(
        whole,
        added=tuple(term for sign, term in signed if sign > 0),
        subtracted=tuple(term for sign, term in signed if sign < 0),
    )
