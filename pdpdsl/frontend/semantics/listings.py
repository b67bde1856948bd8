"""Values given entry by entry: `{label: …}` by label, and `[…]` by position."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Ints, first_true, grouped
from pdpdsl.base.diagnostics import counted, fault
from pdpdsl.frontend.semantics.labels import labels_of
from pdpdsl.frontend.semantics.memo import each
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.semantics.symbol_table import repeated
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Index
from pdpdsl.ir.uncertainty.values import Values


def by_position(node: tree.Sequence, scope: Scope) -> Values:
    axis = _axis(node, scope)
    if len(node.items) != len(axis.set):
        message = (
            f"this list has {counted(len(node.items), 'entry', 'entries')}, "
            f"but `{axis.set.name}` has {counted(len(axis.set), 'member')}"
        )
        raise fault("wrong-length", message, node.span)
    return _chosen(node.items, scope.positions(axis.name, axis.set), scope)


def by_label(node: tree.Mapping, scope: Scope) -> Values:
    axis = _axis(node, scope)
    choices = np.full(len(axis.set), -1)

    def enter(number: int) -> None:
        key = node.entries[number].key
        for label in labels_of(key, axis.set):
            position = axis.set.position(label, key.span)
            if choices[position] >= 0:
                raise repeated(f"`{label}`", key.span, node.entries[choices[position]].span)
            choices[position] = number

    otherwise = [number for number, entry in enumerate(node.entries) if entry.is_else]
    each(enter, (number for number in range(len(node.entries)) if number not in otherwise))
    if len(otherwise) > 1:
        raise repeated("`else`", node.entries[otherwise[1]].span, node.entries[otherwise[0]].span)
    if otherwise:
        choices[choices < 0] = otherwise[0]
    positions = scope.positions(axis.name, axis.set)
    if not scope.absent_is_zero and (row := first_true(choices[positions] < 0)) is not None:
        message = f"`{scope.owner}` has no entry for {axis.set.name} `{axis.set.labels[positions[row]]}`"
        raise fault("missing-entry", message, node.span, "add it, or give all the others with `else: …`")
    return _chosen([entry.value for entry in node.entries], choices[positions], scope)


def _axis(node: tree.Node, scope: Scope) -> Index:
    if scope.axes:
        return scope.aliases[scope.axes[0]]
    if scope.aliases:
        message = "this is nested one level deeper than the brackets on the left have sets"
        raise fault("wrong-indices", message, node.span, "add its set to the brackets on the left")
    example = next((index.name for index in scope.indices if _fits(node, index)), "set")
    hint = f"name it in brackets on the left: `{scope.short_name or 'name'}[{example}] = …`"
    raise fault("wrong-indices", "it is not said which set these entries are for", node.span, hint)


def _fits(node: tree.Node, index: Index) -> bool:
    if isinstance(node, tree.Mapping):
        return any(tree.label_text(entry.key) in index.set.positions for entry in node.entries)
    return isinstance(node, tree.Sequence) and len(node.items) == len(index.set)


def _chosen(options: Sequence[tree.Node], choices: Ints, scope: Scope) -> Values:
    """Each row's value from the option that it chooses, or 0 where that is -1."""
    inner = replace(scope, axes=scope.axes[1:])
    if not scope.size:  # the pass that checks every entry
        each(inner.data, options)
    if (
        not scope.words
        and scope.labels is None
        and all(isinstance(option, tree.Number) for option in options)
    ):
        numbers = [float(option.text) for option in options if isinstance(option, tree.Number)]
        return Values(np.array([*numbers, 0.0])[choices])
    wanted = [(choice, rows) for choice, rows in grouped(choices) if choice >= 0]
    parts = each(lambda pair: (pair[1], inner.take(pair[1]).data(options[pair[0]])), wanted)
    return Values.assembled(parts, scope.size)
