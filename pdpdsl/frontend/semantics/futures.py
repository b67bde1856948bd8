"""The `futures` statement: a list or a sample, and the probability of each."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.base.diagnostics import Log, Span, SpecError, fault, number_text
from pdpdsl.frontend.semantics.labels import MOST_MEMBERS
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.uncertainty.futures import FUTURE, Futures
from pdpdsl.ir.uncertainty.rounding import share_if_near

if TYPE_CHECKING:
    from pdpdsl.frontend.semantics.environment import Environment
    from pdpdsl.frontend.semantics.tables.calls import TableCall

PROBABILITY = "probability"
ROUNDING = 1e-6  # of each probability: a table may give a third as 0.333333
MOST_ROUNDING = 1e-3  # of their sum
USAGE = "write it as `sample(200, seed = 1)`"


def sample_of(value: tree.Node) -> tuple[int, int] | None:
    """The count and the seed, if the value is a `sample(…)`."""
    if not isinstance(value, tree.Call) or value.function != "sample":
        return None
    if len(value.arguments) != 1 or [one.name for one in value.keywords] not in ([], ["seed"]):
        raise fault("wrong-arguments", USAGE, value.span)
    count = _whole(value.arguments[0], "the size of a sample", 1, MOST_MEMBERS)
    return count, _whole(value.keywords[0].value, "a seed", 0, 2**31 - 1) if value.keywords else 0


def _whole(node: tree.Node, what: str, least: int, most: int) -> int:
    number = float(node.text) if isinstance(node, tree.Number) else np.nan
    if not (least <= number <= most and number.is_integer()):
        raise fault("wrong-value", f"{what} is a whole number from {least} to {most:,}", node.span, USAGE)
    return int(number)


def read_futures(names: Environment, declared: tree.SetDeclaration) -> Futures:
    members = names.sets.get(FUTURE, declared.name.span)
    sample = sample_of(names.sets.values_of(FUTURE)[-1])
    return Futures(members, sample[1] if sample else None, names.atoms, declared.name.span)


def read_probabilities(names: Environment, futures: Futures) -> Floats:
    """From `param probability[future]`, or else from the futures' table, or else equal."""
    if (node := _probability_formula(names, futures)) is None:
        return np.full(len(futures), 1 / len(futures))
    scope = Scope(names, futures.crossed(Frame()), owner=PROBABILITY)
    numbers = share_if_near(scope.crisp(node, "a future's probability"))
    scope.refuse((numbers < 0) | (numbers > 1), node.span, "a probability is from 0 to 1, not {}", numbers)
    total = float(numbers.sum())
    if abs(total - 1) > min(ROUNDING * len(futures), MOST_ROUNDING):
        message = f"the futures' probabilities must add up to 1, but add up to {number_text(total)}"
        raise fault("wrong-value", message, node.span)
    return numbers / total


def _probability_formula(names: Environment, futures: Futures) -> tree.Node | None:
    if names.symbols.kind_of(PROBABILITY) == "param":
        span = names.symbols.values[PROBABILITY].head.span
        param = names.param(PROBABILITY, span)
        varies = not param.indices and not futures.is_sampled and futures.varies(param.values(Frame())).any()
        if varies or (param.future is not None and not param.indices):
            return tree.Reference(param.span, PROBABILITY)
    tables = [call for call, _ in names.sets.tables[FUTURE]]
    for node in reversed(tree.table_calls(*names.sets.values_of(FUTURE))):
        call = names.files.open(node)
        if not futures.is_sampled and call in tables:
            if not call.has_value(PROBABILITY):
                _warn_of_other_name(call, names.log)
                return None
            column = tree.Keyword(node.span, "column", tree.Text(node.span, PROBABILITY))
            return replace(node, keywords=(*(one for one in node.keywords if one.name != "column"), column))
    return None


def _warn_of_other_name(call: TableCall, log: Log) -> None:
    """A column that adds up to 1, or to 100, was most likely meant as the probabilities."""
    table = call.table
    for column, header in enumerate(table.headers):
        if column not in call.ignored and column not in call.set_columns and table.holds_numbers(column):
            numbers = table.numbers(column)
            if (
                (numbers >= 0).all()
                and np.isclose(numbers.sum(), [1, 100], MOST_ROUNDING).any()
                and np.ptp(numbers)
            ):
                message = f"the futures count as equally likely, since no column is named `{PROBABILITY}`"
                hint = f'say `columns = {{"{header}": {PROBABILITY}}}`, or else `ignore = ["{header}"]`'
                log.warn("unread-column", message, table.header_span(column), hint)


def random_among_listed(name: str, span: Span) -> SpecError:
    message = f"`{name}` is random, but the futures are listed"
    hint = (
        "draw the futures from the random values, with `futures = sample(200, seed = 1)`; "
        "or give this value for each future; or take its mean, with `expected(…)`"
    )
    return fault("listed-and-random", message, span, hint)
