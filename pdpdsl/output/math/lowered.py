"""The formulas of the variables, rules and totals that network blocks lower to."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Ints
from pdpdsl.frontend.blocks.catalog import BLOCKS, rule_definition
from pdpdsl.frontend.blocks.definition import Effect, RuleDefinition, Varies
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Expression, Origin, Program, Rule, Variable
from pdpdsl.output.math.document import Equation
from pdpdsl.output.math.nodes import (
    Letters,
    call,
    compared,
    member,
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
UNNAMED = "constant"  # for a number that its block's definition has no symbol for
BALANCE = RuleDefinition("balance", "what comes in equals what goes out")


@dataclass(frozen=True, eq=False)
class Lowered:
    program: Program
    letters: Letters

    def variable(self, variable: Variable) -> Equation:
        binders = tuple(map(self.letters.binder, variable.frame.indices))
        node: tree.Node = _symbol(variable.origin, map(running, binders))
        if not variable.is_binary:
            node = compared(node, ">=", number(0))
        return Equation(node, binders, remark=extent_of(variable.frame))

    def total(self, total: Expression) -> Equation:
        rules = BLOCKS[total.origin.kind].rules
        defined = rules.get(total.origin.role, rules["total"])  # a measure has no rule of its own
        terms = terms_of(total.linear, total.frame, self.program, by_sign=False)
        parts = [self._term(term, defined, {}, total) for term in terms]
        return Equation(compared(_symbol(total.origin), "==", plus(parts)))

    def rule(self, rule: Rule, rows: Ints) -> Iterator[Equation]:
        """One formula for those of these rows that a binary switches, and one for the others."""
        is_switched = np.zeros(len(rows), dtype=bool) if rule.switches is None else rule.switches[rows] >= 0
        for some in (rows[is_switched], rows[~is_switched]):
            if len(some):
                yield self._formula(rule, some)

    def _formula(self, rule: Rule, rows: Ints) -> Equation:
        origin, defined = rule.origin, rule_definition(rule.origin) or BALANCE
        frame = rule.frame.take(rows)
        binders = {index.name: self.letters.binder(index) for index in frame.indices}
        subscripts = {name: running(binder) for name, binder in binders.items()}
        own = list(subscripts.values())
        is_at_the_end = rule.limit and BLOCKS[origin.kind].attributes[origin.role].varies is Varies.ONCE
        if is_at_the_end and binders.pop("period", None):
            subscripts["period"], own = call("last", symbol("period")), own[:-1]

        terms = list(terms_of(rule.left.take(rows), frame, self.program))
        left, right = (
            [
                self._window(term, defined, subscripts, origin)
                if defined.window == ("within" if is_right else "under way")
                else self._term(term, defined, subscripts)
                for term in terms
                if term.is_negative == is_right
            ]
            for is_right in (False, True)
        )
        if rule.is_balance:
            left += [_symbol(inflow, own) for inflow in self._inflows(frame)]
        elif factors := _right_side(rule, defined, rows, own) + self._switch(rule, defined, rows, subscripts):
            right.insert(0, times(*factors))
        for variable, name in defined.further_terms.items():
            if self._has(origin, variable):
                right.append(_symbol(origin.sibling(name), own))
        remark = extent_of(frame.only(binders))
        return Equation(compared(plus(left), rule.sense, plus(right)), tuple(binders.values()), remark=remark)

    def _switch(
        self, rule: Rule, defined: RuleDefinition, rows: Ints, subscripts: Subscripts
    ) -> list[tree.Node]:
        if rule.switches is None:
            return []
        binaries = terms_of(Linear.of_columns(rule.switches[rows]), rule.frame.take(rows), self.program)
        return [self._term(binary, defined, subscripts) for binary in binaries]

    def _has(self, origin: Origin, variable: str) -> bool:
        return origin.sibling(variable).name in self.program.variables

    def _inflows(self, balanced: Frame) -> Iterator[Origin]:
        """The symbols for the initial stocks of these items at these sites."""
        sets = [index.set for index in balanced.indices[:2]]
        for limit in self.program.limits:
            defined = rule_definition(limit.origin)
            if (
                defined
                and defined.effect is Effect.INFLOW
                and [i.set.root for i in limit.frame.indices[:2]] == sets
            ):
                yield from map(limit.origin.sibling, defined.right["=="])

    def _term(
        self, term: Term, rule: RuleDefinition, outer: Subscripts, total: Expression | None = None
    ) -> tree.Node:
        origin = term.variable.origin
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
            arrival = plus([subscripts[-1], _symbol(origin.sibling("lead_time"), subscripts)])
            filters.append(compared(arrival, "==", outer["period"]))
        factors = (total and _rate(total, term.variable, subscripts)) or self._coefficients(
            term, rule, subscripts, outer
        )
        return summed(times(*factors, _symbol(origin, subscripts)), binders, filters)

    def _window(self, term: Term, rule: RuleDefinition, outer: Subscripts, owner: Origin) -> tree.Node:
        """A sum over the periods of the rule's `window`."""
        origin, subscripts, binders = term.variable.origin, [], []
        for index in term.variable.frame.indices:
            if index.name in term.follows and index.name != "period":
                subscripts.append(outer[term.follows[index.name].name])
            else:
                binders.append(self.letters.binder(index, is_primed=index.name in outer))
                subscripts.append(running(binders[-1]))
        now, then, own = outer["period"], subscripts[-1], list(outer.values())
        factors: list[tree.Node] = []
        if rule.window == "within":
            last = plus([now, _symbol(owner, own[:-1])])
            filters = [compared(then, ">", now), compared(then, "<=", last)]
            factors.append(_symbol(owner.sibling(rule.coefficients["-level"]), [*own, then]))
            if origin.kind == "make":
                factors.append(_symbol(origin.sibling("uses"), [subscripts[0], own[0], *subscripts[1:]]))
        else:
            ready = plus([then, _symbol(origin.sibling("lead_time"), subscripts)])
            filters = [compared(then, "<=", now), compared(ready, ">", now)]
        return summed(times(*factors, _symbol(origin, subscripts)), binders, filters)

    def _coefficients(
        self, term: Term, rule: RuleDefinition, subscripts: Sequence[tree.Node], outer: Subscripts
    ) -> list[tree.Node]:
        origin = term.variable.origin
        block = BLOCKS[origin.kind]
        if rule is block.rules["total"]:
            return [plus([_symbol(origin.sibling(cost), subscripts) for cost in block.costs_of(origin.role)])]
        if rule is BALANCE:  # it holds the variables of many blocks, and each names its own coefficients
            rule = block.rules.get(BALANCE.name, BALANCE)
        name = rule.coefficients.get(origin.role, UNNAMED)
        name = rule.coefficients.get(f"-{origin.role}", name) if term.is_negative else name
        if name in block.attributes and block.attributes[name].brackets:  # a recipe
            own_index, item = next(iter(outer.items()))
            if name == "yields" and term.variable.frame.names[0] in term.follows and term.is_plain:
                return []  # only the item itself
            if name == "yields" and term.variable.frame.indices[0].set.root.name == own_index:
                name = "gives"
            is_by_it = any(
                index.name == own_index and key != term.variable.frame.names[0]
                for key, index in term.follows.items()
            )
            own = subscripts if is_by_it else [subscripts[0], item, *subscripts[1:]]
            return [_symbol(origin.sibling(name), own)]
        if term.is_plain and rule.name not in block.totals:
            return []
        further = [
            factor
            for needed, (variable, factor) in rule.further_factors.items()
            if variable == origin.role and self._has(origin, needed)
        ]
        return [_symbol(origin.sibling(one), subscripts) for one in (name, *further)]


def _symbol(origin: Origin, subscripts: Iterable[tree.Node] = ()) -> tree.Reference:
    return member(origin.block, origin.role, subscripts)


def _rate(total: Expression, variable: Variable, subscripts: Sequence[tree.Node]) -> list[tree.Node]:
    """What multiplies the variable in a total, unless that is its own block's costs."""
    if name := total.rates.get(variable.name):
        return [_symbol(total.origin.sibling(name), subscripts)]
    if variable.origin.block == total.origin.block:
        return []
    period = subscripts[-1:] if "period" in variable.frame.names else []
    return [_symbol(total.origin.sibling("handling_cost"), [subscripts[1], *period])]


def extent_of(frame: Frame) -> str:
    possible = np.prod([len(index.set) for index in frame.indices], dtype=object)
    return "" if frame.size == possible else f"{frame.size:,} of {possible:,} combinations"


def _right_side(
    rule: Rule, defined: RuleDefinition, rows: Ints, subscripts: Sequence[tree.Node]
) -> list[tree.Node]:
    """Its factors: none where it is 0."""
    right = rule.right[rows]
    names: Sequence[str]
    if rule.limit:
        names = [rule.origin.role]
    elif np.isinf(right).all():
        names = [defined.big_m]
    elif not right.any():
        names = []
    elif rule.sense in defined.right or (right != right[0]).any():
        names = defined.right.get(rule.sense, [UNNAMED])
    else:
        return [number(right[0])]
    return [_symbol(rule.origin.sibling(name), subscripts) for name in names]
