"""A clause, its cases and a change to them, as a planner would say it."""

import math

import numpy as np

from pdpdsl.base.arrays import Floats, Ints
from pdpdsl.base.diagnostics import counted, joined, listed, number_text
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.explain.rulebook import ADDED, ADDED_COLUMNS, KEPT, Clause, shares_of
from pdpdsl.frontend.blocks.catalog import limits_with
from pdpdsl.frontend.blocks.definition import Effect
from pdpdsl.ir.indices import Frame

MOST_LABELS = 5
MOST_CHANGES = 2
_VERBS = {"<=": "allows at most", ">=": "asks for at least", "==": "asks for exactly"}


def amount(number: float) -> str:
    return f"{round(number, 2) if abs(number) >= 100 else float(f'{number:.5g}') + 0.0:.15g}"


def title(clause: Clause) -> str:
    if clause.is_added_row:
        return "a constraint added in linopy"
    if clause.kind == KEPT:
        return f"the saved plan's `{clause.name}`"
    if clause.kind not in ("var", ADDED):
        return f"`{clause.name}`"
    variable = "an added variable" if clause.name == ADDED_COLUMNS else f"`{clause.name}`"
    place = " in linopy" if clause.kind == ADDED else ""
    return f"the {'upper' if clause.sense == '<=' else 'lower'} bound of {variable}{place}"


def where(frame: Frame) -> str:
    """The labels of any number of cases: " for goods `box`, plant `p1` and `p2`"."""
    if frame.size == 1 or not frame.indices:
        return frame.describe(0)
    members = [np.unique(column) for column in frame.columns]
    parts = [
        f"{index.name} {listed((index.set.labels[position] for position in own), most=MOST_LABELS)}"
        for index, own in zip(frame.indices, members, strict=True)
    ]
    is_every = math.prod(map(len, members)) == frame.size
    return (" for " if is_every else f" in {counted(frame.size, 'case')} among ") + "; ".join(parts)


def statement(compiled: Compiled, clause: Clause, rows: Ints) -> str:
    """What the clause says in these rows."""
    cases = clause.cases(rows)
    frame, numbers = clause.frame.take(cases), clause.numbers[cases]
    number = _summed(compiled, frame, numbers)
    if clause.kind == KEPT:
        says = f"stays {'open' if clause.sense == '>=' else 'closed'}"
    elif clause.definition and clause.definition.says:
        says = clause.definition.says.format(amount=number)
    elif clause.effect is Effect.THRESHOLD:
        least, most = numbers.min(), numbers.max()
        span = amount(least) + (f" to {amount(most)}" if most > least else "")
        says = f"asks for either nothing or at least {span}{' each' if len(cases) > 1 else ''}"
    elif clause.kind in ("var", ADDED) and not clause.is_added_row:
        says = f"is {number}"
    elif clause.kind == "constraint" and not numbers.any():
        says = "must hold"
    else:
        says = f"{_VERBS[clause.sense]} {number}"
    return f"{title(clause)} {says}{where(frame)}" + _as_made_crisp(compiled, clause, frame)


def _spans_futures(compiled: Compiled, frame: Frame) -> bool:
    """Only one of them comes about, so their numbers are not added up."""
    return bool(compiled.futures and frame.names[-1:] == ("future",) and np.ptp(frame.columns[-1]))


def _summed(compiled: Compiled, frame: Frame, numbers: Floats) -> str:
    if len(numbers) == 1 or not numbers.any():
        return amount(numbers[0])
    if _spans_futures(compiled, frame):
        return " to ".join(map(amount, np.unique([numbers.min(), numbers.max()])))
    total = f"{amount(numbers.sum())} in all"
    if numbers.min() == numbers.max():
        return f"{total} ({amount(numbers[0])} each)"
    return f"{total} ({' + '.join(map(amount, numbers))})" if len(numbers) <= MOST_LABELS else total


def _as_made_crisp(compiled: Compiled, clause: Clause, frame: Frame) -> str:
    if clause.kind == ADDED:
        return ""
    settings, levels = compiled.program.settings, dict[str, float | None]()
    limits = compiled.program.limits_named(clause.name)
    if clause.effect is Effect.SHARE:
        limits += limits_with(compiled.program, clause.owner, Effect.DEMAND)
    for limit in limits:
        rows = limit.frame.find(frame)
        written = limit.written.take(rows[rows >= 0])
        levels |= {"alpha": settings.alpha} if written.fuzzy.any() else {}
        levels |= {"beta": settings.beta} if written.random.any() else {}
    parts = [f"{name} {number_text(level)}" for name, level in levels.items() if level is not None]
    return f" (at {joined(parts)})" if parts else ""


def change(compiled: Compiled, clause: Clause, rows: Ints, changes: Floats) -> str:
    """An instruction, with the largest changes spelt out."""
    order = np.argsort(-np.abs(changes), kind="stable")
    cases, changes = clause.cases(rows)[order], changes[order]
    if clause.kind == KEPT:
        verb = "close" if clause.sense == ">=" else "open"
        return f"let `{clause.name}` {verb}{where(clause.frame.take(cases))}"
    if clause.effect is Effect.OPTION:
        return f"turn {title(clause)} off{where(clause.frame.take(cases))}"
    is_formula = clause.kind == "constraint" or clause.is_added_row
    verb = "raise" if (changes > 0).all() else "lower" if (changes < 0).all() else "change"
    verb = "loosen" if is_formula else verb
    steps = []
    for case, step in zip(cases[:MOST_CHANGES], changes, strict=False):
        before, place = float(clause.numbers[case]), clause.frame.describe(case)
        if is_formula:
            steps.append(f"by {_beyond(0, abs(step))}{place}")
            continue
        if clause.effect is Effect.SHARE:
            share = shares_of(compiled, clause)[case]
            before, step = share, step * share / before
        steps.append(f"from {amount(before)} to {_beyond(before, step)}{place}")
    if len(cases) == 1:
        return f"{verb} {title(clause)} {steps[0]}"
    if len(cases) > MOST_CHANGES:
        steps.append(f"and in {counted(len(cases) - MOST_CHANGES, 'more case')}")
    if _spans_futures(compiled, clause.frame.take(cases)):
        return f"{verb} {title(clause)} {'; '.join(steps)}"
    units = " units" if clause.effect is Effect.SHARE else ""
    return f"{verb} {title(clause)} by {amount(np.abs(changes).sum())}{units} in all ({'; '.join(steps)})"


def _beyond(before: float, step: float) -> str:
    """The changed number, rounded away from the old one so that it is still enough."""
    scale = 10 ** max(2, 3 - math.floor(math.log10(abs(step))))
    after = round((before + step) * scale, 2)
    return f"{(math.ceil(after) if step > 0 else math.floor(after)) / scale:.15g}"
