"""The brackets on the left of `=`, matched with the indices that the param or attribute has."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from pdpdsl.base.diagnostics import SpecError, fault, listed, suggestion
from pdpdsl.frontend.semantics.sets import Sets
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Index


@dataclass(frozen=True)
class Brackets:
    """Which entries a line covers, and the names that it gives their indices."""

    aliases: dict[str, Index] = field(default_factory=dict)  # see `Scope.aliases`
    labels: dict[str, int] = field(default_factory=dict)  # `cost[steel]` is one entry alone
    subsets: tuple[Index, ...] = ()  # `cost[hub]` covers only some depots
    filters: tuple[tree.Node, ...] = ()

    @property
    def covers_all(self) -> bool:
        return not (self.labels or self.subsets or self.filters)


def read_brackets(head: tree.Head, indices: Sequence[Index], sets: Sets, owner: str) -> Brackets:
    free = list(indices)
    aliases: dict[str, Index] = {}
    labels, subsets = {}, []
    for place, binder in enumerate(head.binders):
        word = binder.set
        named = next((index for index in indices if index.name == word.text), None)
        if word.quoted or not (named or word.text in sets):
            fitting = [index for index in free if word.text in index.set.positions and binder.name == word]
            if len(fitting) > 1 and len(head.binders) == len(indices) and indices[place] in fitting:
                fitting = [indices[place]]
            index = _only(fitting, binder, indices, owner, sets)
            labels[index.name] = index.set.positions[word.text]
        else:
            members = named.set if named else sets.get(word.text, word.span)
            fitting = (
                [
                    index
                    for index in free
                    if index.name == binder.name.text and index.set.is_nested_with(members)
                ]
                or [index for index in free if index is named]
                or [index for index in free if index.set is members]
                or [index for index in free if index.set.is_nested_with(members)]
            )
            alike = [other for other in head.binders[place:] if other.set.text == word.text]
            # A set that stands as often as it has indices means them in order.
            index = _only(
                fitting[:1] if len(alike) >= len(fitting) else fitting, binder, indices, owner, sets
            )
            aliases[binder.name.text if binder.name.text not in aliases else index.name] = Index(
                index.name, members
            )
            if not index.set.is_within(members):
                subsets.append(Index(index.name, members))
        free.remove(index)
    return Brackets(aliases, labels, tuple(subsets), head.filters)


def _only(
    fitting: Sequence[Index], binder: tree.Binder, indices: Sequence[Index], owner: str, sets: Sets
) -> Index:
    if len(fitting) == 1:
        return fitting[0]
    word, names = binder.set, [index.name for index in indices]
    if fitting:
        message = f"`{word.text}` could mean {listed((index.name for index in fitting), 'or')}"
        raise fault("ambiguous-index", message, word.span, "name the one that is meant")
    if word.text not in sets and not sets.knows_all:
        raise SpecError()
    its_own = f"its indices are {listed(names)}" if names else "it is one number"
    future = tree.OWN_SETS["futures"]
    if word.text == "futures" and word.text not in sets and future in sets:
        its_own = f"the set is named `{future}`"
    if word.text in sets or word.text in names:
        raise fault("wrong-indices", f"`{owner}` cannot vary with `{word.text}`", word.span, its_own)
    known = [*names, *(label for index in indices for label in index.set.labels)]
    message = f"`{word.text}` is no index of `{owner}`, and no label of one"
    raise fault("unknown-name", message, word.span, suggestion(word.text, known, its_own))
