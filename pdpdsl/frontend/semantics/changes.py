"""Scenarios and `--set`: layers of changes on top of a spec."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import TYPE_CHECKING

from pdpdsl.base.diagnostics import Span, fault, listed, suggestion
from pdpdsl.frontend.blocks.definition import BlockDefinition
from pdpdsl.frontend.semantics.brackets import read_brackets
from pdpdsl.frontend.semantics.params import ParamClause
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.semantics.settings import SETTINGS
from pdpdsl.frontend.semantics.symbol_table import SymbolTable, repeated
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.vocabulary import ATTRIBUTES, EXTENT_ATTRIBUTES, VARIABLES
from pdpdsl.ir.indices import Index

if TYPE_CHECKING:
    from pdpdsl.frontend.semantics.environment import Environment

Layer = Sequence[tree.Assignment]


@dataclass(frozen=True, eq=False)
class Given:
    """One line that sets a value, and what the names on its right mean."""

    line: tree.Assignment
    names: Environment
    layer: int  # -1 for a block's data, 0 for the spec, then one for each scenario or `--set`


def set_changed(head: tree.Head, declared: SymbolTable) -> str | None:
    name = "period" if head.path == "periods" else head.path
    if name == "futures" and declared.futures and name not in declared.sets:
        name = declared.futures.name.text
    return name if name in declared.sets and head.path not in declared.values else None


def check_attribute(name: tree.Word, block: BlockDefinition, given: Collection[str] = ()) -> None:
    kind, known = block.kind, [*block.attributes, *EXTENT_ATTRIBUTES]
    if name.text not in known:
        unset = [one for one in known if one not in given]
        hint = suggestion(name.text, unset, f"it has {listed(known, most=20)}")
        if name.text in VARIABLES[kind]:
            hint = "that is a variable, which the solver chooses: bound it with an attribute or a constraint"
        raise fault("unknown-attribute", f"a `{kind}` block has no attribute `{name.text}`", name.span, hint)


def check_change(head: tree.Head, declared: SymbolTable) -> None:
    """Raise a fault unless a scenario's line names something that it can change."""
    name = head.name
    if head.member is not None:
        if name.text in declared.blocks:
            check_attribute(head.member, declared.definition(declared.blocks[name.text].kind))
        elif name.text not in SETTINGS:
            raise declared.unknown("block", name.text, name.span, [*declared.blocks, *SETTINGS])
    elif set_changed(head, declared):
        if head.binders:
            raise fault("wrong-indices", "a set has no indices", head.span)
    elif name.text not in declared.values and (name.text in declared.blocks or name.text in SETTINGS):
        block = declared.blocks.get(name.text)
        example = next(iter(ATTRIBUTES[block.kind] if block else SETTINGS[name.text]))
        cure = f"change one part of it at a time, under a name with a dot, such as `{name.text}.{example}`"
        raise declared.unknown("param or set", name.text, name.span, (), cure)
    elif (kind := declared.kind_of(name.text)) is None:
        dotted = [f"{group}.{name.text}" for group, options in SETTINGS.items() if name.text in options]
        dotted += [
            f"{b}.{name.text}"
            for b, block in declared.blocks.items()
            if name.text in declared.definition(block.kind).attributes
        ]
        known = [] if dotted else [*declared.values, *declared.sets]
        hint = f"did you mean {listed(dotted, 'or')}?" if dotted else None
        raise declared.unknown("param or set", name.text, name.span, known, hint)
    elif kind != "param":
        hint = "a scenario changes params, attributes, sets and settings"
        raise fault("wrong-value", f"`{name.text}` is a `{kind}`, which cannot be set", name.span, hint)


def clauses_of(given: Sequence[Given], indices: Sequence[Index], scope: Scope) -> list[ParamClause]:
    """The clauses that no later line replaces entirely, latest first."""
    clauses: list[ParamClause] = []
    whole: tuple[Given, ParamClause] | None = None  # the line that covers every entry
    for _, layer in groupby(given, lambda one: one.layer):
        exceptions: list[ParamClause] = []
        seen: dict[int, dict[tree.Head, Span]] = {}  # a line does not repeat one that `<<` has merged in
        for one in layer:
            head, earlier = one.line.head, seen.setdefault(one.line.merged, {})
            brackets = read_brackets(head, indices, scope.names.sets, scope.owner)
            if not head.binders and whole:  # a scenario's list or mapping is laid out like the spec's
                brackets = replace(brackets, aliases=whole[1].brackets.aliases)
            if head in earlier or (brackets.covers_all and earlier):
                raise repeated(
                    f"`{scope.owner}`", head.span, earlier.get(head) or next(iter(earlier.values()))
                )
            earlier[head] = one.line.span
            clause = ParamClause(head.span, brackets, one.line.value, replace(scope, names=one.names))
            if not brackets.covers_all:
                exceptions.append(clause)
            elif not whole or whole[0].layer < one.layer or one.line.merged < whole[0].line.merged:
                whole, clauses = (one, clause), []
        clauses = exceptions[::-1] + clauses
    return [*clauses, whole[1]] if whole else clauses
