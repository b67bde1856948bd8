"""What is optimised, and how uncertain numbers become crisp ones."""

from collections.abc import Iterator
from statistics import NormalDist

import numpy as np

from pdpdsl.base.diagnostics import counted, number_text
from pdpdsl.base.settings import Method
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.frontend.blocks.measures import total_of
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.program import Objective, Program
from pdpdsl.ir.uncertainty.limits import Side, rules_applied
from pdpdsl.ir.uncertainty.values import Values
from pdpdsl.output.math.document import Equation, Paragraph
from pdpdsl.output.math.nodes import NOWHERE, call, compared, member, minus, number, plus, symbol, times

SENSES = ("minimize", "maximize")


def objective_entries(compiled: Compiled) -> Iterator[Paragraph]:
    program = compiled.program
    is_triangle = len(compiled.objectives) > len(program.objectives)
    for objective in program.objectives:
        written = compiled.symbols.objectives.get(objective.name)
        value = written.value if written else member("total", objective.name)
        note = SENSES[objective.maximize] + (
            ", by three goals" if is_triangle else _reading(objective, program)
        )
        yield Paragraph(objective.name, note, [Equation(value)])
    if is_triangle:
        yield from _goals(compiled)
    if len(compiled.objectives) > 1:
        yield _compromise(compiled)
    if blocks := compiled.symbols.blocks:
        measures = compiled.symbols.measures
        cost, revenue, *measured = (
            plus([member(block, part) for block in blocks if has_terms(program, f"{block}.{part}")])
            for part in ("total", "revenue", *map(total_of, measures))
        )
        profit = minus(member("total", "revenue"), member("total", "cost"))
        totals = {
            "cost": cost,
            "revenue": revenue,
            "profit": profit,
            **dict(zip(measures, measured, strict=True)),
        }
        formulas = [Equation(compared(member("total", name), "==", value)) for name, value in totals.items()]
        yield Paragraph("total", "of all blocks", formulas)


def has_terms(program: Program, total: str) -> bool:
    return total in program.expressions and len(program.expressions[total].linear.columns) > 0


def _reading(objective: Objective, program: Program) -> str:
    if objective.linear.is_crisp:
        return ""
    readings = {
        Method.LIKELY: "its likely value",
        Method.WORST: f"the end that hurts of its cut at alpha {number_text(program.settings.alpha or 0)}",
    }
    return f", with each uncertain number at {readings.get(program.settings.objective, 'its expected value')}"


def _goals(compiled: Compiled) -> Iterator[Paragraph]:
    objective = compiled.program.objectives[0]
    low, likely, high = (call(end, symbol(objective.name)) for end in ("low", "likely", "high"))
    below, above = minus(likely, low), minus(high, likely)
    risk, upside = (below, above) if objective.maximize else (above, below)
    values = {"risk": risk, "likely": likely, "upside": upside}
    for goal in compiled.objectives:
        yield Paragraph(goal.name, SENSES[goal.maximize], [Equation(values[goal.name])])


def _compromise(compiled: Compiled) -> Paragraph:
    def membership(goal: str) -> tree.Node:
        best, worst = (call(end, symbol(goal)) for end in ("best", "worst"))
        return tree.Binary(NOWHERE, "/", minus(symbol(goal), worst), minus(best, worst))

    note = f"maximize; each goal's best and worst are found by `{compiled.program.settings.ideals}`"
    rules = [
        Equation(compared(symbol("satisfaction"), "<=", membership(objective.name)))
        for objective in compiled.objectives
    ]
    return Paragraph("satisfaction", note, rules)


def conversion_entries(program: Program) -> Iterator[Paragraph]:
    def described(name: str, role: str, values: Values, side: Side) -> Iterator[Paragraph]:
        if not values.is_crisp:
            descriptions, kinds = rules_applied(values, side, program.settings)
            for kind, count in enumerate(np.bincount(kinds)):
                if kind and count:
                    yield Paragraph(name, f"{counted(int(count), role)}: {descriptions[kind]}")

    for limit in program.limits:
        yield from described(limit.name, limit.side.value, limit.written, limit.side)
    for rule in program.rules:
        # A larger coefficient tightens `<=`, as a larger requirement does.
        side = Side.REQUIREMENT if rule.sense == "<=" else Side.CEILING
        coefficients = rule.left.coefficients
        if coefficients.is_crisp or not (count := int(coefficients.random.sum())):
            yield from described(rule.name, "coefficient", coefficients, side)
            continue
        yield from described(
            rule.name, "coefficient", coefficients.take(np.flatnonzero(~coefficients.random)), side
        )
        if np.isfinite(rule.right).any():
            yield _normal_row(rule.name, count, program.settings.beta or 0.5)
    if program.promise:
        yield _promise(len(program.promise.rows), program.settings.beta or 1)


def _normal_row(name: str, count: int, beta: float) -> Paragraph:
    mean, sd = (call(part, symbol("slack")) for part in ("mean", "sd"))
    note = (
        f"{counted(count, 'normal coefficient')}: a row with any holds with probability {number_text(beta)}"
    )
    return Paragraph(
        name, note, [Equation(compared(mean, ">=", times(number(round(NormalDist().inv_cdf(beta), 4)), sd)))]
    )


def _promise(count: int, beta: float) -> Paragraph:
    note = (
        f"the numbers of {counted(count, 'random row')} are decisions. With probability {number_text(beta)}, "
        "all ceilings reach their numbers and all requirements stay within theirs"
    )
    return Paragraph("uncertainty.holds", note)
