"""The sections of a compiled spec's algebra."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from pdpdsl.base.arrays import Ints, marked
from pdpdsl.base.diagnostics import counted
from pdpdsl.compiler.pipeline import Compiled, with_matrix
from pdpdsl.frontend.blocks.catalog import BLOCKS
from pdpdsl.frontend.blocks.measures import total_of
from pdpdsl.frontend.semantics.symbol_table import SymbolTable
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Set
from pdpdsl.ir.program import Origin, Program, Rule
from pdpdsl.output.math.document import Document, Equation, Paragraph, Section
from pdpdsl.output.math.futures import futures_section
from pdpdsl.output.math.lowered import BALANCE, Lowered
from pdpdsl.output.math.nodes import NOWHERE, Letters, compared, number, running, symbol
from pdpdsl.output.math.objectives import conversion_entries, has_terms, objective_entries

MOST_LABELS = 6
TYPES = {"real": "real", "integer": "whole", "binary": "0 or 1", "route": "0 or 1, a route"}


def outline(compiled: Compiled) -> Document:
    if futures := compiled.futures:  # every future has the same rules
        compiled = with_matrix(compiled, futures.mean())
    program, declared = compiled.program, compiled.symbols
    kinds = {name: block.kind for name, block in declared.blocks.items()}
    lowered = Lowered(program, Letters({*declared.values, *declared.sets}))
    rules = list(_rules_in_force(compiled))
    variables = list(_variables(lowered, declared))
    network = [
        *(
            Section(
                f"{kind} {name}", [*_block(lowered, name, kind, rules), *_measures(lowered, name, declared)]
            )
            for name, kind in kinds.items()
        ),
        Section("Balances", list(_balances(lowered, rules))),
    ]
    sections = [
        Section("Sets", list(_sets(program, declared))),
        Section("Data", [*_params(declared), *_derived(network, kinds)]),
        Section("Variables", variables, "Where a variable does not exist, it counts as 0."),
        *([futures_section(futures, declared)] if futures else []),
        *network,
        Section("Formulas", list(_formulas(declared))),
        Section("Objective", list(objective_entries(compiled))),
        Section("Uncertain limits", list(conversion_entries(program))),
    ]
    return Document(compiled.title, [section for section in sections if section.entries])


def _rules_in_force(compiled: Compiled) -> Iterator[tuple[Rule, Ints]]:
    """Each rule with its rows that became bounds, or rows of the matrix."""
    kept = {placed.rule: placed.kept for placed in compiled.assembly.placed}
    for rule in compiled.program.rules:
        if rule.is_bound:
            yield rule, np.flatnonzero(marked(rule.left.rows, rule.frame.size) & np.isfinite(rule.right))
        else:
            yield rule, kept[rule]


def _sets(program: Program, declared: SymbolTable) -> Iterator[Paragraph]:
    frames = [one.frame for one in program.variables.values()] + [rule.frame for rule in program.rules]
    known = {index.set.name: index.set for frame in frames for index in frame.indices}
    for name, statement in declared.sets.items():
        notes = [statement.kind + (f", within `{statement.parent.text}`" if statement.parent else "")]
        if name in known:
            notes.append(counted(len(known[name]), "member"))
        yield Paragraph(name, ", ".join(notes), [Equation(_members(known[name]))] if name in known else [])


def _members(members: Set) -> tree.Node:
    labels: list[tree.Node] = [tree.Text(NOWHERE, label) for label in members.labels[:MOST_LABELS]]
    if len(members) > MOST_LABELS:
        labels[-2:] = [tree.Word(NOWHERE, "..."), tree.Text(NOWHERE, members.labels[-1])]
    return tree.Sequence(NOWHERE, tuple(labels))


def _params(declared: SymbolTable) -> Iterator[Paragraph]:
    for name, statement in declared.values.items():
        if declared.kind_of(name) == "param":
            sets = ", ".join(f"`{binder.set.text}`" for binder in statement.head.binders)
            what = f"a member of `{within.text}`" if (within := statement.head.within) else "a param"
            yield Paragraph(name, f"{what}, by {sets}" if sets else what)


def _derived(network: Sequence[Section], kinds: dict[str, str]) -> Iterator[Paragraph]:
    nodes = (one.node for section in network for entry in section.entries for one in entry.formulas)
    used = {
        one.path: BLOCKS[kinds[one.name]].symbols.get(one.member)
        for one in tree.walk(*nodes)
        if isinstance(one, tree.Reference) and one.member
    }
    return (Paragraph(name, meaning) for name, meaning in used.items() if meaning)


def _variables(lowered: Lowered, declared: SymbolTable) -> Iterator[Paragraph]:
    """Block by block, each in the order of its definition, and then the spec's own."""
    variables = lowered.program.variables
    for block in dict.fromkeys(one.origin.sibling("") for one in variables.values() if one.origin.block):
        for role, defined in BLOCKS[block.kind].variables.items():
            if (variable := variables.get(block.sibling(role).name)) and variable.frame.size:
                yield Paragraph(
                    variable.name, f"{defined.meaning}; {TYPES[variable.type]}", [lowered.variable(variable)]
                )
    for name, variable in variables.items():
        if isinstance(statement := declared.values.get(name), tree.Var):
            yield Paragraph(name, TYPES[variable.type], [_declared(statement, variable.type)])


def _declared(statement: tree.Var, kind: str) -> Equation:
    bounds = {bound.operator: bound.value for bound in statement.bounds}
    least = bounds.get(">=", number(0) if kind in ("real", "integer") else None)
    sides = tuple(side for side in (least, _named(statement.head), bounds.get("<=")) if side is not None)
    chain = tree.Comparison(NOWHERE, ("<=",) * (len(sides) - 1), sides)
    return _for_each(statement.head, chain if len(sides) > 1 else sides[0])


def _block(
    lowered: Lowered, block: str, kind: str, rules: Sequence[tuple[Rule, Ints]]
) -> Iterator[Paragraph]:
    formulas: dict[Origin, list[Equation]] = {}
    for rule, rows in rules:
        if rule.origin.block == block and len(rows):
            formulas.setdefault(rule.origin, []).extend(lowered.rule(rule, rows))
    for total in (Origin(block, kind, role) for role in BLOCKS[kind].totals):
        if has_terms(lowered.program, total.name):
            formulas[total] = [lowered.total(lowered.program.expressions[total.name])]
    for origin, own in formulas.items():
        yield Paragraph(origin.name, BLOCKS[kind].rules[origin.role].meaning, own)


def _measures(lowered: Lowered, block: str, declared: SymbolTable) -> Iterator[Paragraph]:
    for measure in declared.measures:
        if has_terms(lowered.program, name := f"{block}.{total_of(measure)}"):
            yield Paragraph(name, f"its `{measure}`", [lowered.total(lowered.program.expressions[name])])


def _balances(lowered: Lowered, rules: Sequence[tuple[Rule, Ints]]) -> Iterator[Paragraph]:
    for rule, rows in rules:
        if rule.is_balance and len(rows):
            yield Paragraph(rule.name, BALANCE.meaning, list(lowered.rule(rule, rows)))


def _formulas(declared: SymbolTable) -> Iterator[Paragraph]:
    for name, let in declared.values.items():
        if isinstance(let, tree.Formula) and let.kind == "let":
            yield Paragraph(
                name, "a definition", [_for_each(let.head, compared(_named(let.head), "==", let.value))]
            )
    for name, constraint in declared.constraints.items():
        yield Paragraph(name, "a constraint", [_for_each(constraint.head, constraint.value)])


def _named(head: tree.Head) -> tree.Node:
    return symbol(head.name.text, map(running, head.binders))


def _for_each(head: tree.Head, node: tree.Node) -> Equation:
    return Equation(node, head.binders, head.filters)
