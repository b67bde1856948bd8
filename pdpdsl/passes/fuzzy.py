"""Fuzzy limits and coefficients: each becomes one end of its alpha-cut, which the stance chooses.

A cautious requirement `fuzzy(80, 100, 140)` at alpha 0.5 becomes 120. It follows the chance pass.
"""

from dataclasses import replace

from pdpdsl.base.arrays import Floats
from pdpdsl.base.diagnostics import Log
from pdpdsl.base.settings import Stance, UncertaintySettings
from pdpdsl.ir.program import SIDES, Rule, UncertainLimit
from pdpdsl.ir.uncertain_program import DerivedRules, UncertainProgram, UncertainRule
from pdpdsl.ir.uncertainty.limits import Side, crisp_coefficients, required_alpha
from pdpdsl.passes.rewriting import Rewritten


def fuzzy(program: UncertainProgram, log: Log) -> Rewritten[UncertainProgram]:
    readings = {}
    for limit in program.unsettled:
        if not limit.written.random.any():
            with log.attempt():
                readings[limit] = _reading(limit, program.settings)
    program = program.settled(readings)  # the bounds tell which variables may be negative
    rules: list[Rule | UncertainRule | DerivedRules] = []
    for rule in program.rules:
        if isinstance(rule, DerivedRules) or rule.left.coefficients.is_crisp:
            rules.append(rule)
        else:
            with log.attempt():
                rules.append(replace(rule, cut=_coefficients(rule, program)))
    return Rewritten(replace(program, rules=rules))


def _reading(limit: UncertainLimit, settings: UncertaintySettings) -> Floats:
    alpha = required_alpha(limit.written, settings, limit.name, limit.span)
    is_cautious = settings.stance == Stance.CAUTIOUS
    if limit.side == Side.CEILING:  # `x <= c` is the requirement `-x >= -c`
        return -(-limit.written).ends(alpha)[is_cautious] + 0.0
    return limit.written.ends(alpha)[is_cautious]


def _coefficients(rule: Rule | UncertainRule, program: UncertainProgram) -> Floats:
    program.refuse_fuzzy_on_signed(rule.left, rule.span)
    side = SIDES[rule.sense]
    return crisp_coefficients(rule.left.coefficients, side, program.settings, rule.name, rule.span)
