"""From an uncertain program whose limits are all settled to a crisp one: the numbers go into the rules."""

from functools import partial

from pdpdsl.base.arrays import Floats
from pdpdsl.base.diagnostics import Log
from pdpdsl.ir.program import Program, Rule
from pdpdsl.ir.uncertain_program import DerivedRules, UncertainProgram, UncertainRule
from pdpdsl.passes.rewriting import Rewritten


def substitute(uncertain: UncertainProgram, log: Log) -> Rewritten[Program]:
    """A limit that a pass has refused has no numbers, so its rules are left out."""
    assert log.failed or not uncertain.unsettled
    program = Program(
        uncertain.settings,
        dict(uncertain.variables),
        dict(uncertain.expressions),
        list(uncertain.objectives),
        uncertain.column_count,
        promise=uncertain.promise,
        deviations=uncertain.deviations,
    )
    for limit in uncertain.limits:
        reading = limit.written.constant if limit.written.is_crisp else uncertain.readings.get(limit)
        if reading is not None:
            program.crisp[limit] = limit.at(reading)
    for rule in uncertain.rules:
        if isinstance(rule, Rule):
            program.rules.append(rule)
        elif isinstance(rule, DerivedRules):
            if all(limit in program.crisp for limit in rule.limits):
                with log.attempt():
                    rule.add(program)
        elif rule.limit in program.crisp:
            program.rules.append(_crisp(rule, program))
    return Rewritten(program, partial(_first_columns, uncertain.column_count))


def _crisp(rule: UncertainRule, program: Program) -> Rule:
    limit = program.crisp[rule.limit]
    if rule.rows is not None:
        limit = limit.take(rule.rows)
    return Rule(
        limit.name,
        limit.span,
        limit.frame,
        rule.left,
        rule.sense,
        limit.numbers,
        limit,
        rule.is_bound,
        rule.switches,
        origin=limit.origin,
        cut=rule.cut,
    )


def _first_columns(count: int, plan: Floats) -> Floats:
    """Without those that derived rules have added."""
    return plan[:count]
