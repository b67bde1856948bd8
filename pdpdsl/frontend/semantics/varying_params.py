"""Params and attributes with `future` in their brackets. Formulas read them without that index."""

from collections.abc import Sequence

from pdpdsl.base.diagnostics import Span, fault
from pdpdsl.frontend.semantics.changes import Given, clauses_of
from pdpdsl.frontend.semantics.params import Param
from pdpdsl.frontend.semantics.scope import Scope, cannot_vary
from pdpdsl.frontend.semantics.tables.by_future import listed_futures
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Frame, Index
from pdpdsl.ir.uncertainty.futures import FUTURE, Futures
from pdpdsl.ir.uncertainty.values import Values


class VaryingParam(Param):
    """Each entry is worked out in all futures at once, and becomes one atom."""

    def hide(self, place: int, futures: Futures) -> None:
        self.future, self.future_place, self._futures = self.indices[place], place, futures
        self.indices = self.indices[:place] + self.indices[place + 1 :]

    def _worked_out(self, entries: Frame, absent_is_zero: bool) -> Values:
        crossed = self._futures.crossed(entries, index=self.future)
        return self._futures.gathered(super()._worked_out(crossed, absent_is_zero))


def param_of(
    name: str,
    span: Span,
    indices: Sequence[Index],
    given: Sequence[Given],
    scope: Scope,
    default: float | None,
) -> Param:
    places = [place for place, index in enumerate(indices) if index.set.is_future]
    named = [one.line.head.span for one in given if _names_a_future(one.line.head, indices, scope)]
    if not places and not named:
        return Param(name, span, indices, clauses_of(given, indices, scope), default)
    at = span if places else named[0]
    futures, indices = listed_futures(scope, at), list(indices)
    if scope.labels is not None:
        raise cannot_vary(f"`{name}`, whose values are labels,", at)
    if len(places) > 1:
        raise fault("wrong-indices", f"`{name}` can run over the futures only once", span)
    if places:
        indices[places[0]] = Index(indices[places[0]].name, futures.members)
    else:
        places, indices = [len(indices)], [*indices, futures.index]
    param = VaryingParam(name, span, indices, clauses_of(given, indices, scope), default)
    param.hide(places[0], futures)
    return param


def _names_a_future(head: tree.Head, indices: Sequence[Index], scope: Scope) -> bool:
    """As a set, or by a label that is not one of its own indices'."""
    sets = scope.names.sets
    for word in (binder.set for binder in head.binders) if scope.names.symbols.futures else ():
        if word.text in sets and not word.quoted:
            if sets.get(word.text, word.span).is_future:
                return True
        else:
            is_own = any(word.text == index.name or word.text in index.set.positions for index in indices)
            if not is_own and word.text in sets.get(FUTURE, word.span).positions:
                return True
    return False
