"""The extensive form: all futures in one program, with what is committed decided once."""

from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Floats, Ints
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Expression, Objective, Origin, Rule
from pdpdsl.ir.uncertain_program import UncertainProgram
from pdpdsl.ir.uncertainty.values import Values
from pdpdsl.passes.objectives import point_reading
from pdpdsl.passes.unfolding import Unfolding

# No spec can have these names, since `uncertainty` is not allowed for a block.
THRESHOLD, EXCESS, TAIL = (f"uncertainty.{name}" for name in ("threshold", "excess", "tail"))
JOINS_FUTURES = Origin(role="futures")  # of the rules added here, which no planner can loosen


def extensive(unfolding: Unfolding) -> UncertainProgram:
    """Each objective becomes its mean over the chosen futures, blended with its CVaR."""
    program, chosen = unfolding.program(), unfolding.chosen
    assert chosen is not None
    _tie_copies(program, unfolding)
    weights = unfolding.staging.probabilities[chosen]
    weights = weights / weights.sum() if weights.any() else np.full(len(chosen), 1 / len(chosen))
    program.objectives = [_blended(objective, weights, program) for objective in program.objectives]
    return program


def _tie_copies(program: UncertainProgram, unfolding: Unfolding) -> None:
    """A variable that is committed in part keeps its copies. Those of a committed entry must be equal."""
    staging, count = unfolding.staging, unfolding.count
    for name, span in staging.commits.items():
        own, copied = unfolding.template.variables[name], program.variables[name]
        if not unfolding.is_shared[own.first_column]:
            rows = unfolding.each(np.flatnonzero(staging.committed[own.column_slice]))
            rows = rows[rows % count > 0]
            left = Linear.of_columns(copied.columns[rows]) - Linear.of_columns(copied.columns[rows - 1])
            frame, zeros = copied.frame.take(rows), np.zeros(len(rows))
            program.rules.append(Rule(f"commit.{name}", span, frame, left, "==", zeros, origin=JOINS_FUTURES))


def _blended(objective: Objective, weights: Floats, program: UncertainProgram) -> Objective:
    formula, risk = objective.formula, program.settings.risk_weight
    added, subtracted = (
        tuple(_weighed(part, (1 - risk) * weights) for part in parts)
        for parts in (formula.added, formula.subtracted)
    )
    if risk:
        added += (_weighed(_cvar(objective, weights, program), np.array([risk])),)
    return replace(objective, formula=Expression(formula.name, formula.span, Frame(), added, subtracted))


def _weighed(linear: Linear, weights: Floats) -> Linear:
    constant, coefficients = linear.constant.scaled(weights), linear.coefficients.scaled(weights[linear.rows])
    return Linear(constant, linear.rows, linear.columns, coefficients).total()


def _cvar(objective: Objective, weights: Floats, program: UncertainProgram) -> Linear:
    """As Rockafellar and Uryasev (2000) write it: a threshold, and the mean excess over it, scaled up."""
    span, futures, sign = objective.span, objective.formula.frame, -1.0 if objective.maximize else 1.0
    threshold = program.add_variable(THRESHOLD, span, Frame(), signed=True, hidden=True)
    excess = program.add_variable(EXCESS, span, futures, hidden=True)
    value = objective.linear.read(point_reading(objective, program))
    beyond = value - Linear.of_columns(threshold.columns.repeat(futures.size))
    left = (-beyond if objective.maximize else beyond) - excess.at(futures)
    zeros = Values.repeated(0, futures.size)
    rule = Rule(TAIL, span, futures, replace(left, constant=zeros), "<=", -left.constant.constant)
    program.rules.append(replace(rule, origin=JOINS_FUTURES))
    shares = Values(sign * weights / (1 - program.settings.risk_level))
    return threshold.at(Frame()) + Linear.of_columns(excess.columns, shares).total()


def risk_columns(values: Floats, weights: Floats, level: float, maximize: bool) -> Floats:
    """The threshold and the excesses, which are the last columns, for these values of the futures."""
    sign = -1 if maximize else 1
    order: Ints = np.argsort(-sign * values, kind="stable")
    edge = min(int(np.searchsorted(np.cumsum(weights[order]), 1 - level)), len(order) - 1)
    threshold = values[order[edge]]
    return np.append(threshold, np.maximum(sign * (values - threshold), 0))
