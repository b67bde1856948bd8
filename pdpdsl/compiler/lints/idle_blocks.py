"""Warnings about blocks that no optimal plan would use, which suggests that a line is missing."""

from collections.abc import Collection, Iterable

import numpy as np

from pdpdsl.base.arrays import marked
from pdpdsl.base.diagnostics import joined, listed
from pdpdsl.frontend.blocks.ledger import Ledger, Movement
from pdpdsl.frontend.blocks.measures import MEASURED
from pdpdsl.frontend.blocks.roles import Role
from pdpdsl.frontend.semantics.blocks import NetworkBlock
from pdpdsl.frontend.semantics.environment import Environment
from pdpdsl.frontend.semantics.symbol_table import SymbolTable
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.vocabulary import VARIABLES


def warn_of_idle_blocks(names: Environment, ledger: Ledger) -> None:
    declared = names.symbols
    blocks = {name: names.block(name, node.span) for name, node in declared.blocks.items()}
    aimed_at = _blocks_in(declared.objectives.values(), declared)
    steered = aimed_at | _blocks_in(declared.constraints.values(), declared)
    # An objective on what is bought, made or moved may be the reason to sell it.
    if all(blocks[name].kind in ("demand", "sites") for name in aimed_at):
        for need in ledger.needs:
            block = blocks[need.sold.block]
            rewards = [name for name, one in block.definition.attributes.items() if one.rewards_sales]
            if block.name not in steered and need.is_lost and not _gives(block, rewards):
                message = (
                    f"`{block.name}` may lose its demand at no cost, so a plan has no reason to serve it"
                )
                choices = joined([f"a `{name}`" for name in rewards], "or")
                hint = f"give {choices}; if it is meant, say `penalty = 0`"
                names.log.warn("no-effect", message, block.attribute("shortage", block.span).span, hint)
    takers = [
        movement
        for movement in ledger.movements
        if movement.role in (Role.USED, Role.SOLD)
        or movement.block in steered
        or (movement.role == Role.CARRIED_OUT and _gives(blocks[movement.block], ("minimum", "final")))
    ]
    for bought in ledger.movements:
        if bought.role == Role.BOUGHT and (items := _untaken(bought, takers)):
            message = f"`{bought.block}` supplies {listed(items, most=4)}, which nothing uses or asks for"
            hint = "add a `uses` or a `demand`, or remove this supply"
            names.log.warn("no-effect", message, bought.span, hint)


def warn_of_idle_measures(names: Environment) -> None:
    """A cap on a measure that no block gives would always hold."""
    declared = names.symbols
    blocks = [names.block(name, node.span) for name, node in declared.blocks.items() if node.kind in MEASURED]
    changed = (line.head.member for one in declared.scenarios.values() for line in one.assignments)
    in_scenarios = {member.text for member in changed if member}
    for name, measure in declared.measures.items():
        if name not in in_scenarios and not any(block.is_given(name) for block in blocks):
            hint = f"give `{name} = …` in a `supply`, `make`, `stock` or `lanes` block"
            names.log.warn(
                "no-effect", f"no block gives `{name}`, so it is always 0", measure.name.span, hint
            )


def _blocks_in(statements: Iterable[tree.Node], declared: SymbolTable) -> set[str]:
    """The blocks whose variables these statements read, directly or through a `let`."""
    blocks, seen, pending = set[str](), set[str](), list(statements)
    while pending:
        for node in tree.walk(pending.pop()):
            if not isinstance(node, tree.Reference):
                continue
            if node.name in declared.blocks and node.member in VARIABLES[declared.blocks[node.name].kind]:
                blocks.add(node.name)
            elif node.name in declared.values and node.name not in seen:
                seen.add(node.name)
                pending.append(declared.values[node.name])
    return blocks


def _gives(block: NetworkBlock, attributes: Collection[str]) -> bool:
    return any(map(block.is_given, attributes))


def _untaken(bought: Movement, takers: Iterable[Movement]) -> list[str]:
    """Its items, if none is taken. A price list may well hold more than the recipes need."""
    items = bought.items
    offered = marked(bought.places.columns[0], len(items))
    if any(one.items is items and offered[one.places.columns[0]].any() for one in takers):
        return []
    return [items.labels[position] for position in np.flatnonzero(offered)]
