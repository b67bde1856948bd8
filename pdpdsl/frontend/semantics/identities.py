"""Makes an uncertain entry the same random or fuzzy quantity, however often it is evaluated."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Ints, marked, narrowed
from pdpdsl.base.diagnostics import Span, fault, listed
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Frame, Index
from pdpdsl.ir.uncertainty.values import Values


@dataclass
class _Source:
    """A literal or a table's column, in the formula of one param or attribute."""

    owner: str
    node: tree.Node  # kept, so that its id stays its own
    known: dict[tuple[Index, ...], tuple[Frame, Values]]
    atoms: dict[tuple[Index, ...], list[Ints]]  # its own, by the indices that a reading left out


class Identities:
    """Remembers the uncertain value of each entry that has been evaluated."""

    def __init__(self) -> None:
        self._sources: dict[Hashable, _Source] = {}
        self._shortened: dict[Hashable, _Source] = {}  # those read both with and without some index

    def clear(self) -> None:
        self._sources.clear()
        self._shortened.clear()

    def of_literal(self, call: tree.Call, scope: Scope, made: Values) -> Values:
        own = narrowed(np.arange(scope.size) + scope.names.atoms.count - scope.size)
        return self._same(id(call), call, scope, made, own)

    def of_table(self, node: tree.Node, scope: Scope, read: Values) -> Values:
        """Two readings of one column are alike by their words."""
        folder = node.folder if isinstance(node, tree.Call) else None
        return self._same((node, folder, *scope.aliases.items()), node, scope, read, read.atoms)

    def _same(self, name: Hashable, node: tree.Node, scope: Scope, fresh: Values, own: Ints) -> Values:
        """The fresh values, but the earlier ones for entries that have been worked out before."""
        if fresh.is_crisp:
            return fresh
        key, frame = (name, scope.owner, scope.names.last_change(node, scope)), scope.frame
        source = self._sources.setdefault(key, _Source(scope.owner, node, {}, {}))
        source.atoms.setdefault(scope.lacking, []).append(own)
        if len(source.atoms) > 1:
            self._shortened[key] = source
        if frame.indices not in source.known:
            source.known[frame.indices] = frame, fresh
            return fresh
        known, values = source.known[frame.indices]
        rows = known.find(frame)
        if len(new := np.flatnonzero(rows < 0)):
            rows[new] = known.size + np.arange(len(new))
            values = Values.stacked([values, fresh.take(new)])
            source.known[frame.indices] = Frame.stacked([known, frame.take(new)]), values
        return values.take(rows)

    def refuse_unclear(self, total: Values, span: Span) -> None:
        """A reading without an index stands for any of several entries, so it may or may not be another."""
        for source in self._shortened.values():
            readings = [np.isin(total.atoms, np.concatenate(own)) for own in source.atoms.values()]
            met = np.sum([marked(total.rows[terms], len(total)) for terms in readings], axis=0) > 1
            own = total.with_terms(np.any(readings, axis=0))
            rises, falls = (marked(own.rows[sign * own.weights > 0], len(own)) for sign in (1, -1))
            # Fuzzy numbers of one sign add up alike, whether they are one or several.
            if (met & (own.random | (rises & falls))).any():
                names = listed(dict.fromkeys(index.name for left_out in source.atoms for index in left_out))
                message = (
                    f"each entry of `{source.owner}` is an uncertain value of its own, "
                    f"so without {names} it is not clear which ones meet in this sum"
                )
                raise fault("wrong-indices", message, span, "give all its indices in brackets")
