"""Formulas over data that vary by future. Sums and multiples need nothing; the rest goes future by future."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Bools, Floats
from pdpdsl.base.diagnostics import Span, fault
from pdpdsl.frontend.semantics.memo import each
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Index
from pdpdsl.ir.uncertainty.futures import ByFuture, Futures
from pdpdsl.ir.uncertainty.values import Values


@dataclass(frozen=True, eq=False)
class Operands:
    """The values that an operation takes. If any varies, they and the scope have each row in each future."""

    scope: Scope
    values: Sequence[Values]
    varies: Bools | None = None

    @staticmethod
    def of(values: Sequence[Values], scope: Scope) -> Operands:
        futures = None if all(one.is_crisp for one in values) else scope.names.futures
        if futures is None or not (varies := np.any([futures.varies(one) for one in values], axis=0)).any():
            return Operands(scope, values)
        return Operands(crossed(scope, futures), [futures.spread(one) for one in values], varies)

    @staticmethod
    def crisp(nodes: Sequence[tree.Node], scope: Scope, role: str) -> Operands:
        """Of formulas that must be plain numbers in each future."""
        found = Operands.of(each(scope.data, nodes), scope)
        each(lambda pair: scope.as_crisp(*pair, role), zip(found.values, nodes, strict=True))
        return found

    @property
    def numbers(self) -> list[Floats]:
        return [one.constant for one in self.values]

    def result(self, values: Values) -> Values:
        """From the operation's values back to the scope that it was asked in."""
        futures = None if self.varies is None else self.scope.names.futures
        return values if futures is None else futures.gathered(values, self.varies)


def crossed(scope: Scope, futures: Futures) -> Scope:
    return scope.over(futures.crossed(scope.frame))


def running_future(scope: Scope) -> Index | None:
    """The innermost index that runs over futures."""
    return next((index for index in reversed(scope.indices) if index.set.is_future), None)


def in_running_future(values: Values, scope: Scope) -> Values:
    """Where an index runs over the futures, data are those of its future."""
    if values.is_crisp or (index := running_future(scope)) is None or not (futures := scope.names.futures):
        return values
    if not futures.varies(values).any():
        return values
    return futures.in_futures(values, scope.positions(index.name, futures.members))


def at_point(reading: Callable[[Values], Floats], values: Values, scope: Scope, call: tree.Call) -> Values:
    """`expected` and its like. They read a random value as its mean, and never average over futures."""
    futures = None if values.is_crisp else scope.names.futures
    if futures is None:
        return Values(reading(values))
    if not futures.is_sampled:
        return futures.mapped(reading, values)
    return Values(reading(_undrawn(values, call)))


def _undrawn(values: Values, call: tree.Call) -> Values:
    for batch, terms, picks in values.batches():
        if isinstance(batch, ByFuture):
            if batch.origin is None:
                message = f"`{call.function}` knows no mean of a product or a function of random values"
                raise fault("no-crisp-form", message, call.span, f"take `{call.function}(…)` of each part")
            rest = values.with_terms(np.setdiff1d(np.arange(len(values.rows)), terms))
            drawn_from = batch.origin.take(picks).scaled(values.weights[terms])
            return _undrawn(rest + drawn_from.placed(values.rows[terms], len(values)), call)
    return values


def refuse_running_future(indices: Sequence[Index], what: str, span: Span) -> None:
    if any(index.set.is_future for index in indices):
        hint = "leave that index out: a formula holds in each future, and `commit` says what is decided now"
        raise fault("wrong-indices", f"{what} cannot run over the futures", span, hint)
