"""The value of a formula for every row of a scope."""

import math
from dataclasses import replace

from pdpdsl.base.diagnostics import fault, listed, suggestion
from pdpdsl.frontend.semantics.arithmetic import added, binary
from pdpdsl.frontend.semantics.conditions import holds
from pdpdsl.frontend.semantics.functions import called
from pdpdsl.frontend.semantics.label_params import label_values
from pdpdsl.frontend.semantics.listings import by_label, by_position
from pdpdsl.frontend.semantics.memo import each
from pdpdsl.frontend.semantics.references import referred
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.semantics.tables.values import TRUTH
from pdpdsl.frontend.semantics.varying import in_running_future
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.uncertainty.values import Values

MISPLACED = {
    tree.Text: ("text is no number", "remove the quotation marks"),
    tree.Range: ("a range is no number", "for a number known only within a range, use `uniform` or `fuzzy`"),
    tree.Subset: ("a subset is no number", "declare it as a set: `set NAME in SET = […]`"),
    tree.Weighted: ("`with` belongs inside `random` or `possible`", None),
    tree.Generator: ("`for` belongs inside `sum`, `min` or `max`", None),
}


def evaluate(node: tree.Node, scope: Scope) -> Values | Linear:
    if scope.labels is not None and not isinstance(node, tree.Mapping | tree.Sequence):
        return label_values(node, scope.labels, scope)
    if scope.words and (word := _word(node, scope)) is not None:
        return Values.repeated(word, scope.size)
    match node:
        case tree.Number():
            if math.isinf(float(node.text)):
                raise fault("wrong-value", "this number is too large", node.span, "for no limit, write `inf`")
            return Values.repeated(float(node.text), scope.size)
        case tree.Reference():
            found = referred(node, scope)
            return found if isinstance(found, Linear) else in_running_future(found, scope)
        case tree.Sum():
            return added(node.signs, each(scope.value, node.terms), scope, node.span)
        case tree.Binary():
            return binary(node, scope)
        case tree.Call():
            return called(node, scope)
        case tree.Mapping():
            return by_label(node, scope)
        case tree.Sequence():
            return by_position(node, scope)
        case tree.Comparison() | tree.Logic():
            return Values(holds(node, replace(scope, words=())).astype(float))
    message, hint = MISPLACED.get(type(node), ("expected a value", None))
    raise fault("wrong-value", message, node.span, hint)


def _word(node: tree.Node, scope: Scope) -> int | None:
    """The number of the word that the node spells, where an attribute takes one of a few words."""
    text = tree.label_text(node)
    if text is not None and text.casefold() in scope.words:
        return scope.words.index(text.casefold())
    match node:
        case _ if scope.words == TRUTH:  # any condition will do
            return None
        case tree.Mapping() | tree.Sequence() | tree.Call(function="table"):
            return None
        case tree.Reference() if node.name == "data" or node.member == scope.short_name:
            return None
    message = f"`{scope.owner}` is {listed(scope.words, 'or')}"
    raise fault("wrong-value", message, node.span, suggestion(text or "", scope.words))
