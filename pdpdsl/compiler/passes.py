"""The passes from an uncertain program to a crisp one, in order."""

from collections.abc import Callable, Sequence
from functools import partial

from pdpdsl.base.arrays import Floats
from pdpdsl.base.diagnostics import Log
from pdpdsl.ir.program import Program
from pdpdsl.ir.uncertain_program import UncertainProgram
from pdpdsl.passes.chance import chance
from pdpdsl.passes.cones import cones
from pdpdsl.passes.fuzzy import fuzzy
from pdpdsl.passes.rewriting import Restore, Rewritten
from pdpdsl.passes.substitute import substitute
from pdpdsl.passes.together import together

Pass = Callable[[UncertainProgram, Log], Rewritten[UncertainProgram]]

# Each leaves alone the limits that an earlier one has settled.
PASSES: tuple[Pass, ...] = (cones, together, chance, fuzzy)


def made_crisp(program: UncertainProgram, log: Log, passes: Sequence[Pass] = PASSES) -> Rewritten[Program]:
    restores = []
    for rewrite in passes:
        step = rewrite(program, log)
        program = step.program
        restores.append(step.restore)
    last = substitute(program, log)
    return Rewritten(last.program, partial(_restored, (*restores, last.restore)))


def _restored(restores: Sequence[Restore], plan: Floats) -> Floats:
    for restore in reversed(restores):
        plan = restore(plan)
    return plan
