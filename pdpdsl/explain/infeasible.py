"""The messages about a clash: one that names its rules, then one at each rule's own line."""

from collections.abc import Iterator
from dataclasses import astuple

import numpy as np

from pdpdsl.base.arrays import Ints, grouped, marked
from pdpdsl.base.diagnostics import Diagnostic, Span, joined, listed
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.compiler.source import SET_FLAG
from pdpdsl.explain.conflicts import Findings
from pdpdsl.explain.phrases import amount, change, statement, title
from pdpdsl.explain.rulebook import ADDED, KEPT, Clause, Rulebook
from pdpdsl.frontend.blocks.definition import Effect
from pdpdsl.ir.program import Variable
from pdpdsl.solver.conflict.iis import Conflict
from pdpdsl.solver.conflict.repair import Repair

MOST_RULES = 8
MORE_TIME = "a longer --time-limit leaves more time to look for the cause"


def infeasibility(compiled: Compiled, book: Rulebook, found: Findings) -> Iterator[Diagnostic]:
    if not found.clashes:
        yield _suspects(compiled, book)
    for clash in found.clashes:
        yield from _messages(compiled, book, found, clash)


def _messages(compiled: Compiled, book: Rulebook, found: Findings, clash: Conflict) -> Iterator[Diagnostic]:
    parts = [(owner, clash.rows[own]) for owner, own in grouped(book.owners[clash.rows])]
    parts.sort(key=lambda part: astuple(book.clauses[part[0]].span))
    clauses = [book.clauses[owner] for owner, _ in parts]
    written = [one for one in clauses if one.kind != KEPT] or clauses
    span = next((one for one in reversed(written) if one.sense != "<="), written[0]).span
    futures = _futures_in(book, parts)
    given = _given(compiled, book, clash) if clash.needs_integers or len(futures) < 2 else ""
    message = _headline(clauses, span) + _in_futures(futures) + given + _shortfall(book, found, clash)
    gentlest = _gentlest(book, found)
    best = found.joint_cure if gentlest is None else found.cures[gentlest]
    hint = None
    if best is None:
        hint = MORE_TIME
    elif clash is found.clashes[0]:
        which = "the least" if best.is_least else "a"
        hint = f"{which} change that gives a plan: {_advice(compiled, book, best)}"
    yield Diagnostic("infeasible", message, span, hint)

    for owner, rows in parts[:MOST_RULES]:
        clause, cure = book.clauses[owner], found.cures.get(owner)
        text = statement(compiled, clause, rows)
        if clause.is_added_row and (names := [one.name for one in _variables_in(compiled, book, rows)]):
            text += f" of {listed(names)}"  # it has no line, so these must tell which it is
        hint = f"or {_advice(compiled, book, cure)}" if cure and cure is not best else None
        if len(parts) > 1 or clause.frame.indices or clause.is_added_row:
            yield Diagnostic("clashing-rule", text, clause.span, hint, "note")


def _futures_in(book: Rulebook, parts: list[tuple[int, Ints]]) -> list[str]:
    found: dict[int, str] = {}
    for clause, rows in ((book.clauses[owner], rows) for owner, rows in parts):
        for index, column in zip(clause.frame.indices, clause.frame.columns, strict=True):
            if index.set.is_future:
                found |= {one: index.set.labels[one] for one in column[clause.cases(rows)].tolist()}
    return [found[position] for position in sorted(found)]


def _in_futures(labels: list[str]) -> str:
    if len(labels) < 2:
        return f" in future `{labels[0]}`" if labels else ""
    return f" in the futures {listed(labels)} together, which share what is committed"


def _located(clauses: list[Clause], here: Span) -> list[str]:
    def place(clause: Clause) -> str:
        if clause.kind in (ADDED, KEPT) or not clause.span.line:
            return ""
        if clause.span.file == SET_FLAG:
            return f" (from {SET_FLAG})"
        return f" ({'' if clause.span.file == here.file else clause.span.file + ', '}line {clause.span.line})"

    names = list(dict.fromkeys(title(clause) + place(clause) for clause in clauses))
    return names if len(names) <= MOST_RULES else [*names[:MOST_RULES], f"{len(names) - MOST_RULES} more"]


def _headline(clauses: list[Clause], span: Span) -> str:
    names = _located(clauses, span)
    return f"no plan can keep {'both ' if len(names) == 2 else 'all of ' * (len(names) > 2)}{joined(names)}"


def _shortfall(book: Rulebook, found: Findings, clash: Conflict) -> str:
    for owner, cure in found.cures.items():
        is_demand = book.clauses[owner].effect in (Effect.DEMAND, Effect.SHARE)
        if is_demand and cure.is_least and (cure.changes < 0).all():
            elsewhere = "" if np.isin(cure.rows, clash.rows).all() else " over the whole plan"
            return f": the shortfall is {amount(-cure.changes.sum())}{elsewhere}"
    return ""


def _variables_in(compiled: Compiled, book: Rulebook, rows: Ints) -> list[Variable]:
    touched = marked(book.problem.matrix[rows].indices, len(book.problem.cost))
    return [
        one for one in compiled.program.variables.values() if not one.hidden and touched[one.columns].any()
    ]


def _given(compiled: Compiled, book: Rulebook, clash: Conflict) -> str:
    """What the variables' types add to the clash."""
    variables = _variables_in(compiled, book, clash.rows)
    own = [one for one in variables if not one.origin.block]
    if clash.needs_integers:
        counts = [one for one in variables if one.origin.block and one.type == "integer"]
        if whole := [one.name for one in (*own, *counts) if one.type != "real"]:
            return f", given that {listed(whole)} can take whole numbers only"
        return ", given that a route or site is open or closed, never in part" * (len(own) < len(variables))
    if len(np.unique(book.owners[clash.rows])) > 1 or not own or any(one.signed for one in own):
        return ""
    names = listed(one.name for one in own)
    are_binary = all(one.is_binary for one in own)
    return f", given that {names} {'can only be 0 or 1' if are_binary else 'cannot be negative'}"


def _gentlest(book: Rulebook, found: Findings) -> int | None:
    """The clause whose cure is the smallest beside its limits."""

    def size(owner: int) -> float:
        clause, cure = book.clauses[owner], found.cures[owner]
        if clause.kind == KEPT:  # it needs no change to the spec
            return -1
        before = np.abs(clause.numbers[clause.cases(cure.rows)]).sum()
        after = np.abs(clause.numbers[clause.cases(cure.rows)] + cure.changes).sum()
        return round(float(np.abs(cure.changes).sum() / max(min(before, after), 1e-9)), 6)

    return min(found.cures, key=size, default=None)


def _advice(compiled: Compiled, book: Rulebook, cure: Repair) -> str:
    return ", and ".join(
        change(compiled, book.clauses[owner], cure.rows[own], cure.changes[own])
        for owner, own in grouped(book.owners[cure.rows])
    )


def _suspects(compiled: Compiled, book: Rulebook) -> Diagnostic:
    """Doing nothing keeps all the other rules, so every clash has one of these."""
    asks = (book.problem.row_lower > 0) | (book.problem.row_upper < 0)
    clauses = [one for one in book.clauses if asks[one.rows].any() and one.effect is not Effect.ACCOUNTING]
    span = clauses[0].span if clauses else Span(str(compiled.source.path))
    cause = f": {joined(_located(clauses, span), 'or')} asks for more than they allow" if clauses else ""
    return Diagnostic("infeasible", f"no plan can keep all the rules{cause}", span, MORE_TIME)
