"""The first entries of a param or an attribute, with the crisp numbers that stand for them."""

import itertools
from collections.abc import Collection, Iterable, Iterator

import numpy as np

from pdpdsl.base.diagnostics import Log, Span
from pdpdsl.base.settings import Holds, UncertaintySettings
from pdpdsl.compiler.passes import made_crisp
from pdpdsl.frontend.semantics.params import Param
from pdpdsl.ir.indices import Frame, Index
from pdpdsl.ir.program import Limit, UncertainLimit
from pdpdsl.ir.uncertain_program import UncertainProgram
from pdpdsl.ir.uncertainty.cases import at_means
from pdpdsl.ir.uncertainty.futures import ByFuture, Futures
from pdpdsl.ir.uncertainty.limits import Side, crisp_coefficients, rules_applied
from pdpdsl.ir.uncertainty.values import Values
from pdpdsl.lsp.analysis import despite_faults

ROWS_SHOWN = 6
ROWS_TRIED = 40  # a table may leave entries out


def _positions(index: Index, labels: Collection[str]) -> list[int]:
    return [index.set.positions[label] for label in labels if label in index.set.positions]


def chosen_rows(frame: Frame, labels: Collection[str]) -> list[int]:
    """The first rows with the labels that stand in brackets, as in `cost[steel]`."""
    wanted = [_positions(index, labels) for index in frame.indices]
    score = np.zeros(frame.size, np.int64)
    for column, positions in zip(frame.columns, wanted, strict=True):
        score += np.isin(column, positions)
    return [int(row) for row in np.flatnonzero(score == score.max(initial=0))[:ROWS_TRIED]]


def entries(param: Param, extent: Frame | None, labels: Collection[str]) -> list[tuple[Frame, Values]]:
    """One more than are shown, if there are so many. An attribute has the `extent` of its block."""
    found = []
    for frame in _single_rows(param, extent, labels):
        with despite_faults():
            found.append((frame, param.values(frame)))
        if len(found) > ROWS_SHOWN:
            break
    return found


def _single_rows(param: Param, extent: Frame | None, labels: Collection[str]) -> Iterator[Frame]:
    if extent and param.indices and set(param.indices) <= set(extent.indices):
        frame = extent.only(index.name for index in param.indices).sorted_distinct()
        yield from (frame.take(np.array([row])) for row in chosen_rows(frame, labels))
        return
    ranges = [_positions(index, labels) or range(min(len(index.set), ROWS_TRIED)) for index in param.indices]
    for row in itertools.islice(itertools.product(*ranges), ROWS_TRIED):
        yield Frame(param.indices, tuple(np.array([position]) for position in row))


def by_future(
    frame: Frame, value: Values, futures: Futures, labels: Collection[str]
) -> Iterator[tuple[Frame, Values]]:
    """An entry in the first futures, if it varies. A plain random value is better told by its mean."""
    if not any(isinstance(batch, ByFuture) for batch, _, _ in value.batches()):
        yield frame, value
        return
    for position in _positions(futures.index, labels) or range(min(len(futures), ROWS_SHOWN + 1)):
        chosen = np.array([position])
        yield futures.crossed(frame, chosen), futures.spread(value, chosen)


def listing(rows: Iterable[tuple[tuple[str, ...], str]]) -> list[str]:
    """A line for each entry's labels and its text."""
    every = [(", ".join(labels), text) for labels, text in itertools.islice(rows, ROWS_SHOWN + 1)]
    width = max((len(labels) for labels, _ in every[:ROWS_SHOWN]), default=0)
    lines = [f"{labels:{width}}  {text}".lstrip() for labels, text in every[:ROWS_SHOWN]]
    return lines + ["…"] * (len(every) > ROWS_SHOWN)


def short(number: float) -> str:
    return f"{number + 0.0:,.0f}" if 1e5 <= abs(number) < 1e15 else f"{number + 0.0:.6g}"


def as_written(value: Values) -> str:
    if value.is_crisp:
        return short(value.constant[0])
    if not value.fuzzy[0]:
        return f"mean {short(value.expected()[0])}"
    low, high = at_means(value).ends(0.0)
    text = f"low {short(low[0])}, likely {short(value.likely()[0])}, high {short(high[0])}"
    return f"{'on average ' * bool(value.random[0])}{text}, expected {short(value.expected()[0])}"


def as_limit(value: Values, sides: Iterable[Side], settings: UncertaintySettings) -> str:
    """The numbers that an uncertain value would become, if the spec has the settings that they need."""
    if settings.holds == Holds.TOGETHER and value.random[0]:
        return "as a limit, the solve chooses its number"
    program, log = UncertainProgram(settings), Log()
    limits = [program.add_limit(UncertainLimit("", Span(""), Frame(), side, value)) for side in sides]
    crisp = made_crisp(program, log).program.crisp
    return (
        "" if log.failed else ", ".join(f"{short(crisp[one].numbers[0])} as a {one.side}" for one in limits)
    )


def as_coefficient(value: Values, settings: UncertaintySettings) -> str:
    """Of a fuzzy amount that each unit takes."""
    with despite_faults():
        if not value.random[0]:
            return (
                f"{short(crisp_coefficients(value, Side.CEILING, settings, '', Span(''))[0])} under a ceiling"
            )
    return ""


def held_to(limit: Limit, labels: Collection[str], settings: UncertaintySettings) -> tuple[str, list[str]]:
    """How a limit's first entries were made crisp, and their lines."""
    part = limit.take(np.array(chosen_rows(limit.frame, labels)[: ROWS_SHOWN + 1], np.int64))
    rules, kinds = rules_applied(part.written, part.side, settings)
    values = [part.written.take(np.array([row])) for row in range(part.frame.size)]
    texts = (
        short(number) if value.is_crisp else f"{short(number)}  ({as_written(value)})"
        for number, value in zip(part.numbers, values, strict=True)
    )
    how = "; ".join(rules[kind] for kind in dict.fromkeys(kinds[:ROWS_SHOWN].tolist()))
    return how, listing((part.frame.labels(row), text) for row, text in enumerate(texts))
