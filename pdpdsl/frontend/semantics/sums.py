"""`sum(… for … if …)`, at a cost that follows the variables that exist."""

import math
from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Bools, Ints
from pdpdsl.frontend.semantics.arithmetic import added
from pdpdsl.frontend.semantics.combinations import combinations, conjuncts
from pdpdsl.frontend.semantics.joins import equated, joined_by_label
from pdpdsl.frontend.semantics.memo import each
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.semantics.tables.by_future import listed_futures
from pdpdsl.frontend.semantics.varying import refuse_running_future
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Frame, Index
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.uncertainty.values import Values


def terms_of(node: tree.Generator, scope: Scope) -> tuple[Values | Linear, Ints]:
    """The body's value for each combination, and the row of the scope that each belongs to."""
    indices = scope.names.sets.indices(node.binders, list(scope.running))
    if any(index.set.is_future for index in indices):
        listed_futures(scope, node.span)
        if scope.names.has_variables(node.body, scope):
            refuse_running_future(indices, "a sum of variables", node.span)
    frame, outer = scope.frame, np.arange(scope.size)
    if (support := _support(node.body, indices, scope)) is not None:
        pairs, outer = _paired(support, node, replace(scope, lacking=(*scope.lacking, *indices)))
        frame = pairs.only(dict.fromkeys([*frame.names, *support.names]))
    rest = [index for index in indices if index.name not in frame.names]
    frame, inner = combinations(scope.over(frame), rest, node.filters, node.span)
    return scope.over(frame).value(node.body), outer[inner]


def _paired(support: Frame, node: tree.Generator, scope: Scope) -> tuple[Frame, Ints]:
    """The variable's combinations with the scope's rows that they may count in, and those rows."""
    for condition in conjuncts(node.filters):
        for sides in equated(condition, scope):
            if found := joined_by_label(scope, support, sides, node.span):
                return found
    # In the variable's own order, its columns are then found without a search.
    pairs, _, outer = support.joined(scope.frame, node.span)
    return pairs, outer


def summed(node: tree.Generator, scope: Scope) -> Values | Linear:
    body = node.body
    if isinstance(body, tree.Sum) and scope.names.has_variables(body, scope):
        # Each term has its own variables, and so its own combinations.
        parts = each(lambda term: summed(replace(node, body=term), scope), body.terms)
        return added(body.signs, parts, scope, node.span)
    terms, rows = terms_of(node, scope)
    if isinstance(terms, Values):
        return added((1,), (terms.added_up(rows, scope.size),), scope, node.span)
    total = replace(terms.placed(rows, scope.size), constant=terms.constant.added_up(rows, scope.size))
    return added((1,), (total,), scope, node.span)


def has_skipped(node: tree.Generator, scope: Scope, rows: Ints) -> Bools:
    """The rows for which `terms_of` has left out terms, since their variable does not exist."""
    indices = scope.names.sets.indices(node.binders, list(scope.running))
    if _support(node.body, indices, scope) is None:
        return np.zeros(scope.size, dtype=bool)
    counts = np.bincount(rows, minlength=scope.size)
    if not node.filters:
        return np.asarray(counts < math.prod(float(len(index.set)) for index in indices))
    _, owners = combinations(scope, indices, node.filters, node.span)
    return np.asarray(counts < np.bincount(owners, minlength=scope.size))


def _support(body: tree.Node, indices: list[Index], scope: Scope) -> Frame | None:
    """Where the body can be other than zero: the combinations of a variable that is one of its factors."""
    while not isinstance(body, tree.Reference):
        if isinstance(body, tree.Binary) and body.operator != "^":
            is_right = body.operator == "*" and scope.names.has_variables(body.right, scope)
            body = body.right if is_right else body.left
        elif isinstance(body, tree.Sum) and len(body.terms) == 1:
            body = body.terms[0]
        else:
            return None
    variable = scope.names.variable(body, scope)
    if variable is None or len(body.subscripts or ()) != len(variable.frame.indices):
        return None
    running = {index.name: index for index in (*scope.frame.indices, *indices)}
    support = Frame(size=variable.frame.size)
    exists = np.ones(support.size, dtype=bool)
    for node, own, column in zip(
        body.subscripts or (), variable.frame.indices, variable.frame.columns, strict=True
    ):
        index = running.get(tree.bare_word(node) or "")
        if index and index.set.root is own.set.root and index.name not in support.names:
            support = support.with_column(index, own.set.convert(column, index.set))
            exists &= support[index.name] >= 0
    if not any(index in support.indices for index in indices):
        return None
    return support.where(exists).distinct()[0]
