"""For each uncertain limit, the rule that made it crisp and the number that the plan was held to."""

from typing import Any

import numpy as np

from pdpdsl.base.arrays import Floats, grouped, totals
from pdpdsl.ir.program import Limit, Program
from pdpdsl.ir.promise import PROBABILITY, held_to
from pdpdsl.ir.uncertainty.limits import rules_applied
from pdpdsl.output.results.document import rows_of
from pdpdsl.output.results.result import Column


def conversions(program: Program, plan: Floats | None = None) -> list[dict[str, Any]]:
    """Under `holds = together` the plan chooses the numbers. Without one, they are those for beta alone."""
    shares = {}
    if (promise := program.promise) and plan is not None:
        program, each = held_to(program, promise.numbers(plan)), promise.probabilities(plan)
        for limit, (rows, own) in promise.rows.places.items():
            shares[limit] = totals(rows, each[own], limit.frame.size)
    found = []
    for written, limit in program.crisp.items():
        if limit.written.is_crisp:
            continue
        descriptions, kinds = rules_applied(limit.written, limit.side, program.settings)
        for kind, rows in grouped(kinds):
            if kind:
                found.append(conversion_entry(limit.take(rows), descriptions[kind]))
            if written in shares and limit.written.random[rows[0]]:
                for row, share in zip(found[-1]["rows"], shares[written][rows].tolist(), strict=True):
                    row[PROBABILITY] = share
    return found


def conversion_entry(limit: Limit, rule: str) -> dict[str, Any]:
    return {
        "name": limit.name,
        "file": limit.span.file,
        "line": limit.span.line,
        "kind": limit.side.value,
        "rule": rule,
        "rows": rows_of(Column(limit.frame, np.asarray(limit.numbers), False)),
    }
