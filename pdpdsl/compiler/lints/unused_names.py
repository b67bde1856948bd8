"""Warnings about params, variables and sets that the spec never uses."""

from collections import Counter

from pdpdsl.frontend.semantics.environment import Environment
from pdpdsl.frontend.semantics.futures import PROBABILITY
from pdpdsl.frontend.syntax import tree


def warn_of_unused(names: Environment) -> None:
    declared = names.symbols
    nodes = list(tree.walk(*declared.statements))
    references = [node for node in nodes if isinstance(node, tree.Reference)]
    read = {node.name for node in references if node.member is None}
    if declared.futures:
        read.add(PROBABILITY)
    for name, statement in declared.values.items():
        if name not in read and (kind := declared.kind_of(name)) != "let":  # results report a `let`
            names.log.warn("unused-name", f"the {kind} `{name}` is never used", statement.head.name.span)
    written = Counter(tree.label_text(node) for node in nodes)
    for name, declaration in declared.sets.items():
        if name not in names.sets.used and written[name] < 2:
            names.log.warn("unused-name", f"the set `{name}` is never used", declaration.name.span)
