"""`commit`: the variables that are decided now, before the future is known."""

from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Bools
from pdpdsl.base.diagnostics import Span, fault
from pdpdsl.base.settings import Holds, Method
from pdpdsl.frontend.semantics.brackets import read_brackets
from pdpdsl.frontend.semantics.environment import Environment
from pdpdsl.frontend.semantics.futures import random_among_listed, read_probabilities
from pdpdsl.frontend.semantics.params import ParamClause
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.vocabulary import VARIABLES
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Variable
from pdpdsl.ir.staging import Staging
from pdpdsl.ir.uncertain_program import DerivedRules, UncertainProgram
from pdpdsl.ir.uncertainty.futures import has_random
from pdpdsl.ir.uncertainty.values import Values

NEEDS_FUTURES = "add a line such as `futures = sample(200, seed = 1)`"


def read_staging(names: Environment, program: UncertainProgram) -> Staging | None:
    """None without futures. Faults go to the log."""
    declared, log = names.symbols, names.log
    committed, commits = np.zeros(program.column_count, dtype=bool), dict[str, Span]()
    for statement in declared.commits:
        with log.attempt():
            variable = _variable(statement, names)
            covered = _covered(statement.head, variable, names)
            committed[variable.column_slice] |= covered
            if covered.any():
                commits.setdefault(variable.name, statement.head.span)
            else:
                _warn_of_nothing(statement.head, variable, names)
    if declared.futures is None:
        _warn_of_no_futures(names)
        return None
    with log.attempt():
        futures = names.futures
        assert futures is not None
        for variable in () if declared.commits else program.variables.values():
            if variable.type == "route" and variable.frame.size:
                committed[variable.column_slice], commits[variable.name] = True, futures.span
        _check_risk(names)
        _warn_of_promise(names, futures.span)
        if not futures.is_sampled:
            _refuse_random(program, names)
        elif not log.failed and not any(futures.varies(values).any() for _, _, values in _data(program)):
            hint = "give some value as `normal`, `uniform` or `random`; fuzzy values are not drawn"
            log.warn("no-effect", "nothing is random, so all these futures are alike", futures.span, hint)
        return Staging(futures, read_probabilities(names, futures), committed, commits)
    return None


def _variable(statement: tree.Commit, names: Environment) -> Variable:
    declared, head, name = names.symbols, statement.head, statement.head.name.text
    found = names.variable(replace(statement.variable, span=head.span), Scope(names, takes_variables=True))
    if isinstance(found, Variable):
        return found
    known = [one for one in declared.values if declared.kind_of(one) == "var"]
    known += [f"{block}.{one}" for block, node in declared.blocks.items() for one in VARIABLES[node.kind]]
    if block := declared.blocks.get(name):
        hint = f"the variables of `{name}` are " + ", ".join(f"`{name}.{v}`" for v in VARIABLES[block.kind])
    elif found is not None or head.path in declared.values:
        hint = "name a `var`, or a block's variable such as `depots.open`"
    else:
        raise declared.unknown("variable", head.path, head.span, known)
    raise fault("wrong-value", f"`{head.path}` is no variable, so it cannot be committed", head.span, hint)


def _covered(head: tree.Head, variable: Variable, names: Environment) -> Bools:
    frame = variable.frame
    brackets = read_brackets(head, frame.indices, names.sets, variable.name)
    clause = ParamClause(head.span, brackets, head, Scope(names, owner="commit"))
    return clause.covers(clause.scope_of(frame, frame.indices, False))


def _warn_of_nothing(head: tree.Head, variable: Variable, names: Environment) -> None:
    hint = "its brackets leave out every entry"
    if not variable.frame.size:
        hint = f"`{variable.name}` exists nowhere"
        hint += ": a route needs a fixed cost, or a rule that names it" * (variable.type == "route")
    names.log.warn("no-effect", "this commits nothing", head.span, hint)


def _setting_span(names: Environment, setting: str) -> Span | None:
    """Where it is set, unless that is in a flag."""
    own = (line for one in names.symbols.settings for line in one.assignments)
    lines = [line for line in own if line.head.path == setting]
    lines += [given.line for given in names.changes_to(f"uncertainty.{setting}")]
    return lines[-1].span if lines else None


def _warn_of_no_futures(names: Environment) -> None:
    if names.symbols.unreadable:
        return
    for statement in names.symbols.commits[:1]:
        names.log.warn("no-effect", "`commit` has no effect without futures", statement.span, NEEDS_FUTURES)
    if names.settings.risk_weight and (span := _setting_span(names, "risk_weight")):
        names.log.warn("no-effect", "`risk_weight` has no effect without futures", span, NEEDS_FUTURES)


def _warn_of_promise(names: Environment, futures: Span) -> None:
    """Whoever states a `beta` expects the rules to give way in the rarest futures, and they do not."""
    is_joint = names.settings.holds == Holds.TOGETHER
    # A wrong setting leaves a stand-in for `beta`.
    if not names.log.failed and (is_joint or names.settings.beta is not None):
        setting = "holds" if names.settings.beta is None else "beta"
        message = f"`{setting}` has no effect with futures: every rule holds in every future"
        hint = "remove it; to let a rare future fall short, give its demand `shortage = lost` and a `penalty`"
        names.log.warn("no-effect", message, _setting_span(names, setting) or futures, hint)


def _check_risk(names: Environment) -> None:
    is_maxmin = names.settings.objective == Method.MAXMIN
    if names.settings.risk_weight and (is_maxmin or len(names.symbols.objectives) > 1):
        assert names.symbols.futures
        has = "`objective = maxmin` has three goals" if is_maxmin else "this spec has several"
        message = f"`risk_weight` needs one objective, but {has}"
        hint = "set it to 0: in a compromise, each goal is its mean over the futures"
        span = _setting_span(names, "risk_weight") or names.symbols.futures.span
        names.log.error("wrong-setting", message, span, hint)


def _data(program: UncertainProgram) -> list[tuple[str, Span, Values]]:
    linears: list[tuple[str, Span, Linear]] = [
        (rule.name, rule.span, rule.left) for rule in program.rules if not isinstance(rule, DerivedRules)
    ]
    for one in (*program.expressions.values(), *(objective.formula for objective in program.objectives)):
        linears += [(one.name, one.span, part) for part in (*one.added, *one.subtracted)]
    return [
        *((limit.name, limit.span, limit.written) for limit in program.limits),
        *((name, span, part) for name, span, one in linears for part in (one.constant, one.coefficients)),
    ]


def _refuse_random(program: UncertainProgram, names: Environment) -> None:
    """What a block's attributes bring in is refused where they are read, so this finds the algebra's."""
    for name, span, values in _data(program):
        if has_random(values):
            names.log.record(random_among_listed(name, span))
