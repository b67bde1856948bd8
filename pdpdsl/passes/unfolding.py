"""Unfolding: from a program for "this future" to one with a copy of each rule for each of several futures.

The copies of a variable and the cases of a rule get the last index `future`. With one copy of what is
committed, that is the extensive form. With all copied, it is the futures side by side, each on its own.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from pdpdsl.base.arrays import Bools, Ints, paired
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Expression, Limit, Program, Rule, UncertainLimit, Variable
from pdpdsl.ir.uncertain_program import DerivedRules, UncertainProgram, UncertainRule
from pdpdsl.ir.uncertainty.values import Values

# The rules of these blocks are matched with each other's, case by case, so they all need the same indices.
ALWAYS_COPIED = ("demand", "stock")


class Unfolding:
    """Of the `chosen` futures, or with None of one future that has the mean data, and no such index.

    The place of a future among the chosen is its slot. Unless `shares`, the copy of column c in a slot is
    column c * count + slot.
    """

    def __init__(self, template: UncertainProgram, chosen: Ints | None, shares: bool = False) -> None:
        assert template.staging is not None
        self.template, self.staging, self.chosen = template, template.staging, chosen
        self.count = 1 if chosen is None else len(chosen)
        self.is_shared: Bools = np.zeros(template.column_count, dtype=bool)
        for variable in template.variables.values() if shares else ():
            self.is_shared[variable.column_slice] = self.staging.committed[variable.column_slice].all()
        self._starts = np.append(0, np.cumsum(np.where(self.is_shared, 1, self.count)))
        self._shares = shares
        self._limits: dict[UncertainLimit, UncertainLimit] = {}

    @property
    def columns(self) -> Ints:
        """A row for each slot, with its copy of each column."""
        return np.asarray(self._starts[:-1] + np.arange(self.count)[:, None] * ~self.is_shared)

    def program(self) -> UncertainProgram:
        """Each objective has a row for each slot."""
        template, rules = self.template, list[Rule | UncertainRule | DerivedRules]()
        for rule in template.rules:
            if isinstance(rule, DerivedRules):
                rules.append(DerivedRules(tuple(map(self.limit, rule.limits)), partial(self._derive, rule)))
            else:
                rules.append(self._rule(rule))
        program = replace(
            template,
            variables={name: self._variable(one) for name, one in template.variables.items()},
            expressions={name: self._expression(one) for name, one in template.expressions.items()},
            objectives=[replace(one, formula=self._expression(one.formula)) for one in template.objectives],
            column_count=int(self._starts[-1]),
            limits=list(map(self.limit, template.limits)),
            rules=rules,
            lower_bounds={self.limit(limit): name for limit, name in template.lower_bounds.items()},
            staging=None,
        )
        bounds = program.lower_bounds
        return program.settled({one: one.written.constant for one in bounds if one.written.is_crisp})

    def limit(self, limit: UncertainLimit) -> UncertainLimit:
        if limit not in self._limits:
            self._limits[limit] = replace(
                limit, frame=self.frame(limit.frame), written=self.values(limit.written)
            )
        return self._limits[limit]

    def frame(self, frame: Frame) -> Frame:
        return frame if self.chosen is None else self.staging.futures.crossed(frame, self.chosen)

    def values(self, values: Values) -> Values:
        if self.chosen is None:
            return self.staging.futures.mean(values, self.staging.probabilities)
        return self.staging.futures.spread(values, self.chosen)

    def each(self, rows: Ints) -> Ints:
        """Where the copies of these rows stand."""
        return paired(rows.repeat(self.count), np.tile(np.arange(self.count), len(rows)), self.count)

    def copies(self, columns: Ints) -> Ints:
        """Of each column in each slot. -1 stays."""
        return self._copy(columns.repeat(self.count), np.tile(np.arange(self.count), len(columns)))

    def _copy(self, columns: Ints, slots: Ints) -> Ints:
        if not self.template.column_count:
            return columns
        return np.where(columns < 0, -1, self._starts[columns] + slots * ~self.is_shared[columns])

    def _is_shared(self, variable: Variable) -> bool:
        if variable.frame.size:
            return bool(self.is_shared[variable.first_column])
        return self._shares and variable.type == "route"  # it has no column, so only its indices matter

    def _variable(self, variable: Variable) -> Variable:
        frame = variable.frame if self._is_shared(variable) else self.frame(variable.frame)
        return replace(variable, frame=frame, first_column=int(self._starts[variable.first_column]))

    def _linear(self, linear: Linear) -> Linear:
        constant, coefficients = self.values(linear.constant), self.values(linear.coefficients)
        return Linear(constant, self.each(linear.rows), self.copies(linear.columns), coefficients)

    def _expression(self, expression: Expression) -> Expression:
        return replace(
            expression,
            frame=self.frame(expression.frame),
            added=tuple(map(self._linear, expression.added)),
            subtracted=tuple(map(self._linear, expression.subtracted)),
            terms=tuple(map(self._linear, expression.terms)) if self._shares else (),  # for results alone
        )

    def _is_alike_in_all(self, rule: Rule | UncertainRule) -> bool:
        """Then one copy is enough."""
        origin, varies = (
            rule.origin if isinstance(rule, Rule) else rule.limit.origin,
            self.staging.futures.varies,
        )
        if not self._shares or rule.switches is not None or origin.kind in ALWAYS_COPIED:
            return False
        if rule.is_balance if isinstance(rule, Rule) else varies(rule.limit.written).any():
            return False
        return bool(self.is_shared[rule.left.columns].all() and not varies(rule.left.coefficients).any())

    def _rule(self, rule: Rule | UncertainRule) -> Rule | UncertainRule:
        if self._is_alike_in_all(rule):
            if isinstance(rule, UncertainRule):
                self._limits[rule.limit] = rule.limit
            return replace(rule, left=replace(rule.left, columns=self._starts[rule.left.columns]))
        if isinstance(rule, Rule):
            return self._crisp_rule(rule)
        return replace(
            rule,
            left=self._linear(rule.left),
            limit=self.limit(rule.limit),
            rows=None if rule.rows is None else self.each(rule.rows),
            switches=None if rule.switches is None else self.copies(rule.switches),
        )

    def _crisp_rule(self, rule: Rule) -> Rule:
        return replace(
            rule,
            frame=self.frame(rule.frame),
            left=self._linear(rule.left),
            right=rule.right.repeat(self.count),
            switches=None if rule.switches is None else self.copies(rule.switches),
        )

    # Derived rules are worked out from one future's numbers, by the code of their block.

    def in_slot(self, program: Program, limits: Sequence[UncertainLimit], slot: int) -> Program:
        """The template's variables and these of its limits, with the numbers that they have in one slot."""
        found = Program(program.settings, self.template.variables, column_count=self.template.column_count)
        for limit in limits:
            crisp = program.crisp[self.limit(limit)]
            rows = np.arange(slot, crisp.frame.size, self.count)
            found.crisp[limit] = Limit(
                *(limit.name, limit.span, limit.frame, limit.side, crisp.written.take(rows), limit.origin),
                reading=crisp.reading[rows],
            )
        return found

    def _derive(self, derived: DerivedRules, program: Program) -> None:
        varies = any(self.staging.futures.varies(limit.written).any() for limit in derived.limits)
        by_slot = []
        for slot in range(self.count if varies else 1):
            derived.add(own := self.in_slot(program, derived.limits, slot))
            assert own.column_count == self.template.column_count
            by_slot.append(own.rules)
        if len(by_slot) == 1:
            program.rules += map(self._crisp_rule, by_slot[0])
        else:
            program.rules += map(self._stacked, zip(*by_slot, strict=True))

    def _stacked(self, rules: Sequence[Rule]) -> Rule:
        """One rule from its form in each slot."""
        assert self.chosen is not None and rules[0].switches is None
        futures, sizes = self.staging.futures, [rule.frame.size for rule in rules]
        frame = Frame(size=sum(sizes))
        if rules[0].frame.indices:
            frame = Frame.stacked([rule.frame for rule in rules])
        slots = np.arange(self.count).repeat(sizes)
        frame, places = frame.with_column(futures.index, self.chosen[slots]).distinct()
        starts = np.cumsum([0, *sizes[:-1]])
        rows = np.concatenate([rule.left.rows + start for rule, start in zip(rules, starts, strict=True)])
        columns = self._copy(np.concatenate([rule.left.columns for rule in rules]), slots[rows])
        coefficients = Values.stacked([rule.left.coefficients for rule in rules])
        coefficients = futures.in_futures(coefficients, self.chosen[slots[rows]])
        right = np.empty(frame.size)
        right[places] = np.concatenate([rule.right for rule in rules])
        left = Linear(Values.repeated(0, frame.size), places[rows], columns, coefficients)
        return replace(rules[0], frame=frame, left=left, right=right)
