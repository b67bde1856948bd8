"""What a name in a formula stands for, at the indices in its brackets."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Bools, first_true
from pdpdsl.base.diagnostics import SpecError, counted, fault, listed, suggestion
from pdpdsl.frontend.blocks.checks import as_drawn
from pdpdsl.frontend.blocks.definition import Unit
from pdpdsl.frontend.semantics.members import Members, is_label_param, members_of, subscript
from pdpdsl.frontend.semantics.memo import each
from pdpdsl.frontend.semantics.params import Param
from pdpdsl.frontend.semantics.scope import LacksIndex, Scope, cannot_vary
from pdpdsl.frontend.semantics.tables.by_future import table_data
from pdpdsl.frontend.semantics.tables.filters import cell_values, is_cell
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Frame, Index
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Expression
from pdpdsl.ir.uncertainty.futures import FUTURE
from pdpdsl.ir.uncertainty.values import Values

CONSTANTS = {"inf": np.inf, "true": 1.0, "false": 0.0}


def referred(node: tree.Reference, scope: Scope) -> Values | Linear:
    names = scope.names
    if is_cell(node, scope):
        return cell_values(node, scope)
    if node.member is not None and node.name == "data":
        return table_data(node, scope)
    is_declared = node.member is None and node.name in names.symbols.values
    if tree.bare_word(node) in scope.running and not (is_declared and node.name in names.sets):
        hint = f"`position({node.name})` gives its place in its set, and a param gives it any other number"
        raise fault("wrong-value", f"`{node.name}` is a label, not a number", node.span, hint)
    if (variable := names.variable(node, scope)) is not None:
        linear = variable.at(_subscripted(node, variable.frame.indices, scope))
        return linear.constant if isinstance(variable, Expression) and variable.is_data else linear
    if is_label_param(node, scope):
        hint = "it can stand in brackets, or be compared with an index or with a label in quotation marks"
        raise fault("wrong-value", f"`{node.name}` is a label, not a number", node.span, hint)
    if is_declared:
        return _param(node, names.param(node.name, node.span), scope)
    if node.member is not None:
        return _attribute(node, scope)
    if node.name in CONSTANTS and node.subscripts is None:
        return Values.repeated(CONSTANTS[node.name], scope.size)
    raise _unknown(node, scope)


def label_param(node: tree.Reference, scope: Scope) -> Members:
    """The members that a param of labels names. There is no 0 that an absent entry could count as."""
    declared = scope.names.symbols.values[node.name].head.within
    assert declared is not None
    values = _param(node, scope.names.param(node.name, node.span), replace(scope, absent_is_zero=False))
    if not values.is_crisp:
        raise cannot_vary(f"`{node.name}`, whose values are labels,", node.span)
    return Members(scope.names.sets.get(declared.text, declared.span), values.constant.astype(np.int64))


def exists(node: tree.Node, scope: Scope) -> Bools:
    variable = scope.names.variable(node, scope) if isinstance(node, tree.Reference) else None
    if variable is None or not isinstance(node, tree.Reference):
        scope.value(node)  # a misspelt name gets its own message
        raise fault("wrong-arguments", "`exists` asks about a variable or a `let`", node.span)
    return variable.frame.find(_subscripted(node, variable.frame.indices, scope)) >= 0


def _unknown(node: tree.Reference, scope: Scope) -> SpecError:
    declared, name, block = scope.names.symbols, node.name, scope.block
    data = block.data(node.span) if block else None
    if block and data and data.has_value(name):
        hint = f"for the table's column, write `data.{name}`"
    elif block and name in block.definition.attributes:
        hint = f"for the block's own attribute, write `{block.name}.{name}`"
    elif scope.rows and name not in declared.sets:
        hint = f'for a column, write `row.{name}`; for a text, write "{name}"'
        hint = suggestion(name, declared.values, hint) or hint
    elif name in declared.blocks:
        hint = f"it is a block: name a part of it, such as `{name}.total`"
    elif name in declared.sets:
        hint = f"it is a set: `size({name})` counts its members"
    elif name in declared.objectives:
        hint = "it is an objective: give its formula a name with `let`, and use that in both places"
    else:
        return declared.unknown("param, var or let", name, node.span, [*declared.values, *CONSTANTS])
    return declared.unknown("param, var or let", name, node.span, (), hint)


def _wrong_count(node: tree.Reference, indices: Sequence[Index]) -> SpecError:
    wanted, given = counted(len(indices), "index", "indices"), len(node.subscripts or ())
    shape = f"{node.path}[{', '.join(index.name for index in indices)}]" if indices else node.path
    return fault("wrong-indices", f"`{node.path}` takes {wanted}, not {given}", node.span, f"it is `{shape}`")


def _subscripted(node: tree.Reference, indices: Sequence[Index], scope: Scope) -> Frame:
    given = node.subscripts or ()
    if len(given) != len(indices):
        raise _wrong_count(node, indices)
    pairs = zip(given, indices, strict=True)
    columns = each(lambda pair: subscript(pair[0], pair[1].set, scope, node.path), pairs)
    return Frame(tuple(indices), tuple(columns), scope.size)


def _implied(node: tree.Reference, indices: Sequence[Index], scope: Scope) -> Frame:
    """For a bare name: those of its indices that a running one can stand for."""
    frame = Frame(size=scope.size)
    for index, name in zip(indices, scope.align(indices, node.span, f"`{node.path}`"), strict=True):
        if name is not None:
            frame = frame.with_column(index, scope.positions(name, index.set))
    return frame


def _param(node: tree.Reference, param: Param, scope: Scope) -> Values:
    if (place := _future_place(node, param, scope)) is not None:
        return _in_named_future(node, place, param, scope)
    read = _implied if node.subscripts is None else _subscripted
    wanted = read(node, param.indices, scope)
    if absent := [index.set.name for index in param.indices if index not in wanted.indices]:
        hint = f"no index here runs over {listed(absent, 'or')}: give all of them in brackets"
        raise fault("wrong-indices", f"`{node.path}` is not one number here", node.span, hint)
    inside = wanted.inside
    if not scope.absent_is_zero and (row := first_true(~inside)) is not None:
        outside = next(index for index in wanted.indices if wanted[index.name][row] < 0)
        message = f"`{node.path}` is read outside `{outside.set.name}`{scope.frame.describe(row)}"
        raise fault("missing-entry", message, node.span, "leave this case out with `if`")
    return _read(param, wanted, inside, scope)


def _future_place(node: tree.Reference, param: Param, scope: Scope) -> int | None:
    """Formulas leave the future out. If this one names it all the same: which subscript does."""
    given = node.subscripts or ()
    if len(given) != len(param.indices) + 1 or not (futures := scope.names.futures):
        return None
    if param.future is not None:
        return param.future_place
    word = tree.label_text(given[-1]) or ""
    is_future = (
        scope.running[word].set.is_future if word in scope.running else word in futures.members.positions
    )
    return len(given) - 1 if is_future or word == FUTURE else None


def _in_named_future(node: tree.Reference, place: int, param: Param, scope: Scope) -> Values:
    futures, others = scope.names.futures, list(node.subscripts or ())
    named = others.pop(place)
    values = _param(replace(node, subscripts=tuple(others)), param, scope)
    if futures is None or (tree.bare_word(named) == FUTURE and FUTURE not in scope.running):
        return values
    positions = subscript(named, futures.members, scope, node.path)
    scope.refuse(positions < 0, node.span, f"`{node.path}` is read outside the futures")
    return futures.in_futures(values, positions)


def _read(param: Param, wanted: Frame, where: Bools, scope: Scope) -> Values:
    values = param.values(wanted.where(where), scope.absent_is_zero)
    return values if where.all() else values.placed(np.flatnonzero(where), scope.size)


def _attribute(node: tree.Reference, scope: Scope) -> Values:
    """An attribute reads like a param. It needs only the indices that it varies with."""
    block = scope.names.block(node.name, node.span)
    name = block.check_member(node)
    if block.definition.attributes[name].unit is Unit.WORD and not scope.words:
        raise fault("wrong-value", f"`{node.path}` is a word, not a number", node.span)
    is_recipe = bool(block.definition.attributes[name].brackets)
    params = block.recipes(node.span, name) if is_recipe else [block.attribute(name, node.span)]
    if not params:
        return Values.repeated(0, scope.size)
    param, wanted = _fitting(node, params, scope)
    where = wanted.inside
    if not (scope.block and scope.block.name == block.name):  # a combination that does not exist counts as 0
        shared = [name for name in wanted.names if name in block.names]
        where &= block.extent(node.span).only(shared).find(wanted.only(shared)) >= 0
    try:
        values = _read(param, wanted, where, scope)
    except LacksIndex as lack:
        shape = f"{node.path}[{', '.join(index.name for index in param.indices)}]"
        message = f"`{node.path}` varies with `{lack.name}`, which is not given here"
        raise fault("wrong-indices", message, node.span, f"it is `{shape}`") from None
    if not (
        values.is_crisp
        or wanted.indices == param.indices
        or is_recipe
        or scope.owner == f"{block.name}.where"
    ):
        values = _sole_entries(values, param, wanted, block.extent(node.span), scope)
    return values if values.is_crisp else as_drawn(block.definition.attributes[name], values, block.futures)


def _sole_entries(values: Values, param: Param, wanted: Frame, extent: Frame, scope: Scope) -> Values:
    """Where the given indices leave one entry, it is meant, and so is its uncertain value."""
    entries, _ = extent.only(index.name for index in param.indices).distinct()
    shortened, groups = entries.only(wanted.names).distinct()
    sole = np.flatnonzero(np.bincount(groups, minlength=shortened.size)[groups] == 1)
    found = entries.take(sole).only(wanted.names).find(wanted)
    rows, others = np.flatnonzero(found >= 0), np.flatnonzero(found < 0)
    own = param.values(entries.take(sole[found[rows]]), scope.absent_is_zero)
    return Values.assembled([(rows, own), (others, values.take(others))], len(values))


def _fitting(node: tree.Reference, params: Sequence[Param], scope: Scope) -> tuple[Param, Frame]:
    """The first of an attribute's forms (`uses` has one for each set of inputs) that the indices fit."""
    if node.subscripts is None:
        options = [(param, _implied(node, param.indices, scope)) for param in params]
        return max(options, key=lambda option: len(option[1].indices))
    for param in params:
        if (indices := _in_order(node.subscripts, param.indices, scope)) is not None:
            return param, _subscripted(node, indices, scope)
    return params[0], _subscripted(node, params[0].indices, scope)


def _in_order(given: Sequence[tree.Node], indices: Sequence[Index], scope: Scope) -> list[Index] | None:
    """Which of the indices the subscripts mean, where they may leave some out."""
    remaining, chosen = iter(indices), []
    for node in given:
        members = members_of(node, scope)
        label = tree.label_text(node.terms[0] if isinstance(node, tree.Sum) else node)
        fitting = (
            i for i in remaining if (members.set.root is i.set.root if members else label in i.set.positions)
        )
        if (index := next(fitting, None)) is None:
            return None
        chosen.append(index)
    return chosen
