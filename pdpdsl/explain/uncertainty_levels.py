"""Whether alpha, beta or the stance is what leaves no plan."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace

import numpy as np

from pdpdsl.base.diagnostics import Diagnostic, Span, SpecError, joined, number_text
from pdpdsl.base.settings import Driver, Holds, Setting, SolverSettings, Stance
from pdpdsl.compiler.edits import Edits, problem_of
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.drivers import solve_problem

Recompile = Callable[..., Compiled]  # takes any number of `Setting`s

SECONDS_AN_ENTRY = 1e-5  # a guess at the first trial, since compiling cannot be cut short


def levels_in_use(compiled: Compiled, suspects: Collection[str] | None = None) -> dict[str, float]:
    """Alpha and beta, where a rule depends on them: any rule, or one of these blocks and constraints."""
    program, settings = compiled.program, compiled.program.settings
    named = [(limit.origin.block or limit.name, limit.written) for limit in program.limits]
    named += [(rule.origin.block or rule.name, rule.left.coefficients) for rule in program.rules]
    written = [values for name, values in named if suspects is None or name in suspects]
    uncertain = [values for values in written if not values.is_crisp]
    levels = {}
    if settings.alpha is not None and any(values.fuzzy.any() for values in uncertain):
        levels["alpha"] = settings.alpha
    if settings.beta is not None and any(values.random.any() for values in uncertain):
        levels["beta"] = settings.beta
    return levels


def level_causes(
    compiled: Compiled,
    edits: Edits,
    recompile: Recompile,
    levels: Mapping[str, float],
    fallback: Span,
    clock: Clock,
) -> Iterator[Diagnostic]:
    """Every setting that is offered has been solved to a plan."""
    is_cautious = compiled.program.settings.stance == Stance.CAUTIOUS

    has_plan = _Feasibility(compiled, edits, recompile, clock).has_plan

    def cause(now: Mapping[str, object], then: Mapping[str, object]) -> Diagnostic:
        names = list(then)
        blamed = joined([f"{name} = {_text(now[name])}" for name in names])
        message = f"{blamed} {'is' if len(names) == 1 else 'together are'} the cause: " + (
            f"there is a plan with {joined([f'{name} = {_text(then[name])}' for name in names])}"
        )
        flags = (f"--{n} {v}" if n in levels else f"--set uncertainty.{n}={v}" for n, v in then.items())
        return Diagnostic(
            "uncertainty-level",
            message,
            setting_span(compiled, names[0], fallback),
            f"try {' '.join(flags)}",
            "note",
        )

    # The loosest end comes first. The other can help where a share of a demand's ceiling must be sold.
    ends = {
        "alpha": (1.0, 0.0) if is_cautious else (0.0, 1.0),
        "beta": (0.5 if levels.get("beta", 1) > 0.5 else 0.01, 0.99),
    }
    curing = {
        name: next((end for end in ends[name] if end != now and has_plan(**{name: end})), None)
        for name, now in levels.items()
    }
    for name, end in curing.items():
        if end is not None:
            yield cause(levels, {name: _nearest(name, levels[name], end, has_plan)})
    if compiled.program.promise and has_plan(holds=Holds.EACH):
        yield cause({"holds": Holds.TOGETHER}, {"holds": Holds.EACH})
        return
    if any(end is not None for end in curing.values()):
        return
    if len(levels) == 2 and has_plan(**(loosest := {name: ends[name][0] for name in levels})):
        yield cause(levels, loosest)
    elif is_cautious and "alpha" in levels and has_plan(stance=Stance.OPTIMISTIC):
        yield cause({"stance": Stance.CAUTIOUS}, {"stance": Stance.OPTIMISTIC})


class _Feasibility:
    def __init__(self, compiled: Compiled, edits: Edits, recompile: Recompile, clock: Clock) -> None:
        self._compiled, self._edits, self._recompile, self._clock = compiled, edits, recompile, clock
        self._durations: list[float] = []

    def has_plan(self, **settings: float | Stance | Holds) -> bool:
        """False also where the time does not suffice to tell."""
        guess = SECONDS_AN_ENTRY * len(self._compiled.assembly.sparse.values)
        if self._clock.left <= min(self._durations, default=guess):
            return False
        clock = self._clock.share(0.5)
        try:
            other = self._recompile(
                *(Setting("uncertainty", name, value) for name, value in settings.items())
            )
            problem = problem_of(other, self._edits, self._compiled)
        except (SpecError, ValueError):  # a rule can never hold there, or the edits do not carry over
            return False
        options = SolverSettings(Driver.EXACT, time_limit=clock.left, workers=1)
        solution = solve_problem(replace(problem, cost=np.zeros_like(problem.cost)), options)
        if solution.interrupted:
            self._clock.stop()
        self._durations.append(clock.elapsed)
        return solution.plan is not None


def _nearest(name: str, failing: float, working: float, has_plan: Callable[..., bool]) -> float:
    """By bisection, in hundredths."""
    while min(failing, working) < (middle := round((failing + working) / 2, 2)) < max(failing, working):
        failing, working = (failing, middle) if has_plan(**{name: middle}) else (middle, working)
    return working


def _text(value: object) -> str:
    return number_text(value) if isinstance(value, float) else str(value)


def setting_span(compiled: Compiled, name: str, fallback: Span) -> Span:
    lines = (line for statement in compiled.symbols.settings for line in statement.assignments)
    is_overridden = compiled.changes.scenario or any(name in line for line in compiled.changes.lines)
    return next((line.span for line in lines if line.head.name.text == name and not is_overridden), fallback)
