"""The tolerance within which a saved plan satisfies a constraint."""

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, totals
from pdpdsl.base.settings import UncertaintySettings
from pdpdsl.ir.program import SIDES, Rule
from pdpdsl.ir.uncertainty.limits import crisp_coefficients
from pdpdsl.solver.core.verify import TOLERANCE

ROUNDING = 1e-9  # of the numbers in a result


def leeway(sizes: Floats) -> Floats:
    """The tolerance for a row whose terms have this size."""
    return 2 * TOLERANCE + ROUNDING * np.abs(sizes)


def rule_leeway(rule: Rule, plan: Floats) -> Floats:
    left = rule.left
    sizes = np.abs(left.coefficients.expected()) * (1 + np.abs(plan[left.columns]))
    return leeway(totals(left.rows, sizes, rule.frame.size))


def in_force(rule: Rule, plan: Floats) -> Bools:
    """The rows that apply to this plan. A closed route has neither a capacity nor a minimum load."""
    active = np.ones(rule.frame.size, dtype=bool)
    if rule.switches is not None:
        active[rule.switches >= 0] = plan[rule.switches[rule.switches >= 0]] != 0
    return active


def broken_rows(rule: Rule, plan: Floats, settings: UncertaintySettings) -> Bools:
    """The rows that the plan violates, judged by the crisp numbers that a solve uses."""
    written = rule.left.at(plan)
    left = written.constant
    if not written.is_crisp:
        left = crisp_coefficients(written, SIDES[rule.sense], settings, rule.name, rule.span)
    excess = left - np.where(in_force(rule, plan), rule.right, 0)
    miss = {"<=": excess, ">=": -excess, "==": np.abs(excess)}[rule.sense]
    return np.asarray(miss > rule_leeway(rule, plan))
