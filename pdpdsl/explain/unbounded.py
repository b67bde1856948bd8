"""The messages for an unbounded model: which variables can grow without end."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.base.diagnostics import Diagnostic, joined, listed
from pdpdsl.compiler.edits import Edits, problem_of
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.explain.anytime import last_answer
from pdpdsl.explain.infeasible import MORE_TIME
from pdpdsl.explain.phrases import amount, where
from pdpdsl.frontend.blocks.catalog import BLOCKS
from pdpdsl.ir.program import Variable
from pdpdsl.passes.objectives import CrispObjective
from pdpdsl.solver.conflict.rays import endless_direction
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.scaling import rescaling

MOST_VARIABLES = 8


def unboundedness(compiled: Compiled, edits: Edits, clock: Clock) -> Iterator[Diagnostic]:
    objectives, problem = edits.objectives(compiled), problem_of(compiled, edits)
    sought = objectives + [
        replace(objective, maximize=not objective.maximize) for objective in objectives if objective.both_ways
    ]
    found = last_answer(partial(_search, problem, sought), problem, clock)
    if found is None:
        goals = listed((objective.name for objective in objectives), "or")
        span = compiled.program.objectives[0].span
        yield Diagnostic("unbounded", f"nothing limits how far {goals} can go", span, MORE_TIME)
        return
    place, direction = found
    objective = sought[place]
    moving = [
        variable
        for variable in compiled.program.variables.values()
        if not variable.hidden and direction[variable.columns].any()
    ]
    subject = f"the goal `{objective.name}`" if len(objectives) > 1 else f"`{objective.name}`"
    message = f"{subject} can {'rise' if objective.maximize else 'fall'} without end"
    if not moving:
        message += ", since nothing limits a variable that was added in linopy"
        yield Diagnostic("unbounded", message, compiled.program.objectives[0].span)
        return
    gains = objective.cost * direction * (1 if objective.maximize else -1)
    lead = max(moving, key=lambda variable: gains[variable.columns].sum())
    rate = gains.sum() / np.abs(direction[lead.columns]).sum()
    message += f", since nothing limits {listed((one.name for one in moving), most=MOST_VARIABLES)}"
    message += f": by {amount(rate)} for each unit of `{lead.name}`"
    hint = joined(list(dict.fromkeys(_remedy(one, direction) for one in moving[:MOST_VARIABLES])), "or")
    if place >= len(objectives):
        hint += "; or use `ideals = payoff`, which does not seek each goal's worst value"
    yield Diagnostic("unbounded", message, lead.span, hint)
    for variable in moving[:MOST_VARIABLES]:
        steps = direction[variable.columns]
        way = "grow" if (steps >= 0).all() else "fall" if (steps <= 0).all() else "move"
        text = f"`{variable.name}` can {way} without end{where(variable.frame.where(steps != 0))}"
        yield Diagnostic("endless-variable", text, variable.span, severity="note")


def _search(
    problem: Problem, objectives: Sequence[CrispObjective], clock: Clock
) -> Iterator[tuple[int, Floats]]:
    units = rescaling(problem)
    for place, objective in enumerate(objectives):
        direction = endless_direction(
            units.of(replace(problem, cost=objective.cost, maximize=objective.maximize)), clock
        )
        if direction is not None:
            yield place, direction * units.columns
            return


def _remedy(variable: Variable, direction: Floats) -> str:
    if not variable.origin.block:
        side = "an upper" if (direction[variable.columns] > 0).any() else "a lower"
        return f"give `{variable.name}` {side} bound"
    block = BLOCKS[variable.origin.kind]
    return f"give `{variable.origin.block}` {block.variables[variable.origin.role].remedy or block.remedy}"
