"""The formulas of the variables, rules and totals that network blocks lower to."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Ints
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.vocabulary import ATTRIBUTES, ONCE
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Expression, Program, Rule, Variable
from pdpdsl.output.math import glossary
from pdpdsl.output.math.document import Formula
from pdpdsl.output.math.nodes import (
    Letters,
    call,
    compared,
    minus,
    number,
    plus,
    running,
    summed,
    symbol,
    times,
)
from pdpdsl.output.math.terms import Term, terms_of

Subscripts = dict[str, tree.Node]  # by the name of each of a rule's indices


@dataclass(frozen=True, eq=False)
class Lowered:
    program: Program
    kinds: dict[str, str]  # of each block
    letters: Letters

    def variable(self, variable: Variable) -> Formula:
        binders = tuple(map(self.letters.binder, variable.frame.indices))
        node: tree.Node = symbol(variable.name, map(running, binders))
        if variable.type == "real":
            node = compared(node, ">=", number(0))
        return Formula(node, binders, remark=extent_of(variable.frame))

    def total(self, total: Expression) -> Formula:
        part = total.name.partition(".")[2]
        terms = terms_of(total.linear, total.frame, self.program, by_sign=False)
        return Formula(compared(symbol(total.name), "==", plus([self._term(one, part, {}) for one in terms])))

    def rule(self, rule: Rule, rows: Ints) -> Iterator[Formula]:
        """One formula for those of these rows that a binary switches, and one for the others."""
        is_switched = np.zeros(len(rows), dtype=bool) if rule.switches is None else rule.switches[rows] >= 0
        for some in (rows[is_switched], rows[~is_switched]):
            if len(some):
                yield self._formula(rule, some)

    def _formula(self, rule: Rule, rows: Ints) -> Formula:
        block, _, part = ("", "", "balance") if rule.is_balance else rule.name.partition(".")
        frame = rule.frame.take(rows)
        binders = {index.name: self.letters.binder(index) for index in frame.indices}
        subscripts = {name: running(binder) for name, binder in binders.items()}
        own = list(subscripts.values())
        is_at_the_end = not rule.is_balance and ATTRIBUTES[self.kinds[block]].get(part) == ONCE
        if is_at_the_end and rule.limit and binders.pop("period", None):
            subscripts["period"], own = call("last", symbol("period")), own[:-1]

        terms = list(terms_of(rule.left.take(rows), frame, self.program))
        left, right = (
            [self._term(term, part, subscripts) for term in terms if term.is_negative == is_right]
            for is_right in (False, True)
        )
        if rule.is_balance:
            left += [symbol(f"{store}.opening", own) for store in self._stocked(frame)]
        elif factors := _right_side(rule, rows, own) + self._switch(rule, rows, subscripts):
            right.insert(0, times(*factors))
        if part == "final_backlog" and f"{block}.late" in self.program.variables:
            right.append(symbol(f"{block}.excused", own))
        remark = extent_of(frame.only(binders))
        return Formula(compared(plus(left), rule.sense, plus(right)), tuple(binders.values()), remark=remark)

    def _switch(self, rule: Rule, rows: Ints, subscripts: Subscripts) -> list[tree.Node]:
        if rule.switches is None:
            return []
        binaries = terms_of(Linear.of_columns(rule.switches[rows]), rule.frame.take(rows), self.program)
        return [self._term(binary, "", subscripts) for binary in binaries]

    def _stocked(self, balanced: Frame) -> Iterator[str]:
        """The blocks that have initial stock of these items at these sites."""
        sets = [index.set for index in balanced.indices[:2]]
        for limit in self.program.limits:
            block, _, part = limit.name.partition(".")
            if part == "initial" and [index.set.root for index in limit.frame.indices] == sets:
                yield block

    def _term(self, term: Term, rule: str, outer: Subscripts) -> tree.Node:
        block = term.variable.name.partition(".")[0]
        subscripts, binders = [], []
        for index in term.variable.frame.indices:
            is_delayed = index.name == "period" and term.delay != 0
            if index.name in term.follows and not is_delayed:
                subscripts.append(outer[term.follows[index.name].name])
            elif is_delayed and term.delay is not None:
                subscripts.append(minus(outer["period"], number(term.delay)))
            else:
                binders.append(self.letters.binder(index, is_primed=index.name in outer))
                subscripts.append(running(binders[-1]))
        filters = []
        if term.delay is None:
            arrival = plus([subscripts[-1], symbol(f"{block}.lead_time", subscripts)])
            filters.append(compared(arrival, "==", outer["period"]))
        factors = self._coefficients(term, rule, subscripts, outer)
        return summed(times(*factors, symbol(term.variable.name, subscripts)), binders, filters)

    def _coefficients(
        self, term: Term, rule: str, subscripts: Sequence[tree.Node], outer: Subscripts
    ) -> list[tree.Node]:
        block, _, part = term.variable.name.partition(".")
        known = glossary.COEFFICIENTS.get(rule, {})
        name = glossary.looked_up(known, self.kinds[block], part, glossary.UNNAMED)
        name = known.get(f"-{part}", name) if term.is_negative else name
        if name == "uses" and term.is_negative:
            return [symbol(f"{block}.uses", [subscripts[0], next(iter(outer.values())), *subscripts[1:]])]
        if term.is_plain and rule not in ("total", "revenue"):
            return []
        is_partly_paid = (rule, part) == ("revenue", "sold") and f"{block}.paid" in self.program.variables
        names = [name, "is_all_paid"] if is_partly_paid else [name]
        return [symbol(f"{block}.{one}", subscripts) for one in names]


def extent_of(frame: Frame) -> str:
    possible = np.prod([len(index.set) for index in frame.indices], dtype=object)
    return "" if frame.size == possible else f"{frame.size:,} of {possible:,} combinations"


def _right_side(rule: Rule, rows: Ints, subscripts: Sequence[tree.Node]) -> list[tree.Node]:
    """Its factors: none where it is 0."""
    (block, _, part), right = rule.name.partition("."), rule.right[rows]
    names: Sequence[str]
    if rule.limit:
        names = [part]
    elif np.isinf(right).all():
        names = [glossary.BIG_MS.get(part, "M")]
    elif not right.any():
        names = []
    elif (part, rule.sense) in glossary.RIGHT_SIDES or (right != right[0]).any():
        names = glossary.RIGHT_SIDES.get((part, rule.sense), [glossary.UNNAMED])
    else:
        return [number(right[0])]
    return [symbol(f"{block}.{name}", subscripts) for name in names]
